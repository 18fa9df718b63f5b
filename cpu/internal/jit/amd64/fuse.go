package amd64

import (
	"github.com/pulpemu/pulpemu/cpu/internal/block"
	"github.com/pulpemu/pulpemu/cpu/internal/isa"
	"github.com/pulpemu/pulpemu/cpu/internal/jit/amd64/x86"
)

// fuse emits the op and the next as one, if the next only finishes the same result.
func (t *translator) fuse(next *block.Op) bool {
	first, second := t.in, &next.Inst
	rd := first.Rd
	if rd != second.Rd || !t.op.IsInstruction() || rd == isa.Zero || first.Class != isa.ClassALU {
		return false
	}
	t.payFor(next)
	if t.op.Kind == block.Constant && next.Kind == block.Constant {
		t.setConstant(rd, next.Value)
		return true
	}
	if first.Op != isa.Sll || !first.Is(isa.Immediate) || next.Kind != block.Plain {
		return false
	}
	const widestScale, halfword = 3, 16
	to, other := t.target(), second.Rs1^second.Rs2^rd
	switch immediate := second.Is(isa.Immediate); {
	case second.Op == isa.Add && !immediate && first.Imm <= widestScale && second.Sources&rd.Set() != 0 && other != rd:
		t.Op(x86.Lea, to, x86.Indexed(t.inRegister(other, x86.DX), t.inRegister(first.Rs1, x86.AX), uint8(first.Imm), 0))
	case !immediate || second.Rs1 != rd || first.Imm != halfword || second.Imm != halfword:
		return false
	case second.Op == isa.Srl:
		t.Op(x86.MovzxHalf, to, t.operand(first.Rs1, to))
	case second.Op == isa.Sra:
		t.Op(x86.MovsxHalf, to, t.operand(first.Rs1, to))
	default:
		return false
	}
	t.set(rd, to)
	return true
}
