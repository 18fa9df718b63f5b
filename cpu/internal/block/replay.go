package block

import (
	"math/bits"

	"github.com/pulpemu/pulpemu/bus"
	"github.com/pulpemu/pulpemu/cpu/internal/arena"
	"github.com/pulpemu/pulpemu/cpu/internal/isa"
	"github.com/pulpemu/pulpemu/cpu/internal/timing"
	"github.com/pulpemu/pulpemu/csr"
	"github.com/pulpemu/pulpemu/internal/trail"
)

// The bits that each thing takes in a key.
const regionBits, divideBits, floatBits = 2, 6, 1

// timer runs a timing model over ops. What a Model is given escapes, so it all lives here.
type timer struct {
	*Cache
	model timing.Model
	pipe  timing.Pipeline
	op    timing.Op
}

// issue brings an instruction to the cycle in which it takes effect. Target is nil unless it redirects.
func (t *timer) issue(op *Op, key uint32, target *timing.Place) {
	in, o := &op.Inst, &t.op
	o.Inst, o.PC, o.Next, o.LoopBack, o.LongAfterLoop = in, op.PC, op.Next, op.loopBack, op.longAfterLoop
	o.Redirects, o.Transfers, o.Latency = target != nil, 0, op.Latency
	switch {
	case target != nil:
		o.Target = *target
	case op.Kind == Device:
		o.Transfers, o.Transfer[0] = 1, timing.Transfer{Addr: op.Access.Addr, External: true, Wait: bus.Cycle(op.Latency)}
	case in.Accesses():
		addr := op.Access.address(key)
		o.Transfers, o.Transfer = 1, [2]timing.Transfer{{Addr: addr}, {Addr: addr&^3 + 4}}
		if uint8(addr&3)+in.Size > 4 {
			o.Transfers = 2
		}
	case op.keyed && in.Class == isa.ClassDivide:
		o.Latency = uint8(key>>op.KeyAt%(1<<divideBits)) + timing.ShortestDivide
	case op.keyed && key>>op.KeyAt&1 != 0:
		o.Latency = t.model.Latency(in, 0, 0)
	}
	t.model.Issue(&t.pipe, o, bus.Never)
}

func (t *timer) finish() {
	if addr, ok := t.model.Follower(&t.op); ok {
		t.op.Follower = t.decode(addr)
	}
	if t.model.Finish(&t.pipe, &t.op); t.op.Inst.Class == isa.ClassDivide {
		t.pipe.SkipDivide(bus.Never)
	}
}

// address gives one in the same bank, and at the same place in its word, as that of the access.
func (a *Access) address(key uint32) bus.Addr {
	addr := a.Addr
	if a.keyMask != 0 {
		addr |= bus.Addr(key>>a.keyAt<<bits.TrailingZeros8(a.keyMask)) & bus.Addr(a.keyMask)
	}
	if a.regionAt != 0 {
		addr += timing.PrivateSize * bus.Addr(key>>(a.regionAt-1)%(1<<regionBits))
	}
	return addr + bus.Addr(a.distance)
}

// onPath gives where an op redirects to if the block goes on behind it, or nil.
func (op *Op) onPath() *timing.Place {
	if op.Kind == ExitIfNotTaken || op.Inst.Class == isa.ClassJump || op.Kind >= TrapReturn && op.Kind <= Fence {
		return &op.Target
	}
	return nil
}

// ending is how a way through a block ends at its last op: in front of it, or by its exit, which for a jalr needs the target.
type ending struct {
	leaves bool
	target timing.Place
}

// fill works out an entry by replaying a block from the point of a row up to an op.
func (c *Cache) fill(at Slot, b *Block, row Slot, last int, end *ending) {
	from, key := c.PointOf(row)
	r := replay{timer: &c.replayer, key: key, lead: bus.Cycle(from.Lead)}
	r.pipe = timing.Pipeline{State: from.State, Asks: bus.Never}
	first := from.from()
	if known := c.Find(row, bailKey(last)); known != 0 && known != at && c.Trail == nil { // an mret comes here for each new target
		c.Events(c.Entry(known)).AddTo(&r.pipe.Totals)
		first, r.pipe.State, r.pipe.Now = last, c.points[c.Entry(known).Next].State, bus.Cycle(r.pipe.Totals[csr.Cycles])
	}
	for i := first; i < last; i++ {
		if op := &b.Ops[i]; op.IsInstruction() {
			r.run(op, op.onPath())
		}
	}
	op := &b.Ops[last]
	spot := Spot{PC: op.PC, Mode: Mode{Realm: from.Realm}}
	switch {
	case !end.leaves:
	case op.Kind == ExitIfTaken:
		spot.PC = r.run(op, &op.Target)
	case op.Kind == ExitIfNotTaken:
		spot.PC = r.run(op, nil)
	case op.JumpsAnywhere():
		spot.PC = r.run(op, &end.target)
	case op.Kind == LoopTest:
		spot.fewer = op.fewer
	case op.Kind == Lookup:
		spot.within = uint32(b.ID)<<OpBits | uint32(last+1)
	}
	spot.State = r.pipe.State
	c.record(at, &r.pipe.Totals, &spot)
	if c.Trail != nil {
		c.Trail.Define(trail.PathID(at/EntrySize), r.path)
	}
}

func (c *Cache) record(at Slot, counted *csr.Totals, spot *Spot) {
	next, events := c.intern(spot), c.keep(arena.Pack(counted))
	if next.Block == nil && spot.within == 0 {
		c.share(next)
	}
	*c.Entry(at) = Entry{Events: events, Charge: int32(counted[csr.Cycles]), Next: Slot(next.index)}
}

// replay is one way through a block.
type replay struct {
	*timer
	key  uint32
	lead bus.Cycle
	path []trail.Instruction
}

// run times an instruction and gives the address of the next.
func (r *replay) run(op *Op, target *timing.Place) bus.Addr {
	var before csr.Totals
	if r.Trail != nil {
		before = r.pipe.Totals
	}
	r.issue(op, r.key, target)
	due, issued := bus.Cycle(op.Due)+r.lead, r.pipe.Now
	if r.finish(); issued > due || r.pipe.Now > due+Overrun {
		r.Overdue++
	}
	next := op.Next.PC
	if target != nil {
		next = target.PC
	}
	if in := &op.Inst; r.Trail != nil {
		step := trail.Instruction{PC: op.PC, Next: next, Length: in.Len, Call: in.IsCall(), Return: in.IsReturn()}
		step.Count(&before, &r.pipe.Totals)
		r.path = append(r.path, step)
	}
	return next
}
