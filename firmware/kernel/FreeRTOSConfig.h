/* The stand-in kernel's settings. Each can be overridden with -D. */
#ifndef FREERTOS_CONFIG_H
#define FREERTOS_CONFIG_H

#ifndef configTICK_RATE_HZ
#define configTICK_RATE_HZ 100
#endif
#ifndef configMAX_PRIORITIES
#define configMAX_PRIORITIES 5
#endif
#ifndef configMAX_TASK_NAME_LEN
#define configMAX_TASK_NAME_LEN 16
#endif
#ifndef configMINIMAL_STACK_SIZE
#define configMINIMAL_STACK_SIZE 256
#endif

#if !defined(configPCER_WRITE) && !defined(__ASSEMBLER__)
#include "board.h"
#define configPCER_WRITE console_write
#endif

#include "pcer_freertos.h"

#endif
