/* A radix-2 Fourier transform of noise, there and back, in single precision. */
#include "random.h"

#define LENGTH 256
#define TOLERANCE 1e-3f

struct complex {
	float re, im;
};

static struct complex noise[LENGTH], signal[LENGTH], spectrum[LENGTH];

static struct complex multiply(struct complex a, struct complex b)
{
	return (struct complex){a.re * b.re - a.im * b.im, a.re * b.im + a.im * b.re};
}

static void reverse_bit_order(struct complex *to, const struct complex *from)
{
	for (uint32_t i = 0, reversed = 0; i < LENGTH; i++) {
		uint32_t bit = LENGTH / 2;

		to[reversed] = from[i];
		for (; reversed & bit; bit /= 2)
			reversed ^= bit;
		reversed |= bit;
	}
}

/* direction is -1 for the transform and 1 for its inverse, which is not scaled. */
static void transform(struct complex *to, const struct complex *from, float direction)
{
	struct complex step = {-1, 0};

	reverse_bit_order(to, from);
	for (uint32_t half = 1; half < LENGTH; half *= 2) {
		struct complex twiddle = {1, 0};

		for (uint32_t first = 0; first < half; first++) {
			for (uint32_t i = first; i < LENGTH; i += 2 * half) {
				struct complex even = to[i], odd = multiply(to[i + half], twiddle);

				to[i] = (struct complex){even.re + odd.re, even.im + odd.im};
				to[i + half] = (struct complex){even.re - odd.re, even.im - odd.im};
			}
			twiddle = multiply(twiddle, step);
		}
		/* The half-angle formulas. */
		step = (struct complex){__builtin_sqrtf((1 + step.re) / 2), direction * __builtin_sqrtf((1 - step.re) / 2)};
	}
}

int fourier_run(void)
{
	uint32_t state = 0x46465421;

	for (uint32_t i = 0; i < LENGTH; i++) {
		noise[i].re = (float)(int16_t)random_next(&state) / 32768;
		noise[i].im = (float)(int16_t)random_next(&state) / 32768;
	}
	transform(spectrum, noise, -1);
	transform(signal, spectrum, 1);
	for (uint32_t i = 0; i < LENGTH; i++) {
		float re = signal[i].re / LENGTH - noise[i].re, im = signal[i].im / LENGTH - noise[i].im;

		/* Written so that a NaN fails too. */
		if (!(re * re + im * im < TOLERANCE * TOLERANCE))
			return 1;
	}
	return 0;
}
