/*
 * Inverts a 6 by 6 matrix of floats by Gauss-Jordan elimination with partial
 * pivoting. Built without an FPU, it spends its time in support/softfloat.c.
 */
#include "random.h"
#include "workloads.h"

#define SIZE 6
#define TOLERANCE 1e-4f

static float matrix[SIZE][SIZE];
static float work[SIZE][2 * SIZE]; /* the matrix, with the identity to its right */

static float identity(uint32_t row, uint32_t column)
{
	return row == column ? 1.0f : 0.0f;
}

static void make_matrix(void)
{
	uint32_t state = 0x4d415458;

	for (uint32_t row = 0; row < SIZE; row++) {
		for (uint32_t column = 0; column < SIZE; column++) {
			matrix[row][column] = (float)((int32_t)(random_next(&state) % 2001) - 1000) / 100.0f;
			work[row][column] = matrix[row][column];
			work[row][SIZE + column] = identity(row, column);
		}
	}
}

static void raise_largest_pivot(uint32_t step)
{
	uint32_t best = step;

	for (uint32_t row = step + 1; row < SIZE; row++)
		if (__builtin_fabsf(work[row][step]) > __builtin_fabsf(work[best][step]))
			best = row;
	for (uint32_t column = step; column < 2 * SIZE; column++) {
		float held = work[step][column];

		work[step][column] = work[best][column];
		work[best][column] = held;
	}
}

static void eliminate(uint32_t step)
{
	float pivot = work[step][step];

	for (uint32_t column = step; column < 2 * SIZE; column++)
		work[step][column] /= pivot;
	for (uint32_t row = 0; row < SIZE; row++) {
		float factor = work[row][step];

		if (row == step)
			continue;
		for (uint32_t column = step; column < 2 * SIZE; column++)
			work[row][column] -= factor * work[step][column];
	}
}

int invert_run(void)
{
	make_matrix();
	for (uint32_t step = 0; step < SIZE; step++) {
		raise_largest_pivot(step);
		eliminate(step);
	}
	for (uint32_t row = 0; row < SIZE; row++) {
		for (uint32_t column = 0; column < SIZE; column++) {
			float error = identity(row, column);

			for (uint32_t i = 0; i < SIZE; i++)
				error -= matrix[row][i] * work[i][SIZE + column];
			/* Written so that a NaN fails too. */
			if (!(__builtin_fabsf(error) < TOLERANCE))
				return 1;
		}
	}
	return 0;
}
