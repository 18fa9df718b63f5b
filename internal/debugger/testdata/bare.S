/* Situations without a kernel. Tests jump to the one they want. */
#define LP_SETUPI(count, bytes_to_last) .word (count) << 20 | (bytes_to_last) / 2 << 15 | 5 << 12 | 0x7b
#define TIMER 0x1a10b000
#define IRQ_MASK_SET 0x1a109004

	.text
	.option norvc
	.globl main, on_trap
main:
	li a0, 3
	csrw 0xcc0, a0
	.irp n, 1,2,3,4,5,6,7,8,9,10,11,12,13,14,15,16,17,18,19,20,21,22,23,24,25,26,27,28,29,30,31
	li x\n, 1000 + \n
	.endr
filled:
	li a0, 0
	LP_SETUPI(3, 8)
loop_start:
	addi a0, a0, 1
loop_end:
	addi a0, a0, 10
after_loop:
	la a1, cell
store:
	sw a0, 0(a1)
load:
	lw a0, 0(a1)
done:
	j leave

	.macro start_ticking
	li a0, TIMER
	li a1, 100000
	sw a1, 0x10(a0)
	li a1, 0x15 /* on, with an interrupt, clearing at each match */
	sw a1, 0(a0)
	li a0, IRQ_MASK_SET
	li a1, 1 << 10
	sw a1, 0(a0)
	csrsi mstatus, 8
	.endm

spin_for_ever:
	start_ticking
spin:
	j spin

sleep_for_ever:
	start_ticking
sleep:
	wfi
	j sleep

wild_jump:
	li a0, 0x40000000
	jr a0

ask_the_time:
	li a0, 0x30 /* SYS_ELAPSED */
	la a1, cell
	slli zero, zero, 31
	ebreak
	srai zero, zero, 7
	j leave

illegal:
	.word 0

on_trap:
	csrr t0, mcause
	bltz t0, 1f
	li a0, 99
	j leave
1:	mret

	.data
cell:
	.word 0, 0
