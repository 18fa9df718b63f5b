package debugger

import (
	"github.com/pulpemu/pulpemu/gdbstub"
	"github.com/pulpemu/pulpemu/soc"
)

// Insert sets a breakpoint or a watchpoint. Neither touches guest memory.
func (d *Debugger) Insert(p gdbstub.Point) {
	d.points[p] = true
	d.arm(p)
}

// Remove undoes Insert.
func (d *Debugger) Remove(p gdbstub.Point) {
	delete(d.points, p)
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
	for p := range d.points {
		d.disarm(p)
	}
	return func() {
		for p := range d.points {
			d.arm(p)
		}
	}
}

func isHit(stop soc.Stop) bool { return stop.Reason == soc.Breakpoint || stop.Reason == soc.Watchpoint }

// hit names the point at which the machine stopped.
func (d *Debugger) hit(stop soc.Stop) gdbstub.Stop {
	if stop.Reason == soc.Breakpoint {
		point := gdbstub.Point{Kind: gdbstub.HardwareBreak, Addr: stop.PC}
		if !d.points[point] {
			point.Kind = gdbstub.SoftwareBreak
		}
		return gdbstub.Stop{Reason: gdbstub.Hit, Point: point}
	}
	// Where watchpoints overlap any will do, as GDB goes by the address.
	for p := range d.points {
		if w := watchOf(p); (w.Write && stop.Write || w.Read && !stop.Write) && uint32(stop.Addr-p.Addr) < p.Size {
			return gdbstub.Stop{Reason: gdbstub.Hit, Point: p, Addr: stop.Addr}
		}
	}
	return gdbstub.Stop{}
}
