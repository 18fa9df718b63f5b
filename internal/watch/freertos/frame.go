package freertos

import (
	"errors"
	"fmt"
	"maps"
	"slices"

	"github.com/pulpemu/pulpemu/bus"
)

// Register names something that a frame can hold: x0 to x31 are 0 to 31.
type Register uint16

// The registers that are not numbered as themselves.
const (
	SP Register = 2
	PC Register = 32
	// F0 is followed by the other float registers.
	F0 Register = 33
	// CSR0 plus a CSR's address is that CSR.
	CSR0 Register = 65

	ra      Register = 1
	mstatus          = CSR0 + 0x300
	mepc             = CSR0 + 0x341
)

// Frame is the shape of what the trap handler pushes on a task's stack.
type Frame struct {
	// Size added to the saved stack pointer gives the task's own sp.
	Size bus.Addr
	// Slots gives each saved register's offset from the saved stack pointer.
	Slots map[Register]bus.Addr
}

func (f Frame) holds(r Register) bool {
	_, ok := f.Slots[r]
	return ok
}

// Frames holds the shapes that one port uses.
type Frames struct {
	plain Frame
	// withFloats is for a task that has used the FPU, in a port that saves it only then.
	withFloats Frame
}

// Of gives the shape of a waiting task's frame.
func (f Frames) Of(mem Memory, task Task) Frame {
	const floatsDirty = 3 << 13
	if f.withFloats.Size != 0 {
		status, _ := integer(mem, task.SavedSP+f.withFloats.Slots[mstatus], wordSize)
		if status&floatsDirty == floatsDirty {
			return f.withFloats
		}
	}
	return f.plain
}

// Frames works out the saved frame from the code of the trap handler, since no
// version number or symbol tells it. It tries the port's handlers by name, then
// the code at trapVector.
func (k *Kernel) Frames(mem Memory, trapVector bus.Addr) (Frames, error) {
	var first error
	for _, entry := range append(slices.Clone(k.trapHandlers), trapVector) {
		frames, err := framesAt(mem, entry)
		if err == nil {
			return frames, nil
		}
		if first == nil {
			first = fmt.Errorf("the trap handler at %v %w", entry, err)
		}
	}
	return Frames{}, first
}

func framesAt(mem Memory, entry bus.Addr) (Frames, error) {
	var shapes []Frame
	for _, frame := range followPrologue(mem, entry) {
		same := func(other Frame) bool { return frame.Size == other.Size && maps.Equal(frame.Slots, other.Slots) }
		if frame.holds(ra) && !slices.ContainsFunc(shapes, same) {
			shapes = append(shapes, frame)
		}
	}
	slices.SortFunc(shapes, func(a, b Frame) int { return int(a.Size) - int(b.Size) })
	switch len(shapes) {
	case 0:
		return Frames{}, errors.New("does not push ra and mepc and then store sp")
	case 1:
		return Frames{plain: shapes[0]}, nil
	case 2:
		small, large := shapes[0], shapes[1]
		if !small.holds(F0) && large.holds(F0) && large.holds(mstatus) && small.Slots[mstatus] == large.Slots[mstatus] {
			return Frames{plain: small, withFloats: large}, nil
		}
	}
	return Frames{}, fmt.Errorf("builds frames of %d shapes that cannot be told apart", len(shapes))
}
