/*
 * Binds the PCER policies to FreeRTOS, which compiles this file as a part of
 * tasks.c. The kernel's lists are only read: it makes its usual choice, which
 * settles the priority, and the policy may then put an equal in its place. So
 * blocking, waking and priority inheritance stay the kernel's business.
 */
#if configUSE_PCER_SCHEDULING_POLICY

#include "pcer_print.h"

_Static_assert(sizeof(struct pcer_task) <= PCER_STORAGE_POINTERS * sizeof(void *), "a record must fit its place in the TCB");

#define PCER_RECORD_OFFSET (offsetof(TCB_t, pvThreadLocalStoragePointers) + PCER_FIRST_POINTER * sizeof(void *))

#if tskKERNEL_VERSION_MAJOR >= 11
#define PCER_IDLE_TASK xIdleTaskHandles[0]
#else
#define PCER_IDLE_TASK xIdleTaskHandle
#endif

/* For debuggers: where in a TCB the 64-bit cost lies. It is 0 until the scheduler starts. */
volatile uint32_t pcer_cost_offset;

static struct {
	struct pcer_scheduler scheduler;
	TCB_t *outgoing;
	uint32_t ticks_uncollected;
	bool needs_instructions; /* counted for the policy, even if the application has the event off */
	bool slice_ended_late; /* while the scheduler was suspended, so that the switch will look like a yield */
	bool ran_alone; /* a tick has found the running task with no equal to get ahead of */
} pcer_state;

static struct pcer_task *pcer_record(TCB_t *task)
{
	return (struct pcer_task *)((char *)task + PCER_RECORD_OFFSET);
}

/* Stops the counters and charges them to the running task. */
static void pcer_collect(void)
{
	uint32_t counts[PCER_EVENTS];

	vPerfStopCounting();
	vPerfReadAllValues(counts);
	if (pcer_state.needs_instructions)
		PCER_READ_COUNTER(PCER_EVENT_INSTR, counts[PCER_EVENT_INSTR]);
	if (pxCurrentTCB != PCER_IDLE_TASK)
		pcer_charge(&pcer_state.scheduler, pcer_record(pxCurrentTCB), counts);
	if (pcer_state.ran_alone)
		pcer_record(pxCurrentTCB)->lead = 0;
}

static void pcer_restart_counters(void)
{
	pcer_state.needs_instructions = pcer_policy == PCER_LOWEST_RATE;
	pcer_state.ticks_uncollected = 0;
	PCER_WRITE_CSR(PCER_CSR_PCER, PCER_SELECTED_EVENTS | (uint32_t)pcer_state.needs_instructions << PCER_EVENT_INSTR);
	vPerfResetandStartCounting();
}

/* Brings a task's record up to date. Interrupts must be off. */
static struct pcer_task *pcer_settle(TCB_t *task)
{
	if (task == pxCurrentTCB && xSchedulerRunning) {
		pcer_collect();
		pcer_restart_counters();
	}
	return pcer_record(task);
}

/* The idle task has no cost to compare. It keeps the turns that the kernel gives it, and gets no others. */
static void pcer_override_choice(void)
{
	List_t *ready = &pxReadyTasksLists[pxCurrentTCB->uxPriority];
	struct pcer_task *candidates = NULL, *chosen;

	if (pxCurrentTCB == PCER_IDLE_TASK)
		return;
	for (ListItem_t *item = listGET_HEAD_ENTRY(ready); item != listGET_END_MARKER(ready); item = listGET_NEXT(item)) {
		TCB_t *task = listGET_LIST_ITEM_OWNER(item);

		if (task != PCER_IDLE_TASK) {
			pcer_record(task)->next_candidate = candidates;
			candidates = pcer_record(task);
		}
	}
	chosen = pcer_choose(&pcer_state.scheduler, candidates);
	if (chosen)
		pxCurrentTCB = (TCB_t *)((char *)chosen - PCER_RECORD_OFFSET);
}

/* Whether the outgoing task asked for this switch. Run to completion lets it make way for a more urgent task and keep its place. */
static bool pcer_outgoing_yielded(void)
{
	int32_t cause;

	__asm__ volatile("csrr %0, mcause" : "=r"(cause));
	if (cause < 0 || pcer_state.slice_ended_late)
		return false;
	return pcer_policy != PCER_RUN_TO_COMPLETION || pxCurrentTCB->uxPriority <= pcer_state.outgoing->uxPriority;
}

/* The first choice is made here, as the kernel sets up that task's C library state before its first trace. */
void pcer_hook_start(void)
{
	pcer_cost_offset = PCER_RECORD_OFFSET + offsetof(struct pcer_task, cost);
	pcer_state.outgoing = NULL;
	vPerfInitialize();
	pcer_override_choice();
}

void pcer_hook_ready(TCB_t *task)
{
	pcer_arrive(&pcer_state.scheduler, pcer_record(task));
	/* A postponed tick will find that the running task now has an equal. */
	if (xPendedTicks > 0 && task->uxPriority == pxCurrentTCB->uxPriority)
		pcer_state.slice_ended_late = true;
}

void pcer_hook_switched_out(void)
{
	if (!xSchedulerRunning)
		return;
	pcer_collect();
	pcer_state.outgoing = pxCurrentTCB;
}

void pcer_hook_switched_in(void)
{
	if (!xSchedulerRunning)
		return;
	if (pcer_state.outgoing) {
		pcer_leave(&pcer_state.scheduler, pcer_record(pcer_state.outgoing), pcer_outgoing_yielded());
		pcer_override_choice();
	}
	pcer_state.slice_ended_late = pcer_state.ran_alone = false;
	pcer_restart_counters();
}

/* A task with no equal is never switched out, and would fill a 32-bit counter within minutes. */
void pcer_hook_tick(void)
{
	if (listCURRENT_LIST_LENGTH(&pxReadyTasksLists[pxCurrentTCB->uxPriority]) <= 1)
		pcer_state.ran_alone = true;
	else if (uxSchedulerSuspended)
		pcer_state.slice_ended_late = true;
	if (!uxSchedulerSuspended && ++pcer_state.ticks_uncollected >= configTICK_RATE_HZ)
		pcer_settle(pxCurrentTCB);
}

void pcer_hook_delete(TCB_t *task)
{
	if (task != PCER_IDLE_TASK && !pcer_record(task)->printed)
		pcer_print_totals(task->pcTaskName, pcer_settle(task));
}

void pcer_read_task(TCB_t *task, struct pcer_task *copy)
{
	taskENTER_CRITICAL();
	*copy = *pcer_settle(task ? task : pxCurrentTCB);
	taskEXIT_CRITICAL();
}

void pcer_print_task(TCB_t *task, const char *name)
{
	struct pcer_task *record;

	/* With the scheduler suspended nothing is collected, so the record holds still. */
	vTaskSuspendAll();
	taskENTER_CRITICAL();
	record = pcer_settle(task ? task : pxCurrentTCB);
	taskEXIT_CRITICAL();
	record->printed = true;
	pcer_print_totals(name, record);
	(void)xTaskResumeAll();
}

#endif
