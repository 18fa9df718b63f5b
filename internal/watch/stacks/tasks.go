package stacks

import (
	"fmt"
	"slices"

	"github.com/pulpemu/pulpemu/bus"
	"github.com/pulpemu/pulpemu/internal/watch/freertos"
	"github.com/pulpemu/pulpemu/soc"
)

// mostCreations is how many tasks can wait for their first run and still have their exact size known.
const mostCreations = 1024

// taskStacks finds the stacks of FreeRTOS's tasks. A control block has only the lower
// end of one, so the upper is taken from the calls that create the task.
type taskStacks struct {
	machine *soc.Machine
	kernel  *freertos.Kernel
	byTCB   map[bus.Addr]*taskStack
	// era counts creations and deletions, after which a control block may be another task's.
	era uint64

	// asked has the size that each task has last given for a new one.
	asked     map[bus.Addr]uint32
	creations []creation
}

type taskStack struct {
	stack
	identity freertos.Identity
	era      uint64
}

// creation has the first sp of a task, and the size that was asked for, or 0.
type creation struct {
	top  bus.Addr
	size uint32
}

func watchTasks(m *soc.Machine, observer *soc.Observer) *taskStacks {
	const a0, a2, wordSize = 10, 12, 4
	kernel, ok := freertos.Find(m.Image())
	if !ok {
		return nil
	}
	t := &taskStacks{machine: m, kernel: kernel, byTCB: map[bus.Addr]*taskStack{}, asked: map[bus.Addr]uint32{}}
	if count := kernel.Words().TaskCount; count != 0 {
		observer.Stored = map[bus.Addr]func(){count: func() { t.era++ }}
	}
	ask := func() { t.asked[t.current()] = m.Reg(a2) * wordSize }
	observer.At = map[bus.Addr]func(){}
	for name, hook := range map[string]func(){"xTaskCreate": ask, "xTaskCreateStatic": ask, "pxPortInitialiseStack": func() {
		t.creations = append(t.creations[max(len(t.creations)-mostCreations, 0):], creation{bus.Addr(m.Reg(a0)), t.asked[t.current()]})
		delete(t.asked, t.current())
	}} {
		if function, ok := m.Image().Symbol(name); ok {
			observer.At[function.Addr] = hook
		}
	}
	return t
}

func (t *taskStacks) current() bus.Addr { return t.kernel.Current(t.machine) }

// holding gives the current task's stack if an address lies in it.
func (t *taskStacks) holding(at bus.Addr) *stack {
	if t == nil {
		return nil
	}
	tcb := t.current()
	s := t.byTCB[tcb]
	if s == nil || s.era != t.era {
		s = t.read(tcb, at)
	}
	if s == nil || !s.holds(at) {
		return nil
	}
	return &s.stack
}

// read gives nil for a task that is new, unless sp is where the task will start.
func (t *taskStacks) read(tcb, at bus.Addr) *taskStack {
	task, ok := t.kernel.Task(t.machine, tcb)
	s := t.byTCB[tcb]
	created := slices.ContainsFunc(t.creations, func(c creation) bool { return c.size != 0 && c.made(task) })
	switch {
	case !ok || task.Stack == 0:
		return s // an overwritten control block leaves the stack where it was
	case s != nil && s.identity == task.Identity && !created:
	case at != task.SavedSP:
		return nil
	default:
		s = &taskStack{identity: task.Identity, stack: stack{
			name: fmt.Sprintf("the stack of task %q", task.Name), tcb: tcb, low: task.Stack, high: max(at, task.Stack), open: true,
		}}
		t.byTCB[tcb] = s
		// Of several, the earlier ones were deleted before they ran.
		t.creations = slices.DeleteFunc(t.creations, func(c creation) bool {
			if c.made(task) {
				s.high, s.open = c.end(task), false
			}
			return c.made(task)
		})
		s.deepest = s.high + 1
	}
	s.era = t.era
	return s
}

func (c creation) made(task freertos.Task) bool {
	const largestFrame, mostAlignment = 512, 32
	return c.top > task.SavedSP && c.top-task.SavedSP <= largestFrame && c.end(task)-c.top <= mostAlignment
}

// end undoes the alignment of the first sp.
func (c creation) end(task freertos.Task) bus.Addr {
	if c.size == 0 {
		return c.top
	}
	return task.Stack + bus.Addr(c.size)
}
