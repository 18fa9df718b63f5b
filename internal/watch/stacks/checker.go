// Package stacks ends a run at the instruction that takes sp out of its stack.
//
// The machine calls only when sp leaves a window, which is the part of the present
// stack that has been used so far. An instruction that adds to sp then goes deeper,
// or too deep; any other moves to another stack.
package stacks

import (
	"fmt"

	"github.com/pulpemu/pulpemu/bus"
	"github.com/pulpemu/pulpemu/loader"
	"github.com/pulpemu/pulpemu/soc"
)

const sp = 2

// stack has room for the values of sp from low to high.
type stack struct {
	// name is empty for a stretch of memory in which sp has been seen, and that is all that is known.
	name      string
	low, high bus.Addr
	deepest   bus.Addr
	// open says that high is only the highest value so far.
	open bool
	// tcb is the control block of the task that it belongs to, or 0.
	tcb bus.Addr
}

func (s *stack) holds(at bus.Addr) bool { return at >= s.low && at <= s.high }
func (s *stack) size() uint32           { return uint32(s.high - s.low) }

// Checker watches one machine.
type Checker struct {
	machine *soc.Machine
	image   *loader.Image
	detach  func()
	linked  []*stack
	// tasks is nil without FreeRTOS.
	tasks *taskStacks
	used  func(tcb bus.Addr, used, size uint32)

	current *stack
	unknown stack
	// checked says that sp has been in a known stack.
	checked bool
	code    surroundings
}

// Attach starts to check a machine. Unless used is nil, it is told whenever a task has gone deeper.
func Attach(m *soc.Machine, used func(tcb bus.Addr, used, size uint32)) *Checker {
	c := &Checker{machine: m, used: used, detach: func() {}}
	c.learn()
	return c
}

// learn finds the stacks of the machine's image, which a debugger may replace.
func (c *Checker) learn() {
	m, detach := c.machine, c.detach
	observer := soc.Observer{Stack: c.moved}
	c.image, c.linked, c.tasks = m.Image(), linkedStacks(m.Image()), watchTasks(m, &observer)
	c.detach = m.Observe(observer)
	detach()
	c.enter(bus.Addr(m.Reg(sp)))
}

// HasChecked reports whether sp has been in any stack whose bounds are known.
func (c *Checker) HasChecked() bool { return c.checked }

func (c *Checker) moved(pc bus.Addr) {
	if c.machine.Image() != c.image {
		c.learn()
	}
	to := bus.Addr(c.machine.Reg(sp))
	switch how, from := c.code.classify(c.machine, pc); how {
	case halfway:
	case switches:
		c.enter(to)
	case adjusts:
		// A debugger may have put sp, or the whole machine, elsewhere.
		if !c.current.holds(from) {
			c.enter(from)
		}
		c.adjust(pc, to)
	case allocates:
		c.adjust(pc, to)
	}
}

func (c *Checker) enter(at bus.Addr) {
	c.current = c.find(at)
	c.checked = c.checked || c.current != &c.unknown
	c.reach(at)
}

func (c *Checker) find(at bus.Addr) *stack {
	if s := c.tasks.holding(at); s != nil {
		return s
	}
	for _, s := range c.linked {
		// The lowest address of one stack may be the top of another, where sp is more likely to start.
		if s.holds(at) && (at != s.low || s == c.current) {
			return s
		}
	}
	if !c.unknown.holds(at) {
		c.unknown = stack{low: at, high: at, deepest: at}
	}
	return &c.unknown
}

func (c *Checker) adjust(pc, to bus.Addr) {
	switch s := c.current; {
	case s == &c.unknown:
		s.low, s.high = min(s.low, to), max(s.high, to)
	case to < s.low:
		c.fail(pc, to, "overflow", fmt.Sprintf("%d bytes below", s.low-to))
	case to > s.high && s.open:
		s.high = to
		c.tell(s)
	case to > s.high:
		c.fail(pc, to, "underflow", fmt.Sprintf("%d bytes above", to-s.high))
	}
	c.reach(to)
}

func (c *Checker) reach(at bus.Addr) {
	s := c.current
	if at < s.deepest {
		s.deepest = at
		c.tell(s)
	}
	c.machine.SetStackWindow(max(s.deepest, s.low), s.high)
}

func (c *Checker) tell(s *stack) {
	if s.tcb != 0 && c.used != nil {
		c.used(s.tcb, uint32(s.high-s.deepest), s.size())
	}
}

func (c *Checker) fail(pc, to bus.Addr, what, where string) {
	s := c.current
	c.reach(to)
	c.machine.Fail(fmt.Errorf("stack %s at %s: sp goes to %v, %s %s, which has %d bytes from %v",
		what, c.machine.Image().Describe(pc), to, where, s.name, s.size(), s.low))
	c.current, c.unknown = &c.unknown, stack{low: to, high: to, deepest: to}
}
