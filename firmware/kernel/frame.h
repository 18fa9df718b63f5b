/*
 * Where a waiting task's registers lie, in words from its saved stack pointer:
 * pc, the six hardware loop registers, ra, x5 to x31, mstatus. Like the PULP
 * fork, it leaves out the loop registers under portasmSKIP_ADDITIONAL_REGISTERS.
 */
#ifndef FRAME_H
#define FRAME_H

#ifdef portasmSKIP_ADDITIONAL_REGISTERS
#define FRAME_LOOP_WORDS 0
#else
#define FRAME_LOOP_WORDS 6
#endif

#define FRAME_PC 0
#define FRAME_RA (FRAME_LOOP_WORDS + 1)
#define FRAME_X(n) (FRAME_LOOP_WORDS + (n) - 3)
#define FRAME_MSTATUS (FRAME_LOOP_WORDS + 29)
#define FRAME_WORDS (FRAME_LOOP_WORDS + 30)

#endif
