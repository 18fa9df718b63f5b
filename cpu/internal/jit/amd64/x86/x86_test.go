package x86

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/arch/x86/x86asm"
)

// TestEncodings covers the corners of the encoding. What each opcode does is tested by running it, in package cpu.
func TestEncodings(t *testing.T) {
	for want, emit := range map[string]func(*Assembler){
		"mov eax, dword ptr [rbp]":               func(a *Assembler) { a.Load(AX, Mem(BP, 0)) },
		"mov r9d, dword ptr [r13]":               func(a *Assembler) { a.Load(R9, Mem(R13, 0)) },
		"mov ecx, dword ptr [r12-0x80]":          func(a *Assembler) { a.Load(CX, Mem(R12, -128)) },
		"mov dword ptr [rbx+0x80], r14d":         func(a *Assembler) { a.Store(Mem(BX, 128), R14) },
		"lea edx, ptr [r13+8*r12]":               func(a *Assembler) { a.Op(Lea, DX, Indexed(R13, R12, 3, 0)) },
		"mov byte ptr [rbp+rax+0x1], sil":        func(a *Assembler) { a.Op(MovToByte, SI, Indexed(BP, AX, 0, 1)) },
		"mov word ptr [rbp+r8+0x1], r10w":        func(a *Assembler) { a.Op(MovToHalf, R10, Indexed(BP, R8, 0, 1)) },
		"movzx eax, dil":                         func(a *Assembler) { a.Op(MovzxByte, AX, DI.Operand()) },
		"movsxd rax, r11d":                       func(a *Assembler) { a.Op(Movsxd, AX, R11.Operand()) },
		"mov r8d, 0x12345678":                    func(a *Assembler) { a.Constant(R8.Operand(), 0x12345678) },
		"add ebx, 0x80":                          func(a *Assembler) { a.Imm(Add, BX.Operand(), 128) },
		"sub r15, 0x3":                           func(a *Assembler) { a.WideImm(Sub, R15.Operand(), 3) },
		"cmp qword ptr [rax], 0x0":               func(a *Assembler) { a.CompareZero(8, Mem(AX, 0)) },
		"cmp word ptr [rax], 0x0":                func(a *Assembler) { a.CompareZero(2, Mem(AX, 0)) },
		"lzcnt eax, r8d":                         func(a *Assembler) { a.Op(Lzcnt, AX, R8.Operand()) },
		"imul eax, dword ptr [rip+0xf9]":         func(a *Assembler) { a.Op(Imul, AX, At(0x1100)) },
		"jnl 0x1234":                             func(a *Assembler) { a.Bind(a.Jump(NotLess, 0), 0x1234) },
		"vmovdqu ymm0, ymmword ptr [rbp+r9+0x8]": func(a *Assembler) { a.VEX(Movdqu.Long(), 0, 0, Indexed(BP, R9, 0, 8)) },
	} {
		a := Assembler{Origin: 0x1000}
		emit(&a)
		inst, err := x86asm.Decode(a.Code, 64)
		require.NoError(t, err, want)
		assert.Equal(t, len(a.Code), inst.Len, want)
		assert.Equal(t, want, x86asm.IntelSyntax(inst, uint64(a.Origin), nil))
	}
}

func TestPadEmitsWholeNoOps(t *testing.T) {
	for origin := range Offset(32) {
		a := Assembler{Origin: origin}
		a.Pad(32)
		assert.Zero(t, a.Here()%32)
		for rest := a.Code; len(rest) != 0; {
			inst, err := x86asm.Decode(rest, 64)
			require.NoError(t, err)
			require.Equal(t, x86asm.NOP, inst.Op)
			rest = rest[inst.Len:]
		}
	}
}
