package freertos

import (
	"slices"
	"strings"
	"unicode"

	"github.com/pulpemu/pulpemu/bus"
)

// State is what a task is doing, as eTaskGetState would tell it.
type State uint8

// The states. A task is Unlisted while the kernel moves it between two lists.
const (
	Unlisted State = iota
	Running
	Ready
	Blocked
	Suspended
	Deleted
)

func (s State) String() string {
	return [...]string{"Unlisted", "Running", "Ready", "Blocked", "Suspended", "Deleted"}[s]
}

// Identity tells one task from another. The address of the control block alone
// does not, since a deleted task's memory goes to the next one.
type Identity struct {
	TCB bus.Addr
	// Name is printable UTF-8, whatever the guest stored.
	Name string
	// Stack is the lowest address of the task's stack.
	Stack bus.Addr
	// Number is uxTCBNumber, or 0 in a build without it.
	Number uint32
}

// Task is one task as its control block describes it.
type Task struct {
	Identity
	Priority uint32
	// SavedSP points at the saved frame. It is stale while the task runs.
	SavedSP bus.Addr
	// State is filled in by Tasks and ReadyLists, which walk the lists.
	State State
}

// Task reads one control block. It reports false if tcb does not point at one.
func (k *Kernel) Task(mem Memory, tcb bus.Addr) (Task, bool) {
	l := &k.layout
	if _, ok := l.priority.read(mem, tcb); !ok || tcb == 0 || l.owner.pointer(mem, tcb+l.stateItem.offset) != tcb {
		return Task{}, false
	}
	return k.read(mem, tcb), true
}

func (k *Kernel) read(mem Memory, tcb bus.Addr) Task {
	l := &k.layout
	number, _ := l.number.read(mem, tcb)
	return Task{
		Identity: Identity{TCB: tcb, Name: k.name(mem, tcb), Stack: l.stack.pointer(mem, tcb), Number: uint32(number)},
		Priority: k.Priority(mem, tcb),
		SavedSP:  l.savedSP.pointer(mem, tcb),
	}
}

func (k *Kernel) name(mem Memory, tcb bus.Addr) string {
	var name []byte
	for i := range bus.Addr(min(k.layout.name.size, 4*maxNameSize)) {
		b, _ := integer(mem, tcb+k.layout.name.offset+i, 1)
		if b == 0 {
			break
		}
		name = append(name, byte(b))
	}
	return strings.Map(func(r rune) rune {
		if !unicode.IsPrint(r) {
			return '?'
		}
		return r
	}, strings.ToValidUTF8(string(name), "?"))
}

// Tasks gives each task that is on a list or current, once, ready ones first.
func (k *Kernel) Tasks(mem Memory) []Task {
	var tasks []Task
	seen := map[bus.Addr]bool{}
	add := func(found ...Task) {
		for _, task := range found {
			if !seen[task.TCB] {
				seen[task.TCB] = true
				tasks = append(tasks, task)
			}
		}
	}
	for _, list := range k.ReadyLists(mem) {
		add(list.Tasks...)
	}
	// These are on a delayed or the suspended list as well, until the scheduler resumes.
	add(k.members(mem, k.pendingReady.Addr, Ready)...)
	add(k.members(mem, k.delayed[0].Addr, Blocked)...)
	add(k.members(mem, k.delayed[1].Addr, Blocked)...)
	for _, task := range k.members(mem, k.suspended.Addr, Suspended) {
		if k.waitsForever(mem, task.TCB) {
			task.State = Blocked
		}
		add(task)
	}
	add(k.members(mem, k.terminating.Addr, Deleted)...)
	if task, ok := k.Task(mem, k.Current(mem)); ok {
		if k.SchedulerRunning(mem) {
			task.State = Running
		}
		add(task)
	}
	return tasks
}

// waitsForever tells a task that blocks with no timeout from a suspended one: they share a list.
func (k *Kernel) waitsForever(mem Memory, tcb bus.Addr) bool {
	const waitingForNotification = 1
	l := &k.layout
	if l.container.pointer(mem, tcb+l.eventItem.offset) != 0 {
		return true
	}
	states := make([]byte, min(l.notifyState.size, 256))
	return mem.ReadMemory(tcb+l.notifyState.offset, states) == nil && slices.Contains(states, waitingForNotification)
}
