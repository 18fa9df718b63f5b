/* Scenes whose timing is known: all that takes time is a loop of four cycles that touches no memory. */
#include "FreeRTOS.h"
#include "board.h"
#include "registers.h"
#include "semphr.h"
#include "task.h"

#define INTERRUPT_PENDING_SET REGISTER(0x1a109810)
#define LINE 5
#define TASK(name) static void name(__attribute__((unused)) void *argument)
#define CREATE(name, priority) xTaskCreate(name, #name, 256, NULL, priority, NULL)

enum scene { PERIODIC = 1, MASKING, SUSPENSION, INHERITANCE, STARVATION };
volatile uint32_t scene = PERIODIC;

static SemaphoreHandle_t event, mutex;
static TaskHandle_t holding;
static uint32_t work[199];
static volatile uint32_t ticks_seen;

__attribute__((noinline)) static void spin(uint32_t cycles)
{
	__asm__ volatile(".balign 4; 1: addi %0, %0, -4; bnez %0, 1b" : "+r"(cycles));
}

void vApplicationInterruptHook(uint32_t line)
{
	(void)line;
	xSemaphoreGiveFromISR(event, NULL);
}

/* With the first, which only blocks, it has 200 activations. */
TASK(control)
{
	for (uint32_t i = 0; i < 199; i++) {
		vTaskDelay(1);
		spin(work[i]);
	}
	vTaskSuspend(NULL);
}

/* It wakes at the same ticks, and waits for control. */
TASK(logger)
{
	for (uint32_t i = 0; i < 199; i++) {
		vTaskDelay(1);
		spin(2000);
	}
	vTaskSuspend(NULL);
}

TASK(listener)
{
	for (;;)
		xSemaphoreTake(event, portMAX_DELAY);
}

__attribute__((noipa)) static void hold_interrupts(void)
{
	taskENTER_CRITICAL();
	spin(4000);
	INTERRUPT_PENDING_SET = 1u << LINE;
	spin(8000);
	taskEXIT_CRITICAL();
}

TASK(masker)
{
	hold_interrupts();
	board_exit(0);
}

TASK(sleeper)
{
	vTaskDelay(3);
	vTaskSuspend(NULL);
}

/* It holds listener back for 6000 cycles, and sleeper from tick 3 to 20000 cycles after tick 5. */
TASK(suspender)
{
	vTaskDelay(1);
	vTaskSuspendAll();
	INTERRUPT_PENDING_SET = 1u << LINE;
	spin(6000);
	xTaskResumeAll();

	vTaskSuspendAll();
	while (ticks_seen < 5)
		;
	spin(20000);
	xTaskResumeAll();
	board_exit(0);
}

void vApplicationTickHook(void)
{
	ticks_seen++;
}

/* It is put back on its list and its priority rises while it waits for the core, and that falls while it runs. */
TASK(holder)
{
	holding = xTaskGetCurrentTaskHandle();
	xSemaphoreTake(mutex, portMAX_DELAY);
	xSemaphoreGive(event);
	spin(16000);
	xSemaphoreGive(mutex);
	vTaskPrioritySet(NULL, 2);
	vTaskSuspend(NULL);
}

TASK(claimant)
{
	xSemaphoreTake(event, portMAX_DELAY);
	vTaskSuspend(holding);
	vTaskResume(holding);
	xSemaphoreTake(mutex, portMAX_DELAY);
	vTaskSuspend(NULL);
}

TASK(starving)
{
	for (;;)
		vTaskDelay(2);
}

TASK(hog)
{
	vTaskDelay(1);
	for (;;)
		spin(4000);
}

int main(void)
{
	for (uint32_t i = 0; i < 199; i++)
		work[i] = i == 150 ? 30000 : i % 70 == 9 ? 20000 : i % 3 == 0 ? 4000 : 10000;
	event = xSemaphoreCreateBinary();
	mutex = xSemaphoreCreateMutex();
	board_enable_interrupt(LINE);
	switch (scene) {
	case PERIODIC: CREATE(control, 2), CREATE(logger, 1); break;
	case MASKING: CREATE(masker, 1); break;
	case SUSPENSION: CREATE(listener, 2), CREATE(sleeper, 2), CREATE(suspender, 1); break;
	case INHERITANCE: CREATE(holder, 1), CREATE(claimant, 3); break;
	case STARVATION: CREATE(starving, 1), CREATE(hog, 2); break;
	}
	/* Start-up is no part of any figure, though interrupts are on and then off for long. */
	interrupts_restore(8);
	taskENTER_CRITICAL();
	spin(200000);
	vTaskStartScheduler();
	return 1;
}
