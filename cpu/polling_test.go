package cpu

import (
	"fmt"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pulpemu/pulpemu/bus"
	"github.com/pulpemu/pulpemu/cpu/internal/isa"
	"github.com/pulpemu/pulpemu/csr"
	"github.com/pulpemu/pulpemu/internal/platform"
)

// The registers of a polling program.
const (
	pollDevice isa.Reg = 10 + iota
	pollFirst
	pollValue
	pollOther
	pollRAM
	pollTimer
	pollRounds
	pollTicks
)

// countingPlatform counts the accesses that are really made.
type countingPlatform struct {
	platform.Platform
	platform.Quick
	accesses int
}

func (p *countingPlatform) Access(a platform.Access) platform.Reply {
	p.accesses++
	return p.Platform.Access(a)
}

func (p *countingPlatform) Word(addr bus.Addr, write bool, value uint32, at bus.Cycle, pc bus.Addr) (uint32, bus.Cycle, platform.Outcome) {
	p.accesses++
	return p.Quick.Word(addr, write, value, at, pc)
}

func (r *rig) countAccesses() *countingPlatform {
	p := &countingPlatform{Platform: r.platform, Quick: r.quick}
	r.platform, r.quick = p, p
	return p
}

func (a *assembler) poke(addr, value uint32) {
	a.li(pollDevice, addr)
	a.li(pollValue, value)
	a.emit(sw(pollValue, pollDevice, 0))
}

// awaitChange emits a loop that reads a register until it changes, and gives its address.
func (a *assembler) awaitChange(register uint32, body ...uint32) bus.Addr {
	a.li(pollDevice, register)
	a.emit(lw(pollFirst, pollDevice, 0))
	head := a.here()
	a.emit(lw(pollValue, pollDevice, 0))
	a.emit(body...)
	a.emit(branch(beq, pollValue, pollFirst, head-a.here()), addi(pollRounds, pollRounds, 1))
	return head
}

// pollingProgram waits on each kind of register in turn, under timer interrupts.
func pollingProgram(random *rand.Rand) (entry bus.Addr, a *assembler) {
	const uart, compressedNop = 0x1A102080, 1
	a = &assembler{origin: codeBase}
	for a.here() < codeBase+4*timerLine {
		a.emit(nop)
	}
	a.emit(addi(pollTicks, pollTicks, 1), mret)
	entry = a.here()
	a.li(pollRAM, uint32(codeBase))
	a.emit(csrw(csr.MTVec, pollRAM), csrsi(csr.MStatus, 8))
	a.li(pollRAM, uint32(bus.L2Base)+0x9000)
	a.li(pollTimer, timerBase)
	a.emit(csrw(csr.PCER, pollRAM), csrsi(csr.PCER, 31))
	a.poke(timerBase+16, 300+random.Uint32N(6000))
	a.poke(timerBase, 0x15)
	a.poke(interrupts, 1<<timerLine)
	a.poke(uart-0x80, 1)
	a.poke(uart+0x24, (10+random.Uint32N(200))<<16|0x106)
	a.poke(uart+0x10, uint32(bus.L2Base))
	a.poke(uart+0x14, 12)

	inert := [][]uint32{
		{nop}, {compressedNop}, {andi(pollOther, pollValue, 1)}, {lw(pollOther, pollTimer, 16)}, {lw(pollOther, pollRAM, 0)},
		{sw(pollValue, pollRAM, 4)}, {csrci(csr.MStatus, 8), csrsi(csr.MStatus, 8)},
	}
	active := [][]uint32{
		{addi(pollOther, pollOther, 1)},
		{lw(pollOther, pollRAM, 0), addi(pollOther, pollOther, 1), sw(pollOther, pollRAM, 0), addi(pollOther, 0, 0)},
		{csrr(pollOther, csr.PCCR0), andi(pollOther, pollOther, 0x200), branch(beq, pollOther, 0, 8), addi(pollTicks, pollTicks, 1)},
		{lw(pollOther, pollTimer, 8), andi(pollOther, pollOther, 0x100), branch(beq, pollOther, 0, 8), addi(pollTicks, pollTicks, 1)},
	}
	body := func() (words []uint32) {
		for range random.IntN(4) {
			words = append(words, inert[random.IntN(len(inert))]...)
		}
		if random.IntN(5) == 0 {
			words = append(words, active[random.IntN(len(active))]...)
		}
		return words
	}

	top := a.here()
	a.poke(timerBase+4, 0x83) // the high half counts reference edges
	a.awaitChange(timerBase+12, body()...)
	a.poke(timerBase+20, 500+random.Uint32N(2000))
	a.poke(timerBase+4, 0x37) // a one-shot on a masked line
	a.awaitChange(timerBase+4, body()...)
	a.poke(interrupts+20, 1<<14|1<<11)
	a.awaitChange(interrupts+12, body()...)
	a.poke(uart+0x18, 0x10)
	a.awaitChange(uart+0x18, body()...)
	a.awaitChange(uart+0x20, body()...)
	a.emit(jal(0, top-a.here()))
	return entry, a
}

func TestSkippedPollingMatchesTheOracle(t *testing.T) {
	for _, m := range models() {
		var stepped, made int
		for seed := range seedCount() / 3 {
			random := rand.New(rand.NewPCG(seed, 3))
			entry, code := pollingProgram(random)
			e := engines()[int(seed)%len(engines())]
			want, got := newRig(t, m, oracle, entry, code), newRig(t, m, e, entry, code)
			all, some := want.countAccesses(), got.countAccesses()
			for stop := range 12 {
				cycles, steps := want.Now()+bus.Cycle(random.IntN(40_000)), want.Steps()+random.Uint64N(20_000)
				require.Equal(t, Stop{Reason: Yielded}, want.runTo(cycles, steps))
				require.Equal(t, Stop{Reason: Yielded}, got.runTo(cycles, steps))
				requireSame(t, want, got, fmt.Sprint(m.name, ", ", e.name, ", seed ", seed, ", stop ", stop))
			}
			assert.Greater(t, want.Reg(int(pollRounds)), uint32(4), "every wait should end")
			stepped, made = stepped+all.accesses, made+some.accesses
		}
		assert.Less(t, made, stepped/2, m.name)
	}
}

func TestHooksSeeEveryLapOfAPollingLoop(t *testing.T) {
	const word = bus.L2Base + 0x100
	code := &assembler{origin: codeBase}
	code.li(pollRAM, uint32(word))
	head := code.awaitChange(timerBase+16, sw(0, pollRAM, 0))
	for _, m := range models() {
		for name, hooks := range map[string]func(count func()) Hooks{
			"at":     func(count func()) Hooks { return Hooks{At: map[bus.Addr]func(){head + 4: count}} },
			"stored": func(count func()) Hooks { return Hooks{Stored: map[bus.Addr]func(){word: count}} },
			"step":   func(count func()) Hooks { return Hooks{Step: func(*Step) { count() }} },
		} {
			calls := func(e engine) (n int) {
				r := newRig(t, m, e, codeBase, code)
				r.SetHooks(hooks(func() { n++ }))
				r.runTo(20_000, noLimit)
				return n
			}
			assert.Equal(t, calls(oracle), calls(engines()[0]), name)
		}
	}
}
