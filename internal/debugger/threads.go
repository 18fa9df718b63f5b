package debugger

import (
	"cmp"
	"fmt"
	"maps"
	"slices"

	"github.com/pulpemu/pulpemu/bus"
	"github.com/pulpemu/pulpemu/gdbstub"
	"github.com/pulpemu/pulpemu/internal/watch/freertos"
)

// thread is one line of GDB's thread list.
type thread struct {
	gdbstub.Thread
	task freertos.Task
	// saved says that its registers are in the task's frame and not in the core.
	saved bool
}

// threadTable gives out thread ids, and never the same one to two tasks.
type threadTable struct {
	ids map[freertos.Identity]gdbstub.ThreadID
	// boot is the start-up code's id, and interrupted that of `monitor show-interrupted`.
	boot, interrupted, newest gdbstub.ThreadID
	// listed caches the list while the machine is unchanged.
	listed []thread
}

func newThreadTable() threadTable { return threadTable{boot: 1, newest: 1} }

func (t *threadTable) newID() gdbstub.ThreadID {
	t.newest++
	return t.newest
}

// restart forgets the tasks. GDB does not know that `monitor reset` has happened,
// and refuses to continue if its selected thread has vanished; so the start-up
// code takes over the id of the last stop.
func (t *threadTable) restart(lastStopped gdbstub.ThreadID) {
	t.boot, t.ids, t.listed = cmp.Or(lastStopped, t.boot), nil, nil
}

// Threads lists the code that has the core, then the other tasks.
func (d *Debugger) Threads() []gdbstub.Thread {
	var threads []gdbstub.Thread
	for _, t := range d.listThreads() {
		threads = append(threads, t.Thread)
	}
	return threads
}

// findThread gives the running thread for an id that is not listed.
func (d *Debugger) findThread(id gdbstub.ThreadID) thread {
	threads := d.listThreads()
	return threads[max(slices.IndexFunc(threads, func(t thread) bool { return t.ID == id }), 0)]
}

func (d *Debugger) ownerOf(id gdbstub.ThreadID) owner {
	if t := d.findThread(id); t.saved {
		return owner(t.task.TCB)
	}
	return d.running()
}

func (d *Debugger) listThreads() []thread {
	table := &d.threads
	if table.listed != nil {
		return table.listed
	}
	running := d.running()
	threads := []thread{{Thread: gdbstub.Thread{ID: table.boot, Name: "main", Details: "Running"}}}
	for _, t := range d.taskThreads(running) {
		if t.saved {
			threads = append(threads, t)
		} else {
			threads[0] = t
		}
	}
	if last, ok := d.schedule.lastTrap[running]; ok && d.schedule.depth > 0 {
		if d.settings.showInterrupted && running != bootCode && d.frameIsPushed(threads[0].task) {
			threads = append(threads, d.interruptedThread(threads[0]))
		}
		threads[0].Details += ", in a trap from " + d.program.describe(last.from)
	}
	table.listed = threads
	return threads
}

func (d *Debugger) taskThreads(running owner) []thread {
	if d.kernel() == nil {
		return nil
	}
	table, ids := &d.threads, map[freertos.Identity]gdbstub.ThreadID{}
	_, frameErr := d.frames()
	var threads []thread
	for _, task := range d.currentTasks(running) {
		id, known := table.ids[task.Identity]
		if !known {
			id = table.newID()
		}
		ids[task.Identity] = id
		t := thread{task: task, saved: owner(task.TCB) != running}
		t.Thread = gdbstub.Thread{ID: id, Name: cmp.Or(task.Name, task.TCB.String())}
		t.Details = fmt.Sprintf("%v, priority %d", task.State, task.Priority)
		if t.saved && frameErr != nil {
			t.Details += fmt.Sprintf(", no registers: %v", frameErr)
		}
		threads = append(threads, t)
	}
	table.ids = ids
	slices.SortFunc(threads, func(a, b thread) int { return cmp.Compare(a.ID, b.ID) })
	return threads
}

// currentTasks gives the tasks in order of creation, as far as that can be told.
func (d *Debugger) currentTasks(running owner) []freertos.Task {
	kernel := d.kernel()
	tasks := map[bus.Addr]freertos.Task{}
	for _, task := range kernel.Tasks(d.machine) {
		if task.State == freertos.Running {
			task.State = freertos.Ready // chosen, but the handler has yet to load it
		}
		tasks[task.TCB] = task
	}
	if running != bootCode {
		task, _ := kernel.Task(d.machine, bus.Addr(running))
		task.TCB, task.State = bus.Addr(running), freertos.Running
		tasks[task.TCB] = task
	}
	// A task between two lists must not vanish: GDB would delete its breakpoints.
	if count, _ := kernel.TaskCount(d.machine); uint64(len(tasks)) < count {
		for identity := range d.threads.ids {
			_, listed := tasks[identity.TCB]
			if task, ok := kernel.Task(d.machine, identity.TCB); ok && !listed && task.Identity == identity {
				tasks[task.TCB] = task
			}
		}
	}
	return slices.SortedFunc(maps.Values(tasks), func(a, b freertos.Task) int {
		return cmp.Or(cmp.Compare(a.Number, b.Number), cmp.Compare(a.TCB, b.TCB))
	})
}

// frameIsPushed reports whether the handler has finished saving the task that it interrupted.
func (d *Debugger) frameIsPushed(task freertos.Task) bool {
	frames, err := d.frames()
	sp := d.stackPointer()
	return err == nil && (sp < task.Stack || sp > task.SavedSP+frames.Of(d.machine, task).Size) &&
		d.savedPCFollows(task, d.schedule.lastTrap[owner(task.TCB)].from)
}

func (d *Debugger) savedPCFollows(task freertos.Task, from bus.Addr) bool {
	const ecallLength = 4
	pc, ok := d.readSaved(task, freertos.PC)
	return ok && (bus.Addr(pc) == from || bus.Addr(pc) == from+ecallLength)
}

func (d *Debugger) interruptedThread(running thread) thread {
	if d.threads.interrupted == 0 {
		d.threads.interrupted = d.threads.newID()
	}
	running.ID, running.saved, running.Details = d.threads.interrupted, true, "as the trap found it"
	return running
}
