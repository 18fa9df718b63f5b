/* Filters whose input has died away, so that all they compute is denormal. */
#include <stdint.h>

#define FILTERS 16

int denormal_run(void)
{
	static volatile float whisper = 1e-41f;
	static float state[FILTERS];
	float input = whisper;

	for (uint32_t sample = 0; sample < 200; sample++)
		for (uint32_t i = 0; i < FILTERS; i++)
			state[i] = state[i] * 0.75f + input * 0.25f;
	return !(state[FILTERS - 1] > 0.99e-41f && state[FILTERS - 1] < 1.01e-41f);
}
