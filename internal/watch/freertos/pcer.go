package freertos

import (
	"cmp"
	"math/big"
	"slices"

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
)

// costTerms is the number of quantities that a cost weighs.
const costTerms = 6

// pcer holds the globals of the PCER scheduler.
type pcer struct {
	costOffset, policy, starvationLimit, state loader.Symbol
	weights                                    [costTerms]loader.Symbol
}

func findPCER(img *loader.Image) pcer {
	p := pcer{costOffset: variable(img, "pcer_cost_offset")}
	if p.costOffset.Addr == 0 {
		return p
	}
	p.policy, p.starvationLimit = variable(img, "pcer_policy"), variable(img, "pcer_starvation_limit")
	p.state = variable(img, "pcer_state")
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

// rank is what pcer_choose compares, most important first.
type rank struct {
	class   int
	measure *big.Rat
	arrival uint64
}

// SchedulingOrder gives a ready list in the order of the policy's preference, by
// the costs as they stand.
func (k *Kernel) SchedulingOrder(mem Memory, list ReadyList) []Task {
	tasks, policy := slices.Clone(list.Tasks), k.Policy(mem)
	if policy == RoundRobin || k.pcer.record(mem, 0) == 0 {
		return tasks
	}
	ranks := map[bus.Addr]rank{}
	for _, task := range tasks {
		ranks[task.TCB] = k.pcer.rank(mem, policy, task)
	}
	slices.SortStableFunc(tasks, func(a, b Task) int {
		x, y := ranks[a.TCB], ranks[b.TCB]
		return cmp.Or(cmp.Compare(x.class, y.class), x.measure.Cmp(y.measure), cmp.Compare(x.arrival, y.arrival))
	})
	return tasks
}

func (p *pcer) rank(mem Memory, policy Policy, task Task) rank {
	record := p.record(mem, task.TCB)
	read := func(offset bus.Addr, size uint32) uint64 {
		v, _ := integer(mem, record+offset, size)
		return v
	}
	r := rank{measure: new(big.Rat).SetUint64(read(0, 8)), arrival: read(arrivalOffset, 8)}
	if task.State == Running && policy != RunToCompletion {
		r.arrival = ^uint64(0) // it arrives anew as it leaves the core
	}
	switch policy {
	case Rounds:
		r.class = int(read(ranOffset, 1))
	case LowestRate:
		if limit, _ := value(mem, p.starvationLimit); read(passedOverOffset, 4) >= limit {
			r.class, r.measure = -1, new(big.Rat)
		}
		r.measure.Quo(r.measure, new(big.Rat).SetUint64(max(read(totalsOffset+8*bus.Addr(csr.Instr), 8), 1)))
	case Adaptive:
		r.measure.SetUint64(p.adaptiveCost(mem, record))
	case RunToCompletion:
		r.measure.SetUint64(0)
	case RoundRobin, LowestCost:
	}
	return r
}

// adaptiveCost weighs each term also by its share, in 256ths, of what all tasks have counted.
func (p *pcer) adaptiveCost(mem Memory, record bus.Addr) (cost uint64) {
	own, everyone := terms(mem, record+totalsOffset), terms(mem, p.state.Addr)
	var all uint64
	for _, term := range everyone {
		all += term
	}
	for i, term := range own {
		weight, _ := value(mem, p.weights[i])
		cost += term * (everyone[i] * 256 / max(all, 1)) * weight
	}
	return cost
}

func terms(mem Memory, totals bus.Addr) [costTerms]uint64 {
	count := func(event csr.Event) uint64 {
		v, _ := integer(mem, totals+8*bus.Addr(event), 8)
		return v
	}
	untaken := count(csr.Branch) - min(count(csr.BranchTaken), count(csr.Branch))
	return [costTerms]uint64{count(csr.JumpStall), count(csr.LoadStall), count(csr.IMiss), untaken, count(csr.Jump), count(csr.Compressed)}
}
