/* Batcher's bitonic sort, in its recursive form, over 128 words. */
#include <stdbool.h>

#include "random.h"
#include "workloads.h"

#define LENGTH 128

static uint32_t values[LENGTH];

static void order_pair(uint32_t *first, uint32_t *second, bool rising)
{
	uint32_t a = *first, b = *second;

	if ((a > b) == rising) {
		*first = b;
		*second = a;
	}
}

static void bitonic_merge(uint32_t *run, uint32_t length, bool rising)
{
	uint32_t half = length / 2;

	for (uint32_t i = 0; i < half; i++)
		order_pair(run + i, run + half + i, rising);
	if (half > 1) {
		bitonic_merge(run, half, rising);
		bitonic_merge(run + half, half, rising);
	}
}

static void bitonic_sort(uint32_t *run, uint32_t length, bool rising)
{
	uint32_t half = length / 2;

	if (half == 0)
		return;
	bitonic_sort(run, half, true);
	bitonic_sort(run + half, half, false);
	bitonic_merge(run, length, rising);
}

/* The same for any order of the same values. */
static uint32_t fingerprint(void)
{
	uint32_t sum = 0;

	for (uint32_t i = 0; i < LENGTH; i++)
		sum += values[i] * (values[i] >> 7 | 1);
	return sum;
}

int bitonic_run(void)
{
	uint32_t state = 0x534f5254;

	for (uint32_t i = 0; i < LENGTH; i++)
		values[i] = random_next(&state);
	uint32_t before = fingerprint();

	bitonic_sort(values, LENGTH, true);
	for (uint32_t i = 1; i < LENGTH; i++)
		if (values[i - 1] > values[i])
			return 1;
	return fingerprint() == before ? 0 : 2;
}
