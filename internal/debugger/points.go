package debugger

import (
	"fmt"
	"strings"

	"github.com/pulpemu/pulpemu/bus"
	"github.com/pulpemu/pulpemu/gdbstub"
	"github.com/pulpemu/pulpemu/soc"
)

// breakpoint is what is known of a point. Of a watchpoint, that is only the Point.
type breakpoint struct {
	gdbstub.Point
	condition gdbstub.Condition
	// only is the owner of the condition's thread, if it has one.
	only owner
	// interrupted is the interrupted task's thread, if GDB seems to have set the breakpoint for that.
	interrupted gdbstub.ThreadID
}

type pointTable struct {
	inserted map[gdbstub.Point]*breakpoint
	// removed has the breakpoints that GDB has taken out since all threads last ran.
	removed map[bus.Addr]*breakpoint
	watches int
}

func newPointTable() pointTable {
	return pointTable{inserted: map[gdbstub.Point]*breakpoint{}, removed: map[bus.Addr]*breakpoint{}}
}

// at gives the breakpoints at an address, either of which may be nil.
func (t *pointTable) at(addr bus.Addr) [2]*breakpoint {
	return [2]*breakpoint{t.inserted[gdbstub.Point{Kind: gdbstub.HardwareBreak, Addr: addr}], t.inserted[gdbstub.Point{Addr: addr}]}
}

func (t *pointTable) breaksAt(addr bus.Addr) bool { return t.at(addr) != [2]*breakpoint{} }

// watchOver gives a watchpoint that covers an access, and the first address that they
// share. Where watchpoints overlap any will do, as GDB goes by the address.
func (t *pointTable) watchOver(addr bus.Addr, size uint32, write bool) (gdbstub.Point, bus.Addr, bool) {
	if t.watches > 0 {
		for p := range t.inserted {
			from, w := uint64(inL2(p.Addr)), watchOf(p)
			if first := max(from, uint64(inL2(addr))); first < min(from+uint64(p.Size), uint64(inL2(addr))+uint64(size)) &&
				(write && w.Write || !write && w.Read) {
				return p, p.Addr + bus.Addr(first-from), true
			}
		}
	}
	return gdbstub.Point{}, 0, false
}

// inL2 resolves the alias of L2 at address 0, where no device lies.
func inL2(addr bus.Addr) bus.Addr {
	const aliasEnd = 1 << 20
	if addr < aliasEnd {
		return addr + bus.L2Base
	}
	return addr
}

// Insert sets a breakpoint or a watchpoint. Neither touches guest memory.
func (d *Debugger) Insert(p gdbstub.Point) {
	b := &breakpoint{Point: p}
	if !p.IsWatch() {
		b.interrupted = d.meantForInterrupted(p.Addr)
	}
	d.insert(b)
}

func (d *Debugger) insert(b *breakpoint) {
	if d.points.inserted[b.Point] = b; b.IsWatch() {
		d.points.watches++
	}
	d.arm(b.Point)
}

// SetCondition lets the machine run on from hits that GDB has no use for.
func (d *Debugger) SetCondition(p gdbstub.Point, condition gdbstub.Condition) {
	b := d.points.inserted[p]
	if b.condition = condition; condition.Thread != gdbstub.AnyThread {
		b.only = d.findThread(condition.Thread).owner
	}
}

// Remove undoes Insert.
func (d *Debugger) Remove(p gdbstub.Point) {
	if p.IsWatch() {
		d.points.watches--
	} else {
		d.points.removed[p.Addr] = d.points.inserted[p]
	}
	delete(d.points.inserted, p)
	d.disarm(p)
}

func (d *Debugger) arm(p gdbstub.Point) {
	if p.IsWatch() {
		d.machine.AddWatchpoint(watchOf(p))
	} else {
		d.machine.AddBreakpoint(p.Addr)
	}
}

func (d *Debugger) disarm(p gdbstub.Point) {
	if p.IsWatch() {
		d.machine.RemoveWatchpoint(watchOf(p))
	} else {
		d.machine.RemoveBreakpoint(p.Addr)
	}
}

func watchOf(p gdbstub.Point) soc.Watch {
	return soc.Watch{Addr: p.Addr, Size: p.Size, Read: p.Kind != gdbstub.WriteWatch, Write: p.Kind != gdbstub.ReadWatch}
}

// liftPoints lets the machine replay without stopping.
func (d *Debugger) liftPoints() (putBack func()) {
	for p := range d.points.inserted {
		d.disarm(p)
	}
	return func() {
		for p := range d.points.inserted {
			d.arm(p)
		}
	}
}

// reinstate puts back the breakpoint that GDB is stepping off: other tasks must not slip past it meanwhile.
func (d *Debugger) reinstate(lifted *breakpoint) (liftAgain func()) {
	if lifted == nil || d.points.inserted[lifted.Point] != nil {
		return func() {}
	}
	d.insert(lifted)
	return func() { d.Remove(lifted.Point) }
}

// passes reports whether the machine should run on from a stop of its own.
func (d *Debugger) passes(stop soc.Stop) bool {
	switch {
	case stop.Reason != soc.Breakpoint && stop.Reason != soc.Watchpoint:
		return false
	case d.wasReported(stop):
		return true
	}
	return stop.Reason == soc.Breakpoint && d.breakpointHere() == nil
}

// wasReported knows a hit that comes again: after a look ahead, which makes the
// machine forget it, or after an interrupt that came as GDB stepped off it.
func (d *Debugger) wasReported(stop soc.Stop) bool {
	if last := &d.last; last.Reason == gdbstub.Hit && last.at == d.now() && !last.backwards && last.cause != outsideWrite {
		return last.Point.IsWatch() || stop.Reason == soc.Breakpoint && last.Point.Addr == stop.PC
	}
	s := &d.schedule
	if stop.Reason != soc.Breakpoint || s.resumedAt != d.now() {
		return false
	}
	t := s.lastTrap[s.owner]
	return t.isInterrupt() && t.before+1 == d.threads.steppedOffInto
}

// breakpointHere gives a breakpoint at the pc whose condition holds.
func (d *Debugger) breakpointHere() *breakpoint {
	for _, b := range d.points.at(d.machine.PC()) {
		if b != nil && (b.condition.Thread == gdbstub.AnyThread || b.only == d.running()) && b.condition.Holds(core{d}) {
			return b
		}
	}
	return nil
}

// core is the machine as a condition reads it.
type core struct{ d *Debugger }

func (c core) ReadMemory(addr bus.Addr, p []byte) error { return c.d.machine.ReadMemory(addr, p) }

func (c core) ReadRegister(_ gdbstub.ThreadID, number int) (uint32, bool) {
	if number > int(privilege) {
		return 0, false
	}
	return c.d.readLive(register(number)), true
}

// hit names the point at which the machine has just halted.
func (d *Debugger) hit(h halt) report {
	r := report{Stop: gdbstub.Stop{Reason: gdbstub.Hit}, cause: h.cause, access: h.access}
	switch {
	case h.cause == outsideWrite:
		r.Point, r.Addr, _ = d.points.watchOver(h.access.addr, h.access.size, true)
		r.text = fmt.Sprintf("%s wrote %s at %v.", d.writer(h.access), bytesText(h.access.size), h.access.addr)
	case h.Reason == soc.Watchpoint:
		r.Point, r.Addr, _ = d.points.watchOver(h.Addr, 1, h.Write)
	default:
		r.Point = d.breakpointHere().Point
	}
	return r
}

func (d *Debugger) writer(a access) string {
	if text, _ := d.machine.Disassemble(a.pc); strings.HasPrefix(text, "ebreak") && d.machine.PC() != a.pc {
		return "A semihosting call"
	}
	return "The uDMA"
}

func bytesText(n uint32) string {
	if n == 1 {
		return "1 byte"
	}
	return fmt.Sprintf("%d bytes", n)
}
