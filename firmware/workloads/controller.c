/*
 * A lift controller against a simulated car. Every step it debounces the call
 * buttons, advances a state machine and drives the motor. The simulation checks
 * that the car never moves with its door open and that every call is served.
 */
#include <stdbool.h>

#include "random.h"
#include "workloads.h"

#define FLOORS 8
#define FLOOR_HEIGHT 3000
#define LEVEL_TOLERANCE 8
#define TOP_SPEED 160
#define TOP_ACCELERATION 12
#define DOOR_TRAVEL 6
#define DOOR_DWELL 10
#define DEBOUNCE_MASK 0x07
#define PRESS_STEPS 5
#define PASSENGERS 12
#define STEPS_BETWEEN_PASSENGERS 48
#define STEP_LIMIT 4000

enum phase { WAITING, TRAVELLING, OPENING, DWELLING, CLOSING };

struct car {
	int32_t position, speed, door; /* door: 0 is shut, DOOR_TRAVEL is open */
	uint8_t pressed_for[FLOORS];
	bool passenger[FLOORS];
};

struct command {
	int32_t acceleration, door;
};

struct controller {
	enum phase phase;
	int32_t floor, direction, dwell;
	uint8_t samples[FLOORS];
	bool called[FLOORS];
};

static int32_t clamp(int32_t value, int32_t limit)
{
	if (value > limit)
		return limit;
	return value < -limit ? -limit : value;
}

static bool is_level(const struct car *car, int32_t floor)
{
	int32_t error = floor * FLOOR_HEIGHT - car->position;

	return clamp(error, LEVEL_TOLERANCE) == error;
}

static void scan_buttons(struct controller *lift, const struct car *car)
{
	for (int32_t floor = 0; floor < FLOORS; floor++) {
		lift->samples[floor] = (uint8_t)(lift->samples[floor] << 1 | (car->pressed_for[floor] > 0));
		if ((lift->samples[floor] & DEBOUNCE_MASK) == DEBOUNCE_MASK)
			lift->called[floor] = true;
	}
}

/* Goes on in the same direction while there are calls that way, then turns. */
static bool choose_floor(struct controller *lift)
{
	for (int32_t turn = 0; turn < 2; turn++) {
		for (int32_t floor = lift->floor; floor >= 0 && floor < FLOORS; floor += lift->direction) {
			if (lift->called[floor]) {
				lift->floor = floor;
				return true;
			}
		}
		lift->direction = -lift->direction;
	}
	return false;
}

static struct command control(struct controller *lift, const struct car *car)
{
	struct command command = {0, 0};

	scan_buttons(lift, car);
	switch (lift->phase) {
	case WAITING:
		if (choose_floor(lift))
			lift->phase = TRAVELLING;
		break;
	case TRAVELLING: {
		int32_t wanted_speed = clamp((lift->floor * FLOOR_HEIGHT - car->position) / 8, TOP_SPEED);

		command.acceleration = clamp(wanted_speed - car->speed, TOP_ACCELERATION);
		if (wanted_speed == 0 && car->speed == 0)
			lift->phase = OPENING;
		break;
	}
	case OPENING:
		command.door = 1;
		lift->dwell = DOOR_DWELL;
		if (car->door == DOOR_TRAVEL)
			lift->phase = DWELLING;
		break;
	case DWELLING:
		lift->called[lift->floor] = false;
		if (--lift->dwell == 0)
			lift->phase = CLOSING;
		break;
	case CLOSING:
		command.door = -1;
		if (car->door == 0)
			lift->phase = WAITING;
		break;
	}
	return command;
}

/* Moves the car by one step and returns how many passengers still wait. */
static int32_t simulate(struct car *car, struct command command)
{
	int32_t waiting = 0;

	car->speed += command.acceleration;
	car->position += car->speed;
	if (car->door + command.door >= 0 && car->door + command.door <= DOOR_TRAVEL)
		car->door += command.door;
	for (int32_t floor = 0; floor < FLOORS; floor++) {
		if (car->pressed_for[floor] > 0)
			car->pressed_for[floor]--;
		if (car->door == DOOR_TRAVEL && is_level(car, floor))
			car->passenger[floor] = false;
		waiting += car->passenger[floor];
	}
	return waiting;
}

int controller_run(void)
{
	struct controller lift = {.phase = WAITING, .direction = 1};
	struct car car = {0};
	uint32_t state = 0x4c494654, arrived = 0;

	for (uint32_t step = 0; step < STEP_LIMIT; step++) {
		if (arrived < PASSENGERS && step % STEPS_BETWEEN_PASSENGERS == 0) {
			uint32_t floor = random_next(&state) % FLOORS;

			car.passenger[floor] = true;
			car.pressed_for[floor] = PRESS_STEPS;
			arrived++;
		}
		int32_t waiting = simulate(&car, control(&lift, &car));

		if (car.door > 0 && (car.speed != 0 || !is_level(&car, lift.floor)))
			return 1;
		if (arrived == PASSENGERS && waiting == 0)
			return 0;
	}
	return 2;
}
