package isa

func scalarRows() []row {
	reg := func(f7, f3 uint32) encoding { return opcode(opReg).f7(f7).f3(f3) }
	rows := []row{
		def("p.abs", reg(0x02, 0), Abs, ClassALU, rd, rs1).with(FalseRs2),
		def("p.slet", reg(0x02, 2), Sle, ClassALU, rd, rs1, rs2),
		def("p.sletu", reg(0x02, 3), Sleu, ClassALU, rd, rs1, rs2),
		def("p.min", reg(0x02, 4), Min, ClassALU, rd, rs1, rs2),
		def("p.minu", reg(0x02, 5), Minu, ClassALU, rd, rs1, rs2),
		def("p.max", reg(0x02, 6), Max, ClassALU, rd, rs1, rs2),
		def("p.maxu", reg(0x02, 7), Maxu, ClassALU, rd, rs1, rs2),
		def("p.ror", reg(0x04, 5), Ror, ClassALU, rd, rs1, rs2),
		def("p.ff1", reg(0x08, 0), FindFirst, ClassALU, rd, rs1),
		def("p.fl1", reg(0x08, 1), FindLast, ClassALU, rd, rs1),
		def("p.clb", reg(0x08, 2), LeadingBits, ClassALU, rd, rs1),
		def("p.cnt", reg(0x08, 3), CountOnes, ClassALU, rd, rs1),
		def("p.exths", reg(0x08, 4), Extend, ClassALU, rd, rs1).sized(2).with(Signed),
		def("p.exthz", reg(0x08, 5), Extend, ClassALU, rd, rs1).sized(2),
		def("p.extbs", reg(0x08, 6), Extend, ClassALU, rd, rs1).sized(1).with(Signed),
		def("p.extbz", reg(0x08, 7), Extend, ClassALU, rd, rs1).sized(1),
		def("p.clip", reg(0x0A, 1), Clip, ClassALU, rd, rs1, clipBits),
		def("p.clipu", reg(0x0A, 2), Clipu, ClassALU, rd, rs1, clipBits),
		def("p.clipr", reg(0x0A, 5), Clip, ClassALU, rd, rs1, rs2),
		def("p.clipur", reg(0x0A, 6), Clipu, ClassALU, rd, rs1, rs2),
		def("p.mac", reg(0x21, 0), Mac, ClassALU, acc, rs1, rs2),
		def("p.msu", reg(0x21, 1), Msu, ClassALU, acc, rs1, rs2),
		def("p.bitrev", opcode(opReg).bits(31, 30, 3).f3(5), BitReverse, ClassALU, rd, rs1, bitField).with(FalseRd),
	}
	for f3, f := range []struct {
		name  string
		op    Op
		dest  operand
		flags Flags
	}{
		{"p.extract", Extract, rd, Signed}, {"p.extractu", Extract, rd, 0}, {"p.insert", Insert, acc, 0},
		{"p.bclr", BitClear, rd, 0}, {"p.bset", BitSet, rd, 0},
	} {
		rows = append(rows,
			def(f.name, opcode(opReg).bits(31, 30, 3).f3(uint32(f3)), f.op, ClassALU, f.dest, rs1, bitField).with(f.flags),
			def(f.name+"r", reg(0x40, uint32(f3)), f.op, ClassALU, f.dest, rs1, rs2).with(f.flags))
	}
	return rows
}

// variant is one value of an encoding bit: its letters in the name, and its flags.
type variant struct {
	letters string
	flags   Flags
}

// shiftedRows has the multiplies and adds that shift their result.
func shiftedRows() (rows []row) {
	for r, round := range []variant{{"N", 0}, {"RN", Round}} {
		for b31 := range uint32(2) {
			e := opcode(opShifted).bits(14, 14, uint32(r)).bits(31, 31, b31)
			sign := []variant{{"u", 0}, {"s", Signed}}[b31]
			for b30, half := range []variant{{"", 0}, {"hh", High}} {
				e := e.bits(30, 30, uint32(b30))
				suffix, flags := half.letters+sign.letters+round.letters, half.flags|sign.flags|round.flags
				rows = append(rows,
					def("p.mul"+suffix, e.bits(13, 12, 0), MulShift, ClassALU, rd, rs1, rs2, shiftN).with(flags),
					def("p.mac"+suffix, e.bits(13, 12, 1), MulShift, ClassALU, acc, rs1, rs2, shiftN).with(flags))
			}
			sign = []variant{{"", Signed}, {"u", 0}}[b31]
			suffix, flags := sign.letters+round.letters, sign.flags|round.flags
			add, sub := e.bits(13, 12, 2), e.bits(13, 12, 3)
			rows = append(rows,
				def("p.add"+suffix, add.bits(30, 30, 0), AddShift, ClassALU, rd, rs1, rs2, shiftN).with(flags),
				def("p.sub"+suffix, sub.bits(30, 30, 0), SubShift, ClassALU, rd, rs1, rs2, shiftN).with(flags),
				def("p.add"+suffix+"r", add.bits(30, 30, 1), AddShiftReg, ClassALU, acc, rs1, rs2).with(flags),
				def("p.sub"+suffix+"r", sub.bits(30, 30, 1), SubShiftReg, ClassALU, acc, rs1, rs2).with(flags))
		}
	}
	return rows
}

func vector(f6 uint32) encoding { return opcode(opVector).bits(31, 26, f6) }

func vectorRows() []row {
	lanes := laneRows()
	rows := make([]row, 0, 3*len(lanes)) // growing it would show in the start-up time
	for b12, width := range []string{".h", ".b"} {
		for _, r := range append(lanes, permuteRows(b12 == 1)...) {
			r.name += width
			r.encoding = r.bits(12, 12, uint32(b12))
			rows = append(rows, r.sized(uint8(2-b12)))
		}
	}
	return append(rows, complexRows()...)
}

// laneRows has the operations whose second operand is a vector, a scalar or a constant.
func laneRows() (rows []row) {
	const both = Signed | SignedB
	for _, v := range []struct {
		name           string
		f6             uint32
		op             Op
		flags          Flags
		dest, constant operand
	}{
		{"add", 0, VAdd, 0, rd, laneConst}, {"sub", 2, VSub, 0, rd, laneConst},
		{"avg", 4, VAvg, Signed, rd, laneConst}, {"avgu", 6, VAvg, 0, rd, laneConstUnsigned},
		{"min", 8, VMin, Signed, rd, laneConst}, {"minu", 10, VMin, 0, rd, laneConstUnsigned},
		{"max", 12, VMax, Signed, rd, laneConst}, {"maxu", 14, VMax, 0, rd, laneConstUnsigned},
		{"srl", 16, VSrl, 0, rd, laneConst}, {"sra", 18, VSra, Signed, rd, laneConst}, {"sll", 20, VSll, 0, rd, laneConst},
		{"or", 22, VOr, 0, rd, laneConst}, {"xor", 24, VXor, 0, rd, laneConst}, {"and", 26, VAnd, 0, rd, laneConst},
		{"cmpeq", 1, VEq, Signed, rd, laneConst}, {"cmpne", 3, VNe, Signed, rd, laneConst},
		{"cmpgt", 5, VGt, Signed, rd, laneConst}, {"cmpge", 7, VGe, Signed, rd, laneConst},
		{"cmplt", 9, VLt, Signed, rd, laneConst}, {"cmple", 11, VLe, Signed, rd, laneConst},
		{"cmpgtu", 13, VGt, 0, rd, laneConstUnsigned}, {"cmpgeu", 15, VGe, 0, rd, laneConstUnsigned},
		{"cmpltu", 17, VLt, 0, rd, laneConstUnsigned}, {"cmpleu", 19, VLe, 0, rd, laneConstUnsigned},
		{"dotup", 32, VDot, 0, rd, laneConstUnsigned}, {"sdotup", 40, VDot, 0, acc, laneConstUnsigned},
		{"dotusp", 34, VDot, SignedB, rd, laneConst}, {"sdotusp", 42, VDot, SignedB, acc, laneConst},
		{"dotsp", 38, VDot, both, rd, laneConst}, {"sdotsp", 46, VDot, both, acc, laneConst},
	} {
		name, e := "pv."+v.name, vector(v.f6)
		rows = append(rows,
			def(name, e.bits(14, 14, 0), v.op, ClassALU, v.dest, rs1, rs2).with(v.flags),
			def(name+".sc", e.bits(14, 13, 2), v.op, ClassALU, v.dest, rs1, rs2).with(v.flags|Scalar),
			def(name+".sci", e.bits(14, 13, 3), v.op, ClassALU, v.dest, rs1, v.constant).with(v.flags))
	}
	return rows
}

// permuteRows has the other operations on lanes. The core accepts them with any
// funct3; those it does not document act here as the nearest one that it does.
func permuteRows(bytes bool) []row {
	rows := []row{
		def("pv.abs", vector(28), VAbs, ClassALU, rd, rs1).with(Signed | FalseRs2),
		def("pv.extract", vector(30), VExtract, ClassALU, rd, rs1, laneIndex).with(Signed),
		def("pv.extractu", vector(36), VExtract, ClassALU, rd, rs1, laneIndex),
		def("pv.insert", vector(44), VInsert, ClassALU, acc, rs1, laneIndex),
		def("pv.shuffle2", vector(50), VShuffle2, ClassALU, acc, rs1, rs2),
		def("pv.packhi", vector(54), VPackHigh, ClassALU, acc, rs1, rs2),
		def("pv.packlo", vector(56), VPackLow, ClassALU, acc, rs1, rs2),
	}
	for top, f6 := range []uint32{48, 58, 60, 62} {
		name := "pv.shuffle.sci"
		if bytes {
			name = "pv.shuffleI" + string(rune('0'+top)) + ".sci"
		}
		rows = append(rows,
			def("pv.shuffle", vector(f6).bits(14, 14, 0), VShuffle, ClassALU, rd, rs1, rs2),
			def("pv.shuffle", vector(f6).bits(14, 13, 2), VShuffle, ClassALU, rd, rs1, rs2),
			def(name, vector(f6).bits(14, 13, 3), VShuffle, ClassALU, rd, rs1, laneOrder).fixed(uint8(top)).with(FalseRs2))
	}
	return rows
}

// complexRows has the operations that always work on two halves.
func complexRows() []row {
	rows := []row{
		def("pv.pack", vector(52).bits(25, 25, 0), VPack, ClassALU, rd, rs1, rs2),
		def("pv.pack.h", vector(52).bits(25, 25, 1), VPack, ClassALU, rd, rs1, rs2).with(High),
		def("pv.cplxconj", vector(23), ComplexConj, ClassALU, rd, rs1),
	}
	for k, divide := range []string{"", ".div2", ".div4", ".div8"} {
		at := func(f6 uint32) encoding { return vector(f6).bits(14, 13, uint32(k)) }
		for _, r := range []row{
			def("pv.cplxmul.r"+divide, at(21).bits(25, 25, 0), ComplexMul, ClassALU, acc, rs1, rs2),
			def("pv.cplxmul.i"+divide, at(21).bits(25, 25, 1), ComplexMul, ClassALU, acc, rs1, rs2).with(High),
			def("pv.subrotmj"+divide, at(27), ComplexSubRot, ClassALU, rd, rs1, rs2),
			def("pv.add"+divide, at(29), ComplexAdd, ClassALU, rd, rs1, rs2),
			def("pv.sub"+divide, at(25), ComplexSub, ClassALU, rd, rs1, rs2),
		} {
			rows = append(rows, r.fixed(uint8(k)))
		}
	}
	return rows
}
