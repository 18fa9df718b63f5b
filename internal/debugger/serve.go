package debugger

import (
	"context"
	"io"
	"net"
	"time"

	"github.com/pulpemu/pulpemu/gdbstub"
	"github.com/pulpemu/pulpemu/soc"
)

// handoverTime is how long a new connection waits for the last one to be seen closing.
const handoverTime = 2 * time.Second

// Listen serves one debugger after another until the run ends, and gives the
// stop that ended it. The machine stands still until the first resumes it.
func (d *Debugger) Listen(ctx context.Context, listener net.Listener) soc.Stop {
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	callers := make(chan net.Conn)
	go d.accept(ctx, listener, callers)

	for ending := gdbstub.Dropped; ; {
		var conn net.Conn
		if ending == gdbstub.Detached {
			conn = d.runUntilCalled(ctx, callers)
		} else {
			select {
			case conn = <-callers:
			case <-ctx.Done():
			}
		}
		if conn == nil {
			return d.conclude(ctx, ending)
		}
		// A peer that has stopped reading must not keep Ctrl-C waiting.
		release := context.AfterFunc(ctx, func() { _ = conn.Close() })
		ending = gdbstub.Serve(ctx, conn, d, gdbstub.Options{NumberThreads: true})
		release()
		clear(d.threads.cached)
		d.settings, d.threads.listed = d.defaultSettings(), nil
		_ = conn.Close()
		switch {
		case ending == gdbstub.Killed || ending == gdbstub.Finished || ctx.Err() != nil:
			return d.conclude(ctx, ending)
		case ending == gdbstub.Detached:
			d.options.Notify("GDB detached; running on, and it may attach again")
		default:
			d.options.Notify("GDB disconnected; halted at " + d.program.describe(d.machine.PC()) + " until it attaches again")
		}
	}
}

func (d *Debugger) accept(ctx context.Context, listener net.Listener, callers chan<- net.Conn) {
	for {
		conn, err := listener.Accept()
		if err != nil {
			return
		}
		select {
		case callers <- conn:
			continue
		case <-time.After(handoverTime):
			d.options.Notify("refused a second debugger: one is attached already")
		case <-ctx.Done():
		}
		_ = conn.Close()
	}
}

// runUntilCalled runs freely until a debugger connects. It gives nil if the run ends first.
func (d *Debugger) runUntilCalled(ctx context.Context, callers <-chan net.Conn) net.Conn {
	ctx, halt := context.WithCancel(ctx)
	called := make(chan net.Conn)
	go func() {
		var conn net.Conn
		select {
		case conn = <-callers:
		case <-ctx.Done():
		}
		halt()
		called <- conn
	}()
	d.runFree(ctx)
	halt()
	return <-called
}

func (d *Debugger) runFree(ctx context.Context) {
	d.withheld = nil
	d.acceptChanges()
	d.advance(ctx, bound{position: endless})
	d.threads.moved(gdbstub.Action{})
	d.last = placedReport{report: report{Stop: gdbstub.Stop{Thread: d.Threads()[0].ID}}}
}

// ServePipe serves the GDB that started this process, and gives the stop that ended the run.
func (d *Debugger) ServePipe(ctx context.Context, pipe io.ReadWriter) soc.Stop {
	ending := gdbstub.Serve(ctx, pipe, d, gdbstub.Options{Launched: true, NumberThreads: true})
	if ending == gdbstub.Detached {
		d.runFree(ctx)
	}
	return d.conclude(ctx, ending)
}

// conclude gives the stop by which the run is judged. A program that GDB ends
// while nothing is wrong with it counts as a success.
func (d *Debugger) conclude(ctx context.Context, ending gdbstub.Ending) soc.Stop {
	if d.outcome != nil {
		return *d.outcome
	}
	if ctx.Err() != nil && ending != gdbstub.Killed {
		return soc.Stop{Reason: soc.Cancelled, PC: d.machine.PC()}
	}
	d.options.Notify("GDB ended the run at " + d.program.describe(d.machine.PC()))
	return soc.Stop{Reason: soc.Exited, PC: d.machine.PC()}
}
