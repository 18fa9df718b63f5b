package cpu

import (
	"github.com/pulpemu/pulpemu/bus"
	"github.com/pulpemu/pulpemu/cpu/internal/isa"
	"github.com/pulpemu/pulpemu/csr"
	"github.com/pulpemu/pulpemu/internal/trail"
)

// watcher uses the hooks that change what blocks do, and sums up all that they tell it.
type watcher struct {
	stacks bool
	paths  map[trail.PathID][]trail.Instruction
	seen   struct {
		// route is a hash of every instruction in turn, and calls of sp at each call and return.
		route, calls, strays, told uint64
	}
}

// watch gives most seeds some of those hooks.
func watch(r *rig, seed uint64, places []bus.Addr) *watcher {
	w, hooks := &watcher{stacks: seed%4 == 1, paths: map[trail.PathID][]trail.Instruction{}}, r.debug.hooks
	switch seed % 3 {
	case 0: // so that blocks go on past ecall and mret
		hooks.Trap, hooks.Interrupt = nil, func(line uint8, _ bus.Cycle) { r.noteTrap(csr.Interrupt|csr.Cause(line), r.PC()) }
	case 1:
		tell := func(what bus.Addr) {
			mix(&w.seen.told, uint64(what)+uint64(r.PC())<<8+uint64(r.Now())<<24+r.Steps()<<44)
		}
		hooks.Return, hooks.Stored = tell, map[bus.Addr]func(){}
		for _, place := range places {
			for addr := place &^ 3; addr < place+0x60; addr += 12 {
				hooks.Stored[r.Unalias(addr)] = func() { tell(addr) }
			}
		}
	}
	if seed /= 4; seed%2 == 0 {
		r.SetHooks(hooks)
		return w
	}
	if hooks.TimeMasking = true; seed%4 == 1 {
		r.SetStackWindow(0x100, bus.L2Base+0x30000)
		hooks.Stack = func(pc bus.Addr) { mix(&w.seen.strays, uint64(pc)+r.Steps()<<32) }
	}
	hooks.Trail, hooks.Stepped = w, func(s *Step) {
		w.pass(&trail.Instruction{PC: s.PC, Next: s.Next, Call: s.IsCall(), Return: s.IsReturn()}, r.Reg(int(isa.SP)))
	}
	r.SetHooks(hooks)
	return w
}

func mix(hash *uint64, v uint64) { *hash = (*hash ^ v) * 0x100000001B3 }

func (w *watcher) pass(in *trail.Instruction, sp uint32) {
	if mix(&w.seen.route, uint64(in.PC)<<32|uint64(in.Next)); w.stacks && (in.Call || in.Return) {
		mix(&w.seen.calls, uint64(sp))
	}
}

func (w *watcher) Stacks() bool                                     { return w.stacks }
func (w *watcher) Define(id trail.PathID, path []trail.Instruction) { w.paths[id] = path }
func (w *watcher) Forget()                                          { clear(w.paths) }

func (w *watcher) Follow(marks []trail.Mark, counted *csr.Totals) {
	left := *counted
	for _, mark := range marks {
		for _, in := range w.paths[mark.Path] {
			w.pass(&in, mark.SP)
			for e, n := range in.Events {
				left[e] -= uint64(n)
			}
		}
	}
	if w.stacks && left != (csr.Totals{}) {
		w.seen.calls++ // which the oracle never does
	}
}

func (w *watcher) Repeat(lap []trail.Instruction, times uint64) {
	for range times {
		for i := range lap {
			w.pass(&lap[i], 0)
		}
	}
}
