#include "board.h"
#include "internal.h"

typedef struct tskTaskControlBlock {
	StackType_t *pxTopOfStack; /* first, for trap.S */
	ListItem_t xStateListItem; /* its value is the tick at which a delay ends */
	ListItem_t xEventListItem; /* its value puts urgent waiters first */
	UBaseType_t uxPriority;
	StackType_t *pxStack;
	char pcTaskName[configMAX_TASK_NAME_LEN];
	UBaseType_t uxCriticalNesting;
	UBaseType_t uxTCBNumber;
	UBaseType_t uxBasePriority;
	UBaseType_t uxMutexesHeld;
#if configNUM_THREAD_LOCAL_STORAGE_POINTERS > 0
	void *pvThreadLocalStoragePointers[configNUM_THREAD_LOCAL_STORAGE_POINTERS];
#endif
} tskTCB;
typedef tskTCB TCB_t;

TCB_t *volatile pxCurrentTCB;
volatile BaseType_t xYieldPending;

static List_t pxReadyTasksLists[configMAX_PRIORITIES];
static List_t xDelayedTaskList1, xDelayedTaskList2;
static List_t *pxDelayedTaskList = &xDelayedTaskList1;
static List_t *pxOverflowDelayedTaskList = &xDelayedTaskList2; /* due after the tick count wraps */
static List_t xPendingReadyList; /* woken while the scheduler was suspended */
static List_t xSuspendedTaskList;
static List_t xTasksWaitingTermination;

static volatile BaseType_t xSchedulerRunning;
static volatile UBaseType_t uxSchedulerSuspended;
static volatile UBaseType_t uxCurrentNumberOfTasks;
static volatile TickType_t xTickCount;
static TickType_t xPendedTicks;
static UBaseType_t uxTaskNumber;
static TaskHandle_t xIdleTaskHandle;

#if configINCLUDE_FREERTOS_TASK_C_ADDITIONS_H == 1
#include "freertos_tasks_c_additions.h"
#endif

static TCB_t *task_or_caller(TaskHandle_t task)
{
	return task ? task : pxCurrentTCB;
}

static TCB_t *first_task(List_t *list)
{
	return list->uxNumberOfItems > 0 ? listGET_HEAD_ENTRY(list)->pvOwner : NULL;
}

static void unlist(TCB_t *task)
{
	vListRemove(&task->xStateListItem);
	vListRemove(&task->xEventListItem);
}

static void make_ready(TCB_t *task)
{
	unlist(task);
	traceMOVED_TASK_TO_READY_STATE(task);
	vListInsertEnd(&pxReadyTasksLists[task->uxPriority], &task->xStateListItem);
	if (xSchedulerRunning && task->uxPriority > pxCurrentTCB->uxPriority)
		xYieldPending = pdTRUE;
}

static UBaseType_t top_ready_priority(void)
{
	UBaseType_t priority = configMAX_PRIORITIES - 1;

	while (priority > 0 && pxReadyTasksLists[priority].uxNumberOfItems == 0)
		priority--;
	return priority;
}

static UBaseType_t valid_priority(UBaseType_t priority)
{
	return priority < configMAX_PRIORITIES ? priority : configMAX_PRIORITIES - 1;
}

static void set_priority(TCB_t *task, UBaseType_t priority)
{
	bool ready = task->xStateListItem.pxContainer == &pxReadyTasksLists[task->uxPriority];

	if (priority == task->uxPriority)
		return;
	task->uxPriority = priority;
	if (ready)
		make_ready(task);
	if (xSchedulerRunning && top_ready_priority() > pxCurrentTCB->uxPriority)
		xYieldPending = pdTRUE;
}

void task_yield_if_due(void)
{
	if (xYieldPending && xSchedulerRunning && !uxSchedulerSuspended)
		taskYIELD();
}

/* Takes the task off the core, if it is on it. */
static void leave_if_running(TCB_t *task)
{
	if (task == pxCurrentTCB && xSchedulerRunning)
		taskYIELD();
}

void vTaskEnterCritical(void)
{
	interrupts_disable();
	if (xSchedulerRunning)
		pxCurrentTCB->uxCriticalNesting++;
}

void vTaskExitCritical(void)
{
	if (xSchedulerRunning && --pxCurrentTCB->uxCriticalNesting == 0)
		__asm__ volatile("csrsi mstatus, 8" : : : "memory");
}

static void initialise_lists(void)
{
	for (UBaseType_t priority = 0; priority < configMAX_PRIORITIES; priority++)
		vListInitialise(&pxReadyTasksLists[priority]);
	vListInitialise(&xDelayedTaskList1);
	vListInitialise(&xDelayedTaskList2);
	vListInitialise(&xPendingReadyList);
	vListInitialise(&xSuspendedTaskList);
	vListInitialise(&xTasksWaitingTermination);
}

BaseType_t xTaskCreate(TaskFunction_t function, const char *name, uint32_t stack_words, void *argument,
		       UBaseType_t priority, TaskHandle_t *created)
{
	TCB_t *task = pvPortMalloc(sizeof *task);
	StackType_t *stack = pvPortMalloc(stack_words * sizeof *stack);

	if (!task || !stack) {
		vPortFree(task);
		vPortFree(stack);
		return pdFAIL;
	}
	*task = (TCB_t){
		.pxTopOfStack = pxPortInitialiseStack(stack + stack_words, function, argument),
		.xStateListItem.pvOwner = task,
		.xEventListItem.pvOwner = task,
		.uxPriority = valid_priority(priority),
		.uxBasePriority = valid_priority(priority),
		.pxStack = stack,
	};
	for (size_t i = 0; i < configMAX_TASK_NAME_LEN - 1 && name[i]; i++)
		task->pcTaskName[i] = name[i];
	if (created)
		*created = task;

	taskENTER_CRITICAL();
	if (uxTaskNumber == 0)
		initialise_lists();
	task->uxTCBNumber = ++uxTaskNumber;
	uxCurrentNumberOfTasks++;
	if (!xSchedulerRunning && (!pxCurrentTCB || task->uxPriority >= pxCurrentTCB->uxPriority))
		pxCurrentTCB = task;
	traceTASK_CREATE(task);
	make_ready(task);
	task_yield_if_due();
	taskEXIT_CRITICAL();
	return pdPASS;
}

static void destroy(TCB_t *task)
{
	unlist(task);
	uxCurrentNumberOfTasks--;
	vPortFree(task->pxStack);
	vPortFree(task);
}

void vTaskDelete(TaskHandle_t handle)
{
	TCB_t *task = task_or_caller(handle);

	taskENTER_CRITICAL();
	unlist(task);
	traceTASK_DELETE(task);
	/* The running task still stands on its stack, so the idle task frees it. */
	if (task == pxCurrentTCB)
		vListInsertEnd(&xTasksWaitingTermination, &task->xStateListItem);
	else
		destroy(task);
	leave_if_running(task);
	taskEXIT_CRITICAL();
}

/* Blocks the caller until it is woken from waiters, which may be NULL, or the time is up. */
void task_wait(List_t *waiters, TickType_t timeout)
{
	TCB_t *task = pxCurrentTCB;
	TickType_t due = xTickCount + timeout;

	unlist(task);
	if (waiters) {
		task->xEventListItem.xItemValue = configMAX_PRIORITIES - task->uxPriority;
		vListInsert(waiters, &task->xEventListItem);
	}
	if (waiters && timeout == portMAX_DELAY) {
		vListInsertEnd(&xSuspendedTaskList, &task->xStateListItem);
	} else {
		task->xStateListItem.xItemValue = due;
		vListInsert(due < xTickCount ? pxOverflowDelayedTaskList : pxDelayedTaskList, &task->xStateListItem);
	}
	taskYIELD();
}

/* Returns whether it woke a task more urgent than the running one. */
bool task_wake_first(List_t *waiters)
{
	TCB_t *task = first_task(waiters);

	if (!task)
		return false;
	if (uxSchedulerSuspended) {
		vListRemove(&task->xEventListItem);
		vListInsertEnd(&xPendingReadyList, &task->xEventListItem);
	} else {
		make_ready(task);
	}
	return task->uxPriority > pxCurrentTCB->uxPriority;
}

void vTaskDelay(TickType_t ticks)
{
	taskENTER_CRITICAL();
	if (ticks > 0)
		task_wait(NULL, ticks);
	else
		taskYIELD();
	taskEXIT_CRITICAL();
}

void vTaskSuspend(TaskHandle_t handle)
{
	TCB_t *task = task_or_caller(handle);

	taskENTER_CRITICAL();
	unlist(task);
	vListInsertEnd(&xSuspendedTaskList, &task->xStateListItem);
	leave_if_running(task);
	taskEXIT_CRITICAL();
}

void vTaskResume(TaskHandle_t task)
{
	taskENTER_CRITICAL();
	if (task->xStateListItem.pxContainer == &xSuspendedTaskList && !task->xEventListItem.pxContainer)
		make_ready(task);
	task_yield_if_due();
	taskEXIT_CRITICAL();
}

void vTaskPrioritySet(TaskHandle_t handle, UBaseType_t priority)
{
	TCB_t *task = task_or_caller(handle);

	taskENTER_CRITICAL();
	bool inherits = task->uxPriority != task->uxBasePriority;

	task->uxBasePriority = valid_priority(priority);
	if (!inherits || task->uxBasePriority > task->uxPriority)
		set_priority(task, task->uxBasePriority);
	task_yield_if_due();
	taskEXIT_CRITICAL();
}

TaskHandle_t task_hold_mutex(void)
{
	pxCurrentTCB->uxMutexesHeld++;
	return pxCurrentTCB;
}

void task_lend_priority(TaskHandle_t holder)
{
	if (holder->uxPriority < pxCurrentTCB->uxPriority)
		set_priority(holder, pxCurrentTCB->uxPriority);
}

/* A lent priority lasts until the holder has given up its last mutex. */
void task_release_mutex(void)
{
	if (--pxCurrentTCB->uxMutexesHeld == 0)
		set_priority(pxCurrentTCB, pxCurrentTCB->uxBasePriority);
}

UBaseType_t uxTaskPriorityGet(TaskHandle_t task)
{
	return task_or_caller(task)->uxPriority;
}

char *pcTaskGetName(TaskHandle_t task)
{
	return task_or_caller(task)->pcTaskName;
}

TaskHandle_t xTaskGetCurrentTaskHandle(void)
{
	return pxCurrentTCB;
}

TickType_t xTaskGetTickCount(void)
{
	return xTickCount;
}

/* Returns whether a switch is due. */
BaseType_t xTaskIncrementTick(void)
{
	TCB_t *task;

	traceTASK_INCREMENT_TICK(xTickCount);
	if (uxSchedulerSuspended) {
		xPendedTicks++;
		return pdFALSE;
	}
	if (++xTickCount == 0) {
		List_t *spent = pxDelayedTaskList;

		pxDelayedTaskList = pxOverflowDelayedTaskList;
		pxOverflowDelayedTaskList = spent;
	}
	while ((task = first_task(pxDelayedTaskList)) && task->xStateListItem.xItemValue <= xTickCount)
		make_ready(task);
	if (pxReadyTasksLists[pxCurrentTCB->uxPriority].uxNumberOfItems > 1)
		xYieldPending = pdTRUE;
	return xYieldPending;
}

void vTaskSwitchContext(void)
{
	xYieldPending = uxSchedulerSuspended != 0;
	if (uxSchedulerSuspended)
		return;
	traceTASK_SWITCHED_OUT();
	pxCurrentTCB = pvListTakeTurn(&pxReadyTasksLists[top_ready_priority()]);
	traceTASK_SWITCHED_IN();
}

void vTaskSuspendAll(void)
{
	uxSchedulerSuspended++;
	__asm__ volatile("" : : : "memory");
}

/* Returns whether it yielded. */
BaseType_t xTaskResumeAll(void)
{
	BaseType_t yields = pdFALSE;
	TCB_t *task;

	taskENTER_CRITICAL();
	if (--uxSchedulerSuspended == 0 && xSchedulerRunning) {
		while ((task = first_task(&xPendingReadyList)))
			make_ready(task);
		for (; xPendedTicks > 0; xPendedTicks--)
			xTaskIncrementTick();
		yields = xYieldPending;
		task_yield_if_due();
	}
	taskEXIT_CRITICAL();
	return yields;
}

static void prvIdleTask(void *unused)
{
	(void)unused;
	for (;;) {
		TCB_t *task;

		taskENTER_CRITICAL();
		while ((task = first_task(&xTasksWaitingTermination)))
			destroy(task);
		taskEXIT_CRITICAL();
		vApplicationIdleHook();
	}
}

void vTaskStartScheduler(void)
{
	if (!xTaskCreate(prvIdleTask, "IDLE", configMINIMAL_STACK_SIZE, NULL, tskIDLE_PRIORITY, &xIdleTaskHandle))
		return;
	/* The task that was to go first may have been suspended, deleted or overtaken since. */
	List_t *ready = &pxReadyTasksLists[top_ready_priority()];

	if (pxCurrentTCB->xStateListItem.pxContainer != ready)
		pxCurrentTCB = pvListTakeTurn(ready);
#ifdef FREERTOS_TASKS_C_ADDITIONS_INIT
	FREERTOS_TASKS_C_ADDITIONS_INIT();
#endif
	xSchedulerRunning = pdTRUE;
	traceTASK_SWITCHED_IN();
	board_start_tick(configTICK_RATE_HZ);
	xPortStartFirstTask();
}
