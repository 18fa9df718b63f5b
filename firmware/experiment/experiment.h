/*
 * The PCER experiment. Each benchmark of the chosen use case becomes a task of
 * one priority that calls it N * factor times, prints its turnaround in ticks,
 * the tick at which that began and its counters, and deletes itself. The idle
 * task then ends the run.
 */
#ifndef EXPERIMENT_H
#define EXPERIMENT_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

#define EXPERIMENT_FACTOR_ONE 100

/* For a table's entries: EXPERIMENT_FACTOR(25.5), and EXPERIMENT_USE_CASES(1, 2, 4) with up to 8 of 1 to 31. */
#define EXPERIMENT_FACTOR(factor) ((uint32_t)((factor) * EXPERIMENT_FACTOR_ONE + 0.5))
#define EXPERIMENT_USE_CASES(...) EXPERIMENT_BITS(__VA_ARGS__, 0, 0, 0, 0, 0, 0, 0, 0)
#define EXPERIMENT_BITS(a, b, c, d, e, f, g, h, ...) \
	((1u << (a) | 1u << (b) | 1u << (c) | 1u << (d) | 1u << (e) | 1u << (f) | 1u << (g) | 1u << (h)) & ~1u)

struct experiment_benchmark {
	const char *name;
	int (*run)(void); /* returns 0 if its result is right */
	uint32_t factor;
	uint32_t use_cases;
	bool keeps_state; /* its calls differ from the first, so only that one is checked */
};

extern volatile uint32_t experiment_use_case, experiment_n;

enum experiment_status { EXPERIMENT_PASSED, EXPERIMENT_WRONG_RESULT, EXPERIMENT_NOT_STARTED };

/* Call it before vTaskStartScheduler; the table must outlive the run. On false it has printed why. */
bool experiment_create_tasks(const struct experiment_benchmark *table, size_t count);

/* For the idle hook: whether every task has finished, and then the exit status. */
bool experiment_finished(void);
enum experiment_status experiment_status(void);

#ifdef __cplusplus
}
#endif

#endif
