/*
 * Calls the function that the macro WORKLOAD names, and fails if it ever does.
 * On PULPissimo every counter runs.
 */
#include "chip.h"

SETTING repetitions = 1;

int WORKLOAD(void);

/* A workload may define this for work that is done once and not counted. */
__attribute__((weak)) void prepare_workload(void) {}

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
	return 0;
}
