/* Xpulp instructions, spelled for an assembler that does not know them. */
#ifndef XPULP_H
#define XPULP_H

/* Loop ends are given as instruction counts, so nothing in between may be compressed. */
#define XPULP(code) ".balign 4\n.option push\n.option norvc\n" code ".option pop\n"

#define LP_SETUP(loop, count, instructions) ".insn i 0x7B, 4, x" #loop ", " count ", 2 * " #instructions "\n"
#define P_LH_POST(rd, step, base) ".insn i 0x0B, 1, " rd ", " #step "(" base ")\n"
#define P_LW_POST(rd, step, base) ".insn i 0x0B, 2, " rd ", " #step "(" base ")\n"
#define P_SH_POST(value, step, base) ".insn s 0x2B, 1, " value ", " #step "(" base ")\n"
#define P_SW_POST(value, step, base) ".insn s 0x2B, 2, " value ", " #step "(" base ")\n"
#define P_MAC(rd, a, b) ".insn r 0x33, 0, 0x21, " rd ", " a ", " b "\n"
#define P_CLIP(rd, a, bits) ".insn r 0x33, 1, 0x0A, " rd ", " a ", x" #bits "\n"

#define PV_BYTES(function, rd, a, b) ".insn r 0x57, 1, 2 * " #function ", " rd ", " a ", " b "\n"
#define PV_ADD_B(rd, a, b) PV_BYTES(0, rd, a, b)
#define PV_SUB_B(rd, a, b) PV_BYTES(2, rd, a, b)
#define PV_MAX_B(rd, a, b) PV_BYTES(12, rd, a, b)
#define PV_SDOTSP_B(rd, a, b) PV_BYTES(46, rd, a, b)
#define PV_SHUFFLE_B(rd, a, b) PV_BYTES(48, rd, a, b)

#endif
