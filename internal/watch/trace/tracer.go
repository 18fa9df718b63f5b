// Package trace writes one line for each instruction that a machine runs.
package trace

import (
	"io"

	"github.com/pulpemu/pulpemu/bus"
	"github.com/pulpemu/pulpemu/internal/host/spool"
	"github.com/pulpemu/pulpemu/internal/watch/tasks"
	"github.com/pulpemu/pulpemu/soc"
)

// linger is how many instructions outside the filter's code are still watched
// one by one. Stopping and starting costs about as much as they do.
const linger = 1000

// Tracer traces one machine. While it is not watching, and outside the filter's
// code, the machine runs at full speed.
type Tracer struct {
	machine    *soc.Machine
	accountant *tasks.Accountant
	filter     Filter
	out        *spool.Spool
	lines      *formatter

	// Each of these is nil while its observer is not installed.
	removeEntries, removeStep func()
	outside                   int
	// context is who had the core at the last line.
	context tasks.Context
	written bool
}

// New gives a Tracer that is not yet watching. If writing fails, failed is called once with the error.
func New(w io.Writer, m *soc.Machine, accountant *tasks.Accountant, filter Filter, failed func(error)) *Tracer {
	t := &Tracer{machine: m, accountant: accountant, filter: filter, out: spool.New(w, failed), lines: newFormatter(m)}
	t.out.Commit(append(t.out.Buffer(), heading...))
	return t
}

// Watch starts to look at instructions. Call it no later than the filter's first cycle.
func (t *Tracer) Watch() {
	if len(t.filter.Code) == 0 {
		t.watchSteps()
		return
	}
	// Any instruction may be the first after a call or a trap.
	entries := map[bus.Addr]func(){}
	for _, span := range t.filter.Code {
		for pc := span.From; pc < span.To; pc += 2 {
			entries[pc] = t.watchSteps
		}
	}
	t.removeEntries = t.machine.Observe(soc.Observer{At: entries})
}

func (t *Tracer) watchSteps() {
	if t.removeStep == nil {
		t.removeStep = t.machine.Observe(soc.Observer{Step: t.step})
	}
}

func remove(observer *func()) {
	if *observer != nil {
		(*observer)()
		*observer = nil
	}
}

func (t *Tracer) unwatch() {
	remove(&t.removeEntries)
	remove(&t.removeStep)
}

func (t *Tracer) step(s *soc.Step) {
	switch {
	case s.Start > t.filter.To:
		t.unwatch()
	case !t.filter.holds(s.PC):
		if t.outside++; t.outside >= linger {
			remove(&t.removeStep)
		}
	case s.Start >= t.filter.From:
		t.outside = 0
		t.write(s)
	}
}

func (t *Tracer) write(s *soc.Step) {
	b := t.out.Buffer()
	if context := t.accountant.Context(); context != t.context {
		b, t.context = appendContext(b, context), context
	}
	t.out.Commit(t.lines.appendStep(b, s))
	t.written = true
}

// Empty reports whether the filter has so far selected nothing.
func (t *Tracer) Empty() bool { return !t.written }

// Close stops tracing and writes what is left.
func (t *Tracer) Close() error {
	t.unwatch()
	return t.out.Flush()
}
