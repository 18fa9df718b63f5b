/* The unsigned 64-bit division that GCC calls on a 32-bit core. */
#include <stdint.h>

/* A divisor of 0 gives all ones and leaves the dividend, as divu and remu do. */
static uint64_t divide(uint64_t *dividend, uint64_t divisor)
{
	uint64_t rest = *dividend, quotient = 0, bit = 1;

	if (divisor == 0)
		return UINT64_MAX;
	if ((rest | divisor) >> 32 == 0) {
		*dividend = (uint32_t)rest % (uint32_t)divisor;
		return (uint32_t)rest / (uint32_t)divisor;
	}
	for (; divisor <= rest >> 1; divisor <<= 1)
		bit <<= 1;
	for (; bit; bit >>= 1, divisor >>= 1) {
		if (rest >= divisor) {
			rest -= divisor;
			quotient |= bit;
		}
	}
	*dividend = rest;
	return quotient;
}

uint64_t __udivdi3(uint64_t dividend, uint64_t divisor)
{
	return divide(&dividend, divisor);
}

uint64_t __umoddi3(uint64_t dividend, uint64_t divisor)
{
	divide(&dividend, divisor);
	return dividend;
}
