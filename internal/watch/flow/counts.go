// Package flow follows the path that firmware takes.
package flow

import (
	"github.com/pulpemu/pulpemu/bus"
	"github.com/pulpemu/pulpemu/soc"
)

// Count is how often an instruction ran, and how often it was then not followed by the next in memory.
// For a conditional branch, that is how often it was taken.
type Count struct{ Runs, Taken uint64 }

// Counter counts the instructions of one machine.
type Counter struct {
	counts map[bus.Addr]Count
}

// StartCounting attaches a Counter to a machine.
func StartCounting(m *soc.Machine) *Counter {
	c := &Counter{counts: map[bus.Addr]Count{}}
	m.Observe(soc.Observer{Step: func(s *soc.Step) {
		count := c.counts[s.PC]
		if count.Runs++; s.Next != s.PC+bus.Addr(s.Length) {
			count.Taken++
		}
		c.counts[s.PC] = count
	}})
	return c
}

// Counts gives the count of every instruction that has run. Call it while the machine stands still.
func (c *Counter) Counts() map[bus.Addr]Count { return c.counts }
