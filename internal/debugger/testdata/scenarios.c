/* Two tasks that share their code, one that sleeps and one that waits for ever. In its
 * twenty-first round beta meets the chosen trouble. Tests find lines by their marks. */
#include "board.h"
#include "semphr.h"
#include "task.h"

#ifndef VERSION
#define VERSION 1
#endif
#define KEEP __attribute__((noinline, noclone, used))

enum trouble { NONE = 1, FAILED_ASSERTION, ENDLESS_LOOP, ENDLESS_WAIT, UNMAPPED_LOAD, ILLEGAL_INSTRUCTION, WILD_FILL };

volatile enum trouble trouble = NONE;
volatile uint32_t rounds = 40, effort = 300, version = VERSION, handler_spins = 2;
volatile uint32_t calls[2], yields, done, shared, fill_from = 1, fill_words = 1;
static SemaphoreHandle_t never;
static TaskHandle_t victim;

KEEP int answer(int x) { return x + 41; }

KEEP const char *own_name(void) { return pcTaskGetName(NULL); }

struct wide {
	uint32_t words[40];
};

KEEP struct wide widen(uint32_t word)
{
	struct wide result;

	for (uint32_t i = 0; i < 40; i++)
		result.words[i] = word;
	return result;
}

KEEP uint32_t churn(uint32_t seed)
{
	for (uint32_t i = 0; i < effort; i++)
		seed = seed * 33 + i; /* mark: lap */
	return seed;
}

KEEP void count(uint32_t who) { calls[who]++; }

KEEP void meet_trouble(void)
{
	if (trouble == FAILED_ASSERTION)
		board_exit(1);
	if (trouble == ENDLESS_LOOP) {
		taskENTER_CRITICAL(); /* mark: before loop */
		for (;;) /* mark: endless */
			;
	}
	if (trouble == ENDLESS_WAIT) {
		taskENTER_CRITICAL();
		while (!shared) /* mark: wait */
			;
		taskEXIT_CRITICAL();
	}
	if (trouble == UNMAPPED_LOAD)
		shared = *(volatile uint32_t *)0x40000000; /* mark: unmapped */
	if (trouble == ILLEGAL_INSTRUCTION)
		__asm__ volatile(".word 0");
	if (trouble == WILD_FILL)
		for (uint32_t i = 0; i < fill_words; i++)
			((uint32_t *)victim)[fill_from + i] = 0x41414141; /* mark: fill */
}

/* The kernel's handler names the task on its way to the exit. The real ports' handlers spin. */
char *__real_pcTaskGetName(TaskHandle_t task);
char *__wrap_pcTaskGetName(TaskHandle_t task)
{
	if (handler_spins == 1)
		for (;;)
			;
	return __real_pcTaskGetName(task);
}

static void worker(void *argument)
{
	uint32_t who = (uint32_t)argument;

	for (uint32_t round = 0; round < rounds; round++) {
		churn(round); /* mark: churn */
		count(who); /* mark: count */
		if (round % 8 == 7) {
			taskYIELD(); /* mark: yield */
			yields++; /* mark: after yield */
		}
		if (round == 20 && who == 1) /* mark: last */
			meet_trouble();
	}
	if (++done == 2)
		board_exit(0);
	vTaskDelete(NULL);
}

static void sleeper(void *unused)
{
	(void)unused;
	for (;;) {
		vTaskDelay(3);
		shared = 0; /* mark: awake */
	}
}

static void waiter(void *unused)
{
	(void)unused;
	xSemaphoreTake(never, portMAX_DELAY);
	vTaskDelete(NULL);
}

int main(void)
{
#if VERSION > 1
	static volatile uint32_t moves_the_kernel[100] = {1};
	shared = moves_the_kernel[0] + answer(1);
#endif
	never = xSemaphoreCreateBinary();
	xTaskCreate(worker, "alpha", 512, (void *)0, 1, NULL);
	xTaskCreate(worker, "beta", 512, (void *)1, 1, NULL);
	xTaskCreate(sleeper, "sleeper", 256, NULL, 2, NULL);
	xTaskCreate(waiter, "waiter", 256, NULL, 3, &victim);
	vTaskStartScheduler();
	return 1;
}
