package jit

import (
	"unsafe"

	"github.com/pulpemu/pulpemu/cpu/internal/arena"
	"github.com/pulpemu/pulpemu/cpu/internal/isa"
	"github.com/pulpemu/pulpemu/cpu/internal/x86"
	"github.com/pulpemu/pulpemu/csr"
)

// Host registers with a fixed role. AX and DX are scratch, as are the vector registers 1 to 3.
const (
	// base points into the arena, so that one-byte displacements reach every guest register.
	base = x86.BP
	bias = 128
	// budget is the cycles left, less the longest pass through the running block.
	budget = x86.R15
	// events is the vector register that sums the events.
	events x86.Reg = 0

	v1, v2, v3 x86.Reg = 1, 2, 3
)

var ax, dx = x86.AX.Operand(), x86.DX.Operand()

// Displacements from base.
const (
	frameAt   = int32(unsafe.Offsetof(arena.Arena{}.Frame)) - bias
	slotsAt   = int32(unsafe.Offsetof(arena.Arena{}.CSR)+unsafe.Offsetof(csr.File{}.Slots)) - bias
	raisedAt  = int32(unsafe.Offsetof(arena.Arena{}.Raised)) - bias
	ramAt     = int32(unsafe.Offsetof(arena.Arena{}.RAM)) - bias
	guardAt   = int32(unsafe.Offsetof(arena.Arena{}.Guard)) - bias
	landingAt = int32(unsafe.Offsetof(arena.Arena{}.Landing)) - bias

	eventsAt     = frameAt + int32(unsafe.Offsetof(arena.Frame{}.Events))
	budgetAt     = frameAt + int32(unsafe.Offsetof(arena.Frame{}.Budget))
	codeAt       = frameAt + int32(unsafe.Offsetof(arena.Frame{}.Code))
	scratchAt    = frameAt + int32(unsafe.Offsetof(arena.Frame{}.Scratch))
	exitAt       = frameAt + int32(unsafe.Offsetof(arena.Frame{}.Exit))
	targetAt     = frameAt + int32(unsafe.Offsetof(arena.Frame{}.Target))
	hostFloatAt  = frameAt + int32(unsafe.Offsetof(arena.Frame{}.HostFloat))
	cleanFloatAt = frameAt + int32(unsafe.Offsetof(arena.Frame{}.CleanFloat))
)

func field(at int32) x86.Operand    { return x86.Mem(base, at) }
func slot(s csr.Slot) x86.Operand   { return field(slotsAt + 4*int32(s)) }
func spilled(r isa.Reg) x86.Operand { return field(4*int32(r) - bias) }

// hostRegisters hold guest registers.
var hostRegisters = [...]x86.Reg{x86.CX, x86.BX, x86.SI, x86.DI, x86.R8, x86.R9, x86.R10, x86.R11, x86.R12, x86.R13, x86.R14}

// assignment says which guest register each of hostRegisters holds. The others are in the arena.
type assignment [len(hostRegisters)]isa.Reg

// usualAssignment has the registers that compilers pick first: a5 down to a0, s0, s1, sp, a6 and a7.
func usualAssignment() assignment { return assignment{15, 14, 13, 12, 11, 10, 8, 9, 2, 16, 17} }

// locations gives the place of each guest register. That of x0 is memory that holds 0.
func (a assignment) locations() (at [isa.NoReg + 1]x86.Operand) {
	for r := range at {
		at[r] = spilled(isa.Reg(r))
	}
	for i, r := range a {
		at[r] = hostRegisters[i].Operand()
	}
	return at
}
