/*
 * The front half of a speech coder, in 16-bit fixed point: linear prediction by
 * Schur's recursion, a lattice filter, and a search for the pitch. The input is
 * a synthetic vowel, so the pitch that must be found is known.
 */
#include "random.h"
#include "workloads.h"

#define FRAME 160
#define FRAMES 4
#define ORDER 8
#define SHORTEST_LAG 40
#define LONGEST_LAG 100
#define PITCH 57

/* The poles of the vowel's one formant, in Q14. */
#define FORMANT_1 26000
#define FORMANT_2 (-13500)

static int16_t voice[FRAMES * FRAME];
static int16_t residual[LONGEST_LAG + FRAMES * FRAME]; /* starts with silence, for the first lags */

static int16_t saturate(int32_t value)
{
	if (value > INT16_MAX)
		return INT16_MAX;
	return value < INT16_MIN ? INT16_MIN : (int16_t)value;
}

static int32_t times_q15(int16_t a, int16_t b)
{
	return (a * b + 0x4000) >> 15;
}

static void make_vowel(void)
{
	uint32_t state = 0x564f4943;
	int16_t last = 0, before_last = 0;

	for (int32_t i = 0; i < FRAMES * FRAME; i++) {
		int32_t excitation = (i % PITCH == 0 ? 1500 : 0) + (int32_t)(random_next(&state) % 33) - 16;

		voice[i] = saturate(excitation + ((FORMANT_1 * last + FORMANT_2 * before_last) >> 14));
		before_last = last;
		last = voice[i];
	}
}

static int32_t correlate(const int16_t *a, const int16_t *b, int32_t length)
{
	int32_t sum = 0;

	for (int32_t i = 0; i < length; i++)
		sum += a[i] * b[i];
	return sum;
}

static void find_reflections(const int16_t *frame, int16_t *reflection)
{
	int32_t energy = correlate(frame, frame, FRAME), shift = 0;
	int16_t forward[ORDER + 1], backward[ORDER + 1];

	while (energy >> shift > INT16_MAX)
		shift++;
	for (int32_t lag = 0; lag <= ORDER; lag++)
		forward[lag] = backward[lag] = (int16_t)(correlate(frame, frame + lag, FRAME - lag) >> shift);
	for (int32_t stage = 0; stage < ORDER; stage++) {
		int16_t k = backward[0] > 0 ? saturate(-forward[stage + 1] * 32768 / backward[0]) : 0;

		for (int32_t i = 0; i < ORDER - stage; i++) {
			int16_t ahead = forward[stage + 1 + i];

			forward[stage + 1 + i] = saturate(ahead + times_q15(k, backward[i]));
			backward[i] = saturate(backward[i] + times_q15(k, ahead));
		}
		reflection[stage] = k;
	}
}

static int16_t analyse(int16_t sample, const int16_t *reflection, int16_t *delay)
{
	int16_t forward = sample, backward = sample;

	for (int32_t stage = 0; stage < ORDER; stage++) {
		int16_t delayed = delay[stage];

		delay[stage] = backward;
		backward = saturate(delayed + times_q15(reflection[stage], forward));
		forward = saturate(forward + times_q15(reflection[stage], delayed));
	}
	return forward;
}

/* Undoes analyse exactly, as it rounds the same products. delay has ORDER + 1 entries. */
static int16_t synthesise(int16_t forward, const int16_t *reflection, int16_t *delay)
{
	for (int32_t stage = ORDER - 1; stage >= 0; stage--) {
		forward = saturate(forward - times_q15(reflection[stage], delay[stage]));
		delay[stage + 1] = saturate(delay[stage] + times_q15(reflection[stage], forward));
	}
	return delay[0] = forward;
}

static int32_t find_pitch(const int16_t *frame)
{
	int32_t best_lag = 0, best = 0;

	for (int32_t lag = SHORTEST_LAG; lag <= LONGEST_LAG; lag++) {
		int32_t likeness = correlate(frame, frame - lag, FRAME);

		if (likeness > best) {
			best = likeness;
			best_lag = lag;
		}
	}
	return best_lag;
}

int speech_run(void)
{
	int16_t reflection[ORDER], analysis[ORDER] = {0}, synthesis[ORDER + 1] = {0};

	make_vowel();
	for (int32_t at = 0; at < FRAMES * FRAME; at += FRAME) {
		const int16_t *in = voice + at;
		int16_t *out = residual + LONGEST_LAG + at;

		find_reflections(in, reflection);
		for (int32_t i = 0; i < FRAME; i++)
			out[i] = analyse(in[i], reflection, analysis);
		if (correlate(out, out, FRAME) > correlate(in, in, FRAME) / 4)
			return 1;
		if (find_pitch(out) != PITCH)
			return 2;
		for (int32_t i = 0; i < FRAME; i++)
			if (synthesise(out[i], reflection, synthesis) != in[i])
				return 3;
	}
	return 0;
}
