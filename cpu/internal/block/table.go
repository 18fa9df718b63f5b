package block

import (
	"slices"
	"unsafe"

	"github.com/pulpemu/pulpemu/bus"
	"github.com/pulpemu/pulpemu/cpu/internal/arena"
	"github.com/pulpemu/pulpemu/cpu/internal/timing"
	"github.com/pulpemu/pulpemu/internal/trail"
)

// Slot is an offset in bytes into the table, or within a row. The table is one
// piece of memory, in which generated code finds rows of entries, edges and events.
//
// A block's row variable starts as the Row of its point, and each op that adds to the key adds
// to that, in units of EntrySize. The entry for a way out is at the sum plus the op's Exit.
type Slot uint32

// Entry is what is known of one way out of a block.
type Entry struct {
	// Events is 0 until the way has been taken once.
	Events Slot
	// Charge is what it takes from the budget: its cycles, and once linked, the change of Point.Lead.
	Charge int32
	// Next is the Row of the point to which it leads, once linked, and until then that point's index.
	Next Slot
	// Code is 0 until it is linked, and then what the engine goes on with.
	Code uint32
}

// Edge is an Entry that is found by a hash: for an indirect jump under its target, and for a bail under an odd Key.
type Edge struct {
	Entry
	From Slot
	Key  uint32
	// Other is the next in the bucket, or 0.
	Other Slot
	_     uint32
}

// EntrySize is a power of two.
const EntrySize = Slot(unsafe.Sizeof(Entry{}))

// The entry in front of a row has this for its Events, and the index of the row's point.
const rowHeader Slot = 1

// Bucket gives the index in arena.Buckets for an edge.
func Bucket(from Slot, key uint32) uint32 { return (uint32(from) + key) / 2 % arena.NumBuckets }

// Entry gives the one at a slot. The pointer holds until the table grows.
func (c *Cache) Entry(at Slot) *Entry { return &c.table[at/EntrySize] }

// Events gives those of an entry.
func (c *Cache) Events(e *Entry) *arena.Events {
	return (*arena.Events)(unsafe.Pointer(c.Entry(e.Events)))
}

func (c *Cache) edge(at Slot) *Edge { return (*Edge)(unsafe.Pointer(c.Entry(at))) }

func (c *Cache) reserve(size Slot) Slot {
	at, n := len(c.table), int(size/EntrySize)
	if at+n > cap(c.table) {
		c.table = slices.Grow(c.table, at+n)
		c.Arena.Frame.Table = uintptr(unsafe.Pointer(unsafe.SliceData(c.table)))
	}
	c.table = c.table[:at+n]
	c.checkRoom()
	clear(c.table[at:])
	return Slot(at) * EntrySize
}

// reservePair keeps two entries within a line of the host's cache.
func (c *Cache) reservePair() Slot {
	c.reserve(Slot(len(c.table)%2) * EntrySize)
	return c.reserve(2 * EntrySize)
}

func (c *Cache) newRow(p *Point, width Slot) Slot {
	header := c.reserve(EntrySize + width)
	*c.Entry(header) = Entry{Events: rowHeader, Next: Slot(p.index)}
	return header + EntrySize
}

// PointOf splits the value of a row variable into the point and the key.
func (c *Cache) PointOf(row Slot) (p *Point, key uint32) {
	for c.Entry(row-Slot(key+1)*EntrySize).Events != rowHeader {
		key++
	}
	return c.points[c.Entry(row-Slot(key+1)*EntrySize).Next], key
}

func (c *Cache) keep(events arena.Events) Slot {
	at := c.kept[events]
	if at == 0 {
		at = c.reservePair()
		*c.Events(&Entry{Events: at}), c.kept[events] = events, at
	}
	return at
}

// Find gives the slot of an edge, or 0.
func (c *Cache) Find(from Slot, key uint32) Slot {
	at := Slot(c.Arena.Buckets[Bucket(from, key)])
	for at != 0 {
		e := c.edge(at)
		if e.From == from && e.Key == key {
			break
		}
		at = e.Other
	}
	return at
}

func (c *Cache) findOrAdd(from Slot, key uint32) Slot {
	at := c.Find(from, key)
	if at == 0 {
		bucket := &c.Arena.Buckets[Bucket(from, key)]
		at = c.reservePair()
		*c.edge(at), *bucket, c.hasEdges = Edge{From: from, Key: key, Other: Slot(*bucket)}, uint32(at), true
	}
	return at
}

// Exit gives the entry by which an op leaves, filled in, and the point to which it leads.
func (c *Cache) Exit(b *Block, op int, row Slot) (Slot, *Point) {
	at := row + b.Ops[op].Exit
	if c.Entry(at).Events == 0 {
		c.fill(at, b, row, op, &ending{leaves: true})
	}
	if e := c.Entry(at); e.Code != 0 {
		next, _ := c.PointOf(e.Next)
		return at, next
	}
	return at, c.points[c.Entry(at).Next]
}

// Lookup fills in and links the entry of a Lookup.
func (c *Cache) Lookup(b *Block, op int, row Slot) {
	at, next := c.Exit(b, op, row)
	if next.Block == nil {
		c.enterBy(next, b, Slot(b.Ops[op].Value))
	}
	c.Link(at, row, next, 1)
}

// Jump gives the edge by which a jalr or an mret goes to a target, and the point there, if that has a block to link to.
func (c *Cache) Jump(b *Block, op int, row Slot, target bus.Addr) (Slot, *Point) {
	if !c.marked(target, starts) || !c.marked(target, head) && b.Ops[op].Kind != TrapReturn || c.isLoopEnd(target) {
		return 0, nil
	}
	at := c.findOrAdd(row+b.Ops[op].Exit, uint32(target))
	// Only the block at the target depends on the code there, so the entry cannot be kept without one.
	c.fill(at, b, row, op, &ending{leaves: true, target: timing.PlaceOf(target, uint16(c.Arena.RAM[target-bus.L2Base]))})
	if next := c.points[c.Entry(at).Next]; next.Block != nil {
		return at, next
	}
	return 0, nil
}

// Link lets an entry of a row lead straight to a point's block.
func (c *Cache) Link(at, row Slot, next *Point, code uint32) {
	from, _ := c.PointOf(row)
	e := c.Entry(at)
	e.Charge, e.Next, e.Code = c.Events(e).Cycles()+next.Lead-from.Lead, next.Row, code
	next.referrers = append(next.referrers, at)
}

// Take counts an entry that is not linked.
func (c *Cache) Take(at Slot) {
	a := c.Arena
	if a.Frame.Events.Add(c.Events(c.Entry(at))); c.Trail != nil {
		c.LeaveMark(at)
	}
}

// LeaveMark adds an entry to the trail.
func (c *Cache) LeaveMark(at Slot) {
	a := c.Arena
	a.Trail[a.Frame.Trailed] = trail.Mark{Path: trail.PathID(at / EntrySize), SP: a.Regs[2]}
	a.Frame.Trailed++
}

// Stop ends a run at a Device op whose answer is not Done.
func (c *Cache) Stop(b *Block, op int, answer Answer) Outcome {
	if answer == Declined {
		return c.Bail(b, op, b.Start.Row, false)
	}
	return Outcome{At: c.Bail(b, op+1, b.Start.Row, true).At}
}

func bailKey(op int) uint32 { return uint32(2*op + 1) }

// Bail counts what a block has done in front of an op. Late says that it stops there for lack of budget.
func (c *Cache) Bail(b *Block, op int, row Slot, late bool) Outcome {
	at := c.findOrAdd(row, bailKey(op))
	if c.Entry(at).Events == 0 {
		c.fill(at, b, row, op, &ending{})
	}
	c.Take(at)
	if late {
		b = nil
	}
	return Outcome{At: c.points[c.Entry(at).Next], Stepped: true, From: b, Op: uint16(op)}
}
