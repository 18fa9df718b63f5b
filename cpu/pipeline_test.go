package cpu

import (
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pulpemu/pulpemu/bus"
	"github.com/pulpemu/pulpemu/cpu/internal/isa"
	"github.com/pulpemu/pulpemu/csr"
	"github.com/pulpemu/pulpemu/internal/platform"
)

// The registers of a corner. Data points to RAM, slow to a device that answers 4 cycles late, and alarm to the alarm.
const (
	outcomeReg, dataReg, slowReg, alarmReg, spare isa.Reg = 10, 11, 12, 13, 14

	slowAddr, alarmAddr = 0x1B000400, 0x1A10F100
)

// counts are the counters that are not 0, by number.
type counts map[csr.Number]uint32

// corner is a short program with what it gave on RI5CY's RTL: the counters, and the value in outcomeReg.
type corner struct {
	name    string
	code    []uint32
	counts  counts
	outcome uint32

	bankConflicts bool
}

func fadd(rd, rs1, rs2 isa.Reg) uint32 { return typeI(0x53, 0, rd, rs1, uint32(rs2)) }
func fmul(rd, rs1, rs2 isa.Reg) uint32 { return typeI(0x53, 0, rd, rs1, 0x100|uint32(rs2)) }
func fdiv(rd, rs1, rs2 isa.Reg) uint32 { return typeI(0x53, 0, rd, rs1, 0x180|uint32(rs2)) }
func toFloat(rd, rs1 isa.Reg) uint32   { return typeI(0x53, 0, rd, rs1, 0xF00) }
func flw(rd, rs1 isa.Reg) uint32       { return typeI(0x07, 2, rd, rs1, 0) }
func mulh(rd, rs1, rs2 isa.Reg) uint32 { return typeI(0x33, 1, rd, rs1, 0x20|uint32(rs2)) }
func auipc(rd isa.Reg) uint32          { return uint32(rd)<<7 | 0x17 }

func csrwi(n csr.Number, v isa.Reg) uint32 { return typeI(0x73, 5, 0, v, uint32(n)) }

func corners() []corner {
	const shortNop = 0x0001
	ringIn := func(cycles uint32) []uint32 { return []uint32{addi(spare, 0, cycles), sw(spare, alarmReg, 0)} }
	return []corner{
		{name: "a fence waits for the divide but not for the operation behind it",
			code:   []uint32{fdiv(2, 1, 1), fadd(3, 1, 1), fence},
			counts: counts{0: 16, 1: 3, 13: 11}},
		{name: "a word-crossing load hides the second factor from the divide unit",
			code:   []uint32{fdiv(2, 1, 1), lw(spare, dataReg, 1), fmul(3, 1, 2)},
			counts: counts{0: 14, 1: 4, 5: 2, 15: 9}},
		{name: "a mulh hides the second addend from the divide unit",
			code:   []uint32{fdiv(2, 1, 1), mulh(spare, dataReg, dataReg), fadd(3, 1, 2)},
			counts: counts{0: 14, 1: 4, 15: 7}},
		{name: "an flw that waits for its base does not wait for the divide unit meanwhile",
			code:   []uint32{sw(dataReg, dataReg, 0), fdiv(2, 1, 1), lw(spare, dataReg, 0), flw(2, spare)},
			counts: counts{0: 15, 1: 5, 2: 1, 5: 2, 6: 1, 15: 9}},
		{name: "a leftover jalr misses its link in the cycle of a quotient",
			code:   []uint32{auipc(spare), nop, fdiv(2, 1, 4), nop, jalr(spare, spare, 20)},
			counts: counts{0: 9, 1: 6, 7: 1, 16: 1}},
		{name: "a divide behind a slow load runs twice",
			code:   []uint32{lw(spare, slowReg, 0), fdiv(2, 1, 1), fadd(3, 2, 2)},
			counts: counts{0: 27, 1: 4, 5: 1, 13: 1, 15: 22}},
		{name: "a saturated counter wraps if one write stops it and lifts the limit",
			code:   []uint32{csrwi(csr.PCMR, 3), csrw(csr.PCCR0, spare), nop, nop},
			counts: counts{1: 5}},
		{name: "dcsr shows its version after the first access",
			code:   []uint32{csrr(outcomeReg, csr.DCSR), csrr(outcomeReg, csr.DCSR)},
			counts: counts{0: 9, 1: 3}, outcome: 0x40000003},
		{name: "an interrupted jump has already asked for its split target",
			code:   slices.Concat([]uint32{csrsi(csr.MStatus, 8)}, ringIn(1), []uint32{mulh(spare, dataReg, dataReg), jal(0, 6), shortNop, nop, shortNop}),
			counts: counts{0: 23, 1: 8, 4: 2, 6: 1, 7: 2, 10: 1}},
		{name: "a branch out of a loop's end keeps the count if the start is late",
			code:   []uint32{shortNop, addi(spare, 0, 5), lpSetup(0, spare, 8), nop, branch(beq, 0, 0, 4), csrr(outcomeReg, csr.LPCount0)},
			counts: counts{0: 10, 1: 7, 4: 2, 8: 1, 9: 1}, outcome: 5},
		{name: "the queue fills while a wfi waits for execute",
			code:   slices.Concat(ringIn(40), []uint32{jal(0, 4), mulh(spare, dataReg, dataReg), wfi}),
			counts: counts{0: 15, 1: 5, 6: 1, 7: 1}},
		{name: "a divide keeps the clock on in a wfi",
			code:   slices.Concat(ringIn(40), []uint32{fdiv(2, 1, 1), wfi, fadd(3, 2, 2)}),
			counts: counts{0: 20, 1: 5, 6: 1}},
		{name: "a bubble behind a slow store does not end a flush",
			code:   []uint32{shortNop, addi(spare, 0, 2), lpSetup(0, spare, 12), fence, nop, sw(0, slowReg, 0)},
			counts: counts{0: 23, 1: 7, 4: 3, 6: 2}},
		{name: "fetch does not make up for a lost bank once the core sleeps", bankConflicts: true,
			code:   slices.Concat(ringIn(40), []uint32{nop, nop, nop, lw(spare, dataReg, 0), wfi}),
			counts: counts{0: 14, 1: 7, 5: 1, 6: 1}},
	}
}

// assemble puts the corner's code between the start and the stop of all counters. It finds 1.0 in f1, 0 in f4 and -1 in spare.
func (c *corner) assemble() (a *assembler, entry bus.Addr) {
	const one = 0x3F800000
	a = &assembler{origin: codeBase}
	for range 32 {
		a.emit(mret)
	}
	entry = a.here()
	a.li(dataReg, uint32(codeBase+0x1000))
	a.li(slowReg, slowAddr)
	a.li(alarmReg, alarmAddr)
	a.li(spare, uint32(codeBase))
	a.emit(csrw(csr.MTVec, spare))
	a.li(spare, one)
	a.emit(toFloat(1, spare), toFloat(4, 0), csrwi(csr.PCMR, 0), addi(spare, 0, 0xFFF), csrw(csr.PCER, spare), jal(0, 4), csrwi(csr.PCMR, 1))
	a.emit(c.code...)
	a.emit(csrwi(csr.PCMR, 0), nop, nop, jal(0, 0))
	return a, entry
}

// alarmBoard raises a line as many cycles after a store to the alarm as the store says.
type alarmBoard struct {
	platform.Platform
	ringsAt bus.Cycle
}

func (b *alarmBoard) Access(a platform.Access) platform.Reply {
	if a.Addr == slowAddr {
		return platform.Reply{Wait: 4}
	}
	b.ringsAt = a.At + bus.Cycle(a.Value)
	return platform.Reply{}
}

func (b *alarmBoard) Poll(at bus.Cycle) (platform.Request, error) {
	if at < b.ringsAt {
		return platform.Request{Until: b.ringsAt}, nil
	}
	return platform.Request{Raised: true, Line: timerLine, Since: b.ringsAt, Until: bus.Never}, nil
}

func (b *alarmBoard) Sleep(at bus.Cycle) (platform.Request, error) { return b.Poll(at) }
func (b *alarmBoard) Acknowledge(platform.Line, bus.Cycle)         { b.ringsAt = bus.Never }
func (*alarmBoard) Steady(bus.Addr) bus.Cycle                      { return 0 }

func TestCornersOfThePipeline(t *testing.T) {
	for _, c := range corners() {
		for _, e := range append(engines(), oracle, engine{name: "interp-eager"}) {
			t.Run(c.name+"/"+e.name, func(t *testing.T) {
				program, entry := c.assemble()
				rtl := models()[0]
				rtl.config.BankConflicts = c.bankConflicts
				r := newRig(t, rtl, e, entry, program)
				r.Connect(&alarmBoard{ringsAt: bus.Never}, r)

				require.Equal(t, Yielded, r.runTo(200, noLimit).Reason)

				for n := range csr.Number(csr.NumCounters) {
					assert.Equal(t, c.counts[n], r.CSR(csr.PCCR0+n), "counter %d", n)
				}
				assert.Equal(t, c.outcome, r.Reg(int(outcomeReg)))
			})
		}
	}
}
