/* What the kernel's files call in one another, always with interrupts off. */
#ifndef KERNEL_INTERNAL_H
#define KERNEL_INTERNAL_H

#include <stdbool.h>

#include "list.h"
#include "task.h"

/* tasks.c */
extern volatile BaseType_t xYieldPending;
void vTaskSwitchContext(void);
BaseType_t xTaskIncrementTick(void);
void task_wait(List_t *waiters, TickType_t timeout);
bool task_wake_first(List_t *waiters);
void task_yield_if_due(void);
TaskHandle_t task_hold_mutex(void);
void task_lend_priority(TaskHandle_t holder);
void task_release_mutex(void);

/* port.c and trap.S */
StackType_t *pxPortInitialiseStack(StackType_t *top, TaskFunction_t function, void *argument);
__attribute__((noreturn)) void xPortStartFirstTask(void);

#endif
