package freertos

import "github.com/pulpemu/pulpemu/bus"

// Words locates the few words by which a running kernel can be followed without
// walking its lists. What the build lacks has address 0.
type Words struct {
	// Running is xSchedulerRunning, TaskCount uxCurrentNumberOfTasks.
	Running, TaskCount, TickCount bus.Addr
	// TickSize is the width of xTickCount in bytes.
	TickSize uint32
	// Ready is the first of Priorities ready lists, which lie ListSize apart.
	Ready, Terminating   bus.Addr
	Priorities, ListSize uint32
	// PendingReady and PendedTicks hold what has come while the scheduler is suspended.
	PendingReady, PendedTicks bus.Addr

	// Count and Index are offsets in a list, Previous and Container in an item,
	// and StateItem and EventItem in a control block.
	Count, Index, Previous, Container, StateItem, EventItem bus.Addr
}

// Words gives them for this kernel.
func (k *Kernel) Words() Words {
	l := &k.layout
	return Words{
		Running: k.running.Addr, TaskCount: k.taskCount.Addr, TickCount: k.tickCount.Addr, TickSize: k.tickCount.Size,
		Ready: k.ready.Addr, Terminating: k.terminating.Addr,
		Priorities: min(k.ready.Size/l.listSize, maxPriorities), ListSize: l.listSize,
		Count: l.index.offset - wordSize, Index: l.index.offset,
		Previous: l.previous.offset, Container: l.container.offset, StateItem: l.stateItem.offset, EventItem: l.eventItem.offset,
		PendingReady: k.pendingReady.Addr, PendedTicks: k.pendedTicks.Addr,
	}
}
