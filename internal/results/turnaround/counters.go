package turnaround

import "github.com/pulpemu/pulpemu/csr"

// Counters holds counts by the name of their csr.Event. An event that is absent
// was not reported, which differs from a count of 0.
type Counters map[string]uint64

// CountersOf gives every event of the totals.
func CountersOf(totals csr.Totals) Counters {
	counters := make(Counters, len(totals))
	for event, count := range totals {
		counters[csr.Event(event).String()] = count
	}
	return counters
}

// CostPart is one term of the PCER scheduler's cost, at a weight of 1.
type CostPart struct {
	Name  string
	Count uint64
}

// CostParts gives all the terms of the cost, and whether any was reported.
func (c Counters) CostParts() (parts []CostPart, reported bool) {
	count := func(e csr.Event) uint64 {
		n, ok := c[e.String()]
		reported = reported || ok
		return n
	}
	branches := count(csr.Branch)
	parts = []CostPart{
		{"load stalls", count(csr.LoadStall)},
		{"jump stalls", count(csr.JumpStall)},
		{"fetch misses", count(csr.IMiss)},
		{"branches not taken", branches - min(count(csr.BranchTaken), branches)},
		{"jumps", count(csr.Jump)},
		{"compressed instructions", count(csr.Compressed)},
	}
	return parts, reported
}

// Cost gives the sum of the CostParts, or nil if none was reported.
func (c Counters) Cost() *uint64 {
	parts, reported := c.CostParts()
	if !reported {
		return nil
	}
	var cost uint64
	for _, part := range parts {
		cost += min(part.Count, ^cost) // saturates
	}
	return &cost
}
