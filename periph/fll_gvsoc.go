package periph

import (
	"errors"
	"time"

	"github.com/pulpemu/pulpemu/bus"
)

var errClockStopped = errors.New("the core's clock has stopped for good: as it is set up, the FLL never locks or gives no output")

// loopedClocks has GVSoC's FLLs, whose control loops hunt around their targets.
// Time in which the core's FLL gives no output holds no cycles.
type loopedClocks struct {
	courses [fllCount]*course
	// answersAt is the reference edge at which the present FLL access completes.
	answersAt uint64
	haltsAt   bus.Cycle
}

func (k *loopedClocks) reset() {
	c := plotCourse(fllLoopAtReset(), 0, 0)
	*k = loopedClocks{courses: [fllCount]*course{c, c, c}, haltsAt: bus.Never}
}

func (k *loopedClocks) risingEdge(n uint64) bus.Cycle {
	_, start := k.courses[coreFLL].at(n)
	return bus.Cycle(start)
}

func (k *loopedClocks) risingEdges(c bus.Cycle) uint64 {
	_, edge, _ := k.courses[coreFLL].find(uint64(c))
	return edge
}

func (k *loopedClocks) edgeAfter(c bus.Cycle) bus.Cycle {
	p, edge, into := k.courses[coreFLL].find(uint64(c))
	if falling := p.cyclesBefore(referencePeriod / 2); into < falling {
		return later(c, bus.Cycle(falling-into))
	}
	return k.risingEdge(edge + 1)
}

func (k *loopedClocks) tickAt(c bus.Cycle) tick {
	return tick(k.courses[peripheralFLL].firstCycleFrom(k.courses[coreFLL].startOf(uint64(c))))
}

func (k *loopedClocks) cycleOf(t tick) bus.Cycle {
	if bus.Cycle(t) >= k.courses[peripheralFLL].haltsAt() {
		return bus.Never
	}
	edge, picoseconds := k.courses[peripheralFLL].startOf(uint64(t))
	return bus.Cycle(k.courses[coreFLL].firstCycleFrom(edge, picoseconds+1))
}

func (k *loopedClocks) timeAt(c bus.Cycle) time.Duration {
	edge, picoseconds := k.courses[coreFLL].startOf(uint64(c))
	n, _ := mulAddDiv(edge, referencePeriod, picoseconds, 1000)
	return nanoseconds(n)
}

func (k *loopedClocks) cycleAt(t time.Duration) bus.Cycle {
	return bus.Cycle(k.courses[coreFLL].firstCycleFrom(mulAddDiv(uint64(t), 1000, 0, referencePeriod)))
}

func (k *loopedClocks) readFLL(offset uint32) uint32 {
	p, _ := k.courses[offset/16].at(k.answersAt)
	return p.fll.registers[offset/4%4]
}

func (k *loopedClocks) writeFLL(offset, word uint32, _ bus.Cycle) (bool, error) {
	fll, register := offset/16, offset/4%4
	if register == fllStatus {
		return false, nil
	}
	p, start := k.courses[fll].at(k.answersAt)
	loop := p.fll
	loop.write(register, word)
	c := plotCourse(loop, k.answersAt, start)
	if fll == coreFLL {
		if c.haltsAt() == bus.Cycle(start) {
			return true, errClockStopped
		}
		k.haltsAt = c.haltsAt()
	}
	k.courses[fll] = c
	return true, nil
}
