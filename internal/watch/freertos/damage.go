package freertos

import "github.com/pulpemu/pulpemu/bus"

// Inspect reads what is known to have been a control block, whatever it holds
// now. The damage is empty, or names the first member that cannot be right.
func (k *Kernel) Inspect(mem Memory, tcb bus.Addr) (task Task, damage string) {
	l := &k.layout
	task = k.read(mem, tcb)
	task.State = k.StateOf(mem, tcb)
	readable := func(addr bus.Addr) bool {
		_, ok := integer(mem, addr, wordSize)
		return ok && addr != 0
	}
	switch priorities := k.ready.Size / l.listSize; {
	case l.owner.pointer(mem, tcb+l.stateItem.offset) != tcb:
		return task, "xStateListItem"
	case l.owner.pointer(mem, tcb+l.eventItem.offset) != tcb:
		return task, "xEventListItem"
	case priorities != 0 && task.Priority >= priorities:
		return task, "uxPriority"
	case !readable(task.Stack):
		return task, "pxStack"
	case !readable(task.SavedSP):
		return task, "pxTopOfStack"
	}
	return task, ""
}

// StateOf gives a task's state by the list that it says it is on. It is never Running.
func (k *Kernel) StateOf(mem Memory, tcb bus.Addr) State {
	switch list := k.layout.container.pointer(mem, tcb+k.layout.stateItem.offset); {
	case list == 0:
	case uint32(list-k.ready.Addr) < k.ready.Size:
		return Ready
	case list == k.delayed[0].Addr, list == k.delayed[1].Addr, list == k.suspended.Addr && k.waitsForever(mem, tcb):
		return Blocked
	case list == k.suspended.Addr:
		return Suspended
	case list == k.terminating.Addr:
		return Deleted
	}
	return Unlisted
}

// Priority gives a task's present priority.
func (k *Kernel) Priority(mem Memory, tcb bus.Addr) uint32 {
	priority, _ := k.layout.priority.read(mem, tcb)
	return uint32(priority)
}
