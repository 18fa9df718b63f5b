/* The plain work, by itself and with what firmware commonly does around it. */
#include "work.h"

int plain_run(void)
{
	for (uint32_t i = 0; i < CALLS; i++)
		work(i);
	return work_is_wrong();
}

int counters_run(void)
{
	uint32_t cycles = 0, instructions = 0, stalls = 0;

	for (uint32_t i = 0; i < CALLS; i++) {
		restart_counters();
		work(i);
		write_csr(PCMR, 0);
		cycles += read_csr(COUNTER(0));
		instructions += read_csr(COUNTER(EVENT_INSTR));
		stalls += read_csr(COUNTER(2)) + read_csr(COUNTER(3)) + read_csr(COUNTER(4));
	}
	return work_is_wrong() || instructions < 150 * CALLS || cycles < instructions + stalls;
}

int devices_run(void)
{
	uint32_t before = 0, backwards = 0;

	GPIO_DIRECTION = 1;
	TIMER_CFG = 3;
	for (uint32_t i = 0; i < CALLS; i++) {
		GPIO_OUT = i & 1;
		work(i);
		uint32_t now = TIMER_COUNT;
		backwards += now <= before;
		before = now;
	}
	return work_is_wrong() || backwards != 0;
}

/* As a driver built at -O0 has them: one load and one store for all devices. */
__attribute__((noipa)) static uint32_t read_word(volatile uint32_t *address)
{
	return *address;
}

__attribute__((noipa)) static void write_word(volatile uint32_t *address, uint32_t value)
{
	*address = value;
}

int accessors_run(void)
{
	uint32_t wrong = 0;

	write_word(&GPIO_DIRECTION, 1);
	wrong += read_word(&GPIO_DIRECTION) != 1;
	for (uint32_t i = 0; i < CALLS; i++) {
		__asm__ volatile("fence" : : : "memory");
		write_word(&TIMER_COMPARE, i);
		work(i);
		wrong += read_word(&TIMER_COMPARE) != i;
	}
	return work_is_wrong() || wrong != 0;
}

/* A delay that watches the timer count, which no two reads find the same. */
int timer_waiting_run(void)
{
	for (uint32_t i = 0; i < CALLS; i++) {
		work(i);
		TIMER_CFG = 3;
		while (TIMER_COUNT < 500) {
		}
	}
	return work_is_wrong();
}

static volatile uint32_t ticks;

__attribute__((interrupt)) void on_tick(void)
{
	ticks++;
}

int tick_run(void)
{
	uint32_t before = ticks;

	if (before == 0) {
		TIMER_COMPARE = 50000000 / 10000;
		TIMER_CFG = 0x17;
		INTERRUPT_MASK_SET = 1 << TIMER_LINE;
		write_csr(MSTATUS, MSTATUS_MIE);
	}
	return plain_run() || ticks == before;
}

static void start_uart(void)
{
	UDMA_CLOCKS = 1;
	UART_SETUP = (50000000 / 115200) << 16 | 0x106;
}

static bool uart_is_busy(void)
{
	return UART_TX_CFG & 0x10;
}

static void send_line(void)
{
	static const char line[] = "a line of about the usual length, for the log\n";

	UART_TX_ADDRESS = (uint32_t)line;
	UART_TX_SIZE = sizeof line - 1;
	UART_TX_CFG = 0x10;
}

/* Keeps the UART sending while it works. */
int uart_run(void)
{
	start_uart();
	for (uint32_t i = 0; i < CALLS; i++) {
		if (!uart_is_busy())
			send_line();
		work(i);
	}
	return work_is_wrong();
}

/* Waits for each line, as a simple driver does. */
int uart_waiting_run(void)
{
	start_uart();
	for (uint32_t i = 0; i < CALLS; i++) {
		if (i % 100 == 0) {
			send_line();
			while (uart_is_busy()) {
			}
		}
		work(i);
	}
	return work_is_wrong();
}
