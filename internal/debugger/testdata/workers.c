/* Two workers that share the core, and a task in each way of waiting. The log
 * holds cycle counts, so it shows any disturbance. Tests find lines by their marks. */
#include "board.h"
#include "semphr.h"
#include "task.h"

#define VERSION_TEXT(version) #version
#define GREETING(version) "build " VERSION_TEXT(version) "\n"

volatile uint32_t rounds = 6, effort = 400, finished, last_round, yields, kept;
static SemaphoreHandle_t all_done;

static uint32_t cycles(void)
{
	uint32_t count;

	__asm__ volatile("csrr %0, 0x780" : "=r"(count));
	return count;
}

static void report(const char *name, uint32_t value)
{
	vTaskSuspendAll();
	console_print(name);
	console_print(" ");
	console_print_number(value);
	console_print(" at ");
	console_print_number(cycles());
	console_print("\n");
	xTaskResumeAll();
}

static uint32_t churn(uint32_t seed)
{
	for (uint32_t i = 0; i < effort; i++) seed = seed * 33 + i; /* mark: loop */
	return seed; /* mark: after loop */
}

static void worker(void *name)
{
	for (uint32_t round = 0; round < rounds; round++) {
		uint32_t value = churn(round); /* mark: first */
		for (uint32_t i = 0; i < effort; i++) value += i;
		last_round = round; /* mark: store */
		taskYIELD(); /* mark: yield */
		yields++; /* mark: after yield */
		report(name, value);
	}
	if (++finished == 2)
		xSemaphoreGive(all_done);
	vTaskDelete(NULL);
}

static void wait_for_workers(uint32_t token)
{
	xSemaphoreTake(all_done, portMAX_DELAY);
	report("token", token);
}

static void passing(void *unused)
{
	(void)unused;
	vTaskDelete(NULL);
}

static void boss(void *unused)
{
	(void)unused;
	wait_for_workers(1234);
	for (uint32_t i = 0; i < 2; i++) {
		vTaskDelay(2); /* the idle task frees what has been deleted */
		xTaskCreate(passing, i ? "second" : "first", 256, NULL, 1, NULL);
	}
	vTaskDelay(2);
	board_exit(7);
}

/* Keeps a known value in s2 and notes its sp, for a look at its frame. */
volatile uint32_t keeper_sp;

static void keeper(void *unused)
{
	(void)unused;
	for (;;) {
		__asm__ volatile("li s2, 0x5eed; sw sp, %0; ecall; sw s2, %1" : "=m"(keeper_sp), "=m"(kept) : : "s2");
		if (finished)
			vTaskSuspend(NULL);
	}
}

static void parked(void *unused)
{
	(void)unused;
	vTaskSuspend(NULL);
}

int main(void)
{
	__asm__ volatile("csrwi 0xcc0, 3");
#ifdef VERSION
	static volatile uint32_t moves_the_kernel[100] = {1};
	console_print(moves_the_kernel[0] ? GREETING(VERSION) : "");
#endif
	all_done = xSemaphoreCreateBinary();
	xTaskCreate(worker, "alpha", 512, "alpha", 1, NULL);
	xTaskCreate(worker, "beta", 512, "beta", 1, NULL);
	xTaskCreate(keeper, "keeper", 256, NULL, 1, NULL);
	xTaskCreate(boss, "boss", 512, NULL, 3, NULL);
	xTaskCreate(parked, "parked", 256, NULL, 2, NULL);
	vTaskStartScheduler();
	return 1;
}
