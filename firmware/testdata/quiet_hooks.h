/* Keeps the counters stopped, so that they hold only what script.c puts in them. */
#include "FreeRTOSConfig.h"

#if configUSE_PCER_SCHEDULING_POLICY
#define QUIETLY(hook) (hook, vPerfStopCounting(), vPerfSetAllCounters(0))

#undef traceTASK_SWITCHED_IN
#define traceTASK_SWITCHED_IN() QUIETLY(pcer_hook_switched_in())
#undef traceTASK_DELETE
#define traceTASK_DELETE(task) ((task) == pxCurrentTCB ? QUIETLY(pcer_hook_delete(task)) : pcer_hook_delete(task))
#endif
