package freertos

import (
	"cmp"
	"fmt"
	"math"
	"math/big"
	"slices"

	"github.com/pulpemu/pulpemu/bus"
	"github.com/pulpemu/pulpemu/csr"
)

// Slice is the turn of the task that has the core, which is charged to it before the next choice.
type Slice struct {
	TCB    bus.Addr
	Counts Counts
	// Yields says that it ends by an ecall.
	Yields bool
}

// Candidate is a ready task as the policy sees it.
type Candidate struct {
	Task
	// Cost holds if the firmware keeps costs. The running task's includes its slice.
	Cost    uint64
	HasCost bool

	// These are what pcer_choose compares, most important first.
	class   class
	measure *big.Rat
	arrival uint64

	totals            Counts
	lead              uint64
	newcomer, yielded bool
}

type class int8

const (
	starving class = iota - 1
	ordinary
	hasRun
	idle
)

// Preference gives a ready list in the order in which the policy would choose
// from it at the end of the slice, and why the first goes before the second.
func (k *Kernel) Preference(mem Memory, list ReadyList, slice Slice) (order []Candidate, why string) {
	if k.pcer.record(mem, 0) == 0 {
		for _, task := range list.Tasks {
			cost, ok := k.Cost(mem, task.TCB)
			order = append(order, Candidate{Task: task, Cost: cost, HasCost: ok})
		}
		return order, choice{}.explain(order)
	}
	c := k.newChoice(mem, slice)
	for _, task := range list.Tasks {
		order = append(order, c.candidate(task))
	}
	// The idle task keeps the turns that the kernel gives it.
	if c.policy == RoundRobin || order[0].class == idle {
		return order, choice{}.explain(order)
	}
	if c.byLead {
		placeFairly(order)
	}
	slices.SortStableFunc(order, func(a, b Candidate) int {
		return cmp.Or(cmp.Compare(a.class, b.class), a.measure.Cmp(b.measure), cmp.Compare(a.arrival, b.arrival))
	})
	return order, c.explain(order)
}

// choice mirrors firmware/pcer/pcer.c.
type choice struct {
	*Kernel
	mem    Memory
	slice  Slice
	policy Policy
	byLead bool
	// weights make a cost, and compared what the policy goes by.
	weights, compared terms
}

func (k *Kernel) newChoice(mem Memory, slice Slice) choice {
	c := choice{Kernel: k, mem: mem, slice: slice, policy: k.Policy(mem), weights: k.pcer.readWeights(mem)}
	if slice.TCB == pointer(mem, k.idle.Addr) {
		c.slice = Slice{}
	}
	fair, _ := value(mem, k.pcer.fairPlacement)
	c.byLead = fair != 0 && (c.policy == LowestCost || c.policy == Adaptive)
	if c.compared = c.weights; c.policy == Adaptive {
		c.compared = c.weights.adapted(countsAt(mem, k.pcer.state.Addr).plus(c.slice.Counts).terms())
	}
	return c
}

func (c choice) read(addr bus.Addr, size uint32) uint64 {
	v, _ := integer(c.mem, addr, size)
	return v
}

func (c choice) candidate(task Task) Candidate {
	record := c.pcer.record(c.mem, task.TCB)
	t := Candidate{
		Task: task, Cost: c.read(record, 8), HasCost: true, measure: new(big.Rat), arrival: c.read(record+arrivalOffset, 8),
		totals: c.Charged(c.mem, task.TCB), lead: c.read(record+leadOffset, 8),
		newcomer: c.read(record+newcomerOffset, 1) != 0, yielded: c.read(record+yieldedOffset, 1) != 0,
	}
	passedOver := c.read(record+passedOverOffset, 4)
	if task.TCB == c.slice.TCB {
		c.charge(&t)
		passedOver = 0
	}
	t.measure.SetUint64(t.Cost)
	switch c.policy {
	case Rounds:
		if c.read(record+ranOffset, 1) != 0 {
			t.class = hasRun
		}
	case LowestRate:
		t.measure.Quo(t.measure, new(big.Rat).SetUint64(max(t.totals[csr.Instr], 1)))
		if limit, _ := value(c.mem, c.pcer.starvationLimit); passedOver >= limit {
			t.class, t.measure = starving, new(big.Rat)
		}
	case Adaptive:
		t.measure.SetUint64(t.totals.terms().weighed(c.compared))
	case RunToCompletion:
		t.measure.SetUint64(0)
	case RoundRobin, LowestCost:
	}
	if task.TCB == pointer(c.mem, c.idle.Addr) {
		t.class = idle
	}
	return t
}

// charge does to the running task what the module does as it leaves the core.
func (c choice) charge(t *Candidate) {
	t.totals = t.totals.plus(c.slice.Counts)
	t.Cost = t.totals.terms().weighed(c.weights)
	t.lead += c.slice.Counts.terms().weighed(c.compared)
	if c.read(c.pcer.state.Addr+ranAloneOffset, 1) != 0 {
		t.lead = 0
	}
	t.yielded = c.slice.Yields && c.read(c.pcer.state.Addr+endedLateOffset, 1) == 0
	if c.policy != RunToCompletion || t.yielded {
		t.arrival = math.MaxUint64
	}
}

func placeFairly(candidates []Candidate) {
	allAreNew := !slices.ContainsFunc(candidates, func(t Candidate) bool { return t.class != idle && !t.newcomer })
	least, most := uint64(math.MaxUint64), uint64(0)
	for _, t := range candidates {
		if t.class != idle && t.newcomer == allAreNew {
			least = min(least, t.lead)
		}
	}
	for i := range candidates {
		if t := &candidates[i]; t.class != idle {
			if t.newcomer == allAreNew {
				t.lead -= least
			}
			most = max(most, t.lead)
		}
	}
	for _, t := range candidates {
		if t.measure.SetUint64(t.lead); t.yielded {
			t.measure.SetUint64(most)
		}
	}
}

func (c choice) explain(order []Candidate) string {
	if len(order) == 1 {
		return fmt.Sprintf("no other task of priority %d or more is ready", order[0].Priority)
	}
	first, second := order[0], order[1]
	switch {
	case c.policy == RoundRobin:
		return "it is next in turn"
	case second.class == idle:
		return "the policy never chooses the idle task"
	case first.class == starving:
		return "it has waited longest of those passed over pcer_starvation_limit times"
	case first.class != second.class:
		return "it alone has not run in this round"
	case c.policy == RunToCompletion:
		return "it arrived first"
	}
	measure, digits := "cost", 0
	switch {
	case c.byLead:
		measure = "lead under fair placement"
	case c.policy == LowestRate:
		measure, digits = "cost for each instruction", 4
	case c.policy == Adaptive:
		measure = "adapted cost"
	}
	if first.measure.Cmp(second.measure) == 0 {
		return fmt.Sprintf("its %s, %s, ties with that of %s, and it arrived first", measure, first.measure.FloatString(digits), second.Name)
	}
	among := ""
	if first.class != order[len(order)-1].class && c.policy == Rounds {
		among = " of those yet to run in this round"
	}
	return fmt.Sprintf("its %s is the lowest%s, %s against %s of %s",
		measure, among, first.measure.FloatString(digits), second.measure.FloatString(digits), second.Name)
}
