package cpu

import (
	"slices"

	"github.com/pulpemu/pulpemu/bus"
	"github.com/pulpemu/pulpemu/cpu/internal/arena"
	"github.com/pulpemu/pulpemu/cpu/internal/block"
	"github.com/pulpemu/pulpemu/cpu/internal/isa"
	"github.com/pulpemu/pulpemu/csr"
	"github.com/pulpemu/pulpemu/internal/trail"
)

// Watch is a range of memory whose reads, writes or both stop the run.
type Watch struct {
	Addr        bus.Addr
	Size        uint32
	Read, Write bool
}

// Hooks are called as the core runs. Any may be nil.
type Hooks struct {
	// Trap is called after a trap is entered, and Return after an mret.
	Trap   func(cause csr.Cause, from bus.Addr)
	Return func(to bus.Addr)
	// At is called before the instruction at an address, and Stored after a store to the word at one.
	At, Stored map[bus.Addr]func()
	// Step is called after each instruction, which keeps blocks from running.
	Step func(*Step)
	// Trail follows the instructions that run in blocks, and Stepped is called after each of the others.
	Trail   trail.Follower
	Stepped func(*Step)
	// Written is called after something other than the core has written to L2.
	Written func(addr bus.Addr, size uint32)
	// Interrupt is called in front of Trap, with the cycle from which the line has waited.
	Interrupt func(line uint8, raised bus.Cycle)
	// Stack is called after an instruction that has written a value outside the stack window to sp.
	Stack func(pc bus.Addr)
	// TimeMasking keeps LongestMasked up to date.
	TimeMasking bool
	// DevicesTell says that a device may call an observer, for whom the core must be up to date at each access.
	DevicesTell bool
}

// debugState is who is watching. It is no part of a snapshot.
type debugState struct {
	hooks       Hooks
	breakpoints map[bus.Addr]int
	watches     []Watch
	readWatches int
	// armed says that there is anything to look for.
	armed bool
	// records says that a hook wants the Step of an instruction that is stepped.
	records bool
	// watchesDevices says that somebody may have to be told of an access to one.
	watchesDevices bool
	// broke and watched are where each last stopped the run, which goes past on resuming.
	broke, watched position
}

type position struct {
	steps uint64
	pc    bus.Addr
	valid bool
}

func (d *debugState) forgetStops() { d.broke, d.watched = position{}, position{} }

func (d *debugState) rearm() {
	hooks := &d.hooks
	outside := func(addr bus.Addr) bool { return addr-bus.L2Base >= arena.MaxRAM }
	d.watchesDevices = hooks.DevicesTell || slices.ContainsFunc(d.watches, func(w Watch) bool { return outside(w.Addr) })
	for addr := range hooks.Stored {
		d.watchesDevices = d.watchesDevices || outside(addr)
	}
	d.records = hooks.Step != nil || hooks.Stepped != nil
	d.armed = len(d.breakpoints)+len(d.watches)+len(hooks.At)+len(hooks.Stored) != 0 ||
		hooks.Trap != nil || hooks.Return != nil || d.records || hooks.Stack != nil
}

// SetHooks replaces the hooks.
func (h *Hart) SetHooks(hooks Hooks) {
	old := h.debug.hooks
	h.debug.hooks = hooks
	watching := block.Watching{GuardLoads: h.cache.GuardLoads, WatchStack: hooks.Stack != nil, TimeMasking: hooks.TimeMasking, Trail: hooks.Trail}
	watching.WatchTraps = hooks.Trap != nil || hooks.Return != nil || hooks.TimeMasking
	if h.at = nil; watching != h.cache.Watching {
		h.cache.Watching = watching
		h.cache.Flush()
	}
	for _, set := range []Hooks{old, hooks} {
		for pc := range set.At {
			h.refreshStop(pc)
		}
		for addr := range set.Stored {
			h.refreshGuards(Watch{Addr: addr, Size: 4})
		}
	}
	h.debug.rearm()
}

// AddBreakpoint stops the run in front of the instruction at pc. Breakpoints are counted.
func (h *Hart) AddBreakpoint(pc bus.Addr) {
	if h.debug.breakpoints == nil {
		h.debug.breakpoints = map[bus.Addr]int{}
	}
	h.debug.breakpoints[pc]++
	h.refreshStop(pc)
}

// RemoveBreakpoint undoes one AddBreakpoint.
func (h *Hart) RemoveBreakpoint(pc bus.Addr) {
	if h.debug.breakpoints[pc] > 1 {
		h.debug.breakpoints[pc]--
	} else {
		delete(h.debug.breakpoints, pc)
	}
	h.refreshStop(pc)
}

func (h *Hart) refreshStop(pc bus.Addr) {
	if pc&1 == 0 {
		h.cache.SetStop(pc, h.debug.breakpoints[pc] != 0 || h.debug.hooks.At[pc] != nil)
	}
	h.debug.rearm()
}

// AddWatchpoint stops the run in front of any access that the watch covers. Watchpoints are counted.
func (h *Hart) AddWatchpoint(w Watch) {
	h.debug.watches = append(h.debug.watches, w)
	if w.Read {
		// Blocks stop testing loads at the first flush after the last such watch.
		if h.debug.readWatches++; !h.cache.GuardLoads {
			h.cache.Flush()
		}
	}
	h.refreshGuards(w)
}

// RemoveWatchpoint undoes one AddWatchpoint.
func (h *Hart) RemoveWatchpoint(w Watch) {
	if i := slices.Index(h.debug.watches, w); i >= 0 {
		h.debug.watches = slices.Delete(h.debug.watches, i, i+1)
		if w.Read {
			h.debug.readWatches--
		}
		h.refreshGuards(w)
	}
}

// refreshGuards works out anew which bytes of the range are watched.
func (h *Hart) refreshGuards(changed Watch) {
	span := func(w Watch) (from, to int64) {
		from, size := int64(h.Unalias(w.Addr))-int64(bus.L2Base), int64(h.config.Memory.Size)
		return min(max(from, 0), size), min(max(from+int64(w.Size), 0), size)
	}
	low, high := span(changed)
	for at := low; at < high; at++ {
		h.arena.Guard[at] &^= arena.GuardWatch | arena.GuardHook
	}
	guard := func(w Watch, why arena.Guard) {
		from, to := span(w)
		for at := max(from, low); at < min(to, high); at++ {
			h.arena.Guard[at] |= why
		}
		if from < to {
			h.cache.Guarded(uint32(to - 1))
		}
	}
	for _, w := range h.debug.watches {
		guard(w, arena.GuardWatch)
	}
	for addr := range h.debug.hooks.Stored {
		guard(Watch{Addr: addr, Size: 4}, arena.GuardHook)
	}
	h.debug.rearm()
}

// stopsHere tests the instruction being stepped against breakpoints and
// watchpoints, and if it is to run, calls the hook for its address.
func (h *Hart) stopsHere() bool {
	d, here := &h.debug, position{h.Steps(), h.pc, true}
	marked := h.cache.MayStop(h.pc)
	if marked && d.broke != here && d.watched != here && d.breakpoints[h.pc] != 0 {
		d.broke, h.stop = here, Stop{Reason: AtBreakpoint}
		return true
	}
	if in := &h.current.inst; in.Accesses() && d.watched != here {
		addr, write := uint64(h.Unalias(h.current.addr)), in.Class == isa.ClassStore
		for _, w := range d.watches {
			from := uint64(h.Unalias(w.Addr))
			if (write && w.Write || !write && w.Read) && addr < from+uint64(w.Size) && from < addr+uint64(in.Size) {
				d.watched, h.stop = here, Stop{Reason: AtWatchpoint, Addr: w.Addr + bus.Addr(max(addr, from)-from), Write: write}
				return true
			}
		}
	}
	if marked {
		if hook := d.hooks.At[h.pc]; hook != nil {
			hook()
		}
	}
	return false
}

// report calls the hooks for the instruction that has just been stepped.
func (h *Hart) report() {
	c, hooks := &h.current, &h.debug.hooks
	if h.debug.records {
		record := h.finishRecord()
		for _, hook := range [...]func(*Step){hooks.Step, hooks.Stepped} {
			if hook != nil {
				hook(record)
			}
		}
	}
	if hooks.Stack != nil && c.inst.Writes()&isa.SP.Set() != 0 && !h.arena.Stack.Holds(h.arena.Regs[isa.SP]) {
		hooks.Stack(c.op.PC)
	}
	switch in := &c.inst; {
	case in.Class == isa.ClassStore && len(hooks.Stored) != 0:
		for _, t := range c.op.Transfer[:c.op.Transfers] {
			if t.External || h.arena.Guard[t.Addr-bus.L2Base] != 0 {
				if hook := hooks.Stored[t.Addr&^3]; hook != nil {
					h.cache.Hooked(c.op.PC)
					hook()
				}
			}
		}
	case in.Op == isa.Mret && hooks.Return != nil:
		hooks.Return(h.pc)
	case hooks.Trap != nil && c.trapped:
		hooks.Trap(c.cause, c.op.PC)
	}
}

// tell calls the hook for the store, the ecall or the mret with which blocks have just ended.
func (h *Hart) tell(addr bus.Addr, trapped bool) {
	hooks := &h.debug.hooks
	switch {
	case !trapped:
		if hook := hooks.Stored[addr]; hook != nil {
			hook()
		}
	case h.traps.open:
		if h.timeMasking(h.pc); hooks.Trap != nil {
			hooks.Trap(csr.MachineCall, addr)
		}
	default:
		if h.timeMasking(addr); hooks.Return != nil {
			hooks.Return(h.pc)
		}
	}
}
