/*
 * Acts out a script that the test has put in memory. Whichever task is running
 * takes the next step: it signs it, adds the step's events to the counters and
 * does its action. The signatures are the order in which the tasks ran.
 */
#include "guest.h"

#define MOST_TASKS 26
#define MOST_STEPS 512

/* As in script_test.go. */
enum action { FINISH, YIELD, TICK, POSTPONED_TICK, DELAY, SUSPEND, RESUME, SET_PRIORITY, LOCK, UNLOCK, CREATE, DELETE };

struct step {
	uint32_t action, target, amount;
	uint32_t instr, ld_stall, jmp_stall, imiss, jump, branch, taken, rvc;
};

struct {
	uint32_t tasks, priorities[MOST_TASKS];
	struct step steps[MOST_STEPS];
} script __attribute__((section(".data")));

char order[MOST_STEPS + 1];

static TaskHandle_t tasks[MOST_TASKS];
static SemaphoreHandle_t mutex;

static void actor(void *argument);

static void create(uint32_t number, uint32_t priority)
{
	char name[] = {(char)('a' + number), '\0'};

	CHECK(xTaskCreate(actor, name, 256, NULL, priority, &tasks[number]));
}

static void act(const struct step *step)
{
	switch (step->action) {
	case FINISH: board_exit(0);
	case YIELD: taskYIELD(); break;
	case TICK: tick(); break;
	case POSTPONED_TICK: vTaskSuspendAll(); tick(); xTaskResumeAll(); break;
	case DELAY: vTaskDelay(step->amount); break;
	case SUSPEND: vTaskSuspend(tasks[step->target]); break;
	case RESUME: vTaskResume(tasks[step->target]); break;
	case SET_PRIORITY: vTaskPrioritySet(tasks[step->target], step->amount); break;
	case LOCK: xSemaphoreTake(mutex, portMAX_DELAY); break;
	case UNLOCK: xSemaphoreGive(mutex); break;
	case CREATE: create(step->target, step->amount); break;
	case DELETE: vTaskDelete(tasks[step->target]); break;
	}
}

static void actor(void *argument)
{
	static uint32_t steps_taken;

	(void)argument;
	TIMER_CONFIG = 0;
	for (;;) {
		const struct step *step = &script.steps[steps_taken];

		order[steps_taken++] = pcTaskGetName(NULL)[0];
		ADD_TO_COUNTER(PCER_EVENT_INSTR, step->instr);
		ADD_TO_COUNTER(PCER_EVENT_LD_STALL, step->ld_stall);
		ADD_TO_COUNTER(PCER_EVENT_JMP_STALL, step->jmp_stall);
		ADD_TO_COUNTER(PCER_EVENT_IMISS, step->imiss);
		ADD_TO_COUNTER(PCER_EVENT_JUMP, step->jump);
		ADD_TO_COUNTER(PCER_EVENT_BRANCH, step->branch);
		ADD_TO_COUNTER(PCER_EVENT_TAKEN_BRANCH, step->taken);
		ADD_TO_COUNTER(PCER_EVENT_RVC, step->rvc);
		act(step);
	}
}

void vApplicationIdleHook(void)
{
	/* What the idle task counts must reach no cost and no share. */
	ADD_TO_COUNTER(PCER_EVENT_JUMP, 1000000);
	tick();
}

int main(void)
{
	mutex = xSemaphoreCreateMutex();
	for (uint32_t number = 0; number < script.tasks; number++)
		create(number, script.priorities[number]);
	vTaskStartScheduler();
	return 1;
}
