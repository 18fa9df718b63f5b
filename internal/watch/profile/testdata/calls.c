/* Two tasks that call the same code in each way that a call stack must follow. */
#include "FreeRTOS.h"
#include "board.h"
#include "task.h"

#define FUNCTION __attribute__((noipa)) static

static volatile uint32_t sink;

/* The only branches whose number the test knows. */
FUNCTION void leaf(uint32_t branches)
{
	__asm__ volatile("1: addi %0, %0, -1\n bnez %0, 1b" : "+r"(branches));
}

__attribute__((always_inline)) static inline void inlined(void)
{
	leaf(30000);
	sink++;
}

FUNCTION void tail_caller(void)
{
	leaf(500);
}

FUNCTION void tree(uint32_t depth)
{
	if (depth == 0) {
		leaf(1);
	} else {
		tree(depth - 1);
		sink++;
		tree(depth - 1);
	}
	sink++;
}

/* longjmp, cut down to what escape needs: it returns from mark a second time. */
__attribute__((naked, returns_twice)) FUNCTION uint32_t mark(__attribute__((unused)) uint32_t *place)
{
	__asm__("sw ra, 0(a0)\n sw sp, 4(a0)\n li a0, 0\n ret");
}

__attribute__((naked)) FUNCTION void leap(__attribute__((unused)) uint32_t *place)
{
	__asm__("lw ra, 0(a0)\n lw sp, 4(a0)\n li a0, 1\n ret");
}

FUNCTION void deep(uint32_t *place)
{
	leap(place);
	sink++;
}

FUNCTION void escape(void)
{
	uint32_t place[2];

	if (!mark(place))
		deep(place);
	leaf(7);
	sink++;
}

FUNCTION void jump_table(void)
{
	__asm__ volatile("la t0, 1f\n jr t0\n1: bnez zero, 1b" : : : "t0");
}

FUNCTION void body(void *unused)
{
	(void)unused;
	inlined();
	tail_caller();
	tree(12);
	escape();
	jump_table();
	vTaskDelay(2);
	leaf(11);
	vTaskDelete(NULL);
}

int main(void)
{
	xTaskCreate(body, "one", 256, NULL, 1, NULL);
	xTaskCreate(body, "two", 256, NULL, 1, NULL);
	vTaskStartScheduler();
	return 1;
}
