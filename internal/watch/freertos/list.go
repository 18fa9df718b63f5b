package freertos

import (
	"slices"

	"github.com/pulpemu/pulpemu/bus"
)

const (
	// maxListLength is more tasks than L2 has room for.
	maxListLength = 4096
	maxPriorities = 1024
)

// ReadyList holds the ready tasks of one priority.
type ReadyList struct {
	Priority uint32
	// Tasks is in the order in which round robin will pick them.
	Tasks []Task
}

// ReadyLists gives the ready lists that are not empty, highest priority first.
func (k *Kernel) ReadyLists(mem Memory) []ReadyList {
	l := &k.layout
	var running bus.Addr
	if k.SchedulerRunning(mem) {
		running = k.Current(mem)
	}
	var lists []ReadyList
	// The array's size gives the number of priorities: not every kernel has uxTopUsedPriority.
	for priority := range min(k.ready.Size/l.listSize, maxPriorities) {
		list := k.ready.Addr + bus.Addr(priority*l.listSize)
		tasks := k.members(mem, list, Ready)
		if len(tasks) == 0 {
			continue
		}
		lastPicked, next := l.index.pointer(mem, list), 0
		for i, task := range tasks {
			if task.TCB == running {
				tasks[i].State = Running
			}
			if task.TCB+l.stateItem.offset == lastPicked {
				next = i + 1
			}
		}
		lists = append(lists, ReadyList{priority, slices.Concat(tasks[next:], tasks[:next])})
	}
	slices.Reverse(lists)
	return lists
}

// members gives the tasks on a list, in its order and in the given state. Where
// a link is broken, it recovers those beyond by walking back from the end.
func (k *Kernel) members(mem Memory, list bus.Addr, state State) []Task {
	if list == 0 {
		return nil
	}
	l := &k.layout
	end := list + l.end.offset
	seen := map[bus.Addr]bool{}
	walk := func(link field) (tasks []Task) {
		for item := link.pointer(mem, end); item != end && !seen[item] && len(seen) < maxListLength; item = link.pointer(mem, item) {
			seen[item] = true
			task, ok := k.Task(mem, l.owner.pointer(mem, item))
			if !ok || item != task.TCB+l.stateItem.offset && item != task.TCB+l.eventItem.offset {
				break
			}
			// An item has no container for a few instructions while it is inserted.
			if container := l.container.pointer(mem, item); container != list && container != 0 {
				break
			}
			task.State = state
			tasks = append(tasks, task)
		}
		return tasks
	}
	head, tail := walk(l.next), walk(l.previous)
	slices.Reverse(tail)
	return append(head, tail...)
}
