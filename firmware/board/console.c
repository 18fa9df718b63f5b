#include "board.h"
#include "registers.h"

#define BAUD_RATE 115200u
#define BUFFER_SIZE 1024

/* One fills while the DMA reads the other. GVSoC starts transfers only at whole words. */
static _Alignas(4) char buffers[2][BUFFER_SIZE];
static uint32_t filling, filled;

void console_init(void)
{
	UDMA_CLOCKS |= UDMA_CLOCK_UART;
	UART_SETUP = UART_DIVIDER(BOARD_CLOCK_HZ / BAUD_RATE - 1) | UART_TX_ON | UART_8_BITS;
}

void console_poll(void)
{
	if (filled == 0 || UART_TX_CONFIG & UART_TX_RUNNING)
		return;
	__asm__ volatile("" : : : "memory"); /* the text is in memory before the DMA starts */
	UART_TX_ADDRESS = (uint32_t)buffers[filling];
	UART_TX_SIZE = filled;
	UART_TX_CONFIG = UART_TX_RUNNING;
	filling ^= 1;
	filled = 0;
}

void console_write(const char *text, size_t length)
{
	uint32_t enabled = interrupts_disable();

	for (size_t i = 0; i < length; i++) {
		while (filled == BUFFER_SIZE)
			console_poll();
		buffers[filling][filled++] = text[i];
		if (text[i] == '\n')
			console_poll();
	}
	interrupts_restore(enabled);
}

void console_print(const char *text)
{
	size_t length = 0;

	while (text[length])
		length++;
	console_write(text, length);
}

void console_print_number(uint64_t value)
{
	char digits[20];
	size_t first = sizeof digits;

	do
		digits[--first] = (char)('0' + value % 10);
	while (value /= 10);
	console_write(digits + first, sizeof digits - first);
}

void console_flush(void)
{
	uint32_t enabled = interrupts_disable();

	while (filled > 0)
		console_poll();
	/* The busy flag is low for a moment before each frame, so one quiet reading proves nothing. */
	for (uint32_t quiet = 0; quiet < BOARD_CLOCK_HZ / BAUD_RATE; quiet++)
		if (UART_TX_CONFIG & UART_TX_RUNNING || UART_STATUS & UART_TX_BUSY)
			quiet = 0;
	interrupts_restore(enabled);
}
