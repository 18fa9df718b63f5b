package firmware_test

import (
	"fmt"
	"math/big"
	"slices"
	"strings"
)

// kernel predicts what the stand-in kernel does with a script: who is ready, and
// when a choice is made. The choice itself is left to the rules.
type kernel struct {
	rules   rules
	tasks   []*task // by number; nil once deleted
	running *task
	queue   []*task       // the ready ones, in order of arrival
	rings   map[int]*ring // the stock kernel's turns, by priority
	delayed []*task
	waiters []*task
	holder  *task
	now     int
	slice   []events[uint32] // counted by the running task and not yet charged
	all     events[uint64]
	alone   bool // a tick of this slice has found the running task without an equal
	printed strings.Builder
}

type task struct {
	name           byte
	priority, base int
	totals         events[uint64]
	plannedAt      *big.Int // the cost that places it in this round; nil once it has had its turn
	passedOver     int
	due            int
	suspended      bool
	wantsMutex     bool
	lead           big.Int
	newcomer       bool
	gaveWay        bool
}

// ring is a circle of tasks and one nil, with the task whose turn it was last at its head.
type ring []*task

func (r *ring) turn() *task {
	for {
		*r = append((*r)[1:], (*r)[0])
		if (*r)[0] != nil {
			return (*r)[0]
		}
	}
}

func (r *ring) remove(t *task) {
	if (*r)[0] == t {
		last := len(*r) - 1
		*r = append(ring{(*r)[last]}, (*r)[:last]...)
	}
	*r = without(*r, t)
}

func without(tasks []*task, t *task) []*task {
	return slices.DeleteFunc(tasks, func(other *task) bool { return other == t })
}

func newKernel(r rules, priorities []int) *kernel {
	k := &kernel{rules: r, rings: map[int]*ring{}}
	for _, priority := range priorities {
		k.create(priority)
	}
	first := k.top()
	k.running = r.pick(first, first[len(first)-1], k.all)
	return k
}

func (k *kernel) create(priority int) {
	t := &task{name: 'a' + byte(len(k.tasks)), priority: priority, base: priority, plannedAt: new(big.Int)}
	k.tasks = append(k.tasks, t)
	k.makeReady(t)
}

func (k *kernel) isReady(t *task) bool { return slices.Contains(k.queue, t) }

func (k *kernel) unlist(t *task) {
	if k.isReady(t) {
		k.rings[t.priority].remove(t)
	}
	k.queue, k.delayed, k.waiters = without(k.queue, t), without(k.delayed, t), without(k.waiters, t)
	t.suspended = false
}

func (k *kernel) makeReady(t *task) {
	k.unlist(t)
	if k.rings[t.priority] == nil {
		k.rings[t.priority] = &ring{nil}
	}
	*k.rings[t.priority] = append(*k.rings[t.priority], t)
	k.joinQueue(t)
	t.newcomer, t.gaveWay = true, false
}

func (k *kernel) hasEqual() bool {
	return slices.ContainsFunc(k.queue, func(t *task) bool { return t != k.running && t.priority == k.running.priority })
}

func (k *kernel) joinQueue(t *task) {
	k.queue = append(without(k.queue, t), t)
	t.passedOver = 0
}

// top gives the ready tasks of the highest priority, in order of arrival.
func (k *kernel) top() []*task {
	highest := slices.MaxFunc(k.queue, func(a, b *task) int { return a.priority - b.priority }).priority
	return slices.DeleteFunc(slices.Clone(k.queue), func(t *task) bool { return t.priority < highest })
}

func (k *kernel) setPriority(t *task, priority int) {
	if priority != t.priority && k.isReady(t) {
		k.unlist(t)
		defer k.makeReady(t)
	}
	t.priority = priority
}

func (k *kernel) tick() {
	k.now++
	k.alone = k.alone || !k.hasEqual()
	for _, t := range slices.Clone(k.delayed) {
		if t.due == k.now {
			k.makeReady(t)
		}
	}
}

func (k *kernel) charge() {
	var slice events[uint64]
	for _, counts := range k.slice {
		add(&k.running.totals, counts)
		add(&k.all, counts)
		add(&slice, counts)
	}
	if k.rules.extendLead(k.running, slice, k.all); k.alone {
		k.running.lead.SetUint64(0)
	}
	k.slice = nil
}

func (k *kernel) switchTasks(yielded bool) {
	k.charge()
	if k.isReady(k.running) && (yielded || k.rules.policy != runToCompletion) {
		k.joinQueue(k.running)
	}
	for len(k.queue) == 0 {
		k.tick()
	}
	top := k.top()
	k.alone = false
	k.running = k.rules.pick(top, k.rings[top[0].priority].turn(), k.all)
	if k.running.wantsMutex {
		k.lock()
	}
}

func (k *kernel) lock() {
	t := k.running
	if t.wantsMutex = k.holder != nil; !t.wantsMutex {
		k.holder = t
		return
	}
	k.setPriority(k.holder, max(k.holder.priority, t.priority))
	k.unlist(t)
	t.due = t.priority // waiters keep the place that their priority gave them
	place := slices.IndexFunc(append(slices.Clone(k.waiters), &task{}), func(other *task) bool { return other.due < t.due })
	k.waiters = slices.Insert(k.waiters, place, t)
	k.switchTasks(false)
}

func (k *kernel) unlock() {
	k.holder = nil
	k.setPriority(k.running, k.running.base)
	if len(k.waiters) > 0 {
		k.makeReady(k.waiters[0])
	}
}

func (k *kernel) remove(number uint32) {
	t := k.tasks[number]
	if t == k.running {
		k.charge()
	}
	k.unlist(t)
	k.tasks[number] = nil
	e := t.totals
	fmt.Fprintf(&k.printed, "%c LD_STALL %d JR_STALL %d I_MISS %d JUMP %d BRANCH %d BRANCH_TAKEN %d RVC %d cost %d\n",
		t.name, e.LdStall, e.JmpStall, e.IMiss, e.Jump, e.Branch, e.Taken, e.RVC, k.rules.cost(t))
}

// take has the running task take a step.
func (k *kernel) take(s step) {
	k.slice = append(k.slice, s.Counts)
	sliceEnds := false
	switch s.Action {
	case yield:
		k.running.gaveWay = true
		k.switchTasks(true)
	case tick, postponedTick:
		k.tick()
		sliceEnds = len(k.top()) > 1
	case delay:
		k.unlist(k.running)
		k.running.due = k.now + int(s.Amount)
		k.delayed = append(k.delayed, k.running)
	case suspend:
		k.unlist(k.tasks[s.Target])
		k.tasks[s.Target].suspended = true
	case resume:
		if k.tasks[s.Target].suspended {
			k.makeReady(k.tasks[s.Target])
		}
	case setPriority:
		t, priority := k.tasks[s.Target], int(s.Amount)
		if t.priority == t.base || priority > t.priority {
			k.setPriority(t, priority)
		}
		t.base = priority
	case lock:
		k.lock()
	case unlock:
		k.unlock()
	case create:
		k.create(int(s.Amount))
	case remove:
		k.remove(s.Target)
	}
	if sliceEnds || !k.isReady(k.running) || k.top()[0].priority > k.running.priority {
		// A postponed tick that wakes a more urgent task looks like the running task's own doing, unless it ends a slice.
		k.running.gaveWay = s.Action != tick && (s.Action != postponedTick || !k.hasEqual())
		k.switchTasks(false)
	}
}
