// Package timeline streams who had the core, and what was printed, as a trace
// that Perfetto opens.
package timeline

import (
	"bytes"
	"io"
	"maps"
	"slices"
	"time"

	"github.com/pulpemu/pulpemu/bus"
	"github.com/pulpemu/pulpemu/csr"
	"github.com/pulpemu/pulpemu/internal/watch/tasks"
	"github.com/pulpemu/pulpemu/soc"
)

// The tracks. Those of the tasks follow, in the order of their IDs. None has the
// number of the process, which a viewer would call its main thread.
const (
	outputTrack track = iota + 2
	trapTrack
	noTaskTrack
)

// maxLine is where a line of output is cut, so that one without an end takes no memory.
const maxLine = 1024

func trackOf(id tasks.ID) track { return noTaskTrack + track(id) }

// Recorder writes the timeline of one run.
type Recorder struct {
	machine *soc.Machine
	detach  func()
	out     *encoder

	// stretches holds what each live task has been doing since its last slice.
	stretches map[tasks.ID]stretch
	core      tasks.Context
	coreSince tasks.Elapsed
	trapNames map[csr.Cause]string

	line               []byte
	lineStart, lineEnd time.Duration
}

type stretch struct {
	name   string
	status tasks.Status
	since  tasks.Elapsed
}

// Record starts the timeline of a machine that has not yet run, under a title.
// If writing fails, failed is called once with the error.
func Record(w io.Writer, title string, m *soc.Machine, accountant *tasks.Accountant, failed func(error)) *Recorder {
	r := &Recorder{
		machine: m, out: newEncoder(w, title, failed), core: accountant.Context(),
		trapNames: map[csr.Cause]string{},
	}
	r.stretches = map[tasks.ID]stretch{tasks.NoTask: {name: r.core.TaskName, status: tasks.Running}}
	r.out.track(outputTrack, "output")
	r.out.track(trapTrack, "interrupts")
	r.out.track(noTaskTrack, r.core.TaskName)
	accountant.Listen(tasks.Listener{Status: r.statusChanged, Core: r.coreChanged})
	r.detach = m.Observe(soc.Observer{Output: r.printed})
	return r
}

func (r *Recorder) statusChanged(id tasks.ID, name string, status tasks.Status, at tasks.Elapsed) {
	if _, known := r.stretches[id]; known {
		r.endStretch(id, at)
	} else {
		r.out.track(trackOf(id), name)
		r.out.instant(trackOf(id), "created", at.Time)
	}
	r.stretches[id] = stretch{name, status, at}
	if status == tasks.Finished {
		r.out.instant(trackOf(id), "finished", at.Time)
		delete(r.stretches, id)
	}
}

// endStretch leaves waiting as a gap, which halves the size of a round-robin timeline.
func (r *Recorder) endStretch(id tasks.ID, at tasks.Elapsed) {
	switch s := r.stretches[id]; s.status {
	case tasks.Running:
		r.out.cycleSlice(trackOf(id), "task", s.name, s.since, at)
	case tasks.Blocked:
		r.out.cycleSlice(trackOf(id), "blocked", "blocked", s.since, at)
	}
}

func (r *Recorder) coreChanged(to tasks.Context, at tasks.Elapsed) {
	r.endHandler(at)
	switch left, entered := r.core.Task == tasks.NoTask, to.Task == tasks.NoTask; {
	case left && !entered:
		r.statusChanged(tasks.NoTask, r.core.TaskName, tasks.Waiting, at)
	case entered && !left:
		r.statusChanged(tasks.NoTask, to.TaskName, tasks.Running, at)
	}
	r.core, r.coreSince = to, at
}

func (r *Recorder) endHandler(at tasks.Elapsed) {
	if r.core.Depth == 0 {
		return
	}
	name, known := r.trapNames[r.core.Cause]
	if !known {
		name = r.core.Cause.String()
		r.trapNames[r.core.Cause] = name
	}
	r.out.cycleSlice(trapTrack, "interrupt", name, r.coreSince, at)
}

func (r *Recorder) printed(at bus.Cycle, b byte) {
	// Two routes print, and slices of one track must not overlap.
	r.lineEnd = max(r.lineEnd, r.timeOf(at))
	if b == '\r' {
		return
	}
	if len(r.line) == 0 {
		r.lineStart = r.lineEnd
	}
	if b != '\n' {
		r.line = append(r.line, b)
	}
	if b == '\n' || len(r.line) == maxLine {
		r.endLine()
	}
}

// timeOf gives the time of a cycle near the present one, which devices report a little early or late.
func (r *Recorder) timeOf(cycle bus.Cycle) time.Duration {
	stats := r.machine.Stats()
	period := float64(stats.Time) / float64(max(stats.Cycles, 1))
	return stats.Time + time.Duration(float64(int64(cycle-stats.Cycles))*period)
}

func (r *Recorder) endLine() {
	if len(bytes.TrimSpace(r.line)) > 0 {
		r.out.slice(outputTrack, "output", string(r.line), r.lineStart, r.lineEnd)
	}
	r.line = r.line[:0]
}

// Close ends what is under way, and the file.
func (r *Recorder) Close() error {
	r.detach()
	stats := r.machine.Stats()
	end := tasks.Elapsed{Cycles: stats.Cycles, Time: stats.Time}
	r.endLine()
	r.endHandler(end)
	for _, id := range slices.Sorted(maps.Keys(r.stretches)) {
		r.endStretch(id, end)
	}
	return r.out.close()
}
