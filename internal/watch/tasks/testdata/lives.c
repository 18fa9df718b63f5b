/* Each way in which a task starts, waits and ends. The tick is 1 kHz. */
#include "FreeRTOS.h"
#include "board.h"
#include "semphr.h"
#include "task.h"

#define STACK_WORDS 256

static SemaphoreHandle_t signal;

static void count_down(uint32_t branches)
{
	__asm__ volatile("1: addi %0, %0, -1\n bnez %0, 1b" : "+r"(branches));
}

static void worker(void *branches)
{
	count_down((uint32_t)branches);
	vTaskDelete(NULL);
}

static void sleeper(void *ticks)
{
	vTaskDelay((TickType_t)ticks);
	vTaskDelete(NULL);
}

static void listener(void *unused)
{
	(void)unused;
	for (;;)
		xSemaphoreTake(signal, portMAX_DELAY);
}

static void boss(void *unused)
{
	TaskHandle_t task;

	(void)unused;
	vTaskDelay(30);
	/* Created and deleted with no trap in between. */
	xTaskCreate(worker, "stillborn", STACK_WORDS, NULL, 1, &task);
	vTaskDelete(task);

	/* The second has the memory of the first. */
	for (uint32_t i = 0; i < 2; i++) {
		xTaskCreate(sleeper, "twin", STACK_WORDS, (void *)2, 2, NULL);
		vTaskDelay(5);
	}

	/* Woken without a switch, and then kept waiting for 200000 cycles. */
	xTaskCreate(listener, "victim", STACK_WORDS, NULL, 2, &task);
	vTaskDelay(3);
	xSemaphoreGive(signal);
	count_down(50000);
	vTaskDelay(2);
	vTaskDelete(task);

	/* Suspended by another while it is ready. */
	xTaskCreate(worker, "held", STACK_WORDS, (void *)10, 1, &task);
	vTaskSuspend(task);
	vTaskDelay(4);
	vTaskResume(task);
	vTaskDelay(1);
	board_exit(0);
}

int main(void)
{
	signal = xSemaphoreCreateBinary();
	xTaskCreate(worker, "short", STACK_WORDS, (void *)50000, 1, NULL);
	xTaskCreate(worker, "long", STACK_WORDS, (void *)150000, 1, NULL);
	xTaskCreate(sleeper, "sleeper", STACK_WORDS, (void *)10, 2, NULL);
	xTaskCreate(boss, "boss", STACK_WORDS, NULL, 3, NULL);
	vTaskStartScheduler();
	return 1;
}
