/* The vector table and the way from reset to main. */
	.file "board/start.S" /* or the image would name a temporary object file */
	.section .vectors, "ax"
	.option push
	.option norvc
	.option norelax
vectors:
	.rept 32
	j freertos_risc_v_trap_handler
	.endr
	.option pop

	.globl _start
	.type _start, @function
_start:
	.cfi_startproc
	.cfi_undefined ra
	.option push
	.option norelax
	la gp, __global_pointer$
	.option pop
	la sp, __stack_top
	la a0, vectors + 1 /* vectored */
	csrw mtvec, a0
	la a0, __bss_start
	la a1, __bss_end
1:	bgeu a0, a1, 2f
	sw zero, 0(a0)
	addi a0, a0, 4
	j 1b
2:	call board_init
	call main
	tail board_exit
	.cfi_endproc
	.size _start, . - _start
