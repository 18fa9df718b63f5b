/* The image that `pulpemu demo` runs: the PCER experiment on the stand-in kernel and workloads. */
#include "board.h"
#include "experiment.h"
#include "task.h"
#include "workloads.h"

/*
 * Each workload is in the use cases of the TACLeBench program that it stands in
 * for. The factors give each about ten million instructions for every unit of N,
 * which is roughly what the published factors give those programs.
 */
static const struct experiment_benchmark benchmarks[] = {
	{"aes_decrypt", aes_decrypt_run, EXPERIMENT_FACTOR(15.5), EXPERIMENT_USE_CASES(1, 3, 4), false},
	{"aes_encrypt", aes_encrypt_run, EXPERIMENT_FACTOR(16.5), EXPERIMENT_USE_CASES(1, 2, 4), false},
	{"controller", controller_run, EXPERIMENT_FACTOR(46), EXPERIMENT_USE_CASES(1, 2, 4), false},
	{"bitonic", bitonic_run, EXPERIMENT_FACTOR(257), EXPERIMENT_USE_CASES(1, 2, 4), false},
	{"speech", speech_run, EXPERIMENT_FACTOR(10.5), EXPERIMENT_USE_CASES(1, 3), false},
	{"paths", paths_run, EXPERIMENT_FACTOR(24), EXPERIMENT_USE_CASES(1, 2, 3, 4), false},
	{"invert", invert_run, EXPERIMENT_FACTOR(92), EXPERIMENT_USE_CASES(1, 2, 3), false},
};

void vApplicationIdleHook(void)
{
	if (experiment_finished())
		board_exit(experiment_status());
}

int main(void)
{
	console_print("The kernel and the workloads are stand-ins for FreeRTOS and TACLeBench.\n");
	if (experiment_create_tasks(benchmarks, sizeof benchmarks / sizeof benchmarks[0]))
		vTaskStartScheduler();
	return EXPERIMENT_NOT_STARTED;
}
