/* Echoes `total` bytes through the UART, by DMA in both models or by polling in the rtl model. */
#include <stdint.h>

#define REGISTER(address) (*(volatile uint32_t *)(address))
#define UDMA_CLOCKS REGISTER(0x1A102000)
#define UART(offset) REGISTER(0x1A102080 + (offset))
#define EXIT_STATUS REGISTER(0x1A1040A0)
#define EVENT_MASK REGISTER(0x1A106004)
#define IRQ_MASK REGISTER(0x1A109800)
#define IRQ_CLEAR REGISTER(0x1A109814)
#define IRQ_FIFO REGISTER(0x1A109824)

enum { RECEIVE = 0x00, TRANSMIT = 0x10, SETUP = 0x24, VALID = 0x30, DATA = 0x34 };
enum { ADDRESS = 0, SIZE = 4, CONFIG = 8, RUNNING = 1 << 4 };
enum { EIGHT_BITS = 3 << 1, POLLED = 1 << 4, BOTH_WAYS = 3 << 8 };
enum { EVENT_LINE = 1 << 26, UART_EVENTS = 3, BLOCK = 256 };

/* For --set. */
#define SETTING __attribute__((section(".data"))) volatile uint32_t
SETTING total = 1 << 20;
SETTING divider = 433;
SETTING polling = 0;

static _Alignas(4) volatile uint8_t buffers[2][BLOCK];

static void start(uint32_t channel, volatile uint8_t *data, uint32_t size)
{
    UART(channel + ADDRESS) = (uintptr_t)data;
    UART(channel + SIZE) = size;
    UART(channel + CONFIG) = RUNNING;
}

static void sleep_until_done(uint32_t channel)
{
    while (UART(channel + CONFIG) & RUNNING) {
        __asm__ volatile("wfi");
        /* The chip pops its FIFO on the first of these, GVSoC on the second. */
        IRQ_CLEAR = EVENT_LINE;
        (void)IRQ_FIFO;
    }
}

static void echo_by_dma(uint32_t left)
{
    EVENT_MASK = ~(uint32_t)UART_EVENTS;
    IRQ_MASK = EVENT_LINE;
    for (uint32_t turn = 0; left > 0; turn ^= 1) {
        uint32_t size = left < BLOCK ? left : BLOCK;
        start(RECEIVE, buffers[turn], size);
        sleep_until_done(RECEIVE);
        sleep_until_done(TRANSMIT);
        start(TRANSMIT, buffers[turn], size);
        left -= size;
    }
}

static void echo_by_polling(uint32_t left)
{
    UART(TRANSMIT + ADDRESS) = (uintptr_t)buffers[0];
    UART(TRANSMIT + SIZE) = 1;
    for (; left > 0; left--) {
        while (!UART(VALID)) {
        }
        while (UART(TRANSMIT + CONFIG) & RUNNING) {
        }
        buffers[0][0] = (uint8_t)UART(DATA);
        UART(TRANSMIT + CONFIG) = RUNNING;
    }
}

__attribute__((used, noreturn)) static void echo(void)
{
    UDMA_CLOCKS = 1;
    UART(SETUP) = divider << 16 | BOTH_WAYS | EIGHT_BITS | (polling ? POLLED : 0);
    if (polling)
        echo_by_polling(total);
    else
        echo_by_dma(total);
    for (;;)
        EXIT_STATUS = UINT32_C(1) << 31;
}

__attribute__((naked)) void _start(void)
{
    __asm__("li sp, 0x1C020000; j echo");
}
