/* Saves and restores tasks. frame.h has the layout. */
#include "frame.h"

#define LOOP_BYTES (4 * FRAME_LOOP_WORDS)
#define BASE_BYTES (4 * FRAME_WORDS - LOOP_BYTES)

/* The offset of a slot while sp is above the loop words. */
#define BASE(slot) (4 * (slot) - LOOP_BYTES)

	.macro each_register operation
	\operation ra, BASE(FRAME_RA)(sp)
	.irp n, 5,6,7,8,9,10,11,12,13,14,15,16,17,18,19,20,21,22,23,24,25,26,27,28,29,30,31
	\operation x\n, BASE(FRAME_X(\n))(sp)
	.endr
	.endm

	.macro each_loop_register operation
#if FRAME_LOOP_WORDS
	\operation 0x7c0, 1
	\operation 0x7c1, 2
	\operation 0x7c2, 3
	\operation 0x7c4, 4
	\operation 0x7c5, 5
	\operation 0x7c6, 6
#endif
	.endm

	.macro save_csr csr, slot
	csrr t0, \csr
	sw t0, 4 * (\slot)(sp)
	.endm

	.macro restore_csr csr, slot
	lw t0, 4 * (\slot)(sp)
	csrw \csr, t0
	.endm

	.file "kernel/trap.S"
	.text
	.globl freertos_risc_v_trap_handler
	.type freertos_risc_v_trap_handler, @function
freertos_risc_v_trap_handler:
	addi sp, sp, -BASE_BYTES
	each_register sw
	csrr t0, mstatus
	sw t0, BASE(FRAME_MSTATUS)(sp)
#if FRAME_LOOP_WORDS
	addi sp, sp, -LOOP_BYTES
#endif
	each_loop_register save_csr
	lw t0, pxCurrentTCB
	sw sp, 0(t0)
	save_csr mepc, FRAME_PC

	csrr a0, mcause
	mv a1, sp
	lw sp, xISRStackTop
	call vPortHandleTrap

	lw t0, pxCurrentTCB
	lw sp, 0(t0)
	restore_csr mepc, FRAME_PC
	each_loop_register restore_csr
#if FRAME_LOOP_WORDS
	addi sp, sp, LOOP_BYTES
#endif
	lw t0, BASE(FRAME_MSTATUS)(sp)
	csrw mstatus, t0
	each_register lw
	addi sp, sp, BASE_BYTES
	mret
	.size freertos_risc_v_trap_handler, . - freertos_risc_v_trap_handler

/* As in the PULP fork, the first task is entered by a return and not by mret. */
	.globl xPortStartFirstTask
	.type xPortStartFirstTask, @function
xPortStartFirstTask:
	lw t0, pxCurrentTCB
	lw sp, 0(t0)
	lw ra, 4 * FRAME_PC(sp)
	lw a0, 4 * FRAME_X(10)(sp)
	addi sp, sp, 4 * FRAME_WORDS
	csrsi mstatus, 8
	ret
	.size xPortStartFirstTask, . - xPortStartFirstTask
