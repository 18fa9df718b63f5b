package debugger

import (
	"bytes"
	"fmt"
	"slices"

	"github.com/pulpemu/pulpemu/bus"
	"github.com/pulpemu/pulpemu/gdbstub"
	"github.com/pulpemu/pulpemu/internal/watch/freertos"
	"github.com/pulpemu/pulpemu/loader"
)

// program is what the machine runs: the command line's image, until it is rebuilt or GDB loads another.
type program struct {
	// image is nil if GDB has loaded code for which we have no symbols.
	image  *loader.Image
	kernel *freertos.Kernel
	frames *freertos.Frames
	// onDisk is the firmware's file as it was last put to use.
	onDisk *loader.Image

	// loaded and entry are GDB's last `load`, which outlasts a reset.
	loaded []loader.Segment
	entry  bus.Addr

	// written holds GDB's writes since the machine last moved. The last burst of them came with no look at memory between.
	written []loader.Segment
	burst   int
}

func (p *program) use(img *loader.Image) {
	p.image, p.kernel, p.frames = img, nil, nil
	if img != nil {
		p.kernel, _ = freertos.Find(img)
	}
}

func (p *program) describe(addr bus.Addr) string {
	if p.image == nil {
		return addr.String()
	}
	return p.image.Describe(addr)
}

// Restart is GDB's `run`, before which it reads the firmware's file again. So do we.
func (d *Debugger) Restart() error {
	d.endWrites()
	if d.options.ForwardOnly != "" && d.now() > 0 {
		return d.cannotRewind()
	}
	p := &d.program
	rebuilt, err := d.rebuilt()
	if rebuilt != nil {
		if err = d.machine.Replace(rebuilt); err == nil {
			p.onDisk, p.loaded = rebuilt, nil
			p.use(rebuilt)
			d.notes = append(d.notes, "pulpemu: the firmware's file has changed; running the new build")
		}
	}
	if err != nil {
		d.notes = append(d.notes, fmt.Sprintf("pulpemu: warning: running the earlier build, which GDB's symbols may not fit: %v", err))
	}
	p.written = nil
	d.reset(d.threads.newID())
	return nil
}

// rebuilt gives the firmware's file if it has changed.
func (d *Debugger) rebuilt() (*loader.Image, error) {
	if d.options.Reopen == nil {
		return nil, nil
	}
	img, err := d.options.Reopen()
	old := d.program.onDisk
	same := func(a, b loader.Segment) bool { return a.Addr == b.Addr && bytes.Equal(a.Data, b.Data) }
	if err != nil || img.SHA256() == old.SHA256() && slices.EqualFunc(img.Segments, old.Segments, same) {
		return nil, err
	}
	return img, nil
}

// reset starts the program and its history anew. GDB will know the start-up code as thread boot.
func (d *Debugger) reset(boot gdbstub.ThreadID) {
	p := &d.program
	d.machine.Reset()
	if p.loaded != nil {
		d.install(p.loaded)
		d.machine.SetPC(p.entry)
	}
	d.accounts.Restart()
	d.observe()
	d.schedule, d.call, p.frames = schedule{}, preparedCall{}, nil
	d.changed()
	d.threads.restart(boot)
	d.last = placedReport{report: report{Stop: gdbstub.Stop{Thread: boot}}}
	d.history.snapshots = nil
	d.record(false)
}

func (d *Debugger) install(segments []loader.Segment) {
	for _, segment := range segments {
		_ = d.machine.WriteMemory(segment.Addr, segment.Data) // it went to the same place before
	}
}
