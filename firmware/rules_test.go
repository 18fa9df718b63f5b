package firmware_test

import (
	"math"
	"math/big"
	"slices"
)

// This file states the policies as docs/pcer.md words them, in other terms than
// the module's: a queue instead of stamps, a plan for each round instead of a
// comparison, and unbounded arithmetic.

type policy int

const (
	roundRobin policy = iota
	lowestCost
	rounds
	lowestRate
	adaptive
	runToCompletion
	policyCount
)

func (p policy) String() string {
	return [...]string{"round robin", "lowest cost", "rounds", "lowest rate", "adaptive", "run to completion"}[p]
}

// events has the layout of the counts in a step of testdata/script.c.
type events[T uint32 | uint64] struct {
	Instr, LdStall, JmpStall, IMiss, Jump, Branch, Taken, RVC T
}

func add(total *events[uint64], e events[uint32]) {
	total.Instr += uint64(e.Instr)
	total.LdStall += uint64(e.LdStall)
	total.JmpStall += uint64(e.JmpStall)
	total.IMiss += uint64(e.IMiss)
	total.Jump += uint64(e.Jump)
	total.Branch += uint64(e.Branch)
	total.Taken += uint64(e.Taken)
	total.RVC += uint64(e.RVC)
}

// terms are what W1 to W6 weigh.
type terms [6]uint64

func termsOf(e events[uint64]) terms {
	return terms{e.JmpStall, e.LdStall, e.IMiss, e.Branch - e.Taken, e.Jump, e.RVC}
}

func weigh(e events[uint64], weights terms) *big.Int {
	sum := new(big.Int)
	for i, term := range termsOf(e) {
		sum.Add(sum, new(big.Int).Mul(new(big.Int).SetUint64(term), new(big.Int).SetUint64(weights[i])))
	}
	if !sum.IsUint64() {
		return sum.SetUint64(math.MaxUint64)
	}
	return sum
}

type rules struct {
	policy          policy
	weights         terms
	starvationLimit int
	fairPlacement   bool
}

func defaultRules(p policy) rules {
	return rules{policy: p, weights: terms{1, 1, 1, 1, 1, 1}, starvationLimit: 32}
}

func (r rules) cost(t *task) *big.Int { return weigh(t.totals, r.weights) }

// cheapest gives the first of the tasks whose price is the lowest.
func cheapest(tasks []*task, price func(*task) *big.Int) *task {
	return slices.MinFunc(tasks, func(a, b *task) int { return price(a).Cmp(price(b)) })
}

// pick chooses among the ready tasks of the top priority, given in order of
// arrival. all is what every task has counted so far.
func (r rules) pick(queue []*task, stockChoice *task, all events[uint64]) *task {
	if r.fairPlacement && (r.policy == lowestCost || r.policy == adaptive) {
		return leastLead(queue)
	}
	switch r.policy {
	case lowestCost:
		return cheapest(queue, r.cost)
	case rounds:
		return r.nextInRound(queue)
	case lowestRate:
		return r.lowestRateOrStarving(queue)
	case adaptive:
		weights := r.adaptedWeights(all)
		return cheapest(queue, func(t *task) *big.Int { return weigh(t.totals, weights) })
	case runToCompletion:
		return queue[0]
	}
	return stockChoice
}

func leastLead(queue []*task) *task {
	lead := func(t *task) *big.Int { return &t.lead }
	settled := slices.DeleteFunc(slices.Clone(queue), func(t *task) bool { return t.newcomer })
	if len(settled) == 0 {
		settled = queue
	}
	least := new(big.Int).Set(&cheapest(settled, lead).lead)
	for _, t := range settled {
		t.lead.Sub(&t.lead, least)
	}
	dearest := slices.MaxFunc(queue, func(a, b *task) int { return a.lead.Cmp(&b.lead) })
	for _, t := range queue {
		if t.gaveWay {
			t.lead.Set(&dearest.lead)
		}
		t.newcomer, t.gaveWay = false, false
	}
	return cheapest(queue, lead)
}

// extendLead adds the cost of a slice, which all holds already.
func (r rules) extendLead(t *task, slice, all events[uint64]) {
	weights := r.weights
	if r.policy == adaptive {
		weights = r.adaptedWeights(all)
	}
	if !t.lead.Add(&t.lead, weigh(slice, weights)).IsUint64() {
		t.lead.SetUint64(math.MaxUint64)
	}
}

func (r rules) nextInRound(queue []*task) *task {
	due := slices.DeleteFunc(slices.Clone(queue), func(t *task) bool { return t.plannedAt == nil })
	if len(due) == 0 {
		due = queue
		for _, t := range due {
			t.plannedAt = r.cost(t)
		}
	}
	next := cheapest(due, func(t *task) *big.Int { return t.plannedAt })
	next.plannedAt = nil
	return next
}

func (r rules) lowestRateOrStarving(queue []*task) *task {
	rate := func(t *task) *big.Rat {
		return new(big.Rat).SetFrac(r.cost(t), new(big.Int).SetUint64(max(t.totals.Instr, 1)))
	}
	next := slices.MinFunc(queue, func(a, b *task) int { return rate(a).Cmp(rate(b)) })
	if queue[0].passedOver >= r.starvationLimit {
		next = queue[0]
	}
	for _, t := range queue {
		t.passedOver++
	}
	return next
}

func (r rules) adaptedWeights(all events[uint64]) terms {
	var sum uint64
	for _, term := range termsOf(all) {
		sum += term
	}
	weights := r.weights
	for i, term := range termsOf(all) {
		weights[i] *= 256 * term / max(sum, 1)
	}
	return weights
}
