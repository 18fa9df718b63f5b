/*
 * The policies of the PCER scheduler, after L. Costa, "Performance-Aware
 * Scheduling in Real Time Operating System", Politecnico di Torino, 2024.
 * This part knows neither a kernel nor the hardware: it is told what each task
 * counted and which tasks are ready, and says which runs next.
 */
#ifndef PCER_H
#define PCER_H

#include <stdbool.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

enum pcer_event {
	PCER_EVENT_CYCLES,
	PCER_EVENT_INSTR,
	PCER_EVENT_LD_STALL,
	PCER_EVENT_JMP_STALL,
	PCER_EVENT_IMISS,
	PCER_EVENT_LD,
	PCER_EVENT_ST,
	PCER_EVENT_JUMP,
	PCER_EVENT_BRANCH,
	PCER_EVENT_TAKEN_BRANCH,
	PCER_EVENT_RVC,
	PCER_EVENT_LD_EXT,
	PCER_EVENT_ST_EXT,
	PCER_EVENT_LD_EXT_CYC,
	PCER_EVENT_ST_EXT_CYC,
	PCER_EVENT_TCDM_CONT,
	PCER_EVENT_CSR_HAZARD,
	PCER_EVENTS
};

enum pcer_policy {
	PCER_ROUND_ROBIN,
	PCER_LOWEST_COST,
	PCER_ROUNDS,
	PCER_LOWEST_RATE,
	PCER_ADAPTIVE,
	PCER_RUN_TO_COMPLETION,
	PCER_POLICIES
};

/* Settings. They may change at any time; a task's cost takes up new weights when it has next run. */
extern volatile enum pcer_policy pcer_policy;
extern volatile uint32_t pcer_weight_jmp_stall, pcer_weight_ld_stall, pcer_weight_imiss;
extern volatile uint32_t pcer_weight_untaken_branch, pcer_weight_jump, pcer_weight_rvc;

/* Under PCER_LOWEST_RATE, a task passed over this many times in a row goes before the cheap ones. */
extern volatile uint32_t pcer_starvation_limit;

/*
 * Unless 0, PCER_LOWEST_COST and PCER_ADAPTIVE compare leads in place of lifetime costs. A task that is
 * new or wakes is then placed near the least cost, and one that yields goes behind its equals.
 */
extern volatile uint32_t pcer_fair_placement;

/* Aligned like a word, so that a kernel can keep these records among its pointers. */
typedef uint64_t pcer_count __attribute__((aligned(4)));

/* One for each task, all zero when the task is new. */
struct __attribute__((may_alias)) pcer_task {
	pcer_count cost; /* stops at UINT64_MAX */
	pcer_count totals[PCER_EVENTS];
	pcer_count arrival; /* lower is earlier */
	struct pcer_task *next_candidate;
	uint32_t passed_over;
	bool ran_this_round;
	bool printed;
	bool newcomer, yielded; /* since it was last a candidate */
	pcer_count lead; /* under pcer_fair_placement: how far its cost is above the least among its equals */
};

/* One for all tasks, all zero at the start. */
struct pcer_scheduler {
	pcer_count totals[PCER_EVENTS];
	uint64_t arrivals;
};

/* Adds what a task counted to its totals, and works out its cost again. */
void pcer_charge(struct pcer_scheduler *scheduler, struct pcer_task *task, const uint32_t counts[PCER_EVENTS]);

/* The task has become ready: it is new, has woken, or has moved to another priority. */
void pcer_arrive(struct pcer_scheduler *scheduler, struct pcer_task *task);

/* The task leaves the core. It yielded if it offered the core to its equals by itself. */
void pcer_leave(struct pcer_scheduler *scheduler, struct pcer_task *task, bool yielded);

/*
 * Picks among the ready tasks of one priority, which are linked through
 * next_candidate. NULL leaves the choice to the kernel, as round robin does.
 */
struct pcer_task *pcer_choose(const struct pcer_scheduler *scheduler, struct pcer_task *candidates);

#ifdef __cplusplus
}
#endif

#endif
