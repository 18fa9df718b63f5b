package debugger

import (
	"context"
	"math"
	"slices"
	"sort"
	"unsafe"

	"github.com/pulpemu/pulpemu/bus"
	"github.com/pulpemu/pulpemu/internal/watch/tasks"
	"github.com/pulpemu/pulpemu/soc"
)

// position counts the machine's steps since reset.
type position uint64

const (
	endless position = math.MaxUint64

	// historyBudget bounds the snapshots, in bytes. Go's collector lets the heap
	// grow to twice what is live, which makes the process's bound about 256 MB.
	historyBudget = 90 << 20
	// snapshotInterval keeps copying to a small part of the translator's time.
	snapshotInterval position = 16 << 20
)

// snapshot is the machine, and all that we derive from its past, at one position.
type snapshot struct {
	at    position
	cycle bus.Cycle
	// tick holds if the scheduler is ticking.
	tick     uint64
	ticking  bool
	machine  *soc.Snapshot
	schedule schedule
	accounts *tasks.State
	// edited marks a state that GDB changed, and which replay cannot reproduce.
	edited bool
}

func (s *snapshot) size() int { return s.machine.Size() + s.accounts.Size() + int(unsafe.Sizeof(*s)) }

// history holds snapshots in order of position, within a budget.
type history struct {
	snapshots []*snapshot
	budget    int
	interval  position
}

func (h *history) start() position { return h.snapshots[0].at }

// after gives the index of the first snapshot beyond p.
func (h *history) after(p position) int {
	return sort.Search(len(h.snapshots), func(i int) bool { return h.snapshots[i].at > p })
}

// upTo gives the last snapshot that is not beyond p.
func (h *history) upTo(p position) *snapshot { return h.snapshots[h.after(p)-1] }

// nextEdit gives the first position beyond p at which GDB changed the machine.
func (h *history) nextEdit(p position) position {
	for _, s := range h.snapshots[h.after(p):] {
		if s.edited {
			return s.at
		}
	}
	return endless
}

// lastEdit gives the last position up to p at which GDB changed the machine, or 0.
func (h *history) lastEdit(p position) position {
	for _, s := range slices.Backward(h.snapshots[:h.after(p)]) {
		if s.edited {
			return s.at
		}
	}
	return 0
}

func (h *history) add(s *snapshot) {
	i := h.after(s.at)
	if s.edited { // the future that was recorded does not follow from this state
		if i > 0 && h.snapshots[i-1].at == s.at {
			i--
		}
		h.snapshots = slices.Delete(h.snapshots, i, len(h.snapshots))
	}
	h.snapshots = slices.Insert(h.snapshots, i, s)
	for h.size(false) > h.budget {
		if !h.thin(s.at) {
			break
		}
	}
}

func (h *history) size(onlyEdited bool) (bytes int) {
	for _, s := range h.snapshots {
		if s.edited || !onlyEdited {
			bytes += s.size()
		}
	}
	return bytes
}

// thin drops the snapshot whose loss leaves the smallest gap for its distance
// from now. Going back then takes time in proportion to how far it goes, and
// the start stays in reach however long the run.
func (h *history) thin(now position) bool {
	// Edited states cannot be dropped alone, so too many of them cost the oldest history.
	if h.size(true) > h.budget/2 {
		if oldest := h.nextEdit(h.start()); oldest <= now {
			h.snapshots = slices.Delete(h.snapshots, 0, h.after(oldest)-1)
			return true
		}
	}
	victim, least := 0, math.Inf(1)
	for i := 1; i < len(h.snapshots); i++ {
		s, next := h.snapshots[i], h.snapshots[min(i+1, len(h.snapshots)-1)]
		loss := float64(next.at-h.snapshots[i-1].at) / math.Abs(float64(s.at)-float64(now))
		if !s.edited && loss < least {
			victim, least = i, loss
		}
	}
	if victim > 0 {
		h.snapshots = slices.Delete(h.snapshots, victim, victim+1)
	}
	return victim > 0
}

func (d *Debugger) capture() *snapshot {
	s := &snapshot{at: d.now(), cycle: d.machine.Now(), machine: d.machine.Snapshot(), schedule: d.schedule.clone(), accounts: d.accounts.Snapshot()}
	s.tick, s.ticking = d.tick()
	return s
}

// record adds the present to the history.
func (d *Debugger) record(edited bool) {
	s := d.capture()
	s.edited, d.edited = edited, false
	d.history.add(s)
}

func (d *Debugger) restore(s *snapshot) {
	d.machine.Restore(s.machine)
	d.accounts.Restore(s.accounts)
	d.schedule, d.outcome, d.threads.listed = s.schedule.clone(), nil, nil
}

func (d *Debugger) canGoBackTo(p position) bool {
	return d.options.ForwardOnly == "" && p >= d.history.start()
}

// seek goes to a position within the history. It reports false if ctx ended it on the way.
func (d *Debugger) seek(ctx context.Context, target position) bool {
	defer d.liftPoints()()
	d.restore(d.history.upTo(target))
	// One step back is seldom the last, so leave snapshots that make the next ones cheap.
	for _, margin := range []position{1 << 18, 1 << 12} {
		if target-d.now() > 2*margin {
			if !d.replay(ctx, bound{position: target - margin}) {
				return false
			}
			d.record(false)
		}
	}
	return d.replay(ctx, bound{position: target})
}
