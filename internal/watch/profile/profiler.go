// Package profile charges every instruction's cycles and events to its call
// stack and task, and writes the result for pprof. Nothing is sampled.
package profile

import (
	"github.com/pulpemu/pulpemu/bus"
	"github.com/pulpemu/pulpemu/csr"
	"github.com/pulpemu/pulpemu/internal/watch/tasks"
	"github.com/pulpemu/pulpemu/soc"
)

const (
	stackPointer = 2
	wfi          = 0x10500073
)

// Profiler follows one machine.
type Profiler struct {
	machine *soc.Machine
	detach  func()
	tree    *tree
	paths   paths

	// stacks holds each live task's own call stack, then one for each open trap.
	stacks  map[tasks.ID][]*callStack
	context tasks.Context
	stack   *callStack

	// last is where the machine's totals were last charged, and counted what they were.
	last    *sample
	counted counts
	slept   bool
	next    bus.Addr
}

// Start profiles a machine that has not yet run.
func Start(m *soc.Machine, accountant *tasks.Accountant) *Profiler {
	p := &Profiler{machine: m, tree: newTree(maxNodes), stacks: map[tasks.ID][]*callStack{}, last: &sample{}, next: m.PC()}
	p.enter(accountant.Context())
	accountant.Listen(tasks.Listener{Status: p.statusChanged, Core: p.coreChanged})
	p.detach = m.Observe(soc.Observer{Trail: p, Stepped: p.step})
	return p
}

func (p *Profiler) step(s *soc.Step) {
	p.charge(s.PC)
	p.next, p.slept = s.Next, s.Raw == wfi
	switch {
	case s.IsCall():
		callee := p.tree.call(p.stack.frame, s.PC)
		p.stack.call(callee, s.PC+bus.Addr(s.Length), p.machine.Reg(stackPointer))
	case s.IsReturn() && !p.stack.returnTo(s.Next):
		p.leap(s.PC, s.Next, p.machine.Reg(stackPointer))
	}
}

// leap follows a return that does not end the innermost call.
func (p *Profiler) leap(from, to bus.Addr, sp uint32) {
	if !p.sameFunction(from, to) {
		p.stack.unwind(sp)
	}
}

// sameFunction tells a jump table that happens to use a link register from a longjmp.
func (p *Profiler) sameFunction(a, b bus.Addr) bool {
	f, ok := p.machine.Image().FunctionAt(a)
	return ok && uint32(b-f.Addr) < f.Size
}

// charge gives what has been counted since the last call to an instruction.
func (p *Profiler) charge(pc bus.Addr) {
	events, now := p.machine.Events(), p.machine.Now()
	elapsed := now - p.counted.elapsed
	if p.slept {
		// The wfi was reported as it began to wait.
		asleep := elapsed - min(bus.Cycle(events[csr.Cycles]-p.counted.events[csr.Cycles]), elapsed)
		p.last.elapsed += asleep
		elapsed, p.slept = elapsed-asleep, false
	}
	s := p.tree.sampleAfter(p.last, p.stack.frame, pc)
	s.elapsed += elapsed
	for e := range s.events {
		s.events[e] += events[e] - p.counted.events[e]
	}
	p.last, p.counted.elapsed, p.counted.events = s, now, *events
}

// coreChanged charges the entry to an interrupt where the task accounts do: to
// the instruction that it came in front of.
func (p *Profiler) coreChanged(to tasks.Context, _ tasks.Elapsed) {
	p.charge(p.next)
	p.next = p.machine.PC()
	p.enter(to)
}

func (p *Profiler) enter(to tasks.Context) {
	stacks := p.stacks[to.Task]
	if trapped := to.Task == p.context.Task && to.Depth > 0 && to.Depth >= p.context.Depth; trapped {
		stacks = stacks[:to.Depth]
	}
	for len(stacks) <= to.Depth {
		stacks = append(stacks, &callStack{frame: p.tree.root(to.Name())})
	}
	p.stacks[to.Task], p.context, p.stack = stacks, to, stacks[to.Depth]
}

func (p *Profiler) statusChanged(id tasks.ID, _ string, status tasks.Status, _ tasks.Elapsed) {
	if status == tasks.Finished {
		delete(p.stacks, id)
	}
}

// Truncated reports whether the firmware had more call stacks than are kept, so
// that some instructions were charged without their callers.
func (p *Profiler) Truncated() bool { return p.tree.truncated }
