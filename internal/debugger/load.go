package debugger

import (
	"bytes"
	"cmp"
	"fmt"
	"slices"

	"github.com/pulpemu/pulpemu/bus"
	"github.com/pulpemu/pulpemu/csr"
	"github.com/pulpemu/pulpemu/gdbstub"
	"github.com/pulpemu/pulpemu/loader"
)

// The protocol has no packet for `load`. GDB writes the sections, one after the
// other, and then points the pc into them unless it believes it to be there already.

const (
	// largestScalar is the most that an assignment to a number writes.
	largestScalar = 8
	// smallestProgram tells one that lies beside the present program from a stub to jump to.
	smallestProgram = 256
)

func (p *program) wrote(addr bus.Addr, data []byte) {
	p.frames = nil // the write may have changed the trap handler
	size, earlier := uint32(len(data)), len(p.written)-p.burst
	kept := slices.DeleteFunc(p.written[:earlier:earlier], func(s loader.Segment) bool { return s.Addr == addr && s.Size <= size })
	p.written = append(append(kept, p.written[earlier:]...), loader.Segment{Addr: addr, Data: slices.Clone(data), Size: size})
	p.burst++
}

// rewrites reports whether an assignment goes where the burst has written, which shows that it is no part of it.
func (p *program) rewrites(addr bus.Addr, size int) bool {
	return size <= largestScalar && overlap(p.written[len(p.written)-p.burst:], addr, uint32(size))
}

func overlap(segments []loader.Segment, addr bus.Addr, size uint32) bool {
	return slices.ContainsFunc(segments, func(s loader.Segment) bool { return uint32(addr-s.Addr) < s.Size || uint32(s.Addr-addr) < size })
}

// endWrites follows a burst that no write of the pc has ended.
func (d *Debugger) endWrites() {
	if d.program.burst > 0 && (d.now() == 0 || d.machine.PC() == d.machine.Image().Entry) {
		d.noticeLoad(d.machine.PC(), d.last.Thread)
	}
	d.program.burst = 0
}

// noticeLoad reports whether the burst of writes was a program that starts at
// entry. If so the chip is reset: the old program's interrupts must not come in the new one.
func (d *Debugger) noticeLoad(entry bus.Addr, thread gdbstub.ThreadID) bool {
	p := &d.program
	burst := slices.Clone(p.written[len(p.written)-p.burst:])
	if p.burst = 0; !d.isProgram(burst, entry) {
		return false
	}
	others := slices.Clone(p.written[:len(p.written)-len(burst)])
	if d.now() > 0 {
		p.loaded = nil
	}
	// A boot loader and its application may come by two loads.
	p.loaded = slices.DeleteFunc(p.loaded, func(s loader.Segment) bool { return overlap(burst, s.Addr, s.Size) })
	p.loaded, p.entry, p.written = slices.Concat(p.loaded, burst), entry, nil
	img := d.identifyLoaded()
	values := d.setValues(img)
	p.loaded = append(p.loaded, values...)

	if d.options.ForwardOnly != "" && d.now() > 0 {
		d.install(values)
		d.machine.SetPC(entry)
		d.machine.SetCSR(csr.MStatus, 0)
		d.schedule = schedule{}
		p.use(img)
		d.changed()
		d.notes = append(d.notes, "pulpemu: warning: `load` has turned interrupts off, but has not reset the chip: "+d.options.ForwardOnly)
		return true
	}
	if img != nil && d.machine.Replace(img) != nil {
		img = nil
	}
	p.use(img)
	d.reset(cmp.Or(thread, d.last.Thread, d.threads.ids[bootCode].own))
	for _, s := range others {
		if !overlap(burst, s.Addr, s.Size) {
			_ = d.store(s.Addr, s.Data) // data that the user has put beside the program
		}
	}
	return true
}

func (d *Debugger) isProgram(burst []loader.Segment, entry bus.Addr) bool {
	var largest, total uint32
	for _, s := range burst {
		largest, total = max(largest, s.Size), total+s.Size
	}
	return overlap(burst, entry, 1) && largest > largestScalar && (total >= smallestProgram || d.coversProgram(burst))
}

// coversProgram reports whether a few bytes replace much of a program that is as small.
func (d *Debugger) coversProgram(burst []loader.Segment) bool {
	img := d.machine.Image()
	var written, present int
	for _, s := range burst {
		written += len(s.Data)
	}
	for _, s := range img.Segments {
		present += len(s.Data)
	}
	return overlap(burst, img.Entry, 1) && 2*written >= min(present, smallestProgram)
}

// identifyLoaded gives the image whose symbols fit what GDB has written, or nil.
func (d *Debugger) identifyLoaded() *loader.Image {
	if rebuilt, _ := d.rebuilt(); rebuilt != nil && d.isInMemory(rebuilt) {
		d.program.onDisk = rebuilt
	}
	for _, img := range []*loader.Image{d.program.onDisk, d.machine.Image()} {
		if d.isInMemory(img) {
			return img
		}
	}
	d.notes = append(d.notes, "pulpemu: the loaded program is not the file that pulpemu was started with, so its tasks are not shown and no --set applies")
	return nil
}

// isInMemory reports whether the machine holds all of an image's functions, and its first instruction.
func (d *Debugger) isInMemory(img *loader.Image) bool {
	start := loader.Symbol{Kind: loader.Func, Addr: img.Entry, Size: 2}
	for _, symbol := range append(img.Symbols(), start) {
		for _, segment := range img.Segments {
			offset := uint64(symbol.Addr - segment.Addr)
			if symbol.Kind != loader.Func || offset+uint64(symbol.Size) > uint64(len(segment.Data)) {
				continue
			}
			code := make([]byte, symbol.Size)
			if d.machine.ReadMemory(symbol.Addr, code) != nil || !bytes.HasPrefix(segment.Data[offset:], code) {
				return false
			}
		}
	}
	return img.Entry == d.program.entry
}

// setValues gives the bytes that the command line's values change in what GDB has loaded.
func (d *Debugger) setValues(img *loader.Image) (changes []loader.Segment) {
	if img == nil || d.options.Set == nil {
		return nil
	}
	asLoaded := *img
	asLoaded.Segments = slices.Clone(img.Segments)
	for i, s := range img.Segments {
		asLoaded.Segments[i].Data = slices.Clone(s.Data)
		_ = d.machine.ReadMemory(s.Addr, asLoaded.Segments[i].Data) // what cannot be read keeps the file's bytes
	}
	set, err := d.options.Set(&asLoaded)
	if err != nil {
		d.notes = append(d.notes, fmt.Sprintf("pulpemu: warning: the loaded program has its own values: %v", err))
		return nil
	}
	for i, s := range set.Segments {
		for offset, b := range s.Data {
			if b != asLoaded.Segments[i].Data[offset] {
				changes = append(changes, loader.Segment{Addr: s.Addr + bus.Addr(offset), Data: []byte{b}, Size: 1})
			}
		}
	}
	return changes
}
