package tasks

import (
	"slices"

	"github.com/pulpemu/pulpemu/internal/results/turnaround"
)

// maxLanes bounds the tasks that a schedule draws apart.
const maxLanes = 48

// Accounting gives the report in the form in which results are stored.
func (r *Report) Accounting() *turnaround.Accounting {
	var idle, handlers Usage
	accounts := []turnaround.Account{}
	for i := range r.Tasks {
		if t := &r.Tasks[i]; t.Idle {
			idle.add(&t.CPU)
		} else {
			accounts = append(accounts, t.account())
		}
	}
	var byCause []turnaround.Handler
	for i := range r.Handlers {
		h := &r.Handlers[i]
		handlers.add(&h.Usage)
		byCause = append(byCause, turnaround.Handler{Name: h.Cause.String(), Entries: h.Entries, Usage: h.stored(), WorstLatency: h.WorstLatency.stored()})
	}
	return &turnaround.Accounting{
		Tasks: accounts, Startup: r.Outside.CPU.stored(), Interrupts: handlers.stored(), Idle: idle.stored(),
		Handlers: byCause, Schedule: r.schedule(), InterruptsOff: r.Masked.stored(),
	}
}

func (s Stretch) stored() *turnaround.Stretch {
	if s.Cycles == 0 {
		return nil
	}
	return &turnaround.Stretch{From: uint64(s.From), Cycles: uint64(s.Cycles)}
}

func (m *Masked) stored() *turnaround.Masked {
	if m.Cycles == 0 {
		return nil
	}
	return &turnaround.Masked{Stretch: *m.Stretch.stored(), PC: uint32(m.PC), Function: m.Function}
}

func (d *Distribution) stored() *turnaround.Distribution {
	if !d.Known() {
		return nil
	}
	stored := &turnaround.Distribution{
		Count: d.Count, Worst: d.Worst.Time, WorstCycles: uint64(d.Worst.Cycles), WorstFrom: uint64(d.WorstFrom), Open: d.Open,
	}
	if d.Count > 0 {
		stored.Median, stored.P99 = new(d.Median), new(d.P99)
	}
	return stored
}

func (u *Usage) stored() turnaround.Usage {
	return turnaround.Usage{Cycles: uint64(u.Cycles), Nanoseconds: u.Time.Nanoseconds(), Counters: turnaround.CountersOf(u.Events)}
}

func (t *Task) account() turnaround.Account {
	account := turnaround.Account{
		Name: t.Name, Priority: t.Priority, Instances: t.Instances,
		Created: uint64(t.Created.Cycles), Start: turnaround.Ticks(t.Created.Tick),
		Waiting: uint64(t.Waiting.Cycles), Blocked: uint64(t.Blocked.Cycles), Switches: t.Switches,
		Usage: t.CPU.stored(), Interrupted: t.Interrupted.stored(),
		Activations: t.Activations, Latency: t.Latency.stored(), Response: t.Response.stored(),
		Deadline: t.Deadline, Misses: t.Misses, StackUsed: t.StackUsed, StackSize: t.StackSize,
	}
	if t.Switches > 0 {
		account.FirstRun = new(uint64(t.FirstRun.Cycles))
	}
	if t.Status == Finished {
		account.Finished, account.Turnaround = new(uint64(t.Finish.Cycles)), new(turnaround.Ticks(t.Lifetime.Tick))
		// The turnaround of a shared account is a sum, and should still end at the last finish.
		account.Start = max(turnaround.Ticks(t.Finish.Tick)-*account.Turnaround, 0)
	}
	return account
}

// schedule says who ran when.
func (r *Report) schedule() *turnaround.Schedule {
	var blank occupancy
	blank.cover(r.Total.Cycles)
	schedule := &turnaround.Schedule{SlotCycles: 1 << blank.log2Width}
	addLane := func(name string, overhead bool, ran *occupancy) {
		lane := blank
		lane.add(ran)
		cycles := lane.slots[:]
		for len(cycles) > 0 && cycles[len(cycles)-1] == 0 {
			cycles = cycles[:len(cycles)-1]
		}
		if len(cycles) > 0 {
			schedule.Lanes = append(schedule.Lanes, turnaround.Lane{Name: name, Overhead: overhead, Cycles: slices.Clone(cycles)})
		}
	}
	var others, idle occupancy
	for i := range r.Tasks {
		switch t := &r.Tasks[i]; {
		case t.Idle:
			idle.add(&t.ran)
		case len(schedule.Lanes) < maxLanes:
			addLane(t.Name, false, &t.ran)
		default:
			others.add(&t.ran)
		}
	}
	addLane(OtherTasks, false, &others)
	addLane("(idle)", true, &idle)
	addLane("(interrupts)", true, &r.handlersRan)
	addLane(r.Outside.Name, true, &r.Outside.ran)
	return schedule
}
