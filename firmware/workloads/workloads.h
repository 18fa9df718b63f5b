/*
 * Seven freestanding workloads, one for each kind of program in the PCER
 * experiment. Each call makes its own input, does the work and checks the
 * result: it returns 0 if that is right, and otherwise the number of the check
 * that failed. Different workloads may run at the same time; one workload may
 * not run twice at once, as its buffers are static.
 */
#ifndef WORKLOADS_H
#define WORKLOADS_H

int aes_decrypt_run(void);
int aes_encrypt_run(void);
int controller_run(void);
int bitonic_run(void);
int speech_run(void);
int paths_run(void);
int invert_run(void);

#endif
