/* Tasks. A null handle means the calling task. */
#ifndef TASK_H
#define TASK_H

#include "FreeRTOS.h"

typedef struct tskTaskControlBlock *TaskHandle_t;
typedef void (*TaskFunction_t)(void *argument);

#define tskKERNEL_VERSION_MAJOR 10 /* whose names these are */
#define tskIDLE_PRIORITY ((UBaseType_t)0)

#define taskYIELD() __asm__ volatile("ecall" : : : "memory")
#define taskENTER_CRITICAL() vTaskEnterCritical()
#define taskEXIT_CRITICAL() vTaskExitCritical()

BaseType_t xTaskCreate(TaskFunction_t function, const char *name, uint32_t stack_words, void *argument,
		       UBaseType_t priority, TaskHandle_t *created);
void vTaskDelete(TaskHandle_t task);

/* Returns only if there is no memory for the idle task. */
void vTaskStartScheduler(void);

void vTaskDelay(TickType_t ticks);
void vTaskSuspend(TaskHandle_t task);
void vTaskResume(TaskHandle_t task);
void vTaskPrioritySet(TaskHandle_t task, UBaseType_t priority);
UBaseType_t uxTaskPriorityGet(TaskHandle_t task);
char *pcTaskGetName(TaskHandle_t task);
TaskHandle_t xTaskGetCurrentTaskHandle(void);
TickType_t xTaskGetTickCount(void);

/* Between these the caller keeps the core and must not block; interrupts are still taken. */
void vTaskSuspendAll(void);
BaseType_t xTaskResumeAll(void);

void vTaskEnterCritical(void);
void vTaskExitCritical(void);

/* An application may define these. The idle hook otherwise sleeps, and the others do nothing. */
void vApplicationIdleHook(void);
void vApplicationTickHook(void);
void vApplicationInterruptHook(uint32_t line);

#endif
