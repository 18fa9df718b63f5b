package cpu

import (
	"github.com/pulpemu/pulpemu/bus"
	"github.com/pulpemu/pulpemu/cpu/internal/isa"
)

// Step is an instruction that has just run. It holds only during the call that is given it.
type Step struct {
	// PC is its address, and Next that of the instruction that follows it in time.
	PC, Next bus.Addr
	// Start is its first cycle.
	Start  bus.Cycle
	Raw    uint32
	Length int
	Access DataAccess

	inst          *isa.Inst
	reads, writes []RegisterValue
	values        [5]RegisterValue
}

// DataAccess is the load or store of a Step. Size is 0 if it makes none.
type DataAccess struct {
	Addr  bus.Addr
	Size  uint8
	Write bool
}

// RegisterValue is a register, numbered as for Hart.Reg, and its value.
type RegisterValue struct {
	Reg   int
	Value uint32
}

// Name gives the register's ABI name.
func (r RegisterValue) Name() string { return isa.Reg(r.Reg).String() }

// Mnemonic gives the instruction's name.
func (s *Step) Mnemonic() string { return s.inst.Mnemonic() }

// Operands gives its operands as an assembler takes them.
func (s *Step) Operands() string { return s.inst.Operands(s.PC) }

// Reads gives the registers other than x0 that it read, with their values before it.
func (s *Step) Reads() []RegisterValue { return s.reads }

// Writes gives the registers other than x0 that it wrote, with their new values.
func (s *Step) Writes() []RegisterValue { return s.writes }

// IsCall reports whether it is a jump that links in ra or t0.
func (s *Step) IsCall() bool { return s.inst.IsCall() }

// IsReturn reports whether it is a jump through ra or t0 that does not link.
func (s *Step) IsReturn() bool { return s.inst.IsReturn() }

func (h *Hart) collect(list []RegisterValue, regs ...isa.Reg) []RegisterValue {
	for _, r := range regs {
		if r != isa.Zero && r != isa.NoReg {
			list = append(list, RegisterValue{int(r), h.arena.Regs[r]})
		}
	}
	return list
}

func (h *Hart) beginRecord(start bus.Cycle) {
	in, s := &h.current.inst, &h.current.record
	s.PC, s.Start, s.Raw, s.Length, s.Access, s.inst = h.pc, start, in.Raw, int(in.Len), DataAccess{}, in
	if in.Accesses() {
		s.Access = DataAccess{h.current.addr, in.Size, in.Class == isa.ClassStore}
	}
	s.reads = h.collect(s.values[:0:3], in.Rs1, in.Rs2, in.Rs3)
}

func (h *Hart) finishRecord() *Step {
	in, s := &h.current.inst, &h.current.record
	s.Next, s.writes = h.pc, h.collect(s.values[3:3], in.Rd)
	if in.Is(isa.PostIncrement) && in.Rs1 != in.Rd {
		s.writes = h.collect(s.writes, in.Rs1)
	}
	return s
}

// Disassemble gives the text and the length in bytes of the instruction that starts in the low bits of raw.
func (h *Hart) Disassemble(raw uint32, pc bus.Addr) (text string, length int) {
	in := isa.Decode(raw, h.config.Zfinx)
	return in.Disassemble(pc), int(in.Len)
}
