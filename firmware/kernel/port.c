/* The RISC-V side of the kernel: a new task's frame, and what each trap does. */
#include "board.h"
#include "frame.h"
#include "internal.h"

#define MCAUSE_INTERRUPT 0x80000000u
#define MCAUSE_ECALL 11
#define MSTATUS_MACHINE_WITH_INTERRUPTS 0x1880 /* after mret */
#define EXIT_EXCEPTION 99

extern StackType_t __stack_top[];

StackType_t *const xISRStackTop = __stack_top;

__attribute__((weak)) void vApplicationIdleHook(void)
{
	__asm__ volatile("wfi");
}

__attribute__((weak)) void vApplicationTickHook(void)
{
}

__attribute__((weak)) void vApplicationInterruptHook(uint32_t line)
{
	(void)line;
}

StackType_t *pxPortInitialiseStack(StackType_t *top, TaskFunction_t function, void *argument)
{
	StackType_t *frame = (StackType_t *)((uintptr_t)top & ~(uintptr_t)15) - FRAME_WORDS;

	for (uint32_t word = 0; word < FRAME_WORDS; word++)
		frame[word] = 0;
	frame[FRAME_PC] = (StackType_t)function;
	frame[FRAME_X(10)] = (StackType_t)argument;
	frame[FRAME_MSTATUS] = MSTATUS_MACHINE_WITH_INTERRUPTS;
	return frame;
}

/* Called by trap.S, on the interrupt stack. */
void vPortHandleTrap(uint32_t cause, StackType_t *frame)
{
	if (cause == MCAUSE_ECALL) {
		frame[FRAME_PC] += 4;
		xYieldPending = pdTRUE;
	} else if (cause == (MCAUSE_INTERRUPT | BOARD_TICK_LINE)) {
		console_poll();
		xTaskIncrementTick();
		vApplicationTickHook();
	} else if (cause & MCAUSE_INTERRUPT) {
		vApplicationInterruptHook(cause & ~MCAUSE_INTERRUPT);
	} else {
		console_print("exception ");
		console_print_number(cause);
		console_print(" in ");
		console_print(pcTaskGetName(NULL));
		console_print("\n");
		board_exit(EXIT_EXCEPTION);
	}
	if (xYieldPending)
		vTaskSwitchContext();
}
