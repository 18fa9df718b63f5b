package main

import (
	"regexp"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/pulpemu/pulpemu/internal/develop/testenv"
)

// guestPrelude is what the small programs of these tests share.
const guestPrelude = `#line 1 "prelude.h"
#include <stdint.h>
#define REGISTER(address) (*(volatile uint32_t *)(address))
#define CSR_READ(number) ({ uint32_t v; __asm__ volatile("csrr %0, " #number : "=r"(v)); v; })
#define CSR_WRITE(number, value) __asm__ volatile("csrw " #number ", %0" : : "r"(value))
#define INTERRUPT_MASK REGISTER(0x1a109800)
#define INTERRUPT_PENDING REGISTER(0x1a10980c)
#define TIMER_CONFIG REGISTER(0x1a10b000)
#define TIMER_COUNT REGISTER(0x1a10b008)
#define TIMER_COMPARE REGISTER(0x1a10b010)
#define UART(offset) REGISTER(0x1a102080 + (offset))
enum { TIMER_ON = 1, TIMER_INTERRUPT = 4, TIMER_REFERENCE_CLOCK = 0x80, TIMER_LINE = 1 << 10 };
static inline void print(const char *text) { while (*text) REGISTER(0x1a10ff80) = *text++; }
static inline void print_number(uint32_t n) {
	char digits[12] = {[10] = '\n'}, *first = digits + 10;
	do *--first = '0' + n % 10; while (n /= 10);
	print(first);
}
static inline void uart_start(uint32_t divider) { REGISTER(0x1a102000) = 1; UART(0x24) = divider << 16 | 0x306; }
static inline void uart_transfer(uint32_t channel, const volatile char *data, uint32_t size) {
	UART(channel) = (uint32_t)data, UART(channel + 4) = size, UART(channel + 8) = 0x10;
	while (UART(channel + 8) & 0x10) {}
}
#define uart_receive(data, size) uart_transfer(0, data, size)
#define uart_send(data, size) uart_transfer(0x10, data, size)
#line 1 "main.c"
`

// compileGuest builds a program whose source is main.c from its line 1.
func compileGuest(t *testing.T, source string, flags ...string) string {
	t.Helper()
	return testenv.Compile(t, "main.c", guestPrelude+source, flags...)
}

func gvsocVector(t *testing.T, name string) string {
	t.Helper()
	return testenv.Path(t, "testdata/vectors/gvsoc/"+name)
}

// statistic gives a number from what --stats printed.
func statistic(t *testing.T, stderr, name string) float64 {
	t.Helper()
	match := regexp.MustCompile(`(?m)^ *` + name + ` +([\d,.]+)`).FindStringSubmatch(stderr)
	require.NotNil(t, match, "no %s in %s", name, stderr)
	n, err := strconv.ParseFloat(strings.ReplaceAll(match[1], ",", ""), 64)
	require.NoError(t, err)
	return n
}

func printedNumbers(t *testing.T, stdout string) []float64 {
	t.Helper()
	var numbers []float64
	for field := range strings.FieldsSeq(stdout) {
		n, err := strconv.ParseFloat(field, 64)
		require.NoError(t, err)
		numbers = append(numbers, n)
	}
	return numbers
}
