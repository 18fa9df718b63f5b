/* Checks of the module with the counters really counting. `scene` chooses one; each ends the run. */
#include "guest.h"

volatile uint32_t scene = UINT32_MAX;

static uint32_t spin_until_tick(void)
{
	uint32_t before = ticks_taken, loops = 0;

	while (ticks_taken == before)
		loops++;
	return loops;
}

static __attribute__((noinline)) void jump(uint32_t times)
{
	while (times--)
		__asm__ volatile("j 1f\n1:");
}

static uint64_t jumps_of(TaskHandle_t task)
{
	struct pcer_task record;

	pcer_read_task(task, &record);
	return record.totals[PCER_EVENT_JUMP];
}

static void jumper(void *times)
{
	jump((uint32_t)times);
	vTaskSuspend(NULL);
}

static void spinner(void *turns)
{
	for (;; ++*(volatile uint32_t *)turns)
		spin_until_tick();
}

static void brief(void *unused)
{
	(void)unused;
	vTaskDelete(NULL);
}

/* Each pass of jump's loop makes one or two jumps, as the compiler likes; the kernel adds a few. */
static void slices_go_to_their_tasks(void)
{
	TaskHandle_t small, large;

	xTaskCreate(jumper, "small", 256, (void *)200000, 1, &small);
	xTaskCreate(jumper, "large", 256, (void *)600000, 1, &large);
	uint64_t own_jumps = jumps_of(NULL);

	vTaskDelay(30);
	CHECK(jumps_of(NULL) - own_jumps < 1000);
	CHECK(jumps_of(small) >= 200000 && jumps_of(small) < 2 * 200000 + 1000);
	CHECK(jumps_of(large) + 1000 > 3 * jumps_of(small) && jumps_of(large) < 3 * jumps_of(small) + 1000);
}

static void a_lone_task_does_not_saturate(void)
{
	for (uint32_t second = 0; second < 3; second++) {
		ADD_TO_COUNTER(PCER_EVENT_JUMP, 0xf0000000u);
		for (uint32_t i = 0; i < configTICK_RATE_HZ; i++)
			tick();
	}
	CHECK(jumps_of(NULL) - 3 * UINT64_C(0xf0000000) < 100000);
}

/* Were the idle task never to run, deleted tasks would not be freed; were its cost of 0 to count, nothing else would run. */
static void the_idle_task_keeps_its_turns(void)
{
	static uint32_t turns;
	TaskHandle_t first, second;

	xTaskCreate(spinner, "spinner", 256, &turns, tskIDLE_PRIORITY, NULL);
	xTaskCreate(brief, "first", 256, NULL, 3, &first);
	vTaskDelay(10);
	xTaskCreate(brief, "second", 256, NULL, 3, &second);
	CHECK(second == first);
	CHECK(turns >= 3);
}

static void events_that_are_off_add_nothing(void)
{
	struct pcer_task record;

	vPerfStopCounting();
	vPerfSetAllCounters(1000);
	pcer_read_task(NULL, &record);
	CHECK(record.totals[PCER_EVENT_LD] == 0 && record.totals[PCER_EVENT_RVC] == 1000);
}

static void director(void *unused)
{
	static void (*const scenes[])(void) = {
		slices_go_to_their_tasks,
		a_lone_task_does_not_saturate,
		the_idle_task_keeps_its_turns,
		events_that_are_off_add_nothing,
	};

	(void)unused;
	CHECK(scene < sizeof scenes / sizeof scenes[0]);
	scenes[scene]();
	board_exit(0);
}

int main(void)
{
	xTaskCreate(director, "director", 512, NULL, 2, NULL);
	vTaskStartScheduler();
	return 1;
}
