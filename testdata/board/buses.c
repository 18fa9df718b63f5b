/* Uses a flash on chip select 0, an EEPROM at 0x50 of bus 0, a sensor at 0x48 of bus 1, the UART and a PWM.
 * It counts its runs in the first byte of the EEPROM, and sends what it has read through the UART. */
#include <stdint.h>

#define REGISTER(address) (*(volatile uint32_t *)(address))
enum { UART = 0, SPI = 1, I2C0 = 2, I2C1 = 3 };
enum { RECEIVE = 0x00, TRANSMIT = 0x10, COMMANDS = 0x20, UART_SETUP = 0x24, STATUS = 0x30 };
#define DEVICE(device, offset) REGISTER(0x1a102080 + 0x80 * (device) + (offset))
#define PWM(offset) REGISTER(0x1a105000 + (offset))
#define PENDING_CLEAR REGISTER(0x1a109814)

static volatile uint8_t got[16];

static void start(uint32_t device, uint32_t channel, const volatile void *data, uint32_t size)
{
	DEVICE(device, channel) = (uint32_t)data;
	DEVICE(device, channel + 4) = size;
	DEVICE(device, channel + 8) = 0x10;
}

/* Sleeps until the event of the list's last command. */
static void run(uint32_t device, const uint32_t *list, uint32_t size)
{
	REGISTER(0x1a106004) = ~(8u << 4 * device);
	__asm__ volatile("" : : "r"(list) : "memory");
	start(device, COMMANDS, list, size);
	__asm__ volatile("wfi");
	PENDING_CLEAR = 1 << 26;
	PENDING_CLEAR = 1 << 26;
}
#define RUN(device, ...) do { const uint32_t list[] = {__VA_ARGS__, 0x90000001}; run(device, list, sizeof list); } while (0)

#define SPI_SELECT 0x10000000
#define SPI_BYTE(b) (0x20070000 | (b))
#define SPI_ADDRESS(a) SPI_BYTE((a) >> 16), (0x200f0000 | ((a) & 0xffff))
#define SPI_WRITE(n) (0x60070000 | ((n) - 1))
#define SPI_READ(n) (0x70070000 | ((n) - 1))
#define SPI_QUAD_READ(n) 0x40070000, (SPI_READ(n) | 1 << 27)

static void use_flash(void)
{
	RUN(SPI, 5);
	start(SPI, RECEIVE, got, 3);
	RUN(SPI, SPI_SELECT, SPI_BYTE(0x9f), SPI_READ(3));
	RUN(SPI, SPI_SELECT, SPI_BYTE(0x06));
	start(SPI, TRANSMIT, "ok", 2);
	RUN(SPI, SPI_SELECT, SPI_BYTE(0x02), SPI_ADDRESS(0x000002), SPI_WRITE(2));
	do {
		start(SPI, RECEIVE, got + 3, 1);
		RUN(SPI, 0x500001ff, SPI_SELECT, SPI_BYTE(0x05), SPI_READ(1));
	} while (got[3] & 1);
	start(SPI, RECEIVE, got + 3, 4);
	RUN(SPI, SPI_SELECT, SPI_BYTE(0x03), SPI_ADDRESS(0), SPI_READ(2));
	RUN(SPI, SPI_SELECT, SPI_BYTE(0x6b), SPI_ADDRESS(2), SPI_QUAD_READ(2));
}

#define I2C_BYTE(b) (0x70000000u | (b))
#define I2C_WRITE_TO(address) 0, I2C_BYTE((address) << 1)
#define I2C_READ_ONE(address) 0, I2C_BYTE((address) << 1 | 1), 0x60000000
#define I2C_STOP 0x20000000

static void use_i2c(void)
{
	start(I2C0, RECEIVE, got + 7, 2);
	RUN(I2C0, 0xe000001e, I2C_WRITE_TO(0x50), I2C_BYTE(0), I2C_READ_ONE(0x50), I2C_STOP);
	RUN(I2C0, I2C_WRITE_TO(0x50), I2C_BYTE(0), I2C_BYTE(got[7] + 1), I2C_STOP);
	do /* the EEPROM does not answer during its write cycle */
		RUN(I2C0, 0xa00000ff, I2C_WRITE_TO(0x50));
	while (DEVICE(I2C0, STATUS) & 4);
	RUN(I2C0, I2C_BYTE(0), I2C_READ_ONE(0x50), I2C_STOP);
	start(I2C1, RECEIVE, got + 9, 1);
	RUN(I2C1, 0xe000007c, I2C_WRITE_TO(0x48), I2C_BYTE(1), I2C_READ_ONE(0x48), I2C_STOP);
}

int main(void)
{
	REGISTER(0x1a102000) = 15;
	REGISTER(0x1a109800) = 1 << 26;
	PWM(0x104) = 1, PWM(0x08) = 4999 << 16, PWM(0x0c) = 2 << 16 | 3749, PWM(0x00) = 1; /* 10 kHz, high for a quarter */
	use_flash();
	use_i2c();
	DEVICE(UART, UART_SETUP) = 433 << 16 | 0x306;
	start(UART, RECEIVE, got + 10, 2);
	while (DEVICE(UART, RECEIVE + 8) & 0x10) {}
	start(UART, TRANSMIT, got, 12);
	return 0;
}
