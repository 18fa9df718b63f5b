/* Applies the routines in support/ to operands that the test has put in memory. */
#include <stdint.h>

#define CASES 4096

struct {
	uint64_t dividend, divisor, quotient, remainder;
	float a, b, sum, difference, product, ratio, from_integer;
	uint32_t relations;
} cases[CASES] __attribute__((section(".data")));

int main(void)
{
	for (uint32_t i = 0; i < CASES; i++) {
		float a = cases[i].a, b = cases[i].b;

		cases[i].quotient = cases[i].dividend / cases[i].divisor;
		cases[i].remainder = cases[i].dividend % cases[i].divisor;
		cases[i].sum = a + b;
		cases[i].difference = a - b;
		cases[i].product = a * b;
		cases[i].ratio = a / b;
		cases[i].from_integer = (float)(int32_t)cases[i].dividend;
		cases[i].relations = (a < b) | (a <= b) << 1 | (a == b) << 2 | (a != b) << 3 | (a >= b) << 4 | (a > b) << 5;
	}
	return 0;
}
