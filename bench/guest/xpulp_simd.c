/*
 * A layer of an 8-bit neural network in packed arithmetic: an activation of
 * each row of inputs, then its dot products. Checked against the same in C.
 */
#include "random.h"
#include "xpulp.h"

#define ROWS 32
#define WIDTH 128
#define NEURONS 8
#define LANES 4
#define REVERSED_LANES 0x00010203

static _Alignas(LANES) int8_t input[ROWS][WIDTH], weights[NEURONS][WIDTH], active[WIDTH];
static int32_t expected[ROWS][NEURONS];

void prepare_workload(void)
{
	uint32_t state = 0x53494D44;

	for (uint32_t i = 0; i < WIDTH; i++) {
		for (uint32_t row = 0; row < ROWS; row++)
			input[row][i] = (int8_t)random_next(&state);
		for (uint32_t neuron = 0; neuron < NEURONS; neuron++)
			weights[neuron][i] = (int8_t)random_next(&state);
	}
	for (uint32_t row = 0; row < ROWS; row++) {
		for (uint32_t i = 0; i < WIDTH; i++) {
			int8_t value = input[row][i], mirror = input[row][i ^ (LANES - 1)];
			int8_t difference = (int8_t)(value - mirror);
			int8_t activated = (int8_t)(mirror + (difference > 0 ? difference : 0));

			for (uint32_t neuron = 0; neuron < NEURONS; neuron++)
				expected[row][neuron] += activated * weights[neuron][i];
		}
	}
}

static void activate(int8_t *to, const int8_t *from)
{
	uint32_t value, mirror;

	__asm__ volatile(XPULP(
		LP_SETUP(0, "%[words]", 6)
		P_LW_POST("%[value]", 4, "%[from]")
		PV_SHUFFLE_B("%[mirror]", "%[value]", "%[order]")
		PV_SUB_B("%[value]", "%[value]", "%[mirror]")
		PV_MAX_B("%[value]", "%[value]", "zero")
		PV_ADD_B("%[value]", "%[value]", "%[mirror]")
		P_SW_POST("%[value]", 4, "%[to]"))
		: [to] "+&r"(to), [from] "+&r"(from), [value] "=&r"(value), [mirror] "=&r"(mirror)
		: [words] "r"(WIDTH / LANES), [order] "r"(REVERSED_LANES)
		: "memory");
}

/* Whether two neighbouring neurons give the expected sums. They share each load of the input. */
static int pair_is_right(const int8_t *values, const int8_t *first, const int8_t *second, const int32_t *sums)
{
	int32_t first_sum = 0, second_sum = 0;
	uint32_t value, first_weight, second_weight;

	__asm__ volatile(XPULP(
		LP_SETUP(0, "%[words]", 5)
		P_LW_POST("%[value]", 4, "%[values]")
		P_LW_POST("%[first_weight]", 4, "%[first]")
		P_LW_POST("%[second_weight]", 4, "%[second]")
		PV_SDOTSP_B("%[first_sum]", "%[value]", "%[first_weight]")
		PV_SDOTSP_B("%[second_sum]", "%[value]", "%[second_weight]"))
		: [values] "+&r"(values), [first] "+&r"(first), [second] "+&r"(second),
		  [first_sum] "+&r"(first_sum), [second_sum] "+&r"(second_sum),
		  [value] "=&r"(value), [first_weight] "=&r"(first_weight), [second_weight] "=&r"(second_weight)
		: [words] "r"(WIDTH / LANES)
		: "memory");
	return first_sum == sums[0] && second_sum == sums[1];
}

int xpulp_simd_run(void)
{
	for (uint32_t row = 0; row < ROWS; row++) {
		activate(active, input[row]);
		for (uint32_t neuron = 0; neuron < NEURONS; neuron += 2)
			if (!pair_is_right(active, weights[neuron], weights[neuron + 1], &expected[row][neuron]))
				return 1;
	}
	return 0;
}
