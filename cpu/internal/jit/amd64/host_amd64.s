#include "textflag.h"

// The frame makes the assembler save BP. Go's assembly ABI keeps no other register.
TEXT ·enter(SB), NOSPLIT, $16-24
	MOVQ stub+0(FP), CX
	MOVQ target+8(FP), AX
	MOVQ a+16(FP), DX
	CALL CX
	RET
