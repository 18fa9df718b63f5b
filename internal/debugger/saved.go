package debugger

import (
	"encoding/binary"
	"math/bits"

	"github.com/pulpemu/pulpemu/bus"
	"github.com/pulpemu/pulpemu/csr"
	"github.com/pulpemu/pulpemu/internal/watch/freertos"
)

func (d *Debugger) frames() (freertos.Frames, error) {
	if d.program.frames == nil {
		frames, err := d.kernel().Frames(d.machine, bus.Addr(d.machine.CSR(csr.MTVec)&^3))
		if err != nil {
			return frames, err
		}
		d.program.frames = &frames
	}
	return *d.program.frames, nil
}

// isShared reports whether all tasks see the core's value of a register that
// frames do not hold. An unsaved float register holds another task's value.
func isShared(r register) bool {
	return r == zero || r == gp || r == tp || r >= firstCSR && !isFloatControl(r)
}

// container gives the register in whose slot r is saved, and r's bits within it.
func container(r register) (register, uint32) {
	switch r {
	case fflags:
		return fcsr, 0x1F
	case frm:
		return fcsr, 0xE0
	}
	return r, ^uint32(0)
}

func (d *Debugger) readSaved(task freertos.Task, r register) (uint32, bool) {
	frames, err := d.frames()
	if err != nil {
		return 0, false
	}
	frame := frames.Of(d.machine, task)
	whole, mask := container(r)
	offset, inFrame := frame.Slots[whole]
	switch {
	case r == sp:
		return uint32(task.SavedSP + frame.Size), true
	case inFrame:
		word, ok := d.word(task.SavedSP + offset)
		return word & mask >> bits.TrailingZeros32(mask), ok
	}
	return d.readLive(r), isShared(r)
}

// writeSaved changes a register that readSaved can read.
func (d *Debugger) writeSaved(task freertos.Task, r register, value uint32) error {
	frames, err := d.frames()
	if err != nil {
		return err
	}
	frame := frames.Of(d.machine, task)
	whole, mask := container(r)
	offset, inFrame := frame.Slots[whole]
	switch {
	case r == sp:
		return d.moveFrame(task, frame, bus.Addr(value)-frame.Size)
	case inFrame:
		word, _ := d.word(task.SavedSP + offset)
		return d.storeWord(task.SavedSP+offset, word&^mask|value<<bits.TrailingZeros32(mask)&mask)
	}
	return d.writeLive(r, value)
}

// moveFrame sets a waiting task's sp, which is not saved but follows from where its frame lies.
func (d *Debugger) moveFrame(task freertos.Task, frame freertos.Frame, to bus.Addr) error {
	if to%4 != 0 {
		return errReadOnly
	}
	contents := make([]byte, frame.Size)
	if err := d.machine.ReadMemory(task.SavedSP, contents); err != nil {
		return err
	}
	if err := d.store(to, contents); err != nil {
		return err
	}
	// Every port relies on the saved stack pointer being the control block's first member.
	return d.storeWord(task.TCB, uint32(to))
}

func (d *Debugger) word(addr bus.Addr) (uint32, bool) {
	var bytes [4]byte
	err := d.machine.ReadMemory(addr, bytes[:])
	return binary.LittleEndian.Uint32(bytes[:]), err == nil
}

func (d *Debugger) storeWord(addr bus.Addr, value uint32) error {
	return d.store(addr, binary.LittleEndian.AppendUint32(nil, value))
}
