package cpu

import (
	"encoding/binary"
	"math"
	"math/rand/v2"
	"slices"
	"sync"

	"github.com/pulpemu/pulpemu/bus"
	"github.com/pulpemu/pulpemu/cpu/internal/isa"
	"github.com/pulpemu/pulpemu/csr"
)

// Registers that random instructions leave alone. The handler has the first three.
const (
	handlerA, handlerB, handlerSum isa.Reg = 4, 25, 24
	dataPointer                    isa.Reg = 3
	loopCounter, tableIndex        isa.Reg = 26, 27
	reserved                               = isa.RegSet(1<<handlerA | 1<<handlerB | 1<<handlerSum | 1<<dataPointer | 1<<loopCounter | 1<<tableIndex | 1<<isa.RA)

	valueTable = bus.L2Base + 0x1000
	delayTable = bus.L2Base + 0x2000
	placeTable = delayTable - 0x20
	tableSize  = 0x800

	statusMPP = 3 << 11
)

// samples has one encoding of each 32-bit instruction, by class.
var samples = sync.OnceValue(func() map[isa.Class][]uint32 {
	found, seen := map[isa.Class][]uint32{}, map[string]bool{}
	for n := range uint32(1 << 16) {
		word := n>>9<<25 | n>>8&1<<20 | n>>5&7<<12 | n&31<<2 | 3
		in := isa.Decode(word, false)
		if key := in.Mnemonic() + string(rune(in.Flags)); !seen[key] {
			seen[key] = true
			found[in.Class] = append(found[in.Class], word)
		}
	}
	return found
})

// generator writes a random program that runs for ever under timer interrupts.
type generator struct {
	assembler
	*rand.Rand
	config    Config
	functions []bus.Addr
	// patchable are addi instructions that the program rewrites.
	patchable []bus.Addr
	// pool is the registers in use: few make hazards common, many reach those that the host does not hold.
	pool []isa.Reg
	// places are those to which dataPointer moves.
	places [4]bus.Addr
}

func generate(seed uint64, config Config) (entry bus.Addr, g *generator, tables *assembler) {
	// The code lies in each private bank, in the interleaved ones, and across the border to those.
	origin := bus.L2Base + []bus.Addr{0x3000, 0x8800, 0x30000, 0xFC00}[seed%4]
	g = &generator{assembler: assembler{origin: origin}, Rand: rand.New(rand.NewPCG(seed, 0)), config: config}
	for size := 3 + g.IntN(20); len(g.pool) < size; {
		if r := isa.Reg(g.IntN(32)); r.Set()&reserved == 0 {
			g.pool = append(g.pool, r)
		}
	}
	g.handler()
	for range 4 {
		g.functions = append(g.functions, g.here())
		g.function()
	}
	entry = g.here()
	g.start()
	top := g.here()
	for range 10 + g.IntN(40) {
		g.statement(0)
	}
	g.emit(jal(0, top-g.here()))
	return entry, g, g.tables()
}

// function may hide its return address from the planner, return past the word behind its call, or return behind a slow instruction.
func (g *generator) function() {
	g.straight(1 + g.IntN(5))
	if g.IntN(2) == 0 {
		g.emit(sw(isa.RA, dataPointer, 0x104), lw(isa.RA, dataPointer, 0x104))
	}
	if g.IntN(3) == 0 {
		g.emit(andi(tableIndex, g.reg(), 4), add(isa.RA, isa.RA, tableIndex))
	}
	if g.IntN(3) == 0 {
		g.emit(g.instruction([]isa.Class{isa.ClassMulHigh, isa.ClassDivide, isa.ClassFloatDivide}[g.IntN(3)]))
	}
	if g.IntN(3) == 0 {
		g.accesses()
	}
	g.emit([]uint32{jalr(0, isa.RA, 0), 0x8082}[g.IntN(2)]) // or c.jr
}

func (g *generator) tables() *assembler {
	edges := []uint32{
		0, 1, 2, math.MaxUint32, 1 << 31, 1<<31 - 1, 0x8000, 0x7FFF8000, 0x80008000, 0x80FF7F01, 0x00800000, 0x007FFFFF,
		0x7F800000, 0xFF800000, 0x7FC00000, 0x7F800001, 0x7F7FFFFF, 0x3F800000, 0x4F000000, 0xCF000000, 0x4F800000, 0xBF000000,
	}
	tables := &assembler{origin: valueTable, code: make([]byte, delayTable+tableSize-valueTable)}
	longestDelay := uint32(200 + g.IntN(3000))
	for at := 0; at < tableSize; at += 4 {
		v := []uint32{
			edges[g.IntN(len(edges))], g.Uint32(), uint32(int32(g.Uint32()) >> g.IntN(32)),
			math.Float32bits(float32(g.NormFloat64() * 100)), math.Float32bits(g.Float32()),
		}[g.IntN(5)]
		binary.LittleEndian.PutUint32(tables.code[at:], v)
		binary.LittleEndian.PutUint32(tables.code[int(delayTable-valueTable)+at:], 40+g.Uint32N(longestDelay))
	}
	for i, place := range g.places {
		binary.LittleEndian.PutUint32(tables.code[int(placeTable-valueTable)+4*i:], uint32(place))
	}
	return tables
}

// handler skips an instruction that traps, and answers an interrupt by setting the timer to a new delay.
func (g *generator) handler() {
	const vectors = 32
	_, exception := g.reserve()
	for n := 1; n < vectors; n++ {
		g.emit(jal(0, g.origin+4*vectors-g.here()))
	}
	g.emit(csrr(handlerA, csr.MEPC), add(handlerSum, handlerSum, handlerA), csrr(handlerA, csr.PCCR0), add(handlerSum, handlerSum, handlerA))
	g.li(handlerA, uint32(delayTable))
	g.emit(andi(handlerB, handlerSum, tableSize-4), add(handlerA, handlerA, handlerB), lw(handlerB, handlerA, 0))
	g.armTimer()
	g.emit(mret)
	exception(jal(0, g.here()-g.origin))
	// A call from user mode ends that.
	g.emit(csrr(handlerA, csr.MCause), addi(handlerA, handlerA, 0x1000-uint32(csr.UserCall)), branch(bne, handlerA, 0, 16))
	g.li(handlerA, statusMPP)
	g.emit(typeI(0x73, 2, 0, handlerA, uint32(csr.MStatus)))
	g.emit(csrr(handlerA, csr.MEPC), addi(handlerA, handlerA, 4), csrw(csr.MEPC, handlerA), mret)
}

// armTimer has the timer interrupt after the delay in handlerB.
func (a *assembler) armTimer() {
	const compare, startFromZeroWithInterrupt = 0x10, 0x17
	a.li(handlerA, timerBase)
	a.emit(sw(handlerB, handlerA, compare), addi(handlerB, 0, startFromZeroWithInterrupt), sw(handlerB, handlerA, 0))
}

// enableTimer points the traps at the origin and starts the timer and all counters.
func (a *assembler) enableTimer(delay uint32) {
	a.li(handlerA, uint32(a.origin))
	a.emit(csrw(csr.MTVec, handlerA), addi(handlerB, 0, math.MaxUint32), csrw(csr.PCER, handlerB))
	a.li(handlerA, interrupts)
	a.emit(addi(handlerB, 0, 1<<timerLine), sw(handlerB, handlerA, 0))
	a.li(handlerB, delay)
	a.armTimer()
	a.emit(csrsi(csr.MStatus, 8))
}

func (g *generator) start() {
	// Data in each bank, across their borders, at either end of RAM, across 512 KiB and in the alias tries the range checks.
	size := bus.Addr(g.config.Memory.Size)
	offsets := []bus.Addr{0x20000, 0x20004, 0x100, 0x7000, 0x7FC0, 0xE000, size - 0x200, min(0x7FF80, size-0x200), 0x400}
	for i := range g.places {
		if g.places[i] = bus.L2Base + offsets[g.IntN(len(offsets))]; g.places[i] == bus.L2Base+0x400 {
			g.places[i] -= bus.L2Base
		}
	}
	g.li(dataPointer, uint32(g.places[0]))
	g.startUART()
	g.enableTimer(100)
}

func (g *generator) reg() isa.Reg { return g.pool[g.IntN(len(g.pool))] }

func (g *generator) nonZeroReg() isa.Reg { return max(g.reg(), isa.SP) }

// instruction gives a random 32-bit instruction of the class, on registers of the pool.
func (g *generator) instruction(class isa.Class) uint32 {
	choices := samples()[class]
	sample := choices[g.IntN(len(choices))]
	if class == isa.ClassALU && g.IntN(2) == 0 { // the base set would be rare among the SIMD forms
		sample = uint32(g.IntN(8))<<12 | []uint32{0x13, 0x33}[g.IntN(2)]
	}
	want := isa.Decode(sample, false)
	for {
		word := sample&^0xF8F80 | uint32(g.reg())<<7 | uint32(g.reg())<<15
		for _, change := range []uint32{(sample>>20 ^ []uint32{uint32(g.reg()), g.Uint32()}[g.IntN(4)/3]) & 31 << 20, g.Uint32() & 0x3E000000, g.Uint32() & 0x80000000} {
			if in := isa.Decode(word^change, false); in.Mnemonic() == want.Mnemonic() && in.Flags == want.Flags {
				word ^= change
			}
		}
		if want.Is(isa.Rounded) {
			word = word&^0x7000 | []uint32{0, 7, 7, 7, 1, g.Uint32N(5)}[g.IntN(6)]<<12
		}
		if in := isa.Decode(word, g.config.Zfinx); in.Writes()&reserved == 0 {
			return word
		}
	}
}

func (g *generator) compressed() uint32 {
	for {
		word := g.Uint32N(1 << 16)
		if in := isa.Decode(word, false); in.Len == 2 && in.Class == isa.ClassALU && in.Writes()&reserved == 0 {
			return word
		}
	}
}

func (g *generator) straight(n int) {
	for range n {
		switch choice := g.IntN(24); {
		case choice < 1:
			g.idiom()
		case choice < 2:
			g.kernel()
		case choice < 7:
			g.emit(g.instruction(isa.ClassALU))
		case choice < 11:
			g.emit(g.compressed())
		case choice < 13:
			g.emit(g.instruction([]isa.Class{isa.ClassMul, isa.ClassMulHigh, isa.ClassDivide}[g.IntN(3)]))
		case choice < 16:
			g.emit(g.instruction(isa.ClassFloat))
		case choice < 17:
			g.emit(g.instruction([]isa.Class{isa.ClassFloatDivide, isa.ClassDivide}[g.IntN(2)]))
		case choice < 21:
			g.refresh()
		default:
			g.accesses()
		}
	}
}

// idiom emits a pair that the translator may fuse.
func (g *generator) idiom() {
	r, shift := g.reg(), []uint32{1, 2, 3, 4, 16, 16}[g.IntN(6)]
	g.emit(typeI(0x13, 1, r, g.reg(), shift), // slli, then add, srli or srai
		[]uint32{add(r, r, g.reg()), add(r, g.reg(), r), typeI(0x13, 5, r, r, shift), typeI(0x13, 5, r, r, 0x400|shift)}[g.IntN(4)])
}

// kernel emits what the translator treats specially in signal processing: a pointer
// that moves in steps, and SIMD instructions on words just loaded or computed.
func (g *generator) kernel() {
	pointer, values := g.nonZeroReg(), []isa.Reg{g.reg(), g.reg(), g.reg()}
	value := func() isa.Reg { return values[g.IntN(len(values))] }
	if slices.Contains(values, pointer) {
		return
	}
	g.li(pointer, uint32(valueTable)+tableSize/2)
	g.emit(andi(tableIndex, handlerSum, tableSize/4-4), add(pointer, pointer, tableIndex))
	for range 2 + g.IntN(8) {
		switch step := 4 * uint32(g.IntN(5)-2); g.IntN(8) {
		case 0, 1:
			g.emit(typeI(0x0B, 2, value(), pointer, step)) // p.lw, post-increment
		case 2:
			g.emit([]uint32{addi(pointer, pointer, step), lw(value(), pointer, step), addi(values[0], values[0], step)}[g.IntN(3)])
		case 3:
			r := value()
			g.emit(typeI(0x13, 1, r, []isa.Reg{pointer, value()}[g.IntN(2)], 2), add(r, r, []isa.Reg{pointer, value()}[g.IntN(2)]))
		default:
			// add, sub, avg, min, minu, max, maxu, or, xor, and, the dot products and the shuffles
			function := []uint32{0, 2, 4, 8, 10, 12, 14, 22, 24, 26, 32, 34, 38, 40, 42, 46, 48, 50}[g.IntN(18)]
			mode := []uint32{0, 1, 0, 1, 4, 5, 6, 7}[g.IntN(8)]
			g.emit(typeI(0x57, mode, value(), value(), function<<6|uint32(value())))
		}
	}
}

// refresh loads an integer and a float register from the table of values.
func (g *generator) refresh() {
	r := g.nonZeroReg()
	g.emit(andi(tableIndex, handlerSum, tableSize/2-4))
	g.li(r, uint32(valueTable))
	g.emit(add(r, r, tableIndex), typeI(0x07, 2, g.reg(), r, 4*g.Uint32N(tableSize/8)))
	if !g.config.Zfinx {
		g.emit(lw(g.reg(), r, 4*g.Uint32N(tableSize/8)))
	}
}

// accesses emits loads and stores through one pointer, for as long as it stays one.
func (g *generator) accesses() {
	pointer, index := g.nonZeroReg(), g.nonZeroReg()
	g.emit(andi(pointer, g.reg(), []uint32{0x7C, 0x7C, 0x7C, 0x7E, 0x7F, 0x70, 0}[g.IntN(7)]), add(pointer, pointer, dataPointer))
	if index != pointer {
		g.emit(andi(index, index, 0x1C))
	}
	for range 1 + g.IntN(4) {
		word := g.instruction([]isa.Class{isa.ClassLoad, isa.ClassStore}[g.IntN(2)])&^(31<<15) | uint32(pointer)<<15
		in := isa.Decode(word, g.config.Zfinx)
		offset := uint32(g.IntN(16)-8) * uint32(in.Size)
		switch store := in.Class == isa.ClassStore; {
		case in.Is(isa.Indexed) && index == pointer:
			continue
		case in.Is(isa.Indexed) && store:
			word = word&^(31<<7) | uint32(index)<<7
		case in.Is(isa.Indexed):
			word = word&^(31<<20) | uint32(index)<<20
		case store:
			word = word&0x01FFF07F | typeS(0, 0, 0, 0, offset)
		default:
			word = word&0xFFFFF | offset<<20
		}
		if g.emit(word); in.Rd == pointer || in.Rd == index {
			return
		}
	}
}

func (g *generator) statement(depth int) {
	switch choice := g.IntN(25); {
	case choice >= 20:
		g.excursion(depth)
	case choice < 1:
		g.crowded()
	case choice < 5:
		g.straight(1 + g.IntN([]int{6, 6, 6, 60}[g.IntN(4)]))
	case choice < 9:
		at, fill := g.reserve()
		g.straight(g.IntN(3))
		fill(branch(g.Uint32N(8), g.reg(), g.reg(), g.here()-at))
	case choice < 10:
		at, fill := g.reserve()
		g.straight(g.IntN(2))
		fill(jal(g.reg(), g.here()-at))
	case choice < 13:
		g.call()
		g.emit(g.instruction(isa.ClassALU))
	case choice < 14 && depth == 0:
		g.emit(addi(loopCounter, 0, 1+g.Uint32N(6)))
		top := g.here()
		for range 1 + g.IntN(3) {
			g.statement(1)
		}
		g.emit(addi(loopCounter, loopCounter, math.MaxUint32))
		g.emit(branch(bne, loopCounter, 0, top-g.here()))
	case choice < 15 && depth == 0:
		g.reusedLoop(isa.Reg(g.IntN(2)))
	case choice < 16:
		g.hardwareLoop(isa.Reg(g.IntN(2)))
	case choice < 19:
		g.system()
	default:
		g.rewrite()
	}
}

func (g *generator) call() {
	to := g.functions[g.IntN(len(g.functions))]
	switch via := []isa.Reg{isa.RA, g.nonZeroReg()}[g.IntN(2)]; g.IntN(3) {
	case 0:
		g.emit(jal(isa.RA, to-g.here()))
	case 1:
		g.li(via, uint32(to))
		g.emit(jalr(isa.RA, via, g.Uint32N(2)))
	default: // through memory, so that no plan knows the target
		g.li(via, uint32(to))
		g.emit(sw(via, dataPointer, 0x100), lw(via, dataPointer, 0x100))
		for range g.IntN(3) {
			g.emit([]uint32{nop, 0x02001033, 0x02305033, 0x0001}[g.IntN(4)]) // nop, mulh, divu, c.nop
		}
		g.emit(jalr(isa.RA, via, 0))
	}
}

func (g *generator) hardwareLoop(loop isa.Reg) {
	count := g.nonZeroReg()
	g.emit(addi(count, 0, g.Uint32N(6)))
	long := g.IntN(3) == 0
	if long {
		g.emit(typeI(0x7B, 0, loop, 0, 6), typeI(0x7B, 2+g.Uint32N(2), loop, count, g.Uint32N(6))) // lp.starti, lp.count or lp.counti
	}
	at, fill := g.reserve()
	if g.straight(g.IntN(3)); g.IntN(6) == 0 {
		g.emit(csrr(g.reg(), csr.LPCount0+4*csr.Number(loop)), nop)
	}
	if loop == 1 && g.IntN(2) == 0 {
		g.hardwareLoop(0)
	}
	if g.IntN(4) == 0 { // the end is the target of a branch or a jump
		from, fill := g.reserve()
		g.straight(g.IntN(2))
		fill([]uint32{branch(g.Uint32N(2), g.reg(), g.reg(), g.here()-from), jal(0, g.here()-from)}[g.IntN(2)])
		g.emit([]uint32{g.compressed(), g.instruction(isa.ClassALU), lw(g.reg(), dataPointer, 4*g.Uint32N(8))}[g.IntN(3)])
	} else if g.IntN(8) != 0 || g.here() == at+4 { // else the last instruction so far, which may end the inner loop too
		g.straight(1)
	}
	last := at + 4
	for pc := last; pc < g.here(); pc += bus.Addr(isa.Length(uint16(g.code[pc-g.origin]))) {
		last = pc
	}
	if long {
		fill(typeI(0x7B, 1, loop, 0, uint32(last-at)/2)) // lp.endi
	} else {
		fill(lpSetup(loop, count, last-at))
	}
}

// reusedLoop runs the body of a hardware loop a second time, with the loop's start or end moved.
func (g *generator) reusedLoop(loop isa.Reg) {
	const bodyLength = 4
	register := func(n csr.Number) csr.Number { return n + 4*csr.Number(loop) }
	g.emit(addi(loopCounter, 0, 2), addi(tableIndex, 0, 2+g.Uint32N(30)), lpSetup(loop, tableIndex, 4*bodyLength))
	body := g.here()
	for range bodyLength {
		g.emit(g.instruction(isa.ClassALU))
	}
	g.emit(addi(loopCounter, loopCounter, math.MaxUint32))
	at, fill := g.reserve()
	g.li(tableIndex, uint32(body)+4*(1+g.Uint32N(2)))
	g.emit(csrw(register([]csr.Number{csr.LPStart0, csr.LPEnd0}[g.IntN(2)]), tableIndex))
	g.emit(addi(tableIndex, 0, 3), csrw(register(csr.LPCount0), tableIndex))
	g.emit(jal(0, body-g.here()))
	fill(branch(beq, loopCounter, 0, g.here()-at))
}

// crowded emits a long stretch that walks several pointers and uses more registers than the host has.
func (g *generator) crowded() {
	pointers := []isa.Reg{5, 6, 7, 28}
	for _, p := range pointers {
		g.li(p, uint32(valueTable)+tableSize/2)
	}
	for range 30 {
		p, r := pointers[g.IntN(len(pointers))], func() isa.Reg { return isa.Reg(8 + g.IntN(16)) }
		for burst, kind := 1+g.IntN(3), g.IntN(3); burst > 0; burst-- {
			g.emit([]uint32{typeI(0x0B, 2, r(), p, 4), add(r(), r(), p), add(r(), r(), r())}[kind])
		}
	}
}

func (g *generator) system() {
	r := g.reg()
	switch g.IntN(12) {
	case 0:
		g.emit([]uint32{ecall, fence, wfi, math.MaxUint32}[g.IntN(4)])
	case 1:
		g.emit(csrci(csr.MStatus, 8))
		g.straight(g.IntN(8))
		g.emit(csrsi(csr.MStatus, 8))
	case 2:
		g.emit(csrw(csr.PCER, r))
	case 3:
		g.emit(typeI(0x73, 5, 0, isa.Reg(g.IntN(4)), uint32(csr.PCMR)))
	case 4:
		g.emit(typeI(0x73, 5, r, isa.Reg(max(g.IntN(12)-6, 0)), uint32(csr.FRM)))
	case 5, 6:
		g.emit(csrr(r, csr.PCCR0+csr.Number(g.IntN(csr.NumCounters))))
	case 7:
		n := []csr.Number{csr.LPStart0, csr.LPEnd0, csr.LPCount0, csr.LPStart1, csr.LPEnd1, csr.LPCount1, csr.FCSR, csr.FCSR}[g.IntN(8)]
		g.emit(csrr(r, n), csrw(n, r))
	default:
		n := []csr.Number{csr.FFlags, csr.FFlags, csr.FCSR, csr.MScratch, csr.MCause, csr.DScratch0, csr.MISA, csr.PCCR0 + 1, csr.PCCRAll}[g.IntN(9)]
		g.emit(typeI(0x73, []uint32{1, 2, 3, 5, 6, 7}[g.IntN(6)], r, g.reg(), uint32(n)))
	}
}

// rewrite emits an addi and, now and then, a store that changes the constant of one.
func (g *generator) rewrite() {
	g.patchable = append(g.patchable, g.here())
	g.emit(addi(g.reg(), g.reg(), 0))
	if r := g.nonZeroReg(); g.IntN(4) == 0 {
		g.li(r, uint32(g.patchable[g.IntN(len(g.patchable))]))
		g.emit(typeS(0x23, 0, r, handlerSum, 3))
	}
}
