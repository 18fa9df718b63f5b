/* Control flow and arithmetic that no plan can foresee. */
#include "../chip.h"
#include "../xpulp.h"

/* A small stack machine: each step is a jump through a table. */
__attribute__((noipa)) static uint32_t interpret(const uint8_t *program)
{
	uint32_t stack[8] = {0}, *top = stack, count = 0;

	for (const uint8_t *next = program;;) {
		switch (*next++) {
		case 0: return *top;
		case 1: *++top = *next++; break;
		case 2: top--; *top += top[1]; break;
		case 3: top--; *top ^= top[1]; break;
		case 4: top--; *top *= top[1]; break;
		case 5: top[1] = *top; top++; break;
		case 6: *++top = count; break;
		case 7: count = *top--; break;
		case 8: top--; break;
		case 9: next += --count ? -*next : 1; break;
		}
	}
}

int jump_table_run(void)
{
	static const uint8_t sum_of_squares[] = {1, 200, 7, 6, 5, 4, 1, 0, 3, 2, 5, 8, 9, 10, 0};

	return interpret(sum_of_squares) != 200 * 201 * 401 / 6;
}

__attribute__((noipa)) static uint32_t depth_of(uint32_t levels)
{
	if (levels == 0)
		return 0;
	uint32_t below = depth_of(levels - 1);
	__asm__("" : "+r"(below)); /* or the compiler would make a loop of it */
	return below + 1;
}

int recursion_run(void)
{
	return depth_of(2000) != 2000;
}

/* Divisors of every length, 0 and -1 among them. */
int divides_run(void)
{
	uint32_t wrong = 0;

	for (int32_t i = -500; i < 500; i++) {
		int32_t dividend = 0x123456 * (i | 1), divisor = (int32_t)((uint32_t)i << (i & 31)) >> (i >> 2 & 7), quotient, rest;

		__asm__("div %0, %2, %3\nrem %1, %2, %3" : "=&r"(quotient), "=r"(rest) : "r"(dividend), "r"(divisor));
		wrong |= (uint32_t)quotient * (uint32_t)divisor + (uint32_t)rest - (uint32_t)dividend;
	}
	return wrong != 0;
}

/* Two short hardware loops, set up in turn through their CSRs. */
#define LOOP_BY_CSR(sum, from, count) \
	__asm__ volatile(XPULP("la t0, 1f\ncsrw 0x7C0, t0\nla t0, 2f\ncsrw 0x7C1, t0\ncsrw 0x7C2, %2\n" \
			       "1: " P_LW_POST("t0", 4, "%1") "xori t1, t0, 1\nadd %0, %0, t0\n2: sub %0, %0, t1\n") \
			 : "+r"(sum), "+r"(from) : "r"(count) : "t0", "t1", "memory")

int loops_by_csr_run(void)
{
	static const uint32_t odd[16] = {1, 3, 5, 7, 9, 11, 13, 15, 17, 19, 21, 23, 25, 27, 29, 31};
	uint32_t sum = 0;

	for (uint32_t i = 0; i < 100; i++) {
		const uint32_t *from = odd;

		LOOP_BY_CSR(sum, from, 10);
		LOOP_BY_CSR(sum, from, 6);
	}
	return sum != 1600;
}
