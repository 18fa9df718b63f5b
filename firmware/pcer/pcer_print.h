/*
 * Printing without printf, whose stack a small task does not have and whose
 * small versions lack 64-bit numbers. A line goes out in pieces, so the caller
 * keeps other tasks away until it ends.
 */
#ifndef PCER_PRINT_H
#define PCER_PRINT_H

#include <stddef.h>

#include "FreeRTOS.h"
#include "pcer_counters.h"

/* It may poll a device, but must not block: the scheduler is held while it runs. */
#ifndef configPCER_WRITE
#include <unistd.h>
#define configPCER_WRITE(text, length) write(STDOUT_FILENO, text, length)
#endif

static inline void pcer_print_text(const char *text)
{
	size_t length = 0;

	while (text[length])
		length++;
	configPCER_WRITE(text, length);
}

static inline void pcer_print_number(uint64_t value)
{
	char digits[21], *first = digits + sizeof digits;

	*--first = '\0';
	do
		*--first = (char)('0' + value % 10);
	while (value /= 10);
	pcer_print_text(first);
}

/* The configured events and the cost, under the names that the thesis's logs give them. */
static inline void pcer_print_totals(const char *name, const struct pcer_task *task)
{
	static const char *const labels[PCER_EVENTS] = {
		" CYCLES ", " INSTR ", " LD_STALL ", " JR_STALL ", " I_MISS ", " LD ", " ST ", " JUMP ", " BRANCH ",
		" BRANCH_TAKEN ", " RVC ", " LD_EXT ", " ST_EXT ", " LD_EXT_CYC ", " ST_EXT_CYC ", " TCDM_CONT ",
		" CSR_HAZARD ",
	};

	pcer_print_text(name);
	for (size_t event = 0; event < PCER_EVENTS; event++) {
		if (PCER_SELECTED_EVENTS >> event & 1) {
			pcer_print_text(labels[event]);
			pcer_print_number(task->totals[event]);
		}
	}
	pcer_print_text(" cost ");
	pcer_print_number(task->cost);
	pcer_print_text("\n");
}

#endif
