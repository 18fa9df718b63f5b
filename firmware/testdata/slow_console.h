/* Sends the module's output through harness.c. */
#ifndef __ASSEMBLER__
#include <stddef.h>
void slow_write(const char *text, size_t length);
#define configPCER_WRITE slow_write
#endif
