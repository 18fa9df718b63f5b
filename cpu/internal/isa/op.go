package isa

// Op is what an instruction computes. Flags, Size and Aux select the variant.
type Op uint8

// RV32IM, Zicsr and the system instructions.
const (
	Illegal Op = iota
	Lui
	Auipc
	Add
	Sub
	Sll
	Slt
	Sltu
	Xor
	Srl
	Sra
	Or
	And
	Mul
	Mulh
	Mulhsu
	Mulhu
	Div
	Divu
	Rem
	Remu
	Beq
	Bne
	Blt
	Bge
	Bltu
	Bgeu
	Jal
	Jalr
	Load
	Store
	CSRWrite
	CSRSet
	CSRClear
	Fence
	FenceI
	Ecall
	Ebreak
	Mret
	Uret
	Dret
	Wfi

	// Hardware loops.
	LoopStart
	LoopEnd
	LoopCount
	LoopSetup

	// Scalar Xpulp.
	Abs
	Sle
	Sleu
	Min
	Minu
	Max
	Maxu
	Ror
	FindFirst
	FindLast
	LeadingBits
	CountOnes
	Extend
	Clip
	Clipu
	Mac
	Msu
	Extract
	Insert
	BitClear
	BitSet
	BitReverse
	MulShift
	AddShift
	SubShift
	AddShiftReg
	SubShiftReg

	// Xpulp operations that treat each lane on its own.
	VAdd
	VSub
	VAvg
	VMin
	VMax
	VSrl
	VSra
	VSll
	VOr
	VXor
	VAnd
	VAbs
	VEq
	VNe
	VGt
	VGe
	VLt
	VLe

	// Xpulp operations across lanes.
	VDot
	VExtract
	VInsert
	VShuffle
	VShuffle2
	VPack
	VPackHigh
	VPackLow
	ComplexMul
	ComplexConj
	ComplexSubRot
	ComplexAdd
	ComplexSub

	// RV32F.
	FAdd
	FSub
	FMul
	FDiv
	FSqrt
	FMadd
	FMsub
	FNmsub
	FNmadd
	FSignCopy
	FSignNegate
	FSignXor
	FMin
	FMax
	FEq
	FLt
	FLe
	FToInt
	FToUint
	FFromInt
	FFromUint
	FToFloat
	FMove
	FClass
)
