package debugger

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"math/big"
	"slices"
	"strings"

	"github.com/pulpemu/pulpemu/bus"
	"github.com/pulpemu/pulpemu/soc"
)

// goTo moves the machine to a tick or a cycle, past all of GDB's points.
func (d *Debugger) goTo(ctx context.Context, w *bufio.Writer, arguments []string) error {
	if len(arguments) != 2 || arguments[0] != "tick" && arguments[0] != "cycle" {
		return errUsage
	}
	n, ok := parseCount(arguments[1])
	if !ok {
		return fmt.Errorf("%q is not a whole number, such as 5000000 or 5e6", arguments[1])
	}
	d.acceptChanges()
	defer d.options.Console.join(w)()
	defer d.liftPoints()()
	from, fromCycle := d.now(), d.machine.Now()
	var h halt
	var err error
	if arguments[0] == "tick" {
		h, err = d.goToTick(ctx, n)
	} else {
		h, err = d.goToCycle(ctx, bus.Cycle(n))
	}
	if err != nil {
		return err
	}
	switch {
	case h.is(soc.Cancelled):
		err = ctx.Err()
	case h.is(soc.Exited):
		d.goBackTo(ctx, d.now()-1)
		fmt.Fprintf(w, "The firmware exits before that, with status %d; this is its last instruction.\n", int32(h.ExitCode))
	case h.cause == machineStop && h.Reason != soc.StepLimit:
		fmt.Fprintf(w, "The run ends before that.\n%s\n", d.reportOf(ctx, h).text)
	}
	d.withheld, d.threads.listed, d.threads.standIn, d.threads.steppedOffInto = nil, nil, 0, endless
	fmt.Fprintln(w, d.whereabouts())
	if d.now() != from || d.machine.Now() != fromCycle {
		d.threads.cached.outdate(d.last.Thread)
		d.last = placedReport{report: report{Stop: d.last.Stop}, at: endless}
		fmt.Fprintln(w, "GDB does not know yet: `stepi` shows it this place, and does not move.")
	}
	return err
}

// parseCount takes a number as a table or the command line gives it.
func parseCount(text string) (uint64, bool) {
	const precision = 128
	f, _, err := big.ParseFloat(strings.ReplaceAll(text, ",", ""), 0, precision, big.ToNearestEven)
	if err != nil || f.Sign() < 0 {
		return 0, false
	}
	n, accuracy := f.Uint64()
	return n, f.IsInt() && accuracy == big.Exact
}

func (d *Debugger) whereabouts() string {
	tick := ""
	if count, ticking := d.tick(); ticking {
		tick = fmt.Sprintf(", tick %d, in %s", count, d.nameOf(d.running()))
	}
	return fmt.Sprintf("At cycle %d%s: %s.", d.machine.Now(), tick, d.program.describe(d.machine.PC()))
}

// tick gives xTickCount, once the scheduler runs.
func (d *Debugger) tick() (uint64, bool) {
	if kernel := d.kernel(); kernel != nil && kernel.SchedulerRunning(d.machine) {
		return kernel.TickCount(d.machine)
	}
	return 0, false
}

var errForgotten = errors.New("that is before the start of the history")

// rewindBefore goes to a state that has not reached a goal, and is as near to it as any that we have.
func (d *Debugger) rewindBefore(reached func(*snapshot) bool) error {
	present := &snapshot{cycle: d.machine.Now()}
	present.tick, present.ticking = d.tick()
	if d.options.ForwardOnly != "" {
		if reached(present) {
			return d.cannotRewind()
		}
		return nil
	}
	snapshots := d.history.snapshots
	if first := slices.IndexFunc(snapshots, reached); first == 0 {
		return errForgotten
	} else if first > 0 {
		snapshots = snapshots[:first]
	}
	if base := snapshots[len(snapshots)-1]; reached(present) || d.now() < base.at || d.history.upTo(d.now()) != base {
		d.restore(base)
	}
	return nil
}

// goToCycle stops in front of the first instruction that starts in the cycle or later.
func (d *Debugger) goToCycle(ctx context.Context, cycle bus.Cycle) (halt, error) {
	first := d.history.snapshots[0]
	if first.at == 0 {
		cycle = max(cycle, first.cycle)
	}
	if err := d.rewindBefore(func(s *snapshot) bool { return s.cycle > cycle }); err != nil || d.machine.Now() == cycle {
		return halt{Stop: soc.Stop{Reason: soc.StepLimit}}, err
	}
	return d.advance(ctx, bound{endless, cycle}), nil
}

// goToTick stops just after the kernel has counted the tick, or for the first, has started.
func (d *Debugger) goToTick(ctx context.Context, tick uint64) (halt, error) {
	if d.kernel() == nil {
		return halt{}, errNoKernel
	}
	words := d.kernel().Words()
	if words.TickCount == 0 {
		return halt{}, errors.New("the firmware has no symbol xTickCount")
	}
	if err := d.rewindBefore(func(s *snapshot) bool { return s.ticking && s.tick >= tick }); err != nil {
		return halt{}, err
	}
	check := func() {
		if count, ticking := d.tick(); ticking && count >= tick {
			d.pause(awaited, access{})
		}
	}
	stored := map[bus.Addr]func(){words.TickCount: check}
	if words.Running != 0 {
		stored[words.Running] = check
	}
	defer d.machine.Observe(soc.Observer{Stored: stored})()
	defer func() { d.lookout = lookout{} }()
	return d.advance(ctx, bound{position: endless}), nil
}
