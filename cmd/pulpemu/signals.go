package main

import (
	"context"
	"os"
	"os/signal"
	"syscall"
	"time"
)

// insistAfter is how much later a second signal has to come to end pulpemu at
// once. Tools such as timeout(1) deliver one signal twice in a row.
const insistAfter = 500 * time.Millisecond

// giveUpAfter is how long the work has to end by itself after a signal. It may be
// held where no context reaches, as in opening a named pipe.
const giveUpAfter = 3 * time.Second

// withSignals runs work with a context that Ctrl-C or a request to terminate
// cancels, so that it can flush output and finish its files.
func withSignals(con *console, work func(context.Context) int) int {
	// A closed pipe becomes a write error, which also lets the files be finished.
	signal.Ignore(syscall.SIGPIPE)
	signals := make(chan os.Signal, 1)
	for _, s := range []os.Signal{os.Interrupt, syscall.SIGTERM, syscall.SIGHUP} {
		if s != syscall.SIGHUP || !signal.Ignored(s) { // as under nohup
			signal.Notify(signals, s)
		}
	}
	ctx, cancel := context.WithCancel(context.Background())
	defer cancel()
	done := make(chan int)
	go func() { done <- work(ctx) }()

	var first time.Time
	var overdue <-chan time.Time
	signalled := exitInterrupted
	for {
		select {
		case status := <-done:
			// Success is none if output may have been dropped since the signal.
			if status == exitInterrupted || status == 0 && !first.IsZero() {
				return signalled
			}
			return status
		case <-overdue:
			con.restoreTerminal()
			// Standard error may be what is stuck.
			said := make(chan struct{})
			go func() {
				defer close(said)
				con.notef("interrupted; what was not finished within %v is not written", giveUpAfter)
			}()
			select {
			case <-said:
			case <-time.After(insistAfter / 5):
			}
			return signalled
		case s := <-signals:
			if first.IsZero() {
				first, signalled = time.Now(), 128+int(s.(syscall.Signal))
				overdue = time.After(giveUpAfter)
				cancel()
			} else if time.Since(first) > insistAfter {
				con.restoreTerminal()
				return signalled
			}
		}
	}
}
