#include "board.h"
#include "registers.h"

#define REFERENCE_HZ 32768u

/* Closed loop, output held until locked, oscillator not divided further. */
#define FLL_LOCKED_LOOP 0xc4000000u
#define FLL_LOCK_CRITERIA 0x00501909u
#define FLL_STARTING_CODE 332u

static void set_clock(uint32_t fll)
{
	FLL_CONF2(fll) = FLL_LOCK_CRITERIA;
	FLL_INTEGRATOR(fll) = FLL_STARTING_CODE << 16;
	FLL_CONF1(fll) = FLL_LOCKED_LOOP | FLL_STARTING_CODE << 16 | BOARD_CLOCK_HZ / REFERENCE_HZ;
}

void board_init(void)
{
	/* GVSoC starts at 72 MHz, where neither the baud rate nor the length of a slice would be right. */
	set_clock(FLL_PERIPHERALS);
	set_clock(FLL_SOC);
	console_init();
}

void board_enable_interrupt(uint32_t line)
{
	INTERRUPT_MASK_SET = 1u << line;
}

void board_start_tick(uint32_t hz)
{
	TIMER_COMPARE = REFERENCE_HZ / hz;
	TIMER_CONFIG = TIMER_ON | TIMER_CLEAR | TIMER_INTERRUPT | TIMER_CLEAR_ON_MATCH | TIMER_REFERENCE_CLOCK;
	board_enable_interrupt(BOARD_TICK_LINE);
}

void board_exit(int32_t status)
{
	interrupts_disable();
	console_flush();
	SOC_STATUS = SOC_STATUS_ENDED | (uint32_t)status;
	for (;;)
		__asm__ volatile("wfi");
}
