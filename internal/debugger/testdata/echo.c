/* Prints each byte that the UART receives with the cycle at which it came, up to a full stop. */
#include "board.h"
#include "registers.h"

static volatile char received;

static void echo(char byte)
{
	uint32_t cycle;

	__asm__ volatile("csrr %0, 0x780" : "=r"(cycle));
	console_write(&byte, 1);
	console_print_number(cycle);
	console_print("\n");
}

int main(void)
{
	__asm__ volatile("csrwi 0xcc0, 1");
	UART_SETUP |= 0x200; /* the receiver */
	do {
		received = 0;
		REGISTER(0x1a102080) = (uint32_t)&received;
		REGISTER(0x1a102084) = 1;
		REGISTER(0x1a102088) = 0x10;
		while (!received)
			;
		echo(received);
	} while (received != '.');
	return 0;
}
