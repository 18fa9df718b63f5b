/* Keeps the counters stopped, so that they hold only what script.c puts in them. */

/* The stdout device, as waiting for the UART would take most of the run. */
#define configPCER_WRITE(text, length) \
	for (size_t i = 0; i < (length); i++) \
	*(volatile uint32_t *)0x1a10ff80 = (uint8_t)(text)[i]

#include "FreeRTOSConfig.h"

#if configUSE_PCER_SCHEDULING_POLICY
#define QUIETLY(hook) (hook, vPerfStopCounting(), vPerfSetAllCounters(0))

#undef traceTASK_SWITCHED_IN
#define traceTASK_SWITCHED_IN() QUIETLY(pcer_hook_switched_in())
#undef traceTASK_DELETE
#define traceTASK_DELETE(task) ((task) == pxCurrentTCB ? QUIETLY(pcer_hook_delete(task)) : pcer_hook_delete(task))
#endif
