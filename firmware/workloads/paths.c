/* Dijkstra's shortest paths from several sources, on a dense graph of 64 nodes. */
#include <stdbool.h>

#include "random.h"
#include "workloads.h"

#define NODES 64
#define SOURCES 4
#define NO_EDGE 0
#define UNREACHED UINT32_MAX

static uint8_t length[NODES][NODES];

static struct {
	uint32_t distance;
	uint8_t previous;
	bool settled;
} node[NODES];

static void make_graph(void)
{
	uint32_t state = 0x50415448;

	for (uint32_t from = 0; from < NODES; from++) {
		for (uint32_t to = 0; to < NODES; to++) {
			uint32_t draw = random_next(&state);

			length[from][to] = draw & 0x100 ? (uint8_t)draw : NO_EDGE;
		}
	}
}

/* Returns NODES when none is left. */
static uint32_t nearest_unsettled(void)
{
	uint32_t nearest = NODES, distance = UNREACHED;

	for (uint32_t i = 0; i < NODES; i++) {
		if (!node[i].settled && node[i].distance < distance) {
			distance = node[i].distance;
			nearest = i;
		}
	}
	return nearest;
}

static void search(uint32_t source)
{
	for (uint32_t i = 0; i < NODES; i++) {
		node[i].distance = i == source ? 0 : UNREACHED;
		node[i].settled = false;
	}
	for (uint32_t from = source; from < NODES; from = nearest_unsettled()) {
		node[from].settled = true;
		for (uint32_t to = 0; to < NODES; to++) {
			if (length[from][to] != NO_EDGE && node[from].distance + length[from][to] < node[to].distance) {
				node[to].distance = node[from].distance + length[from][to];
				node[to].previous = (uint8_t)from;
			}
		}
	}
}

/* Distances are shortest exactly when each is that of a real path and no edge improves on one. */
static int check(uint32_t source)
{
	for (uint32_t to = 0; to < NODES; to++) {
		uint32_t previous = node[to].previous, last_edge = length[previous][to];

		if (to == source)
			continue;
		if (last_edge == NO_EDGE || node[to].distance != node[previous].distance + last_edge)
			return 1;
		for (uint32_t from = 0; from < NODES; from++)
			if (length[from][to] != NO_EDGE && node[from].distance + length[from][to] < node[to].distance)
				return 2;
	}
	return node[source].distance == 0 ? 0 : 3;
}

int paths_run(void)
{
	int failed = 0;

	make_graph();
	for (uint32_t source = 0; source < NODES && !failed; source += NODES / SOURCES) {
		search(source);
		failed = check(source);
	}
	return failed;
}
