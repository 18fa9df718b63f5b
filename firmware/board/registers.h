/* The PULPissimo registers that board.c and console.c use. */
#ifndef REGISTERS_H
#define REGISTERS_H

#include <stdint.h>

#define REGISTER(address) (*(volatile uint32_t *)(address))

#define FLL_SOC 0
#define FLL_PERIPHERALS 1
#define FLL_CONF1(fll) REGISTER(0x1a100004 + 0x10 * (fll))
#define FLL_CONF2(fll) REGISTER(0x1a100008 + 0x10 * (fll))
#define FLL_INTEGRATOR(fll) REGISTER(0x1a10000c + 0x10 * (fll))

#define UDMA_CLOCKS REGISTER(0x1a102000)
#define UDMA_CLOCK_UART 0x01u
#define UART_TX_ADDRESS REGISTER(0x1a102090)
#define UART_TX_SIZE REGISTER(0x1a102094)
#define UART_TX_CONFIG REGISTER(0x1a102098)
#define UART_TX_RUNNING 0x10u
#define UART_STATUS REGISTER(0x1a1020a0)
#define UART_TX_BUSY 0x01u
#define UART_SETUP REGISTER(0x1a1020a4)
#define UART_8_BITS 0x006u
#define UART_TX_ON 0x100u
#define UART_DIVIDER(n) ((uint32_t)(n) << 16)

#define SOC_STATUS REGISTER(0x1a1040a0)
#define SOC_STATUS_ENDED 0x80000000u

#define INTERRUPT_MASK_SET REGISTER(0x1a109804)

#define TIMER_CONFIG REGISTER(0x1a10b000)
#define TIMER_ON 0x01u
#define TIMER_CLEAR 0x02u
#define TIMER_INTERRUPT 0x04u
#define TIMER_CLEAR_ON_MATCH 0x10u
#define TIMER_REFERENCE_CLOCK 0x80u
#define TIMER_COMPARE REGISTER(0x1a10b010)

#endif
