/* As much of PULPissimo as the demo needs: clocks, the tick, the UART and a way out. */
#ifndef BOARD_H
#define BOARD_H

#include <stddef.h>
#include <stdint.h>

#define BOARD_CLOCK_HZ 50000000u
#define BOARD_TICK_LINE 10

/* Called before main. */
void board_init(void);

void board_enable_interrupt(uint32_t line);
void board_start_tick(uint32_t hz);

/* Waits for the console to empty, then ends the run. */
__attribute__((noreturn)) void board_exit(int32_t status);

/* Output is buffered and sent by DMA: a writer waits only while the buffer is full. */
void console_init(void);
void console_write(const char *text, size_t length);
void console_print(const char *text);
void console_print_number(uint64_t value);
void console_flush(void);

/* Starts the next transfer if the last has ended. Call it now and then, with interrupts off. */
void console_poll(void);

/* Turns interrupts off, and returns what interrupts_restore needs. */
__attribute__((always_inline)) static inline uint32_t interrupts_disable(void)
{
	uint32_t mstatus;

	__asm__ volatile("csrrci %0, mstatus, 8" : "=r"(mstatus) : : "memory");
	return mstatus & 8;
}

static inline void interrupts_restore(uint32_t enabled)
{
	__asm__ volatile("csrs mstatus, %0" : : "r"(enabled) : "memory");
}

#endif
