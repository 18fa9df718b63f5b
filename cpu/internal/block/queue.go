package block

import (
	"github.com/pulpemu/pulpemu/bus"
	"github.com/pulpemu/pulpemu/cpu/internal/isa"
	"github.com/pulpemu/pulpemu/cpu/internal/timing"
	"github.com/pulpemu/pulpemu/csr"
)

// Simplify drops from the state at pc what cannot matter, so that paths which
// differ only in how full they leave the prefetch queue share their blocks.
func (c *Cache) Simplify(pc bus.Addr, state *timing.State) {
	if c.Model.Traits().Pipelined && !c.queueMatters(pc) {
		state.ForgetQueue()
	}
}

// queueMatters reports whether the code from pc can come to a wfi or to a
// loop's end before a jump empties the queue.
func (c *Cache) queueMatters(pc bus.Addr) bool {
	verdict, passed := queueSeen, c.scratch.sites[:0]
	for s := c.site(pc); s != nil; s = c.site(pc) {
		if known := s.marks & (queueSeen | queueUnseen); known != 0 {
			verdict = known
			c.depend(pc)
			break
		}
		in, ok := c.instruction(pc)
		if !ok {
			break
		}
		passed = append(passed, s)
		if s.marks&loopEnd != 0 || in.Class == isa.ClassWait || c.setsLoops(&in) {
			break
		}
		if in.Class == isa.ClassJump || !in.Issues() {
			verdict = queueUnseen
			break
		}
		pc += bus.Addr(in.Len)
	}
	for _, s := range passed {
		s.marks |= verdict
	}
	c.scratch.sites = passed
	return verdict == queueSeen
}

func (c *Cache) setsLoops(in *isa.Inst) bool {
	if in.Class == isa.ClassCSR {
		storage, _ := c.Arena.CSR.Plain(csr.Number(in.Imm))
		return storage.Slot.IsLoop() && in.WritesCSR()
	}
	return in.Class == isa.ClassLoop
}
