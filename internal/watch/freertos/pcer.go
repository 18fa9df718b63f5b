package freertos

import (
	"math"
	"math/bits"

	"github.com/pulpemu/pulpemu/bus"
	"github.com/pulpemu/pulpemu/csr"
	"github.com/pulpemu/pulpemu/loader"
)

// Policy is how the kernel chooses among ready tasks of one priority.
type Policy uint32

// The policies of firmware/pcer, by its numbers. A stock kernel has only the first.
const (
	RoundRobin Policy = iota
	LowestCost
	Rounds
	LowestRate
	Adaptive
	RunToCompletion
)

func (p Policy) String() string {
	return [...]string{"round robin", "lowest cost", "rounds", "lowest rate", "adaptive", "run to completion"}[p]
}

// Offsets in struct pcer_task, from its cost.
const (
	totalsOffset     = 8
	arrivalOffset    = totalsOffset + 17*8
	passedOverOffset = arrivalOffset + 12
	ranOffset        = passedOverOffset + 4
	newcomerOffset   = ranOffset + 2
	yieldedOffset    = ranOffset + 3
	leadOffset       = ranOffset + 4
)

// Offsets in pcer_state.
const (
	endedLateOffset = 17*8 + 8 + 2*wordSize + 1
	ranAloneOffset  = endedLateOffset + 1
)

// costTerms is the number of quantities that a cost weighs.
const costTerms = 6

// pcer holds the globals of the PCER scheduler.
type pcer struct {
	costOffset, policy, starvationLimit, fairPlacement, state loader.Symbol
	weights                                                   [costTerms]loader.Symbol
}

func findPCER(img *loader.Image) pcer {
	p := pcer{costOffset: variable(img, "pcer_cost_offset")}
	if p.costOffset.Addr == 0 {
		return p
	}
	p.policy, p.starvationLimit = variable(img, "pcer_policy"), variable(img, "pcer_starvation_limit")
	p.state, p.fairPlacement = variable(img, "pcer_state"), variable(img, "pcer_fair_placement")
	for i, term := range [costTerms]string{"jmp_stall", "ld_stall", "imiss", "untaken_branch", "jump", "rvc"} {
		p.weights[i] = variable(img, "pcer_weight_"+term)
	}
	return p
}

// record gives the address of a task's struct pcer_task, or 0 if the module is not running.
func (p *pcer) record(mem Memory, tcb bus.Addr) bus.Addr {
	if offset, _ := value(mem, p.costOffset); offset != 0 {
		return tcb + bus.Addr(offset)
	}
	return 0
}

// Policy gives the policy in force.
func (k *Kernel) Policy(mem Memory) Policy {
	if policy, _ := value(mem, k.pcer.policy); policy <= uint64(RunToCompletion) {
		return Policy(policy)
	}
	return RoundRobin
}

// Cost gives what a task had been charged when it last left the core. It
// reports false for firmware that keeps no costs.
func (k *Kernel) Cost(mem Memory, tcb bus.Addr) (uint64, bool) {
	if record := k.pcer.record(mem, tcb); record != 0 {
		return integer(mem, record, 8)
	}
	return k.layout.cost.read(mem, tcb)
}

// Counts are a task's or a slice's events, by the number of their counter.
type Counts [csr.NumCounters]uint64

// Charged gives the events that the PCER module has charged to a task.
func (k *Kernel) Charged(mem Memory, tcb bus.Addr) Counts {
	if record := k.pcer.record(mem, tcb); record != 0 {
		return countsAt(mem, record+totalsOffset)
	}
	return Counts{}
}

func countsAt(mem Memory, totals bus.Addr) (counts Counts) {
	for event := range counts {
		counts[event], _ = integer(mem, totals+8*bus.Addr(event), 8)
	}
	return counts
}

func (c Counts) plus(other Counts) Counts {
	for event := range c {
		c[event] += other[event]
	}
	return c
}

// terms are the quantities that a cost weighs, or their weights.
type terms [costTerms]uint64

func (c Counts) terms() terms {
	untaken := c[csr.Branch] - min(c[csr.BranchTaken], c[csr.Branch])
	return terms{c[csr.JumpStall], c[csr.LoadStall], c[csr.IMiss], untaken, c[csr.Jump], c[csr.Compressed]}
}

// weighed stops at the largest cost, as the module does.
func (t terms) weighed(weights terms) (cost uint64) {
	for i, term := range t {
		high, low := bits.Mul64(term, weights[i])
		if cost += low; high != 0 || cost < low {
			return math.MaxUint64
		}
	}
	return cost
}

func (p *pcer) readWeights(mem Memory) (weights terms) {
	for i, symbol := range p.weights {
		weights[i], _ = value(mem, symbol)
	}
	return weights
}

// adapted weighs each term also by its share, in 256ths, of what all tasks have counted.
func (t terms) adapted(everyone terms) terms {
	var all uint64
	for _, term := range everyone {
		all += term
	}
	for i := range t {
		t[i] *= everyone[i] * 256 / max(all, 1)
	}
	return t
}
