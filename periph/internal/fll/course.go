package fll

import (
	"github.com/pulpemu/pulpemu/bus"
	"github.com/pulpemu/pulpemu/periph/internal/port"
)

const (
	// referencePeriod is in picoseconds, as GVSoC rounds it.
	referencePeriod = 30_517_578
	// longestCourse bounds the search for a repeat. Only a loop that cannot
	// reach its target goes so far, and its second half then stands for the rest.
	longestCourse = 1 << 16
)

// course is the whole future of one loop that is left alone. Its state is
// finite, so it runs into a cycle: a short table gives any edge of a run, and
// none has to be stepped through. A course never changes.
type course struct {
	firstEdge uint64
	periods   []period
	// periods[repeat:] come round for ever, and hold lapCycles cycles.
	repeat    int
	lapCycles uint64
}

// period runs from one rising reference edge to the next. Each edge restarts
// the clock's phase, so a period holds a whole number of cycles.
type period struct {
	start       uint64 // its first cycle
	picoseconds uint64 // of one cycle
	fll         loop
}

// cyclesBefore is how many cycles start in the first part of the period.
func (p *period) cyclesBefore(picoseconds uint64) uint64 {
	if p.picoseconds == 0 {
		return 0
	}
	return (picoseconds + p.picoseconds - 1) / p.picoseconds
}

func plotCourse(fll loop, edge, cycle uint64) *course {
	c := &course{firstEdge: edge}
	for {
		p := period{start: cycle, picoseconds: fll.outputPeriod(), fll: fll}
		c.periods = append(c.periods, p)
		cycle += p.cyclesBefore(referencePeriod)
		fll.nextPeriod()
		// Brent's method: compare with a mark that moves on at each power of two.
		n := len(c.periods)
		if fll == c.periods[c.repeat].fll || n == longestCourse-1 {
			c.lapCycles = cycle - c.periods[c.repeat].start
			return c
		}
		if n == 2*c.repeat+1 {
			c.repeat = n
		}
	}
}

// at gives the period that begins with an edge, and its first cycle.
func (c *course) at(edge uint64) (*period, uint64) {
	i := edge - min(edge, c.firstEdge)
	if i < uint64(len(c.periods)) {
		return &c.periods[i], c.periods[i].start
	}
	i -= uint64(c.repeat)
	lap := uint64(len(c.periods) - c.repeat)
	p := &c.periods[uint64(c.repeat)+i%lap]
	return p, port.MulAdd(i/lap, c.lapCycles, p.start)
}

// find gives the period that holds a cycle, the edge that begins it, and how
// many of its cycles come first.
func (c *course) find(cycle uint64) (p *period, edge, into uint64) {
	low, high := 0, c.repeat
	cycle = max(cycle, c.periods[0].start)
	if lapStart := c.periods[c.repeat].start; cycle >= lapStart {
		if c.lapCycles == 0 {
			return &c.periods[c.repeat], c.firstEdge + uint64(c.repeat), 0
		}
		laps := (cycle - lapStart) / c.lapCycles
		cycle -= laps * c.lapCycles
		low, high = c.repeat, len(c.periods)
		edge = laps * uint64(high-low)
	}
	for high-low > 1 {
		if middle := (low + high) / 2; c.periods[middle].start <= cycle {
			low = middle
		} else {
			high = middle
		}
	}
	p = &c.periods[low]
	return p, c.firstEdge + edge + uint64(low), cycle - p.start
}

// haltsAt is the first cycle that never comes.
func (c *course) haltsAt() bus.Cycle {
	if c.lapCycles != 0 {
		return bus.Never
	}
	return bus.Cycle(c.periods[c.repeat].start)
}

// firstCycleFrom is the first cycle that starts no earlier than some time after an edge.
func (c *course) firstCycleFrom(edge, picoseconds uint64) uint64 {
	p, start := c.at(edge)
	if edge < c.firstEdge {
		return start
	}
	return min(start+p.cyclesBefore(picoseconds), uint64(bus.Never))
}

// startOf gives the edge before a cycle, and the time from there.
func (c *course) startOf(cycle uint64) (edge, picoseconds uint64) {
	p, edge, into := c.find(cycle)
	return edge, into * p.picoseconds
}
