// Package flow follows the path that firmware takes.
package flow

import (
	"github.com/pulpemu/pulpemu/bus"
	"github.com/pulpemu/pulpemu/csr"
	"github.com/pulpemu/pulpemu/internal/trail"
	"github.com/pulpemu/pulpemu/soc"
)

// Count is how often an instruction ran, and how often it was then not followed by the next in memory.
// For a conditional branch, that is how often it was taken.
type Count struct{ Runs, Taken uint64 }

// Counter counts the instructions of one machine.
type Counter struct {
	counts map[bus.Addr]*Count
	// recent spares the map for instructions that are stepped again and again.
	recent [256]struct {
		pc    bus.Addr
		count *Count
	}
	// taken is how often each of paths has been, beyond what is in counts.
	paths [][]trail.Instruction
	taken []uint64
}

// StartCounting attaches a Counter to a machine.
func StartCounting(m *soc.Machine) *Counter {
	c := &Counter{counts: map[bus.Addr]*Count{}}
	m.Observe(soc.Observer{Trail: c, Stepped: func(s *soc.Step) { c.add(s.PC, s.Next != s.PC+bus.Addr(s.Length), 1) }})
	return c
}

func (c *Counter) add(pc bus.Addr, taken bool, times uint64) {
	known := &c.recent[uint8(pc/2)]
	if known.count == nil || known.pc != pc {
		if c.counts[pc] == nil {
			c.counts[pc] = &Count{}
		}
		known.pc, known.count = pc, c.counts[pc]
	}
	if known.count.Runs += times; taken {
		known.count.Taken += times
	}
}

// Stacks implements trail.Follower.
func (*Counter) Stacks() bool { return false }

// Define implements trail.Follower.
func (c *Counter) Define(id trail.PathID, path []trail.Instruction) {
	if more := int(id) + 1 - len(c.paths); more > 0 {
		c.paths, c.taken = append(c.paths, make([][]trail.Instruction, more)...), append(c.taken, make([]uint64, more)...)
	}
	c.Repeat(c.paths[id], c.taken[id])
	c.paths[id], c.taken[id] = path, 0
}

// Forget implements trail.Follower. Define takes care of that.
func (*Counter) Forget() {}

// Follow implements trail.Follower.
func (c *Counter) Follow(marks []trail.Mark, _ *csr.Totals) {
	taken := c.taken
	for _, mark := range marks {
		taken[mark.Path]++
	}
}

// Repeat implements trail.Follower.
func (c *Counter) Repeat(path []trail.Instruction, times uint64) {
	for i := 0; i < len(path) && times != 0; i++ {
		c.add(path[i].PC, path[i].Next != path[i].PC+bus.Addr(path[i].Length), times)
	}
}

// Counts gives the count of every instruction that has run. Call it while the machine stands still.
func (c *Counter) Counts() map[bus.Addr]Count {
	for id, path := range c.paths {
		c.Define(trail.PathID(id), path)
	}
	counts := make(map[bus.Addr]Count, len(c.counts))
	for pc, count := range c.counts {
		counts[pc] = *count
	}
	return counts
}
