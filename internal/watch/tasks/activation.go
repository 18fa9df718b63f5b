package tasks

import (
	"time"

	"github.com/pulpemu/pulpemu/bus"
)

// Distribution sums up the latencies or the response times of a task's activations.
type Distribution struct {
	// Count is of those that have ended, which alone make Median and P99.
	Count       uint64
	Median, P99 time.Duration
	Worst       Elapsed
	// WorstFrom is the cycle in which the task became ready that time.
	WorstFrom bus.Cycle
	// Open says that the worst has not ended, and so is only a lower bound.
	Open bool

	samples histogram
}

// Known reports whether there is a worst.
func (d *Distribution) Known() bool { return d.Count > 0 || d.Open }

func (d *Distribution) record(from, to Elapsed) (length time.Duration) {
	length = to.Time - from.Time
	if d.Count++; length > d.Worst.Time || d.Count == 1 {
		d.Worst, d.WorstFrom = to.minus(from), from.Cycles
	}
	d.samples.add(length)
	return length
}

// leaveOpen takes in one that is under way. Left out, a task that starves would look best.
func (d *Distribution) leaveOpen(from, now Elapsed) (length time.Duration) {
	length = now.Time - from.Time
	if length > d.Worst.Time || d.Count == 0 {
		d.Worst, d.WorstFrom, d.Open = now.minus(from), from.Cycles, true
	}
	return length
}

func (d *Distribution) absorb(other *Distribution) {
	if other.Count > 0 && (other.Worst.Time > d.Worst.Time || d.Count == 0) {
		d.Worst, d.WorstFrom = other.Worst, other.WorstFrom
	}
	d.Count += other.Count
	d.samples.merge(&other.samples)
}

// sumUp puts the percentiles in place of the samples.
func (d *Distribution) sumUp() {
	d.Median, d.P99, d.samples = d.samples.percentile(50), d.samples.percentile(99), histogram{}
}

// activation is a task's time from becoming ready to leaving the ready lists.
// To set its priority or to notify it, the kernel takes a ready task off its list
// and puts it back, so an activation is only recorded once the next move is known.
type activation struct {
	// begun holds until it is recorded, and waiting until the task has had the core.
	begun, waiting bool
	readyAt        Elapsed

	// These say when the task left a ready list, and what State.handovers was then.
	leftAt    Elapsed
	handovers uint64

	// wokenAt, unless 0, is when an event came for which the suspended scheduler has yet to list the task.
	wokenAt Elapsed
	// released is State.handovers when it left xPendingReadyList, or 0 while it is there.
	released uint64
}

// relist notes that a task is now on a ready list, or with 0 on none.
func (a *Accountant) relist(t *liveTask, list bus.Addr, at Elapsed) {
	s, job, from := &a.state, &t.activation, t.list
	t.list = list
	switch {
	case list == from || !s.started:
	case list == 0:
		job.leftAt, job.handovers = at, s.handovers
	case from != 0 || job.begun && s.handovers == job.handovers && a.ticksMadeUp() == 0:
		// No trap and no tick has come to wake it, so the kernel has only moved it.
	default:
		t.endActivation()
		a.activate(t, at)
	}
}

func (a *Accountant) activate(t *liveTask, listedAt Elapsed) {
	job, readyAt := &t.activation, listedAt
	if job.wokenAt.Cycles != 0 || len(a.state.postponed) != 0 {
		readyAt = a.heldBackSince(t, listedAt)
	}
	t.Activations++
	job.begun, job.waiting, job.readyAt = true, true, readyAt
	if t == a.current && t.depth == 0 {
		t.endWait(listedAt)
	}
}

func (t *liveTask) endWait(at Elapsed) {
	if job := &t.activation; job.waiting {
		job.waiting = false
		t.Latency.record(job.readyAt, at)
	}
}

// endActivation records that of a task which has left the ready lists.
func (t *liveTask) endActivation() {
	if job := &t.activation; job.begun {
		t.endWait(job.leftAt)
		job.begun = false
		t.judge(t.Response.record(job.readyAt, job.leftAt))
	}
}

func (t *Task) judge(response time.Duration) {
	if t.Deadline > 0 && response > t.Deadline {
		t.Misses++
	}
}

// closeActivation brings the figures up to a moment after which the task is not followed.
func (t *liveTask) closeActivation(now Elapsed) {
	job := &t.activation
	if t.list == 0 {
		t.endActivation()
		if job.wokenAt.Cycles == 0 || job.released != 0 || t.Status == Finished {
			return
		}
		t.Activations++
		job.begun, job.waiting, job.readyAt = true, true, job.wokenAt
	}
	if job.waiting {
		t.Latency.leaveOpen(job.readyAt, now)
	}
	if job.begun {
		t.judge(t.Response.leaveOpen(job.readyAt, now))
	}
}
