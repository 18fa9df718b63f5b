// Package endless proves that code can never leave its loop.
//
// It runs ahead on a copy of the registers, without time. A value that keeps
// changing between visits to a place becomes unknown, and a branch on an unknown
// value goes both ways. If that reaches nothing new, and nothing on the way
// could be noticed outside the core and L2, no real run gets out either.
package endless

import (
	"slices"

	"github.com/pulpemu/pulpemu/bus"
	"github.com/pulpemu/pulpemu/cpu/internal/alu"
	"github.com/pulpemu/pulpemu/cpu/internal/csrfile"
	"github.com/pulpemu/pulpemu/cpu/internal/isa"
	"github.com/pulpemu/pulpemu/csr"
)

const (
	// mostSteps bounds the look ahead. Code that is going somewhere shows that much sooner.
	mostSteps = 1200
	// exactVisits are made to a place before anything is forgotten, which is enough to go round a damaged list.
	exactVisits = 6
)

// Core is what the proof reads. It changes nothing.
type Core struct {
	PC   bus.Addr
	Regs [isa.NoReg]uint32
	CSRs *csrfile.File
	// Decode gives nil where no code can be fetched.
	Decode func(pc bus.Addr) *isa.Inst
	// RAM gives the address in L2 of a word, or false for one elsewhere.
	RAM func(addr bus.Addr) (bus.Addr, bool)
	// Read gives a word of L2, or of a device if it will never change and reading it has no effect.
	Read func(addr bus.Addr) (uint32, bool)
}

// Loop says what could still disturb a loop from outside.
type Loop struct {
	// Interruptible says that interrupts are enabled somewhere in it.
	Interruptible bool
	// Waits says that its path may depend on what it loads.
	Waits bool
}

// place tells calls of one function apart, so that each returns to its own caller.
type place struct {
	pc     bus.Addr
	sp, ra value
}

type proof struct {
	*Core
	seen    map[place][]*state
	pending []*state
	// fetched and stored have words of L2.
	fetched, stored map[bus.Addr]bool

	enables, loads, branches bool
}

// Prove reports whether the core is caught in a loop.
func Prove(core *Core) (Loop, bool) {
	p := &proof{Core: core, seen: map[place][]*state{}, fetched: map[bus.Addr]bool{}, stored: map[bus.Addr]bool{}}
	p.pending = []*state{{pc: core.PC, regs: core.Regs}}
	for steps := 0; len(p.pending) > 0; {
		s := p.pending[len(p.pending)-1]
		p.pending = p.pending[:len(p.pending)-1]
		for next := straight; next == straight; steps++ {
			if next = p.step(s); next == leaves || steps == mostSteps {
				return Loop{}, false
			}
		}
	}
	for word := range p.stored {
		if p.fetched[word] {
			return Loop{}, false
		}
	}
	return Loop{Interruptible: p.enables || core.CSRs.Interruptible(), Waits: p.loads && p.branches}, true
}

// course is where a step leads.
type course uint8

const (
	straight course = iota
	// forks means that all that can follow has been passed to reach.
	forks
	// leaves means that the instruction may be a way out, or that its effect is not followed here.
	leaves
)

func (p *proof) step(s *state) course {
	pc, in := s.pc, p.Decode(s.pc)
	if in == nil || !p.allowed(csrfile.MayExecute, pc) {
		return leaves
	}
	s.pc += bus.Addr(in.Len)
	for _, half := range []bus.Addr{pc, s.pc - 2} {
		word, _ := p.RAM(half &^ 3)
		p.fetched[word] = true
	}
	a, b, c := s.reg(in.Rs1), s.reg(in.Rs2), s.reg(in.Rs3)
	next := straight
	switch in.Class {
	case isa.ClassFence, isa.ClassWait:
	case isa.ClassALU, isa.ClassMul, isa.ClassMulHigh, isa.ClassDivide:
		if in.Op == isa.Auipc {
			a = known(uint32(pc))
		}
		s.set(in.Rd, knownIf(a.known && b.known && c.known, alu.Eval(in, a.bits, b.bits, c.bits)))
	case isa.ClassLoad, isa.ClassStore:
		if !p.access(s, in) {
			return leaves
		}
	case isa.ClassCSR:
		if !p.accessCSR(s, in) {
			return leaves
		}
	case isa.ClassBranch:
		p.branches, next = true, forks
		decided, taken := a.known && b.known, alu.Taken(in, a.bits, b.bits)
		if taken || !decided {
			p.reach(s, pc+bus.Addr(in.Imm))
		}
		if !taken || !decided {
			p.reach(s, s.pc)
		}
	case isa.ClassJump:
		if in.Op != isa.Jalr {
			a = known(uint32(pc))
		} else if p.branches = true; !a.known {
			return leaves
		}
		s.set(in.Rd, known(uint32(s.pc)))
		p.reach(s, bus.Addr(a.bits+in.Imm)&^1)
		return forks
	default:
		return leaves
	}
	for n := range uint8(2) {
		slot := func(s csrfile.Slot) uint32 { return p.CSRs.Slots[s.OfLoop(n)] }
		if bus.Addr(slot(csrfile.SlotLoopEnd)) == pc && slot(csrfile.SlotLoopCount) != 0 {
			p.reach(s, bus.Addr(slot(csrfile.SlotLoopStart))&^1)
		}
	}
	return next
}

// reach goes on at pc, unless it has been there already knowing no more.
func (p *proof) reach(s *state, pc bus.Addr) {
	at := place{pc, s.reg(isa.SP), s.reg(isa.RA)}
	visits := p.seen[at]
	if slices.ContainsFunc(visits, func(earlier *state) bool { return earlier.covers(s, p.Read) }) {
		return
	}
	met := s.copyAt(pc)
	if len(visits) < exactVisits {
		p.seen[at] = append(visits, met)
	} else {
		met = visits[exactVisits-1]
		met.widen(s, p.Read)
	}
	p.pending = append(p.pending, met.copyAt(pc))
}

func (p *proof) allowed(what csrfile.Permission, addr bus.Addr) bool {
	return !p.CSRs.UserMode() || p.CSRs.Allows(what, uint32(addr))
}

func (p *proof) access(s *state, in *isa.Inst) bool {
	base, offset := s.reg(in.Rs1), known(in.Imm)
	if in.Is(isa.Indexed) {
		offset = s.reg(in.Index())
	}
	addr := bus.Addr(base.bits + offset.bits)
	if !base.known || !offset.known || in.Is(isa.PostIncrement) || addr%bus.Addr(in.Size) != 0 {
		return false
	}
	word, inRAM := p.RAM(addr &^ 3)
	old, ok := s.word(word, p.Read)
	shift := 8 * (addr & 3)
	if in.Class == isa.ClassLoad {
		p.loads = true
		s.set(in.Rd, knownIf(old.known, alu.Extend(in, old.bits>>shift)))
		return ok && p.allowed(csrfile.MayRead, addr)
	}
	data, lanes := s.reg(in.Rs2), ^uint32(0)>>(32-8*in.Size)<<shift
	p.stored[word] = true
	s.store(word, knownIf(data.known && (old.known || in.Size == 4), old.bits&^lanes|data.bits<<shift&lanes))
	return inRAM && len(p.stored) <= mostStored && p.allowed(csrfile.MayWrite, addr)
}

func (p *proof) accessCSR(s *state, in *isa.Inst) bool {
	n, operand := csr.Number(in.Imm), s.reg(in.Rs1)
	if n == csr.MStatus && csrfile.Operation(in.Op-isa.CSRWrite) != csrfile.Clear {
		p.enables = p.enables || !operand.known || (operand.bits|uint32(in.Aux))&csrfile.StatusMIE != 0
	}
	s.set(in.Rd, knownIf(p.CSRs.Lacks(n), 0))
	movesLoop := in.WritesCSR() && n >= csr.LPStart0 && n <= csr.LPCount1
	return !movesLoop && !p.CSRs.UserMode()
}
