#include "pcer.h"

#include <stddef.h>

/* All are in the image, where a tool can overwrite them, and none in .bss. */
volatile enum pcer_policy pcer_policy = PCER_LOWEST_COST;
volatile uint32_t pcer_weight_jmp_stall = 1, pcer_weight_ld_stall = 1, pcer_weight_imiss = 1;
volatile uint32_t pcer_weight_untaken_branch = 1, pcer_weight_jump = 1, pcer_weight_rvc = 1;
volatile uint32_t pcer_starvation_limit = 32;
volatile uint32_t pcer_fair_placement __attribute__((section(".data"))) = 0;

#define TERMS 6
#define WHOLE_SHARE 256

static volatile uint32_t *const weights[TERMS] = {
	&pcer_weight_jmp_stall,      &pcer_weight_ld_stall, &pcer_weight_imiss,
	&pcer_weight_untaken_branch, &pcer_weight_jump,     &pcer_weight_rvc,
};

/* What the policies compare. */
struct rules {
	enum pcer_policy policy;
	uint32_t starvation_limit;
	bool by_lead;
	uint32_t shares[TERMS]; /* for PCER_ADAPTIVE: each term's part of all terms, out of WHOLE_SHARE */
};

/* The quantities that the cost weighs, in the order of weights. */
static void find_terms(const pcer_count totals[PCER_EVENTS], uint64_t terms[TERMS])
{
	uint64_t branches = totals[PCER_EVENT_BRANCH], taken = totals[PCER_EVENT_TAKEN_BRANCH];

	terms[0] = totals[PCER_EVENT_JMP_STALL];
	terms[1] = totals[PCER_EVENT_LD_STALL];
	terms[2] = totals[PCER_EVENT_IMISS];
	terms[3] = branches > taken ? branches - taken : 0; /* BRANCH may be switched off */
	terms[4] = totals[PCER_EVENT_JUMP];
	terms[5] = totals[PCER_EVENT_RVC];
}

/* sum + value * factor, or UINT64_MAX: a cost that wrapped would make the dearest task the cheapest. */
static uint64_t add_product(uint64_t sum, uint64_t value, uint32_t factor)
{
	uint64_t low = (value & UINT32_MAX) * factor + (sum & UINT32_MAX);
	uint64_t high = (value >> 32) * factor + (sum >> 32) + (low >> 32);

	return high > UINT32_MAX ? UINT64_MAX : high << 32 | (low & UINT32_MAX);
}

static void find_shares(const struct pcer_scheduler *scheduler, uint32_t shares[TERMS])
{
	uint64_t terms[TERMS], all = 0;

	find_terms(scheduler->totals, terms);
	for (size_t term = 0; term < TERMS; term++)
		all += terms[term];
	for (size_t term = 0; term < TERMS; term++)
		shares[term] = all ? (uint32_t)(terms[term] * WHOLE_SHARE / all) : 0;
}

static bool compares_leads(enum pcer_policy policy)
{
	return pcer_fair_placement && (policy == PCER_LOWEST_COST || policy == PCER_ADAPTIVE);
}

/* Adds the cost of a slice, which is the terms after it less those before, by the weights of the moment. */
static void extend_lead(const struct pcer_scheduler *scheduler, struct pcer_task *task, const uint64_t before[TERMS],
			const uint64_t after[TERMS])
{
	uint32_t shares[TERMS];
	bool adapts = pcer_policy == PCER_ADAPTIVE;

	if (adapts)
		find_shares(scheduler, shares);
	for (size_t term = 0; term < TERMS; term++)
		if (after[term] > before[term])
			task->lead = add_product(task->lead, (after[term] - before[term]) * (adapts ? shares[term] : 1), *weights[term]);
}

void pcer_charge(struct pcer_scheduler *scheduler, struct pcer_task *task, const uint32_t counts[PCER_EVENTS])
{
	uint64_t before[TERMS], terms[TERMS], cost = 0;
	bool by_lead = compares_leads(pcer_policy);

	if (by_lead)
		find_terms(task->totals, before);
	for (size_t event = 0; event < PCER_EVENTS; event++) {
		if (counts[event] != 0) {
			task->totals[event] += counts[event];
			scheduler->totals[event] += counts[event];
		}
	}
	find_terms(task->totals, terms);
	for (size_t term = 0; term < TERMS; term++)
		cost = add_product(cost, terms[term], *weights[term]);
	task->cost = cost;
	if (by_lead)
		extend_lead(scheduler, task, before, terms);
}

static void queue_up(struct pcer_scheduler *scheduler, struct pcer_task *task)
{
	task->arrival = ++scheduler->arrivals;
	task->passed_over = 0;
}

void pcer_arrive(struct pcer_scheduler *scheduler, struct pcer_task *task)
{
	queue_up(scheduler, task);
	task->newcomer = true;
	task->yielded = false;
}

void pcer_leave(struct pcer_scheduler *scheduler, struct pcer_task *task, bool yielded)
{
	task->yielded = yielded;
	if (yielded || pcer_policy != PCER_RUN_TO_COMPLETION)
		queue_up(scheduler, task);
}

/*
 * Measures leads from the least among the tasks that have been ready all along.
 * A newcomer brings its own, which is about a slice's cost at most, so the time
 * that it was away earns it nothing.
 */
static void place_fairly(struct pcer_task *candidates)
{
	uint64_t least = UINT64_MAX, most = 0;
	struct pcer_task *task;
	bool all_are_new = true;

	for (task = candidates; task; task = task->next_candidate)
		all_are_new &= task->newcomer;
	for (task = candidates; task; task = task->next_candidate)
		if (task->newcomer == all_are_new && task->lead < least)
			least = task->lead;
	for (task = candidates; task; task = task->next_candidate) {
		if (task->newcomer == all_are_new)
			task->lead -= least;
		if (task->lead > most)
			most = task->lead;
	}
	for (task = candidates; task; task = task->next_candidate) {
		if (task->yielded)
			task->lead = most;
		task->newcomer = task->yielded = false;
	}
}

static uint64_t adaptive_cost(const struct pcer_task *task, const uint32_t shares[TERMS])
{
	uint64_t terms[TERMS], cost = 0;

	find_terms(task->totals, terms);
	for (size_t term = 0; term < TERMS; term++)
		cost = add_product(cost, terms[term] * shares[term], *weights[term]);
	return cost;
}

static int32_t compare(uint64_t a, uint64_t b)
{
	return (a > b) - (a < b);
}

/* The upper half of the 128-bit product. */
static uint64_t multiply_high(uint64_t a, uint64_t b)
{
	uint64_t a_low = a & UINT32_MAX, b_low = b & UINT32_MAX;
	uint64_t first = (a >> 32) * b_low + (a_low * b_low >> 32);
	uint64_t second = a_low * (b >> 32) + (first & UINT32_MAX);

	return (a >> 32) * (b >> 32) + (first >> 32) + (second >> 32);
}

/* Cross-multiplies, so that it is exact. A new task's rate is 0. */
static int32_t compare_rates(const struct pcer_task *a, const struct pcer_task *b)
{
	uint64_t a_instructions = a->totals[PCER_EVENT_INSTR] ? a->totals[PCER_EVENT_INSTR] : 1;
	uint64_t b_instructions = b->totals[PCER_EVENT_INSTR] ? b->totals[PCER_EVENT_INSTR] : 1;
	int32_t order = compare(multiply_high(a->cost, b_instructions), multiply_high(b->cost, a_instructions));

	return order ? order : compare(a->cost * b_instructions, b->cost * a_instructions);
}

/* Negative if a goes first, positive if b does, and 0 if the earlier arrival does. */
static int32_t compare_tasks(const struct rules *rules, const struct pcer_task *a, const struct pcer_task *b)
{
	if (rules->by_lead)
		return compare(a->lead, b->lead);
	switch (rules->policy) {
	case PCER_LOWEST_COST:
		return compare(a->cost, b->cost);
	case PCER_ROUNDS:
		/* A task that has yet to run still has the cost with which it ended the round before. */
		if (a->ran_this_round != b->ran_this_round)
			return a->ran_this_round - b->ran_this_round;
		return compare(a->cost, b->cost);
	case PCER_LOWEST_RATE: {
		bool a_starves = a->passed_over >= rules->starvation_limit;
		bool b_starves = b->passed_over >= rules->starvation_limit;

		return a_starves || b_starves ? b_starves - a_starves : compare_rates(a, b);
	}
	case PCER_ADAPTIVE:
		return compare(adaptive_cost(a, rules->shares), adaptive_cost(b, rules->shares));
	default:
		return 0;
	}
}

struct pcer_task *pcer_choose(const struct pcer_scheduler *scheduler, struct pcer_task *candidates)
{
	struct pcer_task *chosen = candidates, *task;
	struct rules rules;

	rules.policy = pcer_policy;
	rules.starvation_limit = pcer_starvation_limit;
	if (!candidates || rules.policy == PCER_ROUND_ROBIN || (uint32_t)rules.policy >= PCER_POLICIES)
		return NULL;
	rules.by_lead = compares_leads(rules.policy);
	if (rules.by_lead)
		place_fairly(candidates);
	else if (rules.policy == PCER_ADAPTIVE && candidates->next_candidate)
		find_shares(scheduler, rules.shares);

	for (task = candidates->next_candidate; task; task = task->next_candidate) {
		int32_t order = compare_tasks(&rules, task, chosen);

		if (order < 0 || (order == 0 && task->arrival < chosen->arrival))
			chosen = task;
	}

	bool round_is_over = chosen->ran_this_round;

	for (task = candidates; task; task = task->next_candidate) {
		if (task->passed_over < UINT32_MAX)
			task->passed_over++;
		if (round_is_over)
			task->ran_this_round = false;
	}
	chosen->passed_over = 0;
	chosen->ran_this_round = true;
	return chosen;
}
