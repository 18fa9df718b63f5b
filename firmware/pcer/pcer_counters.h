/*
 * RI5CY's performance counters, with the API of the thesis. It works with the
 * scheduler switched off too. Switched on, the scheduler owns the counters: it
 * reads, clears and restarts them at each context switch.
 */
#ifndef PCER_COUNTERS_H
#define PCER_COUNTERS_H

#include "pcer.h"

/* 1 counts an event and 0 does not. The default is the seven that the cost needs. */
#ifndef PCRs_STATE_CSR_PCER_CYCLES
#define PCRs_STATE_CSR_PCER_CYCLES 0
#endif
#ifndef PCRs_STATE_CSR_PCER_INSTR
#define PCRs_STATE_CSR_PCER_INSTR 0
#endif
#ifndef PCRs_STATE_CSR_PCER_LD_STALL
#define PCRs_STATE_CSR_PCER_LD_STALL 1
#endif
#ifndef PCRs_STATE_CSR_PCER_JMP_STALL
#define PCRs_STATE_CSR_PCER_JMP_STALL 1
#endif
#ifndef PCRs_STATE_CSR_PCER_IMISS
#define PCRs_STATE_CSR_PCER_IMISS 1
#endif
#ifndef PCRs_STATE_CSR_PCER_LD
#define PCRs_STATE_CSR_PCER_LD 0
#endif
#ifndef PCRs_STATE_CSR_PCER_ST
#define PCRs_STATE_CSR_PCER_ST 0
#endif
#ifndef PCRs_STATE_CSR_PCER_JUMP
#define PCRs_STATE_CSR_PCER_JUMP 1
#endif
#ifndef PCRs_STATE_CSR_PCER_BRANCH
#define PCRs_STATE_CSR_PCER_BRANCH 1
#endif
#ifndef PCRs_STATE_CSR_PCER_TAKEN_BRANCH
#define PCRs_STATE_CSR_PCER_TAKEN_BRANCH 1
#endif
#ifndef PCRs_STATE_CSR_PCER_RVC
#define PCRs_STATE_CSR_PCER_RVC 1
#endif
#ifndef PCRs_STATE_CSR_PCER_LD_EXT
#define PCRs_STATE_CSR_PCER_LD_EXT 0
#endif
#ifndef PCRs_STATE_CSR_PCER_ST_EXT
#define PCRs_STATE_CSR_PCER_ST_EXT 0
#endif
#ifndef PCRs_STATE_CSR_PCER_LD_EXT_CYC
#define PCRs_STATE_CSR_PCER_LD_EXT_CYC 0
#endif
#ifndef PCRs_STATE_CSR_PCER_ST_EXT_CYC
#define PCRs_STATE_CSR_PCER_ST_EXT_CYC 0
#endif
#ifndef PCRs_STATE_CSR_PCER_TCDM_CONT
#define PCRs_STATE_CSR_PCER_TCDM_CONT 0
#endif
#ifndef PCRs_STATE_CSR_PCER_CSR_HAZARD
#define PCRs_STATE_CSR_PCER_CSR_HAZARD 0
#endif

#define PCER_EACH_EVENT(X) \
	X(CYCLES) X(INSTR) X(LD_STALL) X(JMP_STALL) X(IMISS) X(LD) X(ST) X(JUMP) X(BRANCH) X(TAKEN_BRANCH) X(RVC) \
	X(LD_EXT) X(ST_EXT) X(LD_EXT_CYC) X(ST_EXT_CYC) X(TCDM_CONT) X(CSR_HAZARD)

#define PCER_OR_BIT(event) | (PCRs_STATE_CSR_PCER_##event ? UINT32_C(1) << PCER_EVENT_##event : 0)
#define PCER_PLUS_ONE(event) + (PCRs_STATE_CSR_PCER_##event ? 1 : 0)
#define PCER_SELECTED_EVENTS (0 PCER_EACH_EVENT(PCER_OR_BIT))

#define PCER_CSR_FIRST_COUNTER 0x780
#define PCER_CSR_ALL_COUNTERS 0x79f
#define PCER_CSR_PCER 0xcc0
#define PCER_CSR_PCMR 0xcc1
#define PCER_PCMR_ENABLE 1
#define PCER_PCMR_SATURATE 2

/* Always the whole register: on these CSRs RI5CY's csrrc stores the wrong value. */
#define PCER_WRITE_CSR(csr, value) __asm__ volatile("csrw %0, %1" : : "i"(csr), "r"(value) : "memory")

#define PCER_INLINE static inline __attribute__((always_inline))

PCER_INLINE void vPerfStartCounting(void)
{
	PCER_WRITE_CSR(PCER_CSR_PCMR, PCER_PCMR_ENABLE | PCER_PCMR_SATURATE);
}

PCER_INLINE void vPerfStopCounting(void)
{
	PCER_WRITE_CSR(PCER_CSR_PCMR, PCER_PCMR_SATURATE);
}

PCER_INLINE void vPerfSetAllCounters(uint32_t value)
{
	PCER_WRITE_CSR(PCER_CSR_ALL_COUNTERS, value);
}

/* Selects the configured events, and leaves the counters stopped at zero. */
PCER_INLINE void vPerfInitialize(void)
{
	vPerfStopCounting();
	PCER_WRITE_CSR(PCER_CSR_PCER, PCER_SELECTED_EVENTS);
	vPerfSetAllCounters(0);
}

PCER_INLINE void vPerfResetandStartCounting(void)
{
	vPerfStopCounting();
	vPerfSetAllCounters(0);
	vPerfStartCounting();
}

#define PCER_READ_COUNTER(event, value) \
	__asm__ volatile("csrr %0, %1" : "=r"(value) : "i"(PCER_CSR_FIRST_COUNTER + (event)))
#define PCER_READ_IF_ON(event) \
	values[PCER_EVENT_##event] = 0; \
	if (PCRs_STATE_CSR_PCER_##event) \
		PCER_READ_COUNTER(PCER_EVENT_##event, values[PCER_EVENT_##event]);

/* Indexed by enum pcer_event, with 0 for events that are off. Stop counting first, or the reading is counted too. */
PCER_INLINE void vPerfReadAllValues(uint32_t values[PCER_EVENTS])
{
	PCER_EACH_EVENT(PCER_READ_IF_ON)
}

/* How many events are configured. */
PCER_INLINE uint16_t usPcerGetNumActive(void)
{
	return 0 PCER_EACH_EVENT(PCER_PLUS_ONE);
}

#endif
