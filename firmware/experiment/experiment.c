#include "experiment.h"

#include "FreeRTOS.h"
#include "pcer_print.h"
#include "task.h"

#ifndef configEXPERIMENT_STACK_WORDS
#define configEXPERIMENT_STACK_WORDS 1024
#endif
#ifndef configEXPERIMENT_PRIORITY
#define configEXPERIMENT_PRIORITY (tskIDLE_PRIORITY + 1)
#endif

volatile uint32_t experiment_use_case = 1, experiment_n = 1;

static enum experiment_status status = EXPERIMENT_NOT_STARTED;
static volatile uint32_t unfinished;
static TickType_t created_at; /* a kernel's count need not begin at 0 */

/* Rounded up, so that a small N leaves no benchmark out. */
static uint64_t count_calls(const struct experiment_benchmark *benchmark)
{
	return ((uint64_t)experiment_n * benchmark->factor + EXPERIMENT_FACTOR_ONE - 1) / EXPERIMENT_FACTOR_ONE;
}

static bool call_benchmark(const struct experiment_benchmark *benchmark)
{
	uint64_t calls = count_calls(benchmark);

	for (uint64_t call = 0; call < calls; call++)
		if (benchmark->run() != 0 && (call == 0 || !benchmark->keeps_state))
			return false;
	return true;
}

static void print_ticks(const char *name, const char *label, TickType_t ticks)
{
	pcer_print_text(name);
	pcer_print_text(label);
	pcer_print_number(ticks);
	pcer_print_text("\n");
}

static void benchmark_task(void *argument)
{
	TickType_t start = xTaskGetTickCount();
	const struct experiment_benchmark *benchmark = argument;
	bool passed = call_benchmark(benchmark);
	TickType_t turnaround = xTaskGetTickCount() - start;

	/* Keeps the lines whole, and unlike a critical section loses no tick to a slow UART. */
	vTaskSuspendAll();
	if (passed) {
		print_ticks(benchmark->name, " time : ", turnaround);
		print_ticks(benchmark->name, " start : ", start - created_at);
	} else {
		pcer_print_text(benchmark->name);
		pcer_print_text(" gave a wrong result\n");
		status = EXPERIMENT_WRONG_RESULT;
	}
#if configUSE_PCER_SCHEDULING_POLICY
	pcer_print_task(NULL, benchmark->name);
#endif
	unfinished--;
	(void)xTaskResumeAll();
	vTaskDelete(NULL);
}

static bool refuse(const char *reason, uint32_t number)
{
	pcer_print_text("experiment: ");
	pcer_print_text(reason);
	pcer_print_number(number);
	pcer_print_text("\n");
	return false;
}

bool experiment_create_tasks(const struct experiment_benchmark *table, size_t count)
{
	uint32_t use_case = experiment_use_case, created = 0;

#if configUSE_PCER_SCHEDULING_POLICY
	if ((uint32_t)pcer_policy >= PCER_POLICIES)
		return refuse("there is no policy ", (uint32_t)pcer_policy);
#endif
	for (const struct experiment_benchmark *benchmark = table; benchmark < table + count; benchmark++) {
		if (use_case > 31 || !(benchmark->use_cases >> use_case & 1))
			continue;
		if (xTaskCreate(benchmark_task, benchmark->name, configEXPERIMENT_STACK_WORDS, (void *)(uintptr_t)benchmark,
				configEXPERIMENT_PRIORITY, NULL) != pdPASS)
			return refuse("the heap is too small for task ", created + 1);
		created++;
	}
	if (created == 0)
		return refuse("no benchmark is in use case ", use_case);
	unfinished = created;
	created_at = xTaskGetTickCount();
	status = EXPERIMENT_PASSED;
	return true;
}

bool experiment_finished(void)
{
	return unfinished == 0;
}

enum experiment_status experiment_status(void)
{
	return status;
}
