/* Shared by the test programs. */
#include "board.h"
#include "registers.h"
#include "semphr.h"
#include "task.h"

#define INTERRUPT_PENDING_SET REGISTER(0x1a109810)

/* The exit status of a failed check is its line. */
#define CHECK(condition) ((condition) ? (void)0 : board_exit(__LINE__))

#define ADD_TO_COUNTER(event, amount) \
	do { \
		uint32_t count; \
		PCER_READ_COUNTER(event, count); \
		PCER_WRITE_CSR(PCER_CSR_FIRST_COUNTER + (event), count + (amount)); \
	} while (0)

static volatile uint32_t ticks_taken;

void vApplicationTickHook(void)
{
	ticks_taken++;
}

/* Stops the timer, so that ticks come only from here, and makes one. */
static inline void tick(void)
{
	uint32_t before = ticks_taken;

	TIMER_CONFIG = 0;
	INTERRUPT_PENDING_SET = 1u << BOARD_TICK_LINE;
	while (ticks_taken == before)
		;
}
