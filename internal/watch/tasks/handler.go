package tasks

import (
	"slices"
	"strings"

	"github.com/pulpemu/pulpemu/bus"
	"github.com/pulpemu/pulpemu/csr"
)

const interruptLines = 32

// Handler is the account of the traps of one cause, from entry to mret.
type Handler struct {
	Cause   csr.Cause
	Entries uint64
	Usage
	// WorstLatency is for an interrupt: from its line being raised to the handler's first instruction.
	WorstLatency Stretch

	entry bus.Addr
}

// Stretch is some cycles from a cycle on.
type Stretch struct{ From, Cycles bus.Cycle }

// Name gives the cause in brackets, which set it apart from a task.
func (h *Handler) Name() string { return handlerName(h.Cause) }

func handlerName(cause csr.Cause) string { return "(" + cause.String() + ")" }

// enter counts a trap in the task's own account for its cause, and gives the index of that.
func (a *Accountant) enter(t *liveTask, cause csr.Cause) int {
	for i := range t.traps {
		if h := &t.traps[i]; h.Cause == cause {
			h.Entries++
			return i
		}
	}
	t.traps = append(t.traps, Handler{Cause: cause, Entries: 1, entry: a.machine.PC()})
	return len(t.traps) - 1
}

// gatherTraps adds a task's traps to the accounts of their causes, once it is no longer followed.
func (s *State) gatherTraps(t *liveTask) {
	for i := range t.traps {
		from := &t.traps[i]
		t.Interrupted.add(&from.Usage)
		if j := slices.IndexFunc(s.handlers, func(h Handler) bool { return h.Cause == from.Cause }); j >= 0 {
			s.handlers[j].Entries += from.Entries
			s.handlers[j].add(&from.Usage)
		} else {
			s.handlers = append(s.handlers, *from)
		}
	}
}

func (a *Accountant) interrupt(line uint8, raised bus.Cycle) {
	s := &a.state
	a.tick() // a count of 16 bits must be read before it comes round
	raised = max(raised, s.startedAt)
	if worst, now := &s.latencies[line%interruptLines], a.machine.Now(); now > raised+worst.Cycles {
		*worst = Stretch{raised, now - raised}
	}
}

// Masked is the longest stretch with interrupts off that has ended. Its Cycles are 0 if there is none.
type Masked struct {
	Stretch
	// PC is the instruction that turned them off, or the first of a handler.
	PC bus.Addr
	// Function holds PC, or called vTaskEnterCritical. For a trap it is the handler's Name.
	Function string
}

func (a *Accountant) longestMasked(handlers []Handler) Masked {
	longest := a.machine.LongestMasked()
	m := Masked{Stretch: Stretch{longest.From, longest.Cycles}, PC: longest.PC}
	if m.Cycles == 0 {
		return Masked{}
	}
	var causes []string
	for i := range handlers {
		if handlers[i].entry == m.PC {
			causes = append(causes, handlers[i].Name())
		}
	}
	if m.Function = strings.Join(causes, " or "); m.Function == "" {
		m.Function = a.functionAt(m.PC)
	}
	// Every critical section begins there, so only its caller tells them apart.
	if strings.HasPrefix(m.Function, "vTaskEnterCritical") {
		m.Function = a.functionAt(longest.RA - 1)
	}
	return m
}

func (a *Accountant) functionAt(pc bus.Addr) string {
	if function, ok := a.machine.Image().FunctionAt(pc); ok {
		return function.Name
	}
	return pc.String()
}
