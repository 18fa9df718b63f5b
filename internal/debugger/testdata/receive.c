/* Sleeps while the uDMA fills a buffer from the UART, then polls while it fills it again. */
#include "board.h"
#include "registers.h"

volatile char buffer[3];

static void receive(void)
{
	REGISTER(0x1a102080) = (uint32_t)buffer;
	REGISTER(0x1a102084) = sizeof buffer;
	REGISTER(0x1a102088) = 0x10;
}

int main(void)
{
	UART_SETUP |= 0x200; /* the receiver */
	board_start_tick(100);
	receive();
	__asm__ volatile("wfi");
	receive();
	while (buffer[2] != 'f')
		;
	buffer[0] = '!';
	return 0;
}
