package gdbstub

import (
	"maps"
	"slices"
)

// numbering gives the ids that threads have on the wire. The zero numbering keeps the Target's.
//
// GDB counts threads as it hears of them, and never gives a number twice. Ids
// that are given out in the same way are equal to its numbers.
type numbering struct {
	told   map[ThreadID]ThreadID
	newest ThreadID
}

// tell gives the id for a reply that names a thread.
func (n *numbering) tell(id ThreadID) ThreadID {
	if n.told == nil {
		return id
	}
	if n.told[id] == 0 {
		n.newest++
		n.told[id] = n.newest
	}
	return n.told[id]
}

// tellAll gives the threads for a reply that lists them. GDB forgets all others.
func (n *numbering) tellAll(threads []Thread) []Thread {
	maps.DeleteFunc(n.told, func(id, _ ThreadID) bool { return !holds(threads, id) })
	threads = slices.Clone(threads)
	for i := range threads {
		threads[i].ID = n.tell(threads[i].ID)
	}
	return threads
}

// resolve gives the Target's id for one in a packet.
func (n *numbering) resolve(wire ThreadID) (ThreadID, bool) {
	if n.told == nil || wire == AnyThread {
		return wire, true
	}
	for id, told := range n.told {
		if told == wire {
			return id, true
		}
	}
	return AnyThread, false
}

func holds(threads []Thread, id ThreadID) bool {
	return slices.ContainsFunc(threads, func(t Thread) bool { return t.ID == id })
}
