package debugger

import (
	"cmp"
	"fmt"
	"maps"
	"slices"

	"github.com/pulpemu/pulpemu/bus"
	"github.com/pulpemu/pulpemu/gdbstub"
	"github.com/pulpemu/pulpemu/internal/watch/freertos"
	"github.com/pulpemu/pulpemu/internal/watch/tasks"
)

// view says where a thread's registers are.
type view uint8

const (
	live view = iota
	inFrame
	// atTrap is our copy of them from the task's last trap, which cannot be written.
	atTrap
	standingIn
)

// thread is one line of GDB's thread list.
type thread struct {
	gdbstub.Thread
	owner owner
	task  freertos.Task
	view  view
	// interrupted marks the second thread of the code that a trap handler has interrupted.
	interrupted bool
}

// threadIDs are a task's: its own, and that which it has as a trap found it.
type threadIDs struct {
	own, interrupted gdbstub.ThreadID
	// identity and account tell it from a later task at the same address.
	identity freertos.Identity
	account  tasks.ID
}

// threadTable gives out thread ids, and never the same one to two tasks.
type threadTable struct {
	ids    map[owner]*threadIDs
	newest gdbstub.ThreadID
	// listed caches the list while the machine is unchanged.
	listed []thread

	// selected is the thread that GDB last looked at.
	selected gdbstub.ThreadID
	cached   cachedRegisters
	// standIn is a waiting thread that shows the core's registers and standInPC, until the machine moves.
	standIn   gdbstub.ThreadID
	standInPC bus.Addr
	// blind is the last step, unless GDB has since asked for the threads, as it does before a prompt.
	blind *blindStep
	// steppedOffInto is the position after an interrupt that came as GDB stepped off a breakpoint.
	steppedOffInto position
	// frameEdited is the position after a trap whose frame GDB has changed.
	frameEdited position
}

func newThreadTable() threadTable {
	var t threadTable
	t.restart(t.newID())
	return t
}

func (t *threadTable) newID() gdbstub.ThreadID {
	t.newest++
	return t.newest
}

// restart forgets the tasks. GDB does not know of a reset, and refuses to
// continue if its thread has vanished; so the start-up code takes over that id.
func (t *threadTable) restart(boot gdbstub.ThreadID) {
	*t = threadTable{
		newest: t.newest, ids: map[owner]*threadIDs{bootCode: {own: boot, interrupted: t.newest + 1}},
		cached: cachedRegisters{}, steppedOffInto: endless,
	}
	t.newest++
}

func (t *threadTable) moved(by gdbstub.Action) {
	t.listed, t.standIn = nil, gdbstub.AnyThread
	t.cached.resumed(by)
}

// Select is told which thread GDB is looking at.
func (d *Debugger) Select(id gdbstub.ThreadID) { d.threads.selected = id }

// Threads lists the code that has the core, then the other tasks.
func (d *Debugger) Threads() []gdbstub.Thread {
	d.endWrites()
	d.threads.blind = nil
	var threads []gdbstub.Thread
	for _, t := range d.listThreads() {
		if d.isStale(t.ID) {
			t.Details += "; it has moved, see `maintenance flush register-cache`"
		}
		threads = append(threads, t.Thread)
	}
	return threads
}

// findThread gives the running thread for an id that is not listed.
func (d *Debugger) findThread(id gdbstub.ThreadID) thread {
	t := d.firstThread(func(t thread) bool { return t.ID == id })
	if id != gdbstub.AnyThread && id == d.threads.standIn {
		t.view = standingIn
	}
	return t
}

func (d *Debugger) threadOf(o owner) thread {
	return d.firstThread(func(t thread) bool { return t.owner == o })
}

func (d *Debugger) firstThread(fits func(thread) bool) thread {
	threads := d.listThreads()
	return threads[max(slices.IndexFunc(threads, fits), 0)]
}

func (d *Debugger) listThreads() []thread {
	table := &d.threads
	if table.listed != nil {
		return table.listed
	}
	running := d.running()
	threads := []thread{{Thread: gdbstub.Thread{ID: table.ids[bootCode].own, Name: "main", Details: "Running"}}}
	if k := d.kernel(); k != nil && d.schedule.resumedAt > 0 && k.SchedulerRunning(d.machine) && k.Current(d.machine) == 0 {
		threads[0].Name, threads[0].Details = "(no task)", "Running, but pxCurrentTCB leads to no control block"
	}
	for _, t := range d.taskThreads(running) {
		if t.owner == running {
			threads[0] = t
		} else {
			threads = append(threads, t)
		}
	}
	if t, inTrap := d.openTrap(); inTrap {
		if d.settings.showInterrupted {
			threads = append(threads, d.interruptedThread(threads[0], t))
		}
		threads[0].Details += ", in a trap from " + d.program.describe(t.from)
	}
	table.listed = threads
	return threads
}

// foundTask is a task, and what is wrong with its control block.
type foundTask struct {
	freertos.Task
	account tasks.ID
	damage  string
}

func (d *Debugger) taskThreads(running owner) (threads []thread) {
	if d.kernel() == nil {
		return nil
	}
	table := &d.threads
	ids := map[owner]*threadIDs{bootCode: table.ids[bootCode]}
	_, frameErr := d.frames()
	for _, task := range d.currentTasks(running) {
		t := thread{owner: owner(task.TCB), task: task.Task, view: inFrame}
		ids[t.owner] = table.identify(task)
		t.Thread = gdbstub.Thread{ID: ids[t.owner].own, Name: task.Name, Details: fmt.Sprintf("%v, priority %d", task.State, task.Priority)}
		if task.damage != "" {
			t.Details = fmt.Sprintf("Damaged: %s is overwritten in its control block at %v", task.damage, task.TCB)
		}
		switch _, hasRun := d.schedule.lastTrap[t.owner]; {
		case t.owner == running && task.damage != "":
			t.view, t.Details = live, "Running, "+t.Details
		case t.owner == running:
			t.view = live
		case hasRun && (task.damage != "" || frameErr != nil):
			t.view, t.Details = atTrap, t.Details+", as it last left the core"
		case frameErr != nil:
			t.Details += fmt.Sprintf(", no registers: %v", frameErr)
		}
		threads = append(threads, t)
	}
	table.ids = ids
	return threads
}

func (t *threadTable) identify(task foundTask) *threadIDs {
	ids := t.ids[owner(task.TCB)]
	same := ids != nil && ids.identity == task.Identity
	if ids != nil && ids.account != tasks.NoTask && task.account != tasks.NoTask {
		same = ids.account == task.account
	}
	if !same {
		ids = &threadIDs{own: t.newID(), interrupted: t.newID()}
	}
	ids.identity, ids.account = task.Identity, task.account
	return ids
}

// currentTasks gives the tasks in order of creation, as far as that can be told.
func (d *Debugger) currentTasks(running owner) []foundTask {
	kernel, alive := d.kernel(), d.accounts.Alive()
	found := map[bus.Addr]foundTask{}
	for _, listed := range kernel.Tasks(d.machine) {
		task := d.examine(listed.TCB, alive)
		if task.State = listed.State; listed.State == freertos.Running {
			task.State = freertos.Ready // chosen, but the handler has yet to load it
		}
		found[task.TCB] = task
	}
	if running != bootCode {
		task := d.examine(bus.Addr(running), alive)
		task.State = freertos.Running
		found[task.TCB] = task
	}
	// No list leads to a task that is between two, damaged, or behind a damaged one.
	if count, _ := kernel.TaskCount(d.machine); uint64(len(found)) < count {
		for tcb := range alive {
			if _, listed := found[tcb]; !listed {
				found[tcb] = d.examine(tcb, alive)
			}
		}
	}
	return slices.SortedFunc(maps.Values(found), func(a, b foundTask) int {
		return cmp.Or(cmp.Compare(a.account-1, b.account-1), cmp.Compare(a.Number, b.Number), cmp.Compare(a.TCB, b.TCB))
	})
}

// examine reads a control block, and holds it against what the accountant saw when the task was created.
func (d *Debugger) examine(tcb bus.Addr, alive map[bus.Addr]tasks.Task) foundTask {
	var t foundTask
	t.Task, t.damage = d.kernel().Inspect(d.machine, tcb)
	if account, known := alive[tcb]; known {
		if cmp.Or(t.Name, "unnamed") != account.Name {
			t.damage = cmp.Or(t.damage, "pcTaskName")
		}
		t.account, t.Name = account.ID, account.Name
	}
	t.Name = cmp.Or(t.Name, tcb.String())
	return t
}
