/* The plain work that several cases wrap in something else: a call of about 200 instructions. */
#ifndef WORK_H
#define WORK_H

#include "../chip.h"

#define CALLS 1000

static uint32_t history[20];

__attribute__((noipa, unused)) static uint32_t work(uint32_t input)
{
	uint32_t sum = 0;

	for (uint32_t i = 0; i < 20; i++) {
		uint32_t old = history[i];

		history[i] = input;
		sum += (old >> 3) ^ (input * 5);
		input = old + i;
	}
	return sum;
}

/* Fails unless the last calls were given the numbers below CALLS in turn. */
static inline int work_is_wrong(void)
{
	for (uint32_t i = 0; i < 20; i++)
		if (history[i] != CALLS - 1 - i + i * (i - 1) / 2)
			return 1;
	return 0;
}

#endif
