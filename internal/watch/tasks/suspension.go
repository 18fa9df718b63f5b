package tasks

// While the scheduler is suspended, the kernel holds back the tasks that events
// and ticks wake. That delay is part of their latency, so this file finds when
// they would have been ready.

// maxPostponed bounds the ticks whose moments are kept. Later ones take that of the last.
const maxPostponed = 4096

// pendingListChanged follows a store to the length of xPendingReadyList.
func (a *Accountant) pendingListChanged() {
	a.settle()
	s := &a.state
	s.pendedAt = a.elapsed()
	// The compiler may have put this store before those to the links.
	s.pendingUnexplained = !a.findWoken()
}

func (a *Accountant) findWoken() (found bool) {
	w, s := &a.words, &a.state
	for _, t := range s.live[1:] {
		job := &t.activation
		was := job.wokenAt.Cycles != 0 && job.released == 0
		switch is := t.list == 0 && a.pointer(t.tcb+w.EventItem+w.Container) == w.PendingReady; {
		case is && !was:
			job.wokenAt, job.released, found = s.pendedAt, 0, true
		case was && !is:
			job.released, found = s.handovers, true
		}
	}
	return found
}

// pendedTicksChanged follows a store to xPendedTicks.
func (a *Accountant) pendedTicksChanged() {
	s := &a.state
	pended := a.word(a.words.PendedTicks)
	if pended == 0 {
		s.postponed = s.postponed[:0]
		return
	}
	if len(s.postponed) == 0 {
		s.postponedAfter = a.tick()
	}
	for now := a.elapsed(); len(s.postponed) < int(min(pended, maxPostponed)); {
		s.postponed = append(s.postponed, now)
	}
}

// ticksMadeUp is above 0 while the kernel counts postponed ticks, and says how far it is.
func (a *Accountant) ticksMadeUp() uint64 {
	if len(a.state.postponed) == 0 {
		return 0
	}
	return a.tick() - a.state.postponedAfter
}

// heldBackSince gives the moment of the event or the tick for which a task has just been listed.
func (a *Accountant) heldBackSince(t *liveTask, listedAt Elapsed) Elapsed {
	s, job := &a.state, &t.activation
	since := listedAt
	// One that left the list longer ago was suspended, and its event is not why it is ready now.
	if job.wokenAt.Cycles != 0 && (job.released == 0 || job.released == s.handovers) {
		since = job.wokenAt
	} else if n, kept := a.ticksMadeUp(), uint64(len(s.postponed)); n > 0 && (n <= kept || kept == maxPostponed) {
		since = s.postponed[min(n, kept)-1]
	}
	job.wokenAt = Elapsed{}
	// A task may block after the tick that ends its delay has come.
	if since.Cycles < job.leftAt.Cycles {
		return job.leftAt
	}
	return since
}
