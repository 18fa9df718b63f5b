package cpu

import (
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/pulpemu/pulpemu/bus"
	"github.com/pulpemu/pulpemu/cpu/internal/isa"
	"github.com/pulpemu/pulpemu/csr"
)

// These programs run long enough for a plan to assume something, and then break it.

const resultReg, passReg, pointerReg, valueReg isa.Reg = 10, 11, 12, 13

// repeat emits a loop of so many passes, in which passReg counts down to 1.
func (a *assembler) repeat(passes uint32, body func()) {
	a.li(passReg, passes)
	top := a.here()
	body()
	a.emit(addi(passReg, passReg, 0xFFF))
	a.emit(branch(bne, passReg, 0, top-a.here()))
}

// requireLikeOracle gives what the program leaves in resultReg.
func requireLikeOracle(t *testing.T, m model, entry bus.Addr, pieces ...*assembler) uint32 {
	const cycles = 20_000
	run := func(e engine) (*rig, Stop) {
		r := newRig(t, m, e, entry, pieces...)
		r.SetHooks(Hooks{})
		return r, r.runTo(cycles, noLimit)
	}
	want, wantStop := run(oracle)
	for _, e := range engines() {
		got, stop := run(e)
		require.Equal(t, wantStop, stop)
		requireSame(t, want, got, m.name+"/"+e.name)
	}
	return want.Reg(int(resultReg))
}

func requireResult(t *testing.T, result uint32, entry bus.Addr, pieces ...*assembler) {
	for _, m := range models() {
		require.Equal(t, result, requireLikeOracle(t, m, entry, pieces...), m.name)
	}
}

func TestAStoreThatHasOnlyWrittenDataComesToWriteCode(t *testing.T) {
	const passes = 50
	high := &assembler{origin: bus.L2Base + 0x40000}
	high.emit(nop, jalr(0, isa.RA, 0))
	for _, fixed := range []bool{false, true} {
		a := &assembler{origin: codeBase}
		if fixed {
			a.li(pointerReg, uint32(high.origin))
		}
		a.emit(sw(valueReg, pointerReg, 0), jalr(0, isa.RA, 0))
		entry := a.here()
		for _, amount := range []uint32{1, 100} {
			a.li(pointerReg, uint32(high.origin))
			a.li(valueReg, addi(resultReg, resultReg, amount))
			// The jumps through registers make the store's block one of its own, which outlives the first round.
			a.li(handlerA, uint32(a.origin))
			a.repeat(passes-49*(amount/100), func() { a.emit(jalr(isa.RA, handlerA, 0)) })
			a.repeat(passes, func() { a.emit(jalr(isa.RA, pointerReg, 0)) })
		}
		a.emit(jal(0, 0))
		requireResult(t, 101*passes, entry, a, high)
	}
}

func TestAnEcallWhoseHandlerMoves(t *testing.T) {
	const passes, second = 200, 0x100
	handler := func(origin bus.Addr, amount uint32) *assembler {
		a := &assembler{origin: origin}
		a.emit(addi(resultReg, resultReg, amount), csrr(handlerA, csr.MEPC), addi(handlerA, handlerA, 4), csrw(csr.MEPC, handlerA), mret)
		return a
	}
	a := &assembler{origin: codeBase + 2*second}
	a.li(pointerReg, uint32(codeBase))
	a.repeat(passes, func() {
		a.emit(andi(valueReg, passReg, 16))
		for range 4 {
			a.emit(add(valueReg, valueReg, valueReg))
		}
		a.emit(add(valueReg, valueReg, pointerReg), csrw(csr.MTVec, valueReg), ecall)
	})
	a.emit(jal(0, 0))
	const withBitSet = 96
	requireResult(t, passes-withBitSet+1000*withBitSet, a.origin, handler(codeBase, 1), handler(codeBase+second, 1000), a)
}

func TestAnAccessorThatServesManyDevices(t *testing.T) {
	const passes, fll, misaligned, unmapped = 60, 0x1A100004, timerBase + 9, 0x1A10E000
	a := &assembler{origin: codeBase}
	a.emit(lw(valueReg, pointerReg, 0), add(handlerSum, handlerSum, valueReg), addi(resultReg, resultReg, 1), jalr(0, isa.RA, 0))
	entry := a.here()
	a.li(handlerA, uint32(a.origin))
	read := func(addr uint32) {
		a.li(pointerReg, addr)
		a.emit(jalr(isa.RA, handlerA, 0))
	}
	a.repeat(passes, func() {
		read(timerBase + 8)
		read(gpioOut)
	})
	for _, last := range []uint32{fll, misaligned, unmapped, 0x1A000000, uint32(valueTable), 0x100} {
		a := &assembler{origin: a.origin, code: slices.Clone(a.code)}
		a.li(pointerReg, last)
		a.emit(jalr(isa.RA, handlerA, 0), jal(0, 0))
		for _, m := range models() {
			require.GreaterOrEqual(t, requireLikeOracle(t, m, entry, a), uint32(2*passes))
		}
	}
}
