package tasks

import (
	"encoding/binary"
	"slices"

	"github.com/pulpemu/pulpemu/bus"
)

// kernelHooks gives the addresses at which the scheduler's work shows.
func (a *Accountant) kernelHooks() (at, stored map[bus.Addr]func()) {
	w := &a.words
	at, stored = map[bus.Addr]func(){}, map[bus.Addr]func(){}
	for priority := range w.Priorities {
		list := w.Ready + bus.Addr(priority*w.ListSize)
		stored[list+w.Count] = func() { a.readyListChanged(list) }
	}
	if w.TaskCount != 0 {
		stored[w.TaskCount] = a.taskCountChanged
	}
	if w.PendingReady != 0 {
		stored[w.PendingReady+w.Count] = a.pendingListChanged
	}
	if w.PendedTicks != 0 {
		stored[w.PendedTicks] = a.pendedTicksChanged
	}
	// The first task is entered by ret, so no mret tells of it.
	if entry, ok := a.machine.Image().Symbol("xPortStartFirstTask"); ok {
		at[entry.Addr] = a.start
	} else if w.Running != 0 {
		stored[w.Running] = func() {
			if a.word(w.Running) != 0 {
				a.start()
			}
		}
	}
	return at, stored
}

// word gives 0 for what cannot be read.
func (a *Accountant) word(addr bus.Addr) uint32 {
	if word, ok := a.machine.Word(addr); ok {
		return word
	}
	if addr == 0 || a.machine.ReadMemory(addr, a.buffer[:]) != nil {
		return 0
	}
	return binary.LittleEndian.Uint32(a.buffer[:])
}

func (a *Accountant) pointer(addr bus.Addr) bus.Addr { return bus.Addr(a.word(addr)) }

const recentTasks = 256

// taskAt gives the live task with a control block, or nil.
func (a *Accountant) taskAt(tcb bus.Addr) *liveTask {
	slot := &a.recent[uint32(tcb)*0x9E3779B1>>24] // Fibonacci hashing
	if t := *slot; t != nil && t.tcb == tcb && t.Status != Finished {
		return t
	}
	t := a.byTCB[tcb]
	if t != nil {
		*slot = t
	}
	return t
}

// listOf gives the list that says what state the task is in, or 0.
func (a *Accountant) listOf(t *liveTask) bus.Addr {
	return a.pointer(t.tcb + a.words.StateItem + a.words.Container)
}

// ifReady gives a ready list as it is, and 0 for any other.
func (a *Accountant) ifReady(list bus.Addr) bus.Addr {
	if uint32(list-a.words.Ready) < a.words.Priorities*a.words.ListSize {
		return list
	}
	return 0
}

func (a *Accountant) isTerminationList(list bus.Addr) bool {
	return list != 0 && list == a.words.Terminating
}

// tick widens the kernel's count, which may have 16 bits and need not start at 0.
func (a *Accountant) tick() uint64 {
	if s := &a.state; s.started {
		count := a.word(a.words.TickCount)
		passed := count - s.tickCount
		if a.words.TickSize == 2 {
			passed = uint32(uint16(passed))
		}
		s.ticks, s.tickCount = s.ticks+uint64(passed), count
	}
	return a.state.ticks
}

func (a *Accountant) now() Moment { return Moment{a.elapsed(), a.tick()} }

func (a *Accountant) start() {
	s := &a.state
	if s.started {
		return
	}
	a.charge()
	a.settle()
	a.survey(a.now())
	s.started, s.tickCount = true, a.word(a.words.TickCount)
	// The kernel has kept interrupts off since it created the first task.
	s.startedAt = s.charged.Cycles
	a.machine.ForgetMasked()
	for _, t := range s.live[1:] {
		if t.list != 0 {
			a.activate(t, s.charged.Elapsed)
		}
	}
	// The scheduler has just created its idle task, and after it only the timer task.
	for _, t := range slices.Backward(s.live[1:]) {
		if t.Priority == 0 && t.Name != "Tmr Svc" {
			t.Idle = true
			break
		}
	}
	a.followSwitch()
	a.announce()
}

// followSwitch hands the core to the task that pxCurrentTCB names. The totals have just been charged.
func (a *Accountant) followSwitch() {
	now := a.state.charged.Elapsed
	if tcb := a.pointer(a.kernel.CurrentPointer()); tcb != a.current.tcb {
		a.switchTo(tcb, Moment{now, a.tick()})
	}
	a.current.endWait(now)
}

func (a *Accountant) switchTo(tcb bus.Addr, now Moment) {
	in, out := a.taskAt(tcb), a.current
	if in == nil {
		if in = a.adopt(tcb, now); in == nil {
			// The guest has overwritten the pointer.
			in = a.state.live[0]
		}
	}
	if in == out {
		return
	}
	a.current, a.state.currentTCB = in, in.tcb
	if out.ID != NoTask {
		a.placeOn(out, a.listOf(out), now)
	}
	if in.ID != NoTask {
		if in.Switches++; in.Switches == 1 {
			in.FirstRun = now
		}
		if in.list == 0 {
			a.relist(in, a.ifReady(a.listOf(in)), now.Elapsed)
		}
		a.setStatus(in, Running, now.Elapsed)
	}
}

// placeOn gives a task the status that its list stands for.
func (a *Accountant) placeOn(t *liveTask, list bus.Addr, at Moment) {
	if ready := a.ifReady(list); ready != t.list {
		a.relist(t, ready, at.Elapsed)
	}
	switch {
	case t == a.current:
	case a.isTerminationList(list):
		a.finish(t, at)
	case t.list != 0:
		a.setStatus(t, Waiting, at.Elapsed)
	default:
		a.setStatus(t, Blocked, at.Elapsed)
	}
}

// readyListChanged follows a store to the length of a ready list. Nearly always
// a task has been put at its end, or the current one has taken itself off.
func (a *Accountant) readyListChanged(list bus.Addr) {
	w, s := &a.words, &a.state
	if t := a.current; t.list == list && !s.unexplained && a.listOf(t) == 0 {
		a.relist(t, 0, a.elapsed())
		return
	}
	last := a.pointer(a.pointer(list+w.Index)+w.Previous) - w.StateItem
	t := a.taskAt(last)
	switch {
	case t == nil && s.creating && a.adopt(last, a.now()) != nil:
	case t != nil && t.ID != NoTask && t.list == 0 && a.listOf(t) == list:
		a.placeOn(t, list, a.now())
	default:
		// The compiler may have put this store before those to the links.
		s.changedAt = a.now()
		s.unexplained = !a.survey(s.changedAt)
	}
}

// settle looks again for a change that had not yet shown in the links.
func (a *Accountant) settle() {
	if s := &a.state; s.unexplained || s.pendingUnexplained {
		a.lookAgain()
	}
}

func (a *Accountant) lookAgain() {
	s := &a.state
	if s.unexplained {
		a.survey(s.changedAt)
	}
	if s.pendingUnexplained {
		a.findWoken()
	}
	s.unexplained, s.pendingUnexplained = false, false
}

// survey brings every task into line with the lists, and reports whether any had moved.
func (a *Accountant) survey(at Moment) (moved bool) {
	s := &a.state
	for i := len(s.live) - 1; i > 0; i-- {
		t := s.live[i]
		if list := a.listOf(t); t.list != a.ifReady(list) || t != a.current && a.isTerminationList(list) {
			a.placeOn(t, list, at)
			moved = true
		}
	}
	if s.creating {
		for _, list := range a.kernel.ReadyLists(a.machine) {
			for _, task := range list.Tasks {
				if a.byTCB[task.TCB] == nil && a.adopt(task.TCB, at) != nil {
					moved = true
				}
			}
		}
	}
	return moved
}

// taskCountChanged follows a store to uxCurrentNumberOfTasks. It falls when the
// idle task frees one that deleted itself, or when one task deletes another,
// which by then is on no list.
func (a *Accountant) taskCountChanged() {
	a.settle()
	s := &a.state
	before := s.taskCount
	s.taskCount = a.word(a.words.TaskCount)
	if s.creating = s.taskCount > before; s.taskCount >= before {
		return
	}
	for i := len(s.live) - 1; i > 0; i-- {
		if t := s.live[i]; t != a.current && a.listOf(t) == 0 {
			a.finish(t, a.now())
		}
	}
}

// adopt opens the account of a new task. It gives nil if tcb is no control block.
func (a *Accountant) adopt(tcb bus.Addr, at Moment) *liveTask {
	found, ok := a.kernel.Task(a.machine, tcb)
	if !ok {
		return nil
	}
	s := &a.state
	s.lastID++
	t := &liveTask{
		Task: Task{ID: s.lastID, Name: found.Name, Priority: found.Priority, Instances: 1, Created: at},
		tcb:  tcb,
	}
	if t.Name == "" {
		t.Name = "unnamed"
	}
	a.applyDeadline(&t.Task)
	a.relist(t, a.ifReady(a.listOf(t)), at.Elapsed)
	s.live, s.creating, a.byTCB[tcb] = append(s.live, t), false, t
	a.setStatus(t, Waiting, at.Elapsed)
	return t
}

func (a *Accountant) finish(t *liveTask, at Moment) {
	a.relist(t, 0, at.Elapsed)
	a.setStatus(t, Finished, at.Elapsed)
	t.Finish = Moment{t.since, at.Tick}
	s := &a.state
	s.file(s.close(t, t.Finish))
	s.live = slices.DeleteFunc(s.live, func(other *liveTask) bool { return other == t })
	delete(a.byTCB, t.tcb)
}
