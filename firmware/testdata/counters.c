/* The counter API without the scheduler. It is built with ST on, and with RVC and BRANCH off. */
#include "guest.h"

static volatile uint32_t word;

static uint32_t stores(void)
{
	uint32_t values[PCER_EVENTS];

	vPerfStopCounting();
	vPerfReadAllValues(values);
	return values[PCER_EVENT_ST];
}

/* The padding keeps the stores clear of the delay with which the chip starts and stops. */
#define STORE_THREE_TIMES() \
	__asm__ volatile("nop; nop; .rept 3; sw zero, (%0); .endr; nop; nop" : : "r"(&word)); \
	vPerfStopCounting()

int main(void)
{
	uint32_t values[PCER_EVENTS], pcer, pcmr;

	vPerfInitialize();
	__asm__ volatile("csrr %0, 0xcc0; csrr %1, 0xcc1" : "=r"(pcer), "=r"(pcmr));
	CHECK(pcer == 0x2dc && pcmr == 2 && usPcerGetNumActive() == 6);

	STORE_THREE_TIMES();
	CHECK(stores() == 0);
	vPerfStartCounting();
	STORE_THREE_TIMES();
	CHECK(stores() == 3);
	vPerfStartCounting();
	STORE_THREE_TIMES();
	CHECK(stores() == 6);
	vPerfResetandStartCounting();
	STORE_THREE_TIMES();
	CHECK(stores() == 3);

	vPerfSetAllCounters(77);
	vPerfReadAllValues(values);
	for (uint32_t event = 0; event < PCER_EVENTS; event++)
		CHECK(values[event] == (pcer >> event & 1 ? 77 : 0));

	/* Taken branches without BRANCH must not make the cost negative, which is to say huge. */
	static struct pcer_scheduler scheduler;
	static struct pcer_task task;

	pcer_charge(&scheduler, &task, (const uint32_t[PCER_EVENTS]){[PCER_EVENT_TAKEN_BRANCH] = 9, [PCER_EVENT_JUMP] = 4});
	CHECK(task.cost == 4);
	return 0;
}
