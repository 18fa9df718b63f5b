/* The little of PULPissimo that the benchmark's programs touch. */
#ifndef CHIP_H
#define CHIP_H

#include <stdbool.h>
#include <stdint.h>

#define DEVICE(address) (*(volatile uint32_t *)(address))
#define FLL_CONF1 DEVICE(0x1A100004)
#define FLL_CONF2 DEVICE(0x1A100008)
#define FLL_INTEGRATOR DEVICE(0x1A10000C)
#define GPIO_DIRECTION DEVICE(0x1A101000)
#define GPIO_OUT DEVICE(0x1A10100C)
#define UDMA_CLOCKS DEVICE(0x1A102000)
#define UART_TX_ADDRESS DEVICE(0x1A102090)
#define UART_TX_SIZE DEVICE(0x1A102094)
#define UART_TX_CFG DEVICE(0x1A102098)
#define UART_SETUP DEVICE(0x1A1020A4)
#define INTERRUPT_MASK_SET DEVICE(0x1A109804)
#define TIMER_CFG DEVICE(0x1A10B000)
#define TIMER_COUNT DEVICE(0x1A10B008)
#define TIMER_COMPARE DEVICE(0x1A10B010)
#define STDOUT DEVICE(0x1A10FF80)
#define TIMER_LINE 10

#define MSTATUS 0x300
#define MSTATUS_MIE 8
#define MSTATUS_MPP 0x1800
#define MEPC 0x341
#define MHARTID 0xF14
#define COUNTER(event) (0x780 + (event))
#define ALL_COUNTERS 0x79F
#define PCER 0xCC0
#define PCMR 0xCC1
#define EVENT_INSTR 1

#define read_csr(number) ({ \
	uint32_t value; \
	__asm__ volatile("csrr %0, %1" : "=r"(value) : "i"(number) : "memory"); \
	value; \
})
#define write_csr(number, value) __asm__ volatile("csrw %0, %1" : : "i"(number), "r"(value) : "memory")

/* A global that the benchmark overwrites in the ELF file, so it cannot go in .bss. */
#define SETTING __attribute__((section(".data"))) volatile uint32_t

/* The fabric controller is in cluster 31. QEMU's hart is number 0, and has none of the above. */
static inline bool on_pulpissimo(void)
{
	return read_csr(MHARTID) != 0;
}

/* 50 MHz in closed loop, as real firmware has it: GVSoC's FLL then dithers, which takes time to emulate. */
static inline void lock_clock(void)
{
	FLL_CONF2 = 0x00501909;
	FLL_INTEGRATOR = 332 << 16;
	FLL_CONF1 = 0xC54C05F5;
}

static inline void restart_counters(void)
{
	write_csr(PCER, 0x1FFFF);
	write_csr(ALL_COUNTERS, 0);
	write_csr(PCMR, 3);
}

static inline void print(const char *text)
{
	while (*text)
		STDOUT = (uint8_t)*text++;
}

#endif
