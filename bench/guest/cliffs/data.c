/* Data that lies awkwardly. */
#include "../chip.h"

/* The compiler would split a misaligned word into bytes. */
static inline uint32_t load_word(const uint8_t *from)
{
	uint32_t value;

	__asm__("lw %0, %1" : "=r"(value) : "m"(*(const uint8_t(*)[4])from));
	return value;
}

static inline void store_word(uint8_t *to, uint32_t value)
{
	__asm__("sw %1, %0" : "=m"(*(uint8_t(*)[4])to) : "r"(value));
}

/* Records of a tag, a stamp, a reading and a check word, 13 bytes each. */
int packed_run(void)
{
	enum { RECORDS = 1000, SIZE = 13 };
	static uint8_t records[RECORDS * SIZE];
	static uint32_t round;
	uint32_t wrong = 0;

	round++;
	for (uint32_t i = 0; i < RECORDS; i++) {
		uint8_t *record = records + SIZE * i;

		record[0] = (uint8_t)i;
		store_word(record + 1, round + i);
		store_word(record + 5, i * 2654435761u);
		store_word(record + 9, (round + i) ^ i * 2654435761u);
	}
	for (const uint8_t *record = records; record < records + sizeof records; record += SIZE)
		wrong |= load_word(record + 1) ^ load_word(record + 5) ^ load_word(record + 9);
	return wrong != 0;
}

/* A count that is kept in the word behind the code that adds to it. */
__asm__(".text\n.balign 4\ncount_here:\nla a1, 1f\nlw a2, 0(a1)\nadd a0, a0, a2\nsw a0, 0(a1)\nret\n.balign 4\n1: .word 0");
uint32_t count_here(uint32_t more);

int beside_code_run(void)
{
	uint32_t before = count_here(0);

	for (uint32_t i = 0; i < 1000; i++)
		count_here(i);
	return count_here(0) - before != 999 * 1000 / 2;
}

__attribute__((noipa)) static void copy(uint32_t *to, const uint32_t *from, uint32_t words)
{
	while (words--)
		*to++ = *from++ + 1;
}

/* One routine copies between all three parts of L2, the code's own bank among them. */
int across_banks_run(void)
{
	enum { WORDS = 64, ROUNDS = 10 };
	static uint32_t interleaved[WORDS];
	uint32_t *first = (uint32_t *)0x1C007000, *second = (uint32_t *)0x1C00F000, before = interleaved[WORDS - 1];

	for (uint32_t i = 0; i < ROUNDS; i++) {
		copy(first, interleaved, WORDS);
		copy(second, first, WORDS);
		copy(interleaved, second, WORDS);
	}
	return interleaved[WORDS - 1] != before + 3 * ROUNDS;
}
