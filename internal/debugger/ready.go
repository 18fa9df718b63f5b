package debugger

import (
	"bufio"
	"context"
	"fmt"
	"slices"

	"github.com/pulpemu/pulpemu/bus"
	"github.com/pulpemu/pulpemu/csr"
	"github.com/pulpemu/pulpemu/internal/watch/freertos"
	"github.com/pulpemu/pulpemu/soc"
)

// outlook is how the running task's slice ends.
type outlook struct {
	slice freertos.Slice
	// decided says that the open trap ends it, and next then gets the core.
	decided bool
	next    owner
	// cost is then the running task's, if the firmware keeps one.
	cost uint64
	// returns says that the open trap goes back to the running task instead, and the slice goes on.
	returns bool
	// suspended says that the scheduler must not switch.
	suspended bool
}

// successor gives the task that runs next, if that does not depend on when a switch comes.
func (o outlook) successor() (owner, bool) {
	if o.decided {
		return o.next, true
	}
	return owner(o.slice.TCB), o.suspended
}

func (d *Debugger) showReady(w *bufio.Writer, _ []string) error {
	kernel := d.kernel()
	if kernel == nil {
		return errNoKernel
	}
	lists := kernel.ReadyLists(d.machine)
	if len(lists) == 0 {
		fmt.Fprintln(w, "No task is ready.")
		return nil
	}
	ticks, _ := kernel.TickCount(d.machine)
	fmt.Fprintf(w, "Tick %d, policy: %v\n", ticks, kernel.Policy(d.machine))
	o, running := d.lookAhead(), d.running()
	var rows []freertos.Candidate
	var verdict string
	for i, list := range lists {
		order, why := kernel.Preference(d.machine, list, o.slice)
		if i == 0 {
			verdict = d.verdict(o, order[0], why)
		}
		for _, t := range order {
			t.Priority = list.Priority
			rows = append(rows, t)
		}
	}
	if next, known := o.successor(); known {
		if i := slices.IndexFunc(rows, func(t freertos.Candidate) bool { return owner(t.TCB) == next }); i > 0 {
			rows = slices.Concat(rows[i:i+1], rows[:i], rows[i+1:])
		}
	}

	table := newTable(w)
	fmt.Fprint(table, "PRIORITY\tTASK\tSTATE")
	if rows[0].HasCost {
		fmt.Fprint(table, "\tCOST")
	}
	for _, t := range rows {
		if t.State = freertos.Ready; owner(t.TCB) == running {
			if t.State = freertos.Running; o.decided {
				t.Cost = o.cost
			}
		}
		fmt.Fprintf(table, "\n%d\t%s\t%v", t.Priority, t.Name, t.State)
		if t.HasCost {
			fmt.Fprintf(table, "\t%d", t.Cost)
		}
	}
	fmt.Fprintln(table)
	fmt.Fprintln(table, verdict)
	return table.Flush()
}

func (d *Debugger) verdict(o outlook, preferred freertos.Candidate, why string) string {
	current := owner(d.kernel().Current(d.machine))
	switch next, _ := o.successor(); {
	case o.suspended && next == d.running():
		return fmt.Sprintf("The scheduler is suspended, so %s keeps the core. Otherwise a switch would choose %s: %s.", d.nameOf(next), preferred.Name, why)
	case o.suspended:
		return fmt.Sprintf("Next is %s, by the firmware's own code, although the scheduler is suspended.", d.nameOf(next))
	case o.returns:
		return fmt.Sprintf("This trap returns to %s. A switch now would choose %s: %s.", d.nameOf(d.running()), preferred.Name, why)
	case !o.decided:
		return fmt.Sprintf("A switch now would choose %s: %s.", preferred.Name, why)
	case o.next == owner(preferred.TCB):
		return fmt.Sprintf("Next is %s: %s.", preferred.Name, why)
	case o.next == current && current != d.running():
		return fmt.Sprintf("Next is %s, which the kernel has chosen already.", d.nameOf(o.next))
	}
	return fmt.Sprintf("Next is %s, by the firmware's own code. As the lists stand, the policy's rule gives %s: %s.",
		d.nameOf(o.next), preferred.Name, why)
}

// lookAhead runs an open trap to its end and comes back. The handler's own
// instructions still count towards the slice, and its choice may have a bug.
func (d *Debugger) lookAhead() outlook {
	const longestHandler = 1 << 20
	kernel, running := d.kernel(), d.running()
	tcb := bus.Addr(running)
	t, inTrap := d.openTrap()
	o := outlook{slice: freertos.Slice{TCB: tcb, Counts: d.uncharged(), Yields: inTrap && t.isEcall()}}
	o.suspended = kernel.SchedulerSuspended(d.machine)
	if !inTrap || running == bootCode || d.options.ForwardOnly != "" {
		return o
	}
	present, outcome, charged := d.capture(), d.outcome, kernel.Charged(d.machine, tcb)
	cost, _ := kernel.Cost(d.machine, tcb)
	defer d.liftPoints()()
	d.lookout = lookout{pauseIf: func(event) bool { return d.schedule.depth == 0 }}
	d.machine.Run(context.Background(), soc.Limits{Steps: uint64(d.now()) + longestHandler})
	o.next = d.schedule.owner
	o.cost, _ = kernel.Cost(d.machine, tcb)
	later := kernel.Charged(d.machine, tcb)
	if o.decided = d.lookout.cause == awaited && (o.next != running || later != charged || o.cost != cost); o.decided {
		for event := range later {
			o.slice.Counts[event] = later[event] - charged[event]
		}
	}
	o.returns = d.lookout.cause == awaited && !o.decided
	d.lookout = lookout{}
	d.restore(present)
	d.outcome = outcome
	return o
}

// uncharged reads the running slice from the counters. The module stops them while it charges a task.
func (d *Debugger) uncharged() (counts freertos.Counts) {
	const counting = 1
	if d.machine.CSR(csr.PCMR)&counting != 0 {
		for event := range counts {
			counts[event] = uint64(d.machine.CSR(csr.PCCR0 + csr.Number(event)))
		}
	}
	return counts
}
