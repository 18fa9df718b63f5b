package isa

// missingRows names standard instructions that the core lacks, so that a
// message can say more than "illegal".
func missingRows() (rows []row) {
	missing := func(name string, e encoding) { rows = append(rows, def(name, e, Illegal, ClassIllegal)) }
	type named struct {
		name string
		f5   uint32
	}
	for _, a := range []named{
		{"amoadd.w", 0}, {"amoswap.w", 1}, {"lr.w", 2}, {"sc.w", 3}, {"amoxor.w", 4}, {"amoor.w", 8},
		{"amoand.w", 12}, {"amomin.w", 16}, {"amomax.w", 20}, {"amominu.w", 24}, {"amomaxu.w", 28},
	} {
		missing(a.name, opcode(opAtomic).f3(2).bits(31, 27, a.f5))
	}
	for _, d := range []named{
		{"fadd.d", 0}, {"fsub.d", 1}, {"fmul.d", 2}, {"fdiv.d", 3}, {"fsgnj.d", 4}, {"fmin/fmax.d", 5}, {"fcvt.d.s", 8},
		{"fsqrt.d", 11}, {"feq/flt/fle.d", 20}, {"fcvt.w.d", 24}, {"fcvt.d.w", 26}, {"fclass.d", 28},
	} {
		missing(d.name, opcode(opFloat).f7(d.f5<<2|1))
	}
	for n, name := range []string{"fmadd.d", "fmsub.d", "fnmsub.d", "fnmadd.d"} {
		missing(name, opcode(opFMadd+4*uint32(n)).bits(26, 25, 1))
	}
	missing("fcvt.s.d", opcode(opFloat).f7(8<<2).rs2(1))
	missing("fld", opcode(opLoadFloat).f3(3))
	missing("fsd", opcode(opStoreFP).f3(3))
	missing("sret", opcode(opSystem).bits(31, 7, 0x102<<13))
	missing("sfence.vma", opcode(opSystem).f3(0).f7(9))
	return rows
}

// Missing reports whether it is a standard instruction that the core lacks.
func (in *Inst) Missing() bool { return in.Class == ClassIllegal && in.row != 0 }
