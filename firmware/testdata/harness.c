/* The experiment with a table of its own, on a console so slow that ticks arrive within every line. */
#include "board.h"
#include "experiment.h"
#include "task.h"

uint32_t half_calls, stateful_calls;

void slow_write(const char *text, size_t length)
{
	for (size_t i = 0; i < length; i++) {
		for (volatile uint32_t wait = 0; wait < 1000; wait++)
			;
		console_write(text + i, 1);
	}
}

static int half(void) { return half_calls++, 0; }
static int stateful(void) { return stateful_calls++ > 0; }
static int wrong_later(void) { static uint32_t calls; return ++calls == 3; }
static int sleep_5(void) { return vTaskDelay(5), 0; }
static int nothing(void) { return 0; }

static const struct experiment_benchmark table[] = {
	{"half", half, EXPERIMENT_FACTOR(0.5), EXPERIMENT_USE_CASES(1), false},
	{"stateful", stateful, EXPERIMENT_FACTOR(25.5), EXPERIMENT_USE_CASES(1, 2), true},
	{"wrong_later", wrong_later, EXPERIMENT_FACTOR(4), EXPERIMENT_USE_CASES(2), false},
	{"a_name_too_long_for_a_task", nothing, EXPERIMENT_FACTOR(1), EXPERIMENT_USE_CASES(1), false},
	{"sleeper", sleep_5, EXPERIMENT_FACTOR(2), EXPERIMENT_USE_CASES(31), false},
};

void vApplicationIdleHook(void)
{
	if (experiment_finished())
		board_exit(experiment_status());
}

int main(void)
{
	if (experiment_create_tasks(table, sizeof table / sizeof table[0]))
		vTaskStartScheduler();
	return EXPERIMENT_NOT_STARTED;
}
