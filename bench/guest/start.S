/* Start-up and exit, in the forms that both PULPissimo and QEMU understand. */
#define TIMER_LINE 10
#define MSTATUS_FLOAT_ON 0x2000
#define SEMIHOST_EXIT 0x18
#define EXIT_NORMALLY 0x20026
#define EXIT_ON_ERROR 0x20023

	.section .vectors, "ax"
	.option push
	.option norvc
vectors:
	j	on_exception
	.rept TIMER_LINE - 1
	j	fail
	.endr
	j	on_tick
	.rept 31 - TIMER_LINE
	j	fail
	.endr
	.option pop

	.globl	_start
_start:
	.option push
	.option norelax
	la	gp, __global_pointer$
	.option pop
	la	sp, __stack_top
	la	t0, vectors
	csrw	mtvec, t0
	li	t0, MSTATUS_FLOAT_ON
	csrs	mstatus, t0
	la	t0, bss_start
	la	t1, bss_end
1:	sw	zero, 0(t0)
	addi	t0, t0, 4
	bltu	t0, t1, 1b

	call	main
	li	a1, EXIT_NORMALLY
	beqz	a0, exit
	.weak	on_tick, on_exception
on_tick:
on_exception:
fail:
	li	a1, EXIT_ON_ERROR
exit:
	li	a0, SEMIHOST_EXIT
	.balign	16	/* QEMU wants the three instructions on one page */
	.option norvc
	slli	zero, zero, 31
	ebreak
	srai	zero, zero, 7
	j	.
