package isa

func floatRows() []row {
	group := func(f5 uint32) encoding { return opcode(opFloat).bits(31, 27, f5) }
	single := func(f5 uint32) encoding { return group(f5).bits(26, 25, 0) }
	fused := func(n uint32) encoding { return opcode(opFMadd+4*n).bits(26, 25, 0) }
	return []row{
		def("fadd.s", single(0), FAdd, ClassFloat, fd, fs1, fs2, rounding),
		def("fsub.s", single(1), FSub, ClassFloat, fd, fs1, fs2, rounding),
		def("fmul.s", single(2), FMul, ClassFloat, fd, fs1, fs2, rounding),
		def("fdiv.s", single(3), FDiv, ClassFloatDivide, fd, fs1, fs2, rounding),
		def("fsqrt.s", single(11).rs2(0), FSqrt, ClassFloatDivide, fd, fs1, rounding).with(FalseFloatRs2),
		def("fmadd.s", fused(0), FMadd, ClassFloat, fd, fs1, fs2, fs3, rounding),
		def("fmsub.s", fused(1), FMsub, ClassFloat, fd, fs1, fs2, fs3, rounding),
		def("fnmsub.s", fused(2), FNmsub, ClassFloat, fd, fs1, fs2, fs3, rounding),
		def("fnmadd.s", fused(3), FNmadd, ClassFloat, fd, fs1, fs2, fs3, rounding),
		def("fsgnj.s", single(4).f3(0), FSignCopy, ClassFloat, fd, fs1, fs2),
		def("fsgnjn.s", single(4).f3(1), FSignNegate, ClassFloat, fd, fs1, fs2),
		def("fsgnjx.s", single(4).f3(2), FSignXor, ClassFloat, fd, fs1, fs2),
		def("fmin.s", single(5).f3(0), FMin, ClassFloat, fd, fs1, fs2),
		def("fmax.s", single(5).f3(1), FMax, ClassFloat, fd, fs1, fs2),
		def("fle.s", single(20).f3(0), FLe, ClassFloat, rd, fs1, fs2),
		def("flt.s", single(20).f3(1), FLt, ClassFloat, rd, fs1, fs2),
		def("feq.s", single(20).f3(2), FEq, ClassFloat, rd, fs1, fs2),
		def("fcvt.w.s", single(24).rs2(0), FToInt, ClassFloat, rd, fs1, rounding).with(FalseFloatRs2),
		def("fcvt.wu.s", single(24).rs2(1), FToUint, ClassFloat, rd, fs1, rounding).with(FalseFloatRs2),
		def("fcvt.s.w", single(26).rs2(0), FFromInt, ClassFloat, fd, rs1, rounding).with(FalseFloatRs2),
		def("fcvt.s.wu", single(26).rs2(1), FFromUint, ClassFloat, fd, rs1, rounding).with(FalseFloatRs2),
		def("fmv.x.w", single(28).f3(0).rs2(0), FMove, ClassFloat, rd, fs1),
		def("fclass.s", single(28).f3(1).rs2(0), FClass, ClassFloat, rd, fs1).with(FalseFloatRs2),
		def("fmv.w.x", single(30).f3(0).rs2(0), FMove, ClassFloat, fd, rs1),

		// The decoder lets these through although it has only one format.
		def("fcvt.s.s", single(8).rs2(0), FToFloat, ClassFloat, fd, fs1, rounding).with(FalseFloatRs2),
		def("fmulex.s", group(9), FMul, ClassFloat, fd, fs1, fs2, rounding),
		def("fmacex.s", group(10), FMadd, ClassFloat, facc, fs1, fs2, rounding),
	}
}
