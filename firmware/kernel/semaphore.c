#include "internal.h"
#include "semphr.h"

struct semaphore {
	List_t waiters;
	UBaseType_t count, limit;
	bool is_mutex;
	TaskHandle_t holder;
};

SemaphoreHandle_t xSemaphoreCreateCounting(UBaseType_t limit, UBaseType_t count)
{
	struct semaphore *semaphore = pvPortMalloc(sizeof *semaphore);

	if (semaphore) {
		*semaphore = (struct semaphore){.count = count, .limit = limit};
		vListInitialise(&semaphore->waiters);
	}
	return semaphore;
}

SemaphoreHandle_t xSemaphoreCreateMutex(void)
{
	struct semaphore *mutex = xSemaphoreCreateCounting(1, 1);

	if (mutex)
		mutex->is_mutex = true;
	return mutex;
}

BaseType_t xSemaphoreTake(SemaphoreHandle_t semaphore, TickType_t timeout)
{
	TickType_t start = xTaskGetTickCount();

	taskENTER_CRITICAL();
	/* Being woken promises nothing: another task may take it first. */
	while (semaphore->count == 0) {
		TickType_t waited = timeout == portMAX_DELAY ? 0 : xTaskGetTickCount() - start;

		if (waited >= timeout) {
			taskEXIT_CRITICAL();
			return pdFAIL;
		}
		if (semaphore->holder)
			task_lend_priority(semaphore->holder);
		task_wait(&semaphore->waiters, timeout - waited);
	}
	semaphore->count--;
	if (semaphore->is_mutex)
		semaphore->holder = task_hold_mutex();
	taskEXIT_CRITICAL();
	return pdPASS;
}

BaseType_t xSemaphoreGiveFromISR(SemaphoreHandle_t semaphore, BaseType_t *woken)
{
	if (semaphore->count == semaphore->limit)
		return pdFAIL;
	semaphore->count++;
	if (task_wake_first(&semaphore->waiters) && woken)
		*woken = pdTRUE;
	return pdPASS;
}

BaseType_t xSemaphoreGive(SemaphoreHandle_t semaphore)
{
	taskENTER_CRITICAL();
	if (semaphore->holder) {
		semaphore->holder = NULL;
		task_release_mutex();
	}
	BaseType_t given = xSemaphoreGiveFromISR(semaphore, NULL);

	task_yield_if_due();
	taskEXIT_CRITICAL();
	return given;
}
