/* A 16-bit FIR filter in two nested hardware loops, checked against the same filter in C. */
#include "random.h"
#include "xpulp.h"

#define TAPS 32
#define OUTPUTS 256

static int16_t taps[TAPS], input[OUTPUTS + TAPS], output[OUTPUTS], expected[OUTPUTS];

void prepare_workload(void)
{
	uint32_t state = 0x46495221;

	for (uint32_t i = 0; i < TAPS; i++)
		taps[i] = (int16_t)random_next(&state) / 32;
	for (uint32_t i = 0; i < OUTPUTS + TAPS; i++)
		input[i] = (int16_t)random_next(&state);
	for (uint32_t i = 0; i < OUTPUTS; i++) {
		int32_t sum = 0;

		for (uint32_t tap = 0; tap < TAPS; tap++)
			sum += input[i + tap] * taps[tap];
		sum >>= 11;
		expected[i] = (int16_t)(sum > INT16_MAX ? INT16_MAX : sum < INT16_MIN ? INT16_MIN : sum);
	}
}

static void filter(int16_t *to, const int16_t *window)
{
	uint32_t sample_at, tap_at, sample, tap, sum;

	__asm__ volatile(XPULP(
		LP_SETUP(1, "%[outputs]", 11)
		"mv %[sample_at], %[window]\n"
		"mv %[tap_at], %[taps]\n"
		"li %[sum], 0\n"
		LP_SETUP(0, "%[length]", 3)
		P_LH_POST("%[sample]", 2, "%[sample_at]")
		P_LH_POST("%[tap]", 2, "%[tap_at]")
		P_MAC("%[sum]", "%[sample]", "%[tap]")
		"srai %[sum], %[sum], 11\n"
		P_CLIP("%[sum]", "%[sum]", 16)
		"addi %[window], %[window], 2\n"
		P_SH_POST("%[sum]", 2, "%[to]"))
		: [to] "+&r"(to), [window] "+&r"(window), [sample_at] "=&r"(sample_at), [tap_at] "=&r"(tap_at),
		  [sample] "=&r"(sample), [tap] "=&r"(tap), [sum] "=&r"(sum)
		: [taps] "r"(taps), [outputs] "r"(OUTPUTS), [length] "r"(TAPS)
		: "memory");
}

int xpulp_loops_run(void)
{
	filter(output, input);
	for (uint32_t i = 0; i < OUTPUTS; i++) {
		if (output[i] != expected[i])
			return 1;
		output[i] = 0;
	}
	return 0;
}
