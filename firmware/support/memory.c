/* The two routines that GCC calls even in freestanding code. */
#include <stddef.h>
#include <stdint.h>

/* Otherwise GCC may see what these loops do and replace each with a call to itself. */
#pragma GCC optimize("no-tree-loop-distribute-patterns")

void *memset(void *to, int value, size_t size)
{
	for (uint8_t *byte = to; size > 0; size--)
		*byte++ = (uint8_t)value;
	return to;
}

void *memcpy(void *restrict to, const void *restrict from, size_t size)
{
	const uint8_t *source = from;

	for (uint8_t *byte = to; size > 0; size--)
		*byte++ = *source++;
	return to;
}
