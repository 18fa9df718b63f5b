/*
 * The single-precision routines that GCC calls on a core without an FPU: IEEE
 * 754, rounding to nearest even, with subnormals and no exception flags. The
 * soft-float ABI passes a float as its bits, so that is how they are declared.
 */
#include <stdbool.h>
#include <stdint.h>

#define SIGN 0x80000000u
#define INFINITE 0x7f800000u
#define QUIET_NAN 0x7fc00000u
#define HIDDEN_BIT 0x00800000u
#define BIAS 127

/* A working mantissa has its leading one in bit 30, and so 7 bits to round away. */
#define GUARD_BITS 7
#define LEADING_BIT (HIDDEN_BIT << GUARD_BITS)

struct magnitude {
	int32_t exponent; /* biased; below 1 for a subnormal */
	uint32_t mantissa;
};

static inline bool is_nan(uint32_t x) { return (x & ~SIGN) > INFINITE; }
static inline bool is_infinite(uint32_t x) { return (x & ~SIGN) == INFINITE; }
static inline bool is_zero(uint32_t x) { return (x & ~SIGN) == 0; }

/* Leaves bit 0 set if any one was shifted out. */
static inline uint32_t shift_right_sticky(uint32_t x, int32_t bits)
{
	if (bits > 31)
		return x != 0;
	return x >> bits | ((x & ((1u << bits) - 1)) != 0);
}

static inline struct magnitude normalise(int32_t exponent, uint32_t mantissa)
{
	if (mantissa >= 2 * LEADING_BIT)
		return (struct magnitude){exponent + 1, shift_right_sticky(mantissa, 1)};
	for (; mantissa < LEADING_BIT; mantissa <<= 1)
		exponent--;
	return (struct magnitude){exponent, mantissa};
}

/* x is finite and not zero. */
static inline struct magnitude unpack(uint32_t x)
{
	int32_t exponent = (int32_t)(x >> 23 & 0xff);
	uint32_t fraction = (x & (HIDDEN_BIT - 1)) << GUARD_BITS;

	return exponent ? (struct magnitude){exponent, fraction | LEADING_BIT} : normalise(1, fraction);
}

/* mantissa is not zero. */
static uint32_t round_and_pack(uint32_t sign, int32_t exponent, uint32_t mantissa)
{
	struct magnitude m = normalise(exponent, mantissa);

	if (m.exponent > 254)
		return sign | INFINITE;
	if (m.exponent < 1)
		m = (struct magnitude){1, shift_right_sticky(m.mantissa, 1 - m.exponent)};
	m.mantissa += (1u << (GUARD_BITS - 1)) - 1 + (m.mantissa >> GUARD_BITS & 1);
	/* The leading one, and any carry out of rounding, add to the exponent. */
	return sign | (((uint32_t)(m.exponent - 1) << 23) + (m.mantissa >> GUARD_BITS));
}

uint32_t __addsf3(uint32_t a, uint32_t b)
{
	bool a_is_larger = (a & ~SIGN) >= (b & ~SIGN);
	uint32_t large = a_is_larger ? a : b, small = a_is_larger ? b : a;

	if ((large & ~SIGN) >= INFINITE)
		return is_nan(large) || (a ^ b) == SIGN ? QUIET_NAN : large;
	if ((a ^ b) == SIGN)
		return 0;
	if (is_zero(small))
		return large;

	struct magnitude x = unpack(large), y = unpack(small);
	uint32_t aligned = shift_right_sticky(y.mantissa, x.exponent - y.exponent);

	return round_and_pack(large & SIGN, x.exponent, (a ^ b) & SIGN ? x.mantissa - aligned : x.mantissa + aligned);
}

uint32_t __subsf3(uint32_t a, uint32_t b)
{
	return __addsf3(a, b ^ SIGN);
}

uint32_t __mulsf3(uint32_t a, uint32_t b)
{
	uint32_t sign = (a ^ b) & SIGN;

	if (is_nan(a) || is_nan(b))
		return QUIET_NAN;
	if (is_infinite(a) || is_infinite(b))
		return is_zero(a) || is_zero(b) ? QUIET_NAN : sign | INFINITE;
	if (is_zero(a) || is_zero(b))
		return sign;

	struct magnitude x = unpack(a), y = unpack(b);
	uint64_t product = (uint64_t)(x.mantissa << 1) * (y.mantissa << 1);

	return round_and_pack(sign, x.exponent + y.exponent - BIAS, (uint32_t)(product >> 32) | ((uint32_t)product != 0));
}

uint32_t __divsf3(uint32_t a, uint32_t b)
{
	uint32_t sign = (a ^ b) & SIGN;

	if (is_nan(a) || is_nan(b))
		return QUIET_NAN;
	if (is_infinite(a))
		return is_infinite(b) ? QUIET_NAN : sign | INFINITE;
	if (is_zero(b))
		return is_zero(a) ? QUIET_NAN : sign | INFINITE;
	if (is_zero(a) || is_infinite(b))
		return sign;

	struct magnitude x = unpack(a), y = unpack(b);
	uint32_t remainder = x.mantissa >> GUARD_BITS, divisor = y.mantissa >> GUARD_BITS, quotient = 0;

	/* Long division, 7 bits at a time, keeps every step within 32 bits. */
	for (uint32_t digit = 0; digit < 4; digit++) {
		remainder <<= 7;
		quotient = (quotient << 7) + remainder / divisor;
		remainder %= divisor;
	}
	return round_and_pack(sign, x.exponent - y.exponent + BIAS, quotient << 2 | (remainder != 0));
}

uint32_t __floatsisf(int32_t value)
{
	if (value == 0)
		return 0;
	return round_and_pack((uint32_t)value & SIGN, BIAS + 30, value < 0 ? -(uint32_t)value : (uint32_t)value);
}

static int32_t compare(uint32_t a, uint32_t b, int32_t if_unordered)
{
	if (is_nan(a) || is_nan(b))
		return if_unordered;

	int32_t x = a & SIGN ? -(int32_t)(a & ~SIGN) : (int32_t)a;
	int32_t y = b & SIGN ? -(int32_t)(b & ~SIGN) : (int32_t)b;

	return (x > y) - (x < y);
}

int32_t __eqsf2(uint32_t a, uint32_t b) { return compare(a, b, 1); }
int32_t __nesf2(uint32_t a, uint32_t b) { return compare(a, b, 1); }
int32_t __ltsf2(uint32_t a, uint32_t b) { return compare(a, b, 1); }
int32_t __lesf2(uint32_t a, uint32_t b) { return compare(a, b, 1); }
int32_t __gtsf2(uint32_t a, uint32_t b) { return compare(a, b, -1); }
int32_t __gesf2(uint32_t a, uint32_t b) { return compare(a, b, -1); }
