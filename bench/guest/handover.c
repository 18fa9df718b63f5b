/* On our kernel: two tasks that do nothing but pass an item to each other. */
#include "FreeRTOS.h"
#include "board.h"
#include "semphr.h"
#include "task.h"

volatile uint32_t items = 1;

static SemaphoreHandle_t filled, emptied;
static volatile uint32_t item;

static void producer(__attribute__((unused)) void *argument)
{
	for (uint32_t next = 1;; next++) {
		item = next;
		xSemaphoreGive(filled);
		xSemaphoreTake(emptied, portMAX_DELAY);
	}
}

static void consumer(__attribute__((unused)) void *argument)
{
	for (uint32_t expected = 1; expected < items; expected++) {
		xSemaphoreTake(filled, portMAX_DELAY);
		if (item != expected)
			board_exit(1);
		xSemaphoreGive(emptied);
	}
	board_exit(0);
}

int main(void)
{
	filled = xSemaphoreCreateBinary();
	emptied = xSemaphoreCreateBinary();
	xTaskCreate(producer, "producer", 256, NULL, 1, NULL);
	xTaskCreate(consumer, "consumer", 256, NULL, 1, NULL);
	vTaskStartScheduler();
	return 1;
}
