/*
 * Writes a new function, runs it and checks its result, as a loader or a JIT
 * compiler would. The functions move through an arena and overlap earlier ones.
 */
#include "random.h"

#define ARENA_WORDS 4096
#define LONGEST_BODY 32
#define PASSES 200

#define ADDI_A0(value) (0x00050513 | (value) << 20)
#define DECREMENT_A1 0xFFF58593
#define RETURN 0x00008067

static uint32_t arena[ARENA_WORDS + LONGEST_BODY + 3];

/* bnez a1, to the instruction that many words back */
static uint32_t branch_back(uint32_t words)
{
	uint32_t offset = -4 * words;

	return 0x80059063 | (offset >> 5 & 0x3F) << 25 | (offset >> 1 & 0xF) << 8 | (offset >> 11 & 1) << 7;
}

int rewrite_run(void)
{
	static uint32_t state = 0x434F4445;
	uint32_t *code = arena + random_next(&state) % ARENA_WORDS;
	uint32_t length = 1 + random_next(&state) % LONGEST_BODY, sum = 0;

	for (uint32_t i = 0; i < length; i++) {
		uint32_t term = random_next(&state) % 2048;

		code[i] = ADDI_A0(term);
		sum += term;
	}
	code[length] = DECREMENT_A1;
	code[length + 1] = branch_back(length + 1);
	code[length + 2] = RETURN;
	__asm__ volatile("fence.i" : : : "memory");

	return ((uint32_t (*)(uint32_t, uint32_t))code)(0, PASSES) != sum * PASSES;
}
