/*
 * Calls the function that the macro WORKLOAD names, and fails if it ever does.
 * On PULPissimo every counter runs, and the instruction count is printed in hex.
 */
#include "chip.h"

SETTING repetitions = 1;

int WORKLOAD(void);

/* A workload may define this for work that is done once and not counted. */
__attribute__((weak)) void prepare_workload(void) {}

static void print_hex(uint32_t value)
{
	for (int32_t shift = 28; shift >= 0; shift -= 4)
		STDOUT = (uint8_t)"0123456789abcdef"[value >> shift & 15];
	print("\n");
}

int main(void)
{
	prepare_workload();
	if (on_pulpissimo()) {
		lock_clock();
		restart_counters();
	}
	for (uint32_t left = repetitions; left > 0; left--)
		if (WORKLOAD() != 0)
			return 1;
	if (on_pulpissimo())
		print_hex(read_csr(COUNTER(EVENT_INSTR)));
	return 0;
}
