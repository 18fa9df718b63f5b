package jit

import (
	"unsafe"

	"github.com/pulpemu/pulpemu/cpu/internal/arena"
	"github.com/pulpemu/pulpemu/cpu/internal/csrfile"
	"github.com/pulpemu/pulpemu/cpu/internal/x86"
)

// Host registers with a fixed role. AX and DX are scratch, as are the vector registers 1 to 3; those above are shadows.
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
	slotsAt   = int32(unsafe.Offsetof(arena.Arena{}.CSR)+unsafe.Offsetof(csrfile.File{}.Slots)) - bias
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

func field(at int32) x86.Operand      { return x86.Mem(base, at) }
func slot(s csrfile.Slot) x86.Operand { return field(slotsAt + 4*int32(s)) }
