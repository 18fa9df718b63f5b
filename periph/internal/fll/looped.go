package fll

import (
	"time"

	"github.com/pulpemu/pulpemu/bus"
	"github.com/pulpemu/pulpemu/periph/internal/port"
)

// ErrClockStopped ends a run.
const ErrClockStopped = port.Error("the core's clock has stopped for good: as it is set up, the FLL never locks or gives no output")

// Looped has GVSoC's FLLs, whose control loops hunt around their targets.
// Time in which the core's FLL gives no output holds no cycles.
type Looped struct {
	hub    *port.Hub
	halt   port.Alarm
	retime Retime

	courses [count]*course
	// The last access completed at reference edge answerEdge, in cycle answerAt.
	answerEdge uint64
	answerAt   bus.Cycle
}

// NewLooped starts all clocks with their loops open.
func NewLooped(hub *port.Hub, halt port.Alarm, retime Retime) *Looped {
	c := plotCourse(loopAtReset(), 0, 0)
	k := &Looped{hub: hub, halt: halt, retime: retime, courses: [count]*course{c, c, c}}
	hub.Rates = k
	return k
}

// Run implements port.Runner.
func (k *Looped) Run() { k.hub.Fail(ErrClockStopped) }

// Await begins an access. It gives the cycle of the answer, which comes with the next rising edge.
func (k *Looped) Await() bus.Cycle {
	k.answerEdge = k.RisingEdges(k.hub.Now) + 1
	k.answerAt = max(min(k.RisingEdge(k.answerEdge), k.courses[core].haltsAt()), k.hub.Now+1)
	return k.answerAt
}

// RisingEdge implements port.Rates.
func (k *Looped) RisingEdge(n uint64) bus.Cycle {
	_, start := k.courses[core].at(n)
	return bus.Cycle(start)
}

// RisingEdges implements port.Rates.
func (k *Looped) RisingEdges(c bus.Cycle) uint64 {
	_, edge, _ := k.courses[core].find(uint64(c))
	return edge
}

// EdgeAfter implements port.Rates.
func (k *Looped) EdgeAfter(c bus.Cycle) bus.Cycle {
	p, edge, into := k.courses[core].find(uint64(c))
	if falling := p.cyclesBefore(referencePeriod / 2); into < falling {
		return port.Later(c, bus.Cycle(falling-into))
	}
	return k.RisingEdge(edge + 1)
}

// TickAt implements port.Rates.
func (k *Looped) TickAt(c bus.Cycle) port.Tick {
	return port.Tick(k.courses[peripheral].firstCycleFrom(k.courses[core].startOf(uint64(c))))
}

// CycleOf implements port.Rates.
func (k *Looped) CycleOf(t port.Tick) bus.Cycle {
	if bus.Cycle(t) >= k.courses[peripheral].haltsAt() {
		return bus.Never
	}
	edge, picoseconds := k.courses[peripheral].startOf(uint64(t))
	return bus.Cycle(k.courses[core].firstCycleFrom(edge, picoseconds+1))
}

// TimeAt implements port.Rates.
func (k *Looped) TimeAt(c bus.Cycle) time.Duration {
	edge, picoseconds := k.courses[core].startOf(uint64(c))
	n, _ := mulAddDiv(edge, referencePeriod, picoseconds, 1000)
	return nanoseconds(n)
}

// CycleAt implements port.Rates.
func (k *Looped) CycleAt(t time.Duration) bus.Cycle {
	return bus.Cycle(k.courses[core].firstCycleFrom(mulAddDiv(uint64(t), 1000, 0, referencePeriod)))
}

func (k *Looped) Read(offset uint32) (uint32, error) {
	edge := k.answerEdge
	if k.hub.Now != k.answerAt { // a debugger's read
		edge = k.RisingEdges(k.hub.Now)
	}
	p, _ := k.courses[offset/16].at(edge)
	return p.fll.registers[offset/4%4], nil
}

// Steady implements port.Device.
func (*Looped) Steady(uint32) bus.Cycle { return 0 }

func (k *Looped) Write(offset, word uint32) error {
	fll, register := offset/16, offset/4%4
	if register == status {
		return port.ErrNoRegister
	}
	p, start := k.courses[fll].at(k.answerEdge)
	loop := p.fll
	loop.write(register, word)
	c := plotCourse(loop, k.answerEdge, start)
	if fll == core {
		if c.haltsAt() == bus.Cycle(start) {
			return ErrClockStopped
		}
		k.halt.Set(c.haltsAt())
	}
	k.retime(func() { k.courses[fll] = c })
	return nil
}
