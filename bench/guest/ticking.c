/*
 * Works or sleeps under a timer tick. With "charging", the handler acts like a
 * counter-aware scheduler: it stops the counters, adds them up and starts them again.
 */
#include "chip.h"
#include "workloads.h"

#define PERIODIC_ON_REFERENCE_CLOCK 0x97
#define EVENTS 11

/* Both in periods of the 32768 Hz reference clock. */
SETTING tick_period = 32;
SETTING duration = 32768;
SETTING asleep = 0;
SETTING charging = 0;

static volatile uint32_t elapsed;
static volatile uint64_t totals[EVENTS];

#define CHARGE(event) totals[event] += read_csr(COUNTER(event))

__attribute__((interrupt)) void on_tick(void)
{
	elapsed += tick_period;
	if (!charging)
		return;
	write_csr(PCMR, 0);
	CHARGE(0); CHARGE(1); CHARGE(2); CHARGE(3); CHARGE(4); CHARGE(5);
	CHARGE(6); CHARGE(7); CHARGE(8); CHARGE(9); CHARGE(10);
	restart_counters();
}

int main(void)
{
	static int (*const work[])(void) = {aes_encrypt_run, bitonic_run, paths_run, speech_run, invert_run};

	lock_clock();
	restart_counters();
	TIMER_COMPARE = tick_period;
	TIMER_CFG = PERIODIC_ON_REFERENCE_CLOCK;
	INTERRUPT_MASK_SET = 1 << TIMER_LINE;
	write_csr(MSTATUS, MSTATUS_MIE);

	for (uint32_t turn = 0; elapsed < duration; turn++) {
		if (asleep)
			__asm__ volatile("wfi");
		else if (work[turn % (sizeof work / sizeof *work)]() != 0)
			return 1;
	}
	return charging && duration > 0 && totals[EVENT_INSTR] == 0;
}
