package csrfile

import (
	"math"
	"math/bits"

	"github.com/pulpemu/pulpemu/csr"
)

const (
	everyCounter = 1<<csr.NumCounters - 1
	pcmrEnable   = 1
	pcmrSaturate = 2

	// noEvent feeds a counter that never moves.
	noEvent = csr.NumEvents
)

// The machine-mode addresses of PCER and PCMR, and those of earlier cores.
const (
	machinePCER csr.Number = 0x7E0
	machinePCMR csr.Number = 0x7E1
	formerPCER  csr.Number = 0x7A0
	formerPCMR  csr.Number = 0x7A1
)

// counters are PCER, PCMR and the PCCRs. The engines only add to Totals; a
// counter catches up with its event when software looks at it or changes the setting.
type counters struct {
	// seen is the event's total when a running counter last caught up.
	seen   [csr.NumCounters]uint64
	source [csr.NumCounters]csr.Event

	// written is what software reads. RI5CY counts by it two cycles later, once it has gone through staged.
	written, staged, active setting

	// held are the counters that a CSR instruction is accessing, which lose their events meanwhile.
	held     uint32
	pipeline bool

	// writable are the counters that take a write of their own address.
	writable uint32
	// used are the counters that have ever been enabled or given a value.
	used uint32
}

type setting struct{ pcer, pcmr uint32 }

func (s setting) enabled() uint32 { return s.pcer & everyCounter * (s.pcmr & pcmrEnable) }

// limit is where a sum stops before it is cut to a counter's 32 bits.
func (s setting) limit() uint64 {
	if s.pcmr&pcmrSaturate != 0 {
		return math.MaxUint32
	}
	return math.MaxUint64
}

func newCounters(dialect csr.Dialect, extEvents bool) counters {
	reset := setting{pcmr: pcmrEnable | pcmrSaturate}
	c := counters{written: reset, staged: reset, active: reset, pipeline: dialect == csr.RI5CY, writable: everyCounter}
	for n := range csr.ElwWait {
		c.source[n] = n
	}
	upper := []csr.Event{csr.ElwWait, noEvent, csr.FPUBusy, noEvent, csr.FPUDependency, csr.FPUWriteBack}
	switch {
	case extEvents:
		upper = []csr.Event{csr.LoadExt, csr.StoreExt, csr.LoadExtCycles, csr.StoreExtCycles, csr.Contention, csr.CSRHazard}
	case dialect == csr.GVSoC:
		upper = []csr.Event{noEvent, noEvent, noEvent, noEvent, noEvent, noEvent}
		c.writable = 1<<12 - 1
	}
	copy(c.source[csr.ElwWait:], upper)
	return c
}

func (c *counters) total(n int, totals *csr.Totals) uint64 {
	if e := c.source[n]; e < noEvent {
		return totals[e]
	}
	return 0
}

func (f *File) current(n int, totals *csr.Totals) uint32 {
	c, value := &f.counters, f.Slots[slotCounter+Slot(n)]
	if f.Slots[SlotRunning]>>n&1 == 0 {
		return value
	}
	return uint32(min(uint64(value)+c.total(n, totals)-c.seen[n], c.active.limit()))
}

func (f *File) setCounter(n int, v uint32, totals *csr.Totals) {
	f.Slots[slotCounter+Slot(n)], f.counters.seen[n] = v, f.counters.total(n, totals)
}

func (f *File) activate(s setting, totals *csr.Totals) {
	c, running, enabled := &f.counters, f.Slots[SlotRunning], s.enabled()
	limit := c.active.limit()
	for rest := running; rest != 0; rest &= rest - 1 {
		n := bits.TrailingZeros32(rest)
		value, total := &f.Slots[slotCounter+Slot(n)], c.total(n, totals)
		*value, c.seen[n] = uint32(min(uint64(*value)+total-c.seen[n], limit)), total
	}
	c.skipToPresent(enabled&^running, totals)
	c.active, f.Slots[SlotRunning] = s, enabled
	c.used |= enabled
}

// skipToPresent keeps the events so far from some of the counters.
func (c *counters) skipToPresent(which uint32, totals *csr.Totals) {
	for ; which != 0; which &= which - 1 {
		n := bits.TrailingZeros32(which)
		c.seen[n] = c.total(n, totals)
	}
}

// control gives PCER or PCMR and its writable bits, or nil for a counter.
func (c *counters) control(n csr.Number) (*uint32, uint32) {
	register, writable := &c.written.pcer, uint32(everyCounter)
	switch n {
	case csr.PCER, machinePCER:
	case csr.PCMR, machinePCMR:
		register, writable = &c.written.pcmr, pcmrEnable|pcmrSaturate
	default:
		return nil, 0
	}
	if !c.pipeline {
		writable = allBits
	}
	return register, writable
}

// addressed gives the counters behind an address.
func addressed(n csr.Number) uint32 {
	if n == csr.PCCRAll {
		return everyCounter
	}
	return 1 << (n - csr.PCCR0) & everyCounter
}

func (f *File) peekCounting(n csr.Number, totals *csr.Totals) uint32 {
	if register, _ := f.counters.control(n); register != nil {
		return *register
	}
	if n-csr.PCCR0 < csr.NumCounters {
		return f.current(int(n-csr.PCCR0), totals)
	}
	return 0
}

func (f *File) pokeCounting(n csr.Number, v uint32, totals *csr.Totals) {
	c := &f.counters
	if register, writable := c.control(n); register != nil {
		*register = v & writable
		c.staged = c.written
		f.activate(c.written, totals)
		return
	}
	for rest := addressed(n); rest != 0; rest &= rest - 1 {
		f.setCounter(bits.TrailingZeros32(rest), v, totals)
	}
}

func (f *File) accessCounting(n csr.Number, op Operation, operand uint32, totals *csr.Totals) uint32 {
	c := &f.counters
	apply := func(old uint32) uint32 {
		if op == Clear && c.pipeline {
			return operand &^ old // the RTL has the two the wrong way round
		}
		return op.Apply(old, operand)
	}
	old := f.peekCounting(n, totals)
	if register, writable := c.control(n); register != nil {
		if c.pipeline {
			*register = apply(old) & writable
		} else {
			f.pokeCounting(n, apply(old), totals)
		}
		return old
	}
	targets := addressed(n)
	if op == Set && operand == 0 && targets&(f.Slots[SlotRunning]|c.staged.enabled()) == 0 {
		return old // reading a counter that stands still leaves no trace
	}
	if n != csr.PCCRAll {
		targets &= c.writable
	}
	if op == Write && targets == everyCounter { // as a scheduler does at every switch
		for i := range Slot(csr.NumCounters) {
			f.Slots[slotCounter+i] = operand
		}
		c.skipToPresent(f.Slots[SlotRunning], totals)
	} else {
		for rest := targets; rest != 0; rest &= rest - 1 {
			i := bits.TrailingZeros32(rest)
			f.setCounter(i, apply(f.current(i, totals)), totals)
		}
	}
	if operand != 0 {
		c.used |= targets
	}
	if c.pipeline {
		c.held = targets
	}
	return old
}

// Counting reports whether PCMR enables the counters.
func (f *File) Counting() bool { return f.counters.written.pcmr&pcmrEnable != 0 }

// Settled reports whether the counters need no call of EndCycle.
func (f *File) Settled() bool {
	c := &f.counters
	return c.held == 0 && c.written == c.active && c.staged == c.active
}

// EndCycle lets a recent access to the counters take its course, once the
// events of a cycle are in the totals. Stays says that the instruction that is now
// in the execute stage has to stay there. It reports whether the counters have settled.
func (f *File) EndCycle(totals *csr.Totals, stays bool) bool {
	c := &f.counters
	if c.skipToPresent(c.held&f.Slots[SlotRunning], totals); !stays {
		c.held = 0
	}
	if c.active != c.staged {
		f.activate(c.staged, totals)
	}
	// An event reaches its counter a cycle after it was let through, and only then meets the limit.
	if (c.active.pcmr^c.written.pcmr)&pcmrSaturate != 0 {
		f.activate(setting{c.active.pcer, c.active.pcmr ^ pcmrSaturate}, totals)
	}
	c.staged = c.written
	return f.Settled()
}

// CatchUp brings the counters up to date, after which files that count alike are equal.
func (f *File) CatchUp(totals *csr.Totals) {
	f.activate(f.counters.active, totals)
	f.counters.skipToPresent(everyCounter, totals)
}

// Overlook keeps one occurrence of an event, about to be added to the totals, from its counter.
func (f *File) Overlook(e csr.Event) { f.counters.seen[e]++ }
