package debugger

import (
	"bytes"
	"io"
	"slices"

	"github.com/pulpemu/pulpemu/bus"
	"github.com/pulpemu/pulpemu/internal/watch/freertos"
	"github.com/pulpemu/pulpemu/loader"
	"github.com/pulpemu/pulpemu/soc"
)

// program is what the machine runs: the command line's image, until GDB loads another.
type program struct {
	// image is nil if GDB has loaded code for which we have no symbols.
	image  *loader.Image
	kernel *freertos.Kernel
	frames *freertos.Frames

	// loaded and entry are GDB's last `load`, which outlasts a reset.
	loaded []loader.Segment
	entry  bus.Addr

	// written holds GDB's writes since the machine last moved; jumped says that it has set the pc too.
	written []loader.Segment
	jumped  bool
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

func (p *program) wrote(addr bus.Addr, data []byte) {
	p.frames = nil // the write may have changed the trap handler
	size := uint32(len(data))
	p.written = slices.DeleteFunc(p.written, func(s loader.Segment) bool { return s.Addr == addr && s.Size <= size })
	p.written = append(p.written, loader.Segment{Addr: addr, Data: slices.Clone(data), Size: size})
}

func (p *program) install(machine *soc.Machine) {
	for _, segment := range p.loaded {
		_ = machine.WriteMemory(segment.Addr, segment.Data) // it went to the same place before
	}
	if p.loaded != nil {
		machine.SetPC(p.entry)
	}
}

// noticeLoad recognises `load`, for which the protocol has no packet: GDB writes
// memory, and then points the pc into what it wrote unless it is there already.
func (d *Debugger) noticeLoad(console io.Writer) {
	p, entry := &d.program, d.machine.PC()
	written, started := p.written, p.jumped || d.now() == 0
	p.written, p.jumped = nil, false
	if !started || !slices.ContainsFunc(written, func(s loader.Segment) bool { return uint32(entry-s.Addr) < s.Size }) {
		return
	}
	p.loaded, p.entry = written, entry
	d.schedule, d.threads.listed = schedule{}, nil
	if d.isInMemory(p.image) {
		return
	}
	// The recorded past is of another program than the symbols are.
	d.history.snapshots = nil
	d.record(true)
	p.use(d.machine.Image())
	if d.isInMemory(p.image) {
		return
	}
	p.use(nil)
	if d.options.Reopen != nil {
		if img, err := d.options.Reopen(); err == nil && d.isInMemory(img) {
			p.use(img)
			return
		}
	}
	say(console, "The loaded program is not the file that pulpemu was started with, so its tasks are not shown.")
}

// isInMemory reports whether the machine holds all of an image's functions.
func (d *Debugger) isInMemory(img *loader.Image) bool {
	if img == nil {
		return false
	}
	for _, symbol := range img.Symbols() {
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
	return true
}
