package isa

import (
	"fmt"
	"strconv"
	"strings"

	"github.com/pulpemu/pulpemu/bus"
	"github.com/pulpemu/pulpemu/csr"
)

var regNames = strings.Fields(`
	zero ra sp gp tp t0 t1 t2 s0 s1 a0 a1 a2 a3 a4 a5 a6 a7 s2 s3 s4 s5 s6 s7 s8 s9 s10 s11 t3 t4 t5 t6
	ft0 ft1 ft2 ft3 ft4 ft5 ft6 ft7 fs0 fs1 fa0 fa1 fa2 fa3 fa4 fa5 fa6 fa7
	fs2 fs3 fs4 fs5 fs6 fs7 fs8 fs9 fs10 fs11 ft8 ft9 ft10 ft11 none`)

// String gives the register's ABI name.
func (r Reg) String() string { return regNames[min(r, NoReg)] }

func (in *Inst) syntax() (string, []operand) {
	if in.Len == 2 && in.row != 0 {
		r, _ := expand(uint16(in.Raw))
		return r.name, r.operands
	}
	return table[in.row].name, table[in.row].operands
}

// Mnemonic gives the instruction's name.
func (in *Inst) Mnemonic() string {
	name, _ := in.syntax()
	return name
}

// Operands gives the operands as an assembler takes them, for an instruction at pc.
func (in *Inst) Operands(pc bus.Addr) string {
	if in.Class == ClassIllegal {
		return fmt.Sprintf("0x%0*x", 2*in.Len, in.Raw)
	}
	_, operands := in.syntax()
	parts := make([]string, 0, len(operands))
	for _, o := range operands {
		if text := o.format(in, pc); text != "" {
			parts = append(parts, text)
		}
	}
	return strings.Join(parts, ", ")
}

// Disassemble gives the name and the operands.
func (in *Inst) Disassemble(pc bus.Addr) string {
	return strings.TrimSpace(in.Mnemonic() + " " + in.Operands(pc))
}

func decimal(v uint32) string { return strconv.Itoa(int(int32(v))) }

func (o operand) format(in *Inst, pc bus.Addr) string {
	switch o {
	case rd, acc, fd, facc:
		return in.Rd.String()
	case rs1, fs1:
		return in.Rs1.String()
	case rs2, fs2:
		return in.Rs2.String()
	case fs3:
		return in.Rs3.String()
	case rounding:
		return [8]string{"rne", "rtz", "rdn", "rup", "rmm"}[in.Aux]
	case immUpper:
		return fmt.Sprintf("%#x", in.Imm>>12)
	case branchTarget, jumpTarget, loopTarget:
		return (pc + bus.Addr(in.Imm)).String()
	case loopShortTarget:
		return (pc + bus.Addr(in.Aux)).String()
	case branchConst, csrConst, shiftN, laneIndex:
		return strconv.Itoa(int(int8(in.Aux)))
	case csrNumber:
		return csr.Number(in.Imm).String()
	case offsetI, offsetS:
		return decimal(in.Imm) + in.base()
	case indexRs2, indexRd:
		return in.Index().String() + in.base()
	case loopNumber:
		return strconv.Itoa(int(in.Loop))
	case clipBits:
		return decimal(field(in.Raw, 24, 20))
	case bitField:
		return decimal(in.Imm>>5) + ", " + decimal(in.Imm&31)
	case laneConst:
		return decimal(signExtend(imm6(in.Raw), 6))
	case laneConstUnsigned, laneOrder:
		return decimal(imm6(in.Raw))
	default:
		return decimal(in.Imm)
	}
}

func (in *Inst) base() string {
	if in.Is(PostIncrement) {
		return "(" + in.Rs1.String() + "!)"
	}
	return "(" + in.Rs1.String() + ")"
}
