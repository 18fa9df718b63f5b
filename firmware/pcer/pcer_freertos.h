/*
 * Adds the PCER scheduler to FreeRTOS. Include it at the end of FreeRTOSConfig.h,
 * put this directory on the include path, and compile pcer.c. Unless
 * configUSE_PCER_SCHEDULING_POLICY is 1 it declares the counter API and no more.
 */
#ifndef PCER_FREERTOS_H
#define PCER_FREERTOS_H

#ifndef configUSE_PCER_SCHEDULING_POLICY
#define configUSE_PCER_SCHEDULING_POLICY 0
#endif

/* Some ports read FreeRTOSConfig.h from assembly. */
#ifndef __ASSEMBLER__

#include "pcer_counters.h"

#if configUSE_PCER_SCHEDULING_POLICY

#if defined(configNUMBER_OF_CORES) && configNUMBER_OF_CORES > 1
#error "The PCER scheduler runs on one core."
#endif

#if defined(traceTASK_SWITCHED_OUT) || defined(traceTASK_SWITCHED_IN) || defined(traceTASK_DELETE) || \
	defined(traceTASK_INCREMENT_TICK) || defined(traceMOVED_TASK_TO_READY_STATE) || \
	defined(FREERTOS_TASKS_C_ADDITIONS_INIT)
#error "The PCER scheduler needs a hook that is already defined. Redefine yours after this include, and call the pcer_hook_ function in it."
#endif

/*
 * A task's record lies in its TCB, in thread-local pointers added behind the
 * application's own, so there is no limit on tasks and nothing to allocate. A
 * macro cannot be defined by its own old value, hence the steps.
 */
#define PCER_STORAGE_POINTERS 43
#if !defined(configNUM_THREAD_LOCAL_STORAGE_POINTERS) || configNUM_THREAD_LOCAL_STORAGE_POINTERS == 0
#define PCER_FIRST_POINTER 0
#elif configNUM_THREAD_LOCAL_STORAGE_POINTERS <= 4
#define PCER_FIRST_POINTER 4
#elif configNUM_THREAD_LOCAL_STORAGE_POINTERS <= 16
#define PCER_FIRST_POINTER 16
#elif configNUM_THREAD_LOCAL_STORAGE_POINTERS <= 64
#define PCER_FIRST_POINTER 64
#else
#error "The PCER scheduler allows the application 64 thread-local storage pointers."
#endif
#undef configNUM_THREAD_LOCAL_STORAGE_POINTERS
#define configNUM_THREAD_LOCAL_STORAGE_POINTERS (PCER_FIRST_POINTER + PCER_STORAGE_POINTERS)

#undef configINCLUDE_FREERTOS_TASK_C_ADDITIONS_H
#define configINCLUDE_FREERTOS_TASK_C_ADDITIONS_H 1

#define FREERTOS_TASKS_C_ADDITIONS_INIT() pcer_hook_start()
#define traceMOVED_TASK_TO_READY_STATE(task) pcer_hook_ready(task)
#define traceTASK_SWITCHED_OUT() pcer_hook_switched_out()
#define traceTASK_SWITCHED_IN() pcer_hook_switched_in()
#define traceTASK_INCREMENT_TICK(ticks) pcer_hook_tick()
#define traceTASK_DELETE(task) pcer_hook_delete(task)

#ifdef __cplusplus
extern "C" {
#endif

struct tskTaskControlBlock;

void pcer_hook_start(void);
void pcer_hook_ready(struct tskTaskControlBlock *task);
void pcer_hook_switched_out(void);
void pcer_hook_switched_in(void);
void pcer_hook_tick(void);
void pcer_hook_delete(struct tskTaskControlBlock *task);

/* These take a TaskHandle_t, or NULL for the calling task, whose present slice is included. */

/* Copies out the task's totals and cost. */
void pcer_read_task(struct tskTaskControlBlock *task, struct pcer_task *copy);

/* Prints them now, under the given name, instead of when the task is deleted. Interrupts stay on. */
void pcer_print_task(struct tskTaskControlBlock *task, const char *name);

#ifdef __cplusplus
}
#endif

#endif /* configUSE_PCER_SCHEDULING_POLICY */
#endif /* __ASSEMBLER__ */
#endif
