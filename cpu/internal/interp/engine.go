package interp

import (
	"encoding/binary"
	"math"

	"github.com/pulpemu/pulpemu/bus"
	"github.com/pulpemu/pulpemu/cpu/internal/alu"
	"github.com/pulpemu/pulpemu/cpu/internal/arena"
	"github.com/pulpemu/pulpemu/cpu/internal/block"
)

const ramBase = uint32(bus.L2Base)

// Engine runs the blocks of one cache.
type Engine struct {
	Cache *block.Cache
	FPU   alu.FPU
	// GuardLoads makes loads respect the guards too. It may change only at a flush.
	GuardLoads bool

	routines []*routine
	// extra is the cycles that divides have taken beyond the plan.
	extra int64
}

// Flush forgets all blocks.
func (e *Engine) Flush() {
	clear(e.routines)
	e.routines = e.routines[:0]
}

// Drop forgets one block.
func (e *Engine) Drop(b *block.Block) {
	if b.ID < len(e.routines) && e.routines[b.ID] != nil {
		*e.routines[b.ID] = routine{longest: math.MaxInt64} // links to it now fail as if out of budget
		e.routines[b.ID] = nil
	}
}

// Pass executes b from an entry, for at most budget cycles.
func (e *Engine) Pass(b *block.Block, entry block.Entry, budget int64) block.Outcome {
	r := e.routine(b)
	from, before := int(entry.Op), &b.Exits[entry.Bail].Events
	budget += before.Cycles()
	steps := r.steps[:r.fitting(from, budget)]
	taken := e.pass(e.Cache.Arena, r, steps, from)
	exit, events := &b.Exits[taken], &e.Cache.Arena.Frame.Events
	events.Add(&exit.Events)
	events.Sub(before)
	budget -= exit.Events.Cycles() + e.extra
	e.extra = 0
	outcome := e.outcome(r, taken, budget)
	outcome.Short = len(steps) < len(r.steps) && exit.Way == block.Stepped
	return outcome
}

// Run executes b and the blocks that follow it, for as long as each is sure to fit the budget.
func (e *Engine) Run(b *block.Block, budget int64) block.Outcome {
	a := e.Cache.Arena
	for r := e.routine(b); ; {
		taken := e.pass(a, r, r.steps, 0)
		exit := &r.block.Exits[taken]
		a.Frame.Events.Add(&exit.Events)
		budget -= exit.Events.Cycles() + e.extra
		e.extra = 0
		if next := r.next[taken]; next != nil && budget >= next.longest {
			r = next
			continue
		}
		outcome := e.outcome(r, taken, budget)
		if budget = outcome.Left; outcome.Next == nil || budget < outcome.Next.Longest {
			return outcome
		}
		next := e.routine(outcome.Next)
		if exit.Way == block.Direct {
			r.next[taken] = next
		}
		r = next
	}
}

func (e *Engine) outcome(r *routine, taken uint32, left int64) block.Outcome {
	exit := &r.block.Exits[taken]
	outcome := block.Outcome{State: &exit.State, PC: exit.PC, Left: left, Step: exit.Way == block.Stepped}
	switch exit.Way {
	case block.Landed:
		return e.Cache.Land(e.Cache.Arena.Frame.Target, left)
	case block.Direct:
		outcome.Next = e.Cache.Find(exit.PC, &exit.State)
	}
	return outcome
}

// pass runs the steps from index i, which are the first of the routine's, and gives the exit taken.
func (e *Engine) pass(a *arena.Arena, r *routine, steps []step, i int) uint32 {
	for {
		var exit uint32
		var left bool
		if i, exit, left = common(a, steps, i, e.Cache.RAMSize); left {
			return exit
		}
		if i == len(steps) {
			return uint32(r.steps[i].bail)
		}
		if exit, left := e.general(a, &r.block.Ops[i]); left {
			return uint32(exit)
		}
		i++
	}
}

// common runs steps from index i until one leaves the block or needs more than
// its own case. It makes no call, so that its variables stay in registers.
func common(a *arena.Arena, steps []step, i int, ramSize uint32) (stopped int, exit uint32, left bool) {
	x, le := &a.Regs, binary.LittleEndian
	ramSize = min(ramSize, arena.MaxRAM)
	for ; uint(i) < uint(len(steps)); i++ {
		s := &steps[i]
		v := x[s.rs1]
		switch s.opcode {
		case opConst:
			x[s.rd] = s.imm
		case opAdd:
			x[s.rd] = v + x[s.rs2]
		case opSub:
			x[s.rd] = v - x[s.rs2]
		case opSll:
			x[s.rd] = v << (x[s.rs2] & 31)
		case opSlt:
			x[s.rd] = alu.Bit(int32(v) < int32(x[s.rs2]))
		case opSltu:
			x[s.rd] = alu.Bit(v < x[s.rs2])
		case opXor:
			x[s.rd] = v ^ x[s.rs2]
		case opSrl:
			x[s.rd] = v >> (x[s.rs2] & 31)
		case opSra:
			x[s.rd] = uint32(int32(v) >> (x[s.rs2] & 31))
		case opOr:
			x[s.rd] = v | x[s.rs2]
		case opAnd:
			x[s.rd] = v & x[s.rs2]
		case opMul:
			x[s.rd] = v * x[s.rs2]
		case opMulhu:
			x[s.rd] = uint32(uint64(v) * uint64(x[s.rs2]) >> 32)
		case opAddI:
			x[s.rd] = v + s.imm
		case opSllI:
			x[s.rd] = v << (s.imm & 31)
		case opSltI:
			x[s.rd] = alu.Bit(int32(v) < int32(s.imm))
		case opSltuI:
			x[s.rd] = alu.Bit(v < s.imm)
		case opXorI:
			x[s.rd] = v ^ s.imm
		case opSrlI:
			x[s.rd] = v >> (s.imm & 31)
		case opSraI:
			x[s.rd] = uint32(int32(v) >> (s.imm & 31))
		case opOrI:
			x[s.rd] = v | s.imm
		case opAndI:
			x[s.rd] = v & s.imm
		case opLb:
			if v += s.imm; v >= ramSize {
				return i, 0, false
			}
			x[s.rd] = uint32(int8(a.RAM[v]))
		case opLbu:
			if v += s.imm; v >= ramSize {
				return i, 0, false
			}
			x[s.rd] = uint32(a.RAM[v])
		case opLh:
			if v += s.imm; v >= ramSize || v&1 != 0 {
				return i, 0, false
			}
			x[s.rd] = uint32(int16(le.Uint16(at(&a.RAM, v)[:])))
		case opLhu:
			if v += s.imm; v >= ramSize || v&1 != 0 {
				return i, 0, false
			}
			x[s.rd] = uint32(le.Uint16(at(&a.RAM, v)[:]))
		case opLw:
			if v += s.imm; v >= ramSize || v&3 != 0 {
				return i, 0, false
			}
			x[s.rd] = le.Uint32(at(&a.RAM, v)[:])
		case opSb:
			if v += s.imm; v >= ramSize || a.Guard[v] != 0 {
				return i, 0, false
			}
			a.RAM[v] = uint8(x[s.rs2])
		case opSh:
			if v += s.imm; v >= ramSize || v&1 != 0 || le.Uint16(at(&a.Guard, v)[:]) != 0 {
				return i, 0, false
			}
			le.PutUint16(at(&a.RAM, v)[:], uint16(x[s.rs2]))
		case opSw:
			if v += s.imm; v >= ramSize || v&3 != 0 || le.Uint32(at(&a.Guard, v)[:]) != 0 {
				return i, 0, false
			}
			le.PutUint32(at(&a.RAM, v)[:], x[s.rs2])
		case opExitEq:
			if v == x[s.rs2] {
				return i, s.imm, true
			}
		case opExitNe:
			if v != x[s.rs2] {
				return i, s.imm, true
			}
		case opExitLt:
			if int32(v) < int32(x[s.rs2]) {
				return i, s.imm, true
			}
		case opExitGe:
			if int32(v) >= int32(x[s.rs2]) {
				return i, s.imm, true
			}
		case opExitLtu:
			if v < x[s.rs2] {
				return i, s.imm, true
			}
		case opExitGeu:
			if v >= x[s.rs2] {
				return i, s.imm, true
			}
		case opLeave:
			return i, s.imm, true
		default:
			return i, 0, false
		}
	}
	return i, 0, false
}

// at gives the four bytes at an offset below arena.MaxRAM.
func at(memory *[arena.MaxRAM + 8]byte, offset uint32) *[4]byte {
	return (*[4]byte)(memory[offset : uint(offset)+4])
}
