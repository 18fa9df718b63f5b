/* Two tasks that hand the core to each other by ecall every 170 instructions or so, and share a count in critical sections. */
#include "../chip.h"

#define SWITCHES 1000
#define FRAME_WORDS 32

uint32_t *other_frame;
static uint32_t second_stack[256] __attribute__((aligned(16)));
static volatile uint32_t turns, sums[2];

#define EACH_REGISTER(instruction) \
	".irp n, 1,5,6,7,8,9,10,11,12,13,14,15,16,17,18,19,20,21,22,23,24,25,26,27,28,29,30,31\n" instruction " x\\n, 4*\\n(sp)\n.endr\n"

__asm__(".text\n.globl on_exception\n.balign 4\non_exception:\n"
	"addi sp, sp, -128\n" EACH_REGISTER("sw")
	"csrr t0, mepc\naddi t0, t0, 4\nsw t0, 0(sp)\ncsrr t0, mstatus\nsw t0, 8(sp)\n"
	"la t1, other_frame\nlw t0, 0(t1)\nsw sp, 0(t1)\nmv sp, t0\n"
	"lw t0, 0(sp)\ncsrw mepc, t0\nlw t0, 8(sp)\ncsrw mstatus, t0\n"
	EACH_REGISTER("lw") "addi sp, sp, 128\nmret");

static void take_turn(uint32_t task)
{
	for (uint32_t section = 0; section < 2; section++) {
		__asm__ volatile("csrci mstatus, 8" : : : "memory");
		turns++;
		__asm__ volatile("csrsi mstatus, 8" : : : "memory");
		for (uint32_t i = 0; i < 6; i++)
			sums[task] = sums[task] * 3 + i;
	}
	__asm__ volatile("ecall" : : : "memory");
}

static void second_task(void)
{
	for (;;)
		take_turn(1);
}

int switching_run(void)
{
	other_frame = second_stack + 256 - FRAME_WORDS;
	other_frame[0] = (uint32_t)second_task;
	other_frame[2] = MSTATUS_MPP;
	turns = 0;
	for (uint32_t i = 0; i < SWITCHES / 2; i++)
		take_turn(0);
	return turns != 2 * SWITCHES || sums[0] != sums[1];
}
