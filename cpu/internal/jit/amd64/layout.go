package amd64

import (
	"unsafe"

	"github.com/pulpemu/pulpemu/cpu/internal/arena"
	"github.com/pulpemu/pulpemu/cpu/internal/block"
	"github.com/pulpemu/pulpemu/cpu/internal/csrfile"
	"github.com/pulpemu/pulpemu/cpu/internal/jit/amd64/x86"
)

// Host registers with a fixed role. AX and DX are scratch, as are the vector registers 1 to 3; those above are shadows.
const (
	// base points into the arena, so that one-byte displacements reach every guest register.
	base = x86.BP
	bias = 128
	// budget is the cycles left at the start of the running block, or at its last Lookup.
	budget = x86.R15
	// row holds regs.Row in a keyed block.
	row = x86.R14
	// events is the vector register that sums the events.
	events x86.Reg = 0

	v1, v2, v3 x86.Reg = 1, 2, 3
)

var ax, dx = x86.AX.Operand(), x86.DX.Operand()

// Displacements from base.
const (
	frameAt    = int32(unsafe.Offsetof(arena.Arena{}.Frame)) - bias
	slotsAt    = int32(unsafe.Offsetof(arena.Arena{}.CSR)+unsafe.Offsetof(csrfile.File{}.Slots)) - bias
	raisedAt   = int32(unsafe.Offsetof(arena.Arena{}.Raised)) - bias
	ramAt      = int32(unsafe.Offsetof(arena.Arena{}.RAM)) - bias
	guardAt    = int32(unsafe.Offsetof(arena.Arena{}.Guard)) - bias
	loopEndsAt = int32(unsafe.Offsetof(arena.Arena{}.LoopEnds)) - bias
	bucketsAt  = int32(unsafe.Offsetof(arena.Arena{}.Buckets)) - bias
	trailAt    = int32(unsafe.Offsetof(arena.Arena{}.Trail)) - bias
	stackAt    = int32(unsafe.Offsetof(arena.Arena{}.Stack)) - bias
	maskingAt  = int32(unsafe.Offsetof(arena.Arena{}.Masking)) - bias
	fileAt     = int32(unsafe.Offsetof(arena.Arena{}.CSR)) - bias
	pipeAt     = int32(unsafe.Offsetof(arena.Arena{}.Pipe)) - bias
	nowAt      = pipeAt + int32(unsafe.Offsetof(arena.Arena{}.Pipe.Now))
	totalsAt   = pipeAt + int32(unsafe.Offsetof(arena.Arena{}.Pipe.Totals))

	eventsAt     = frameAt + int32(unsafe.Offsetof(arena.Frame{}.Events))
	budgetAt     = frameAt + int32(unsafe.Offsetof(arena.Frame{}.Budget))
	codeAt       = frameAt + int32(unsafe.Offsetof(arena.Frame{}.Code))
	scratchAt    = frameAt + int32(unsafe.Offsetof(arena.Frame{}.Scratch))
	exitAt       = frameAt + int32(unsafe.Offsetof(arena.Frame{}.Exit))
	momentAt     = frameAt + int32(unsafe.Offsetof(arena.Frame{}.Moment))
	tableAt      = frameAt + int32(unsafe.Offsetof(arena.Frame{}.Table))
	rowAt        = frameAt + int32(unsafe.Offsetof(arena.Frame{}.Row))
	deadlineAt   = frameAt + int32(unsafe.Offsetof(arena.Frame{}.Deadline))
	trailedAt    = frameAt + int32(unsafe.Offsetof(arena.Frame{}.Trailed))
	toldAt       = frameAt + int32(unsafe.Offsetof(arena.Frame{}.Told))
	fencesAt     = frameAt + int32(unsafe.Offsetof(arena.Frame{}.Fences))
	hostFloatAt  = frameAt + int32(unsafe.Offsetof(arena.Frame{}.HostFloat))
	cleanFloatAt = frameAt + int32(unsafe.Offsetof(arena.Frame{}.CleanFloat))
)

// Displacements within an entry of the table, and within an edge.
const (
	entryEvents = int32(unsafe.Offsetof(block.Entry{}.Events))
	entryCharge = int32(unsafe.Offsetof(block.Entry{}.Charge))
	entryNext   = int32(unsafe.Offsetof(block.Entry{}.Next))
	entryCode   = int32(unsafe.Offsetof(block.Entry{}.Code))
	edgeFrom    = int32(unsafe.Offsetof(block.Edge{}.From))
	edgeKey     = int32(unsafe.Offsetof(block.Edge{}.Key))
	edgeOther   = int32(unsafe.Offsetof(block.Edge{}.Other))
)

func field(at int32) x86.Operand      { return x86.Mem(base, at) }
func slot(s csrfile.Slot) x86.Operand { return field(slotsAt + 4*int32(s)) }
