// Package isa describes RI5CY's instructions. One table gives each its
// encoding, operands and class; decoding, disassembly, timing and translation
// all work from it.
package isa

// Reg is a register: 0 to 31 are x0 to x31, 32 to 63 are f0 to f31.
type Reg uint8

// Registers with a role of their own.
const (
	Zero Reg = 0
	RA   Reg = 1
	SP   Reg = 2
	T0   Reg = 5
	A0   Reg = 10
	A1   Reg = 11
	F0   Reg = 32
	// NoReg is the destination of an instruction that has none.
	NoReg Reg = 64
)

// RegSet has bit r set for each register r.
type RegSet uint64

// Set gives the set that holds only r, which is empty for NoReg.
func (r Reg) Set() RegSet { return 1 << r }

// Class groups instructions that the pipeline treats alike.
type Class uint8

// The classes. Those up to ClassWait drain the pipeline and never issue.
const (
	ClassIllegal Class = iota
	ClassFence
	ClassTrap
	ClassReturn
	ClassWait
	ClassALU
	ClassMul
	ClassMulHigh
	ClassDivide
	ClassLoad
	ClassStore
	ClassBranch
	ClassJump
	ClassCSR
	ClassLoop
	ClassFloat
	ClassFloatDivide
)

// Flags select the variant of an operation.
type Flags uint16

// The flags.
const (
	// Immediate puts Imm in place of rs2; in a branch or a CSR access, Aux in
	// place of the register operand; in a loop set-up, the count in Imm.
	Immediate Flags = 1 << iota
	// Signed applies to a load, to lanes, or to the first factor of a dot product.
	Signed
	// SignedB applies to the second factor of a dot product.
	SignedB
	// Indexed takes an access's offset from a register.
	Indexed
	// PostIncrement adds the offset to the base after the access.
	PostIncrement
	// EventLoad marks p.elw.
	EventLoad
	// FloatAccess marks flw and fsw.
	FloatAccess
	// High takes the upper halves of the factors.
	High
	// Round adds half of what the shift drops.
	Round
	// Scalar repeats lane 0 of rs2 in every lane.
	Scalar
	// Rounded says that Aux is a floating-point rounding mode.
	Rounded
	// FalseRs2 and FalseRd make the pipeline wait for a field that is no operand.
	FalseRs2
	FalseRd
	// FalseFloatRs2 does the same for the divide unit's result only.
	FalseFloatRs2
)

// DynamicRounding is the rounding mode that stands for frm.
const DynamicRounding = 7

// Inst is a decoded instruction. A compressed one is its expansion, with Len 2.
type Inst struct {
	// Sources are the registers it names as inputs, x0 included.
	Sources RegSet
	// Reads are the registers that the pipeline waits for.
	Reads RegSet
	// Raw is the encoding, in the low half if Len is 2.
	Raw uint32
	// Imm is the immediate as the operation uses it; for a CSR access, the CSR.
	Imm   uint32
	Flags Flags
	row   uint16
	Op    Op
	Class Class
	Len   uint8
	// Rs3 is the accumulator, the addend, or the index of a store. Sources that
	// the instruction lacks are Zero.
	Rd, Rs1, Rs2, Rs3 Reg
	// Size is the width in bytes of an access or of a lane.
	Size uint8
	// Aux is a second small operand: shift, rounding mode, constant or loop end.
	Aux uint8
	// Loop is the number of the hardware loop that it sets up.
	Loop uint8
}

// Is reports whether the instruction has any of the flags.
func (in *Inst) Is(flags Flags) bool { return in.Flags&flags != 0 }

// Issues reports whether the instruction goes on to the execute stage.
func (in *Inst) Issues() bool { return in.Class > ClassWait }

// Accesses reports whether it is a load or a store.
func (in *Inst) Accesses() bool { return in.Class == ClassLoad || in.Class == ClassStore }

// Index is the register that holds the offset of an Indexed access.
func (in *Inst) Index() Reg {
	if in.Class == ClassStore {
		return in.Rs3
	}
	return in.Rs2
}

// Writes gives the registers that it writes, x0 included.
func (in *Inst) Writes() RegSet {
	if in.Is(PostIncrement) {
		return in.Rd.Set() | in.Rs1.Set()
	}
	return in.Rd.Set()
}

// WritesCSR reports whether a CSR access has an operand that can change the register.
func (in *Inst) WritesCSR() bool { return in.Op == CSRWrite || in.Rs1 != Zero || in.Aux != 0 }

// IsCall reports whether it is a jump that links in ra or t0.
func (in *Inst) IsCall() bool { return in.Class == ClassJump && (in.Rd == RA || in.Rd == T0) }

// IsReturn reports whether it is a jump through ra or t0 that does not link.
func (in *Inst) IsReturn() bool {
	return in.Op == Jalr && in.Rd == Zero && (in.Rs1 == RA || in.Rs1 == T0)
}

// Length gives the length in bytes of the instruction that starts with this halfword.
func Length(low uint16) uint8 {
	if low&3 == 3 {
		return 4
	}
	return 2
}
