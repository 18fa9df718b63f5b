package amd64

import (
	"github.com/pulpemu/pulpemu/cpu/internal/isa"
	"github.com/pulpemu/pulpemu/cpu/internal/jit/amd64/x86"
	"github.com/pulpemu/pulpemu/cpu/internal/timing"
)

// integer emits an RV32IM instruction whose rd is not x0.
func (t *translator) integer() {
	switch in := t.in; in.Op {
	case isa.Add:
		t.add()
	case isa.Sub:
		t.arithmetic(x86.Sub)
	case isa.Xor:
		t.arithmetic(x86.Xor)
	case isa.Or:
		t.arithmetic(x86.Or)
	case isa.And:
		t.arithmetic(x86.And)
	case isa.Sll:
		t.shift(x86.Shl)
	case isa.Srl:
		t.shift(x86.Shr)
	case isa.Sra:
		t.shift(x86.Sar)
	case isa.Slt:
		t.setIf(x86.Less)
	case isa.Sltu:
		t.setIf(x86.Below)
	case isa.Mul:
		t.binary(x86.Imul, true)
	case isa.Mulh:
		t.mulHigh(x86.Movsxd, x86.Movsxd)
	case isa.Mulhsu:
		t.mulHigh(x86.Movsxd, x86.Mov)
	case isa.Mulhu:
		t.mulHigh(x86.Mov, x86.Mov)
	default:
		t.divide()
	}
}

func (t *translator) move(to, from isa.Reg) {
	switch {
	case to == from:
	case from == isa.Zero:
		t.setConstant(to, 0)
	default:
		t.set(to, t.inRegister(from, t.target()))
	}
}

func (t *translator) add() {
	in, to := t.in, t.target()
	left, leftInHost := t.at[in.Rs1].Reg()
	right, rightInHost := t.at[in.Rs2].Reg()
	switch immediate := in.Is(isa.Immediate); {
	case immediate && in.Imm == 0, !immediate && in.Rs2 == isa.Zero:
		t.move(in.Rd, in.Rs1)
	case !immediate && in.Rs1 == isa.Zero:
		t.move(in.Rd, in.Rs2)
	case in.Rd == in.Rs1 || !leftInHost || !immediate && (!rightInHost || in.Rd == in.Rs2):
		t.arithmetic(x86.Add)
	case immediate:
		t.Op(x86.Lea, to, x86.Mem(left, int32(in.Imm)))
		t.set(in.Rd, to)
	default:
		t.Op(x86.Lea, to, x86.Indexed(left, right, 0, 0))
		t.set(in.Rd, to)
	}
}

func (t *translator) arithmetic(op x86.Arithmetic) {
	switch in, to := t.in, t.target(); {
	case !in.Is(isa.Immediate):
		t.binary(op.From(), op != x86.Sub)
	case op == x86.And && in.Imm == 0xFF:
		t.Op(x86.MovzxByte, to, t.operand(in.Rs1, to))
		t.set(in.Rd, to)
	default:
		t.Load(to, t.at[in.Rs1])
		t.Imm(op, to.Operand(), in.Imm)
		t.set(in.Rd, to)
	}
}

// binary emits rd = rs1 op rs2.
func (t *translator) binary(op x86.Opcode, commutes bool) {
	in, to := t.in, t.target()
	left, right := in.Rs1, in.Rs2
	if right == in.Rd && commutes {
		left, right = right, left
	} else if right == in.Rd {
		to = x86.AX
	}
	t.Load(to, t.at[left])
	t.Op(op, to, t.operand(right, x86.DX))
	t.set(in.Rd, to)
}

func (t *translator) shift(op x86.Shift) {
	in, to := t.in, t.target()
	from, inHost := t.at[in.Rs1].Reg()
	switch {
	case !in.Is(isa.Immediate):
		t.VEX(op.ByRegister(), to, t.inRegister(in.Rs2, x86.DX), t.at[in.Rs1])
	case op == x86.Shl && in.Imm == 1 && inHost:
		t.Op(x86.Lea, to, x86.Indexed(from, from, 0, 0))
	default:
		t.Load(to, t.at[in.Rs1])
		t.Shift(op, to.Operand(), in.Imm)
	}
	t.set(in.Rd, to)
}

// setIf emits rd = 1 if rs1 compares so with the second operand, else 0.
func (t *translator) setIf(when x86.Condition) {
	in := t.in
	left := t.inRegister(in.Rs1, x86.AX)
	if in.Is(isa.Immediate) {
		t.Imm(x86.Cmp, left.Operand(), in.Imm)
	} else {
		t.Op(x86.Cmp.From(), left, t.operand(in.Rs2, x86.DX))
	}
	t.Op(when.Set(), 0, ax)
	t.Op(x86.MovzxByte, t.target(), ax)
	t.set(in.Rd, t.target())
}

func (t *translator) mulHigh(widenLeft, widenRight x86.Opcode) {
	t.Op(widenLeft, x86.AX, t.at[t.in.Rs1])
	t.Op(widenRight, x86.DX, t.at[t.in.Rs2])
	t.Op(x86.Imul.Wide(), x86.AX, dx)
	t.WideShift(x86.Shr, x86.AX, 32)
	t.set(t.in.Rd, x86.AX)
}

func (t *translator) divide() {
	in, result := t.in, x86.DX
	if in.Rd == isa.Zero {
		return
	}
	if in.Op == isa.Div || in.Op == isa.Divu {
		result = x86.AX
	}
	// The host would trap on a divisor of 0, and if signed, may on -1.
	divisor, harmless := t.inRegister(in.Rs2, x86.AX), uint32(0)
	if in.Is(isa.Signed) {
		t.Op(x86.Lea, x86.AX, x86.Mem(divisor, 1))
		divisor, harmless = x86.AX, 1
	}
	var done x86.Offset
	t.Imm(x86.Cmp, divisor.Operand(), harmless)
	t.aside(x86.BelowOrEqual, &t.cold, func(x86.Offset) {
		t.Load(x86.DX, t.at[in.Rs2])
		t.Unary(x86.Not, dx)
		t.Load(x86.AX, t.at[in.Rs1])
		t.Unary(x86.Neg, ax)
		t.Op(x86.Or.From(), x86.AX, dx)
		t.Op(x86.And.From(), x86.DX, t.at[in.Rs1])
		t.Jump(x86.Always, done)
	})
	if t.Load(x86.AX, t.at[in.Rs1]); in.Is(isa.Signed) {
		t.SignToDX()
		t.Unary(x86.Idiv, t.at[in.Rs2])
	} else {
		t.Op(x86.Xor.From(), x86.DX, dx)
		t.Unary(x86.Div, t.at[in.Rs2])
	}
	done = t.Here()
	t.set(in.Rd, result)
}

// latencyBeyond leaves in AX how much longer than some cycles a divide takes, and sets the flags by that.
// The latency grows by one with each leading zero of the divisor.
func (t *translator) latencyBeyond(cycles int32) {
	const noLeadingZero = timing.LongestDivide - 32
	if in := t.in; in.Is(isa.Signed) {
		// A negative divisor counts its leading ones, less one.
		t.Load(x86.AX, t.at[in.Rs2])
		t.SignToDX()
		t.Op(x86.Xor.From(), x86.AX, dx)
		t.Op(x86.Lzcnt, x86.AX, ax)
		t.Op(x86.Add.From(), x86.AX, dx)
	} else {
		t.Op(x86.Lzcnt, x86.AX, t.at[in.Rs2])
	}
	t.Imm(x86.Sub, ax, uint32(cycles-noLeadingZero))
}

// timedDivide also counts the cycles that the plan leaves out.
func (t *translator) timedDivide() {
	t.latencyBeyond(timing.SteadyDivide)
	t.bailIf(x86.Sign)
	t.Op(x86.Sub.From(), budget, ax)
	t.VEX(x86.Movd, v1, 0, ax)
	t.VEX(x86.Padd.Of(2).Long(), events, events, v1.Operand())
	t.divide()
}

// compare sets the flags for a branch and gives the condition under which it is taken.
func (t *translator) compare() x86.Condition {
	in := t.in
	switch left := t.inRegister(in.Rs1, x86.AX); {
	case in.Is(isa.Immediate):
		t.Imm(x86.Cmp, left.Operand(), uint32(int8(in.Aux)))
	case in.Rs2 == isa.Zero:
		t.Op(x86.Test, left, left.Operand())
	default:
		t.Op(x86.Cmp.From(), left, t.operand(in.Rs2, x86.DX))
	}
	return [...]x86.Condition{x86.Equal, x86.NotEqual, x86.Less, x86.NotLess, x86.Below, x86.AboveOrEqual}[in.Op-isa.Beq]
}

func (t *translator) rotate(to x86.Reg, from x86.Operand, right uint32) {
	t.VEX(x86.Rorx, to, 0, from)
	t.Bytes(byte(right & 31))
}
