package freertos

import (
	"maps"

	"github.com/pulpemu/pulpemu/bus"
)

// Bounds on following a handler: the instructions on one path, and on all.
const (
	maxPathLength  = 256
	maxPathsLength = 16384
)

// origin says what a register holds in terms of the state at the trap: the
// value that another register had then, plus a constant.
type origin struct {
	known  bool
	of     Register
	offset int32
}

// path is one way through a trap handler, executed on origins instead of values.
type path struct {
	pc     bus.Addr
	length int
	x      [32]origin
	// pushed says what lies at each offset from the interrupted code's sp.
	pushed map[int32]Register
	// top is the offset that was stored in the control block; 0 until then.
	top int32
}

// followPrologue gives the frame that each way through a handler builds. A way
// ends once it has both saved mepc and stored sp somewhere off the stack.
func followPrologue(mem Memory, entry bus.Addr) []Frame {
	start := path{pc: entry, pushed: map[int32]Register{}}
	for r := ra; r < PC; r++ {
		start.x[r] = origin{known: true, of: r}
	}
	var frames []Frame
	pending := []path{start}
	for budget := maxPathsLength; len(pending) > 0 && budget > 0; budget-- {
		p := pending[0]
		pending = pending[1:]
		in := decode(mem, p.pc)
		if in.op == opEnd || p.length == maxPathLength {
			continue
		}
		if in.op == opBranch {
			taken := p
			taken.pc += bus.Addr(in.imm)
			taken.length++
			taken.pushed = maps.Clone(p.pushed)
			pending = append(pending, taken)
		}
		p.execute(in)
		if frame := p.frame(); frame.holds(PC) {
			frames = append(frames, frame)
		} else {
			pending = append(pending, p)
		}
	}
	return frames
}

func (p *path) execute(in instruction) {
	var result origin
	switch in.op {
	case opAdd:
		result = p.x[in.rs1]
		result.offset += in.imm
	case opReadCSR:
		result = origin{known: true, of: CSR0 + Register(in.imm)}
	case opStore:
		p.store(p.x[in.rs1], in.imm, p.x[in.rs2])
	case opStoreFloat:
		p.store(p.x[in.rs1], in.imm, origin{known: true, of: F0 + in.rs2})
	}
	if in.rd != 0 {
		p.x[in.rd] = result
	}
	p.length++
	if in.op == opJump {
		p.pc += bus.Addr(in.imm)
	} else {
		p.pc += in.length
	}
}

func (p *path) store(base origin, offset int32, v origin) {
	switch onStack := base.known && base.of == SP; {
	case !onStack:
		if v.known && v.of == SP && v.offset < 0 && p.top == 0 {
			p.top = v.offset
		}
	case v.known && v.of == mepc: // advanced, after an ecall
		p.pushed[base.offset+offset] = PC
	case v.known && v.offset == 0:
		p.pushed[base.offset+offset] = v.of
	default:
		delete(p.pushed, base.offset+offset)
	}
}

// frame gives what has been pushed, or nothing while sp has not been stored.
func (p *path) frame() Frame {
	if p.top == 0 {
		return Frame{}
	}
	frame := Frame{Size: bus.Addr(-p.top), Slots: map[Register]bus.Addr{}}
	for offset, r := range p.pushed {
		slot := bus.Addr(offset - p.top)
		if earlier, twice := frame.Slots[r]; slot < frame.Size && (!twice || slot < earlier) {
			frame.Slots[r] = slot
		}
	}
	return frame
}
