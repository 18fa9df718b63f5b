/* A scheduler frozen in mid-run, as initialised data. GUARDS, FULL_END and
 * PADDING move the members as the kernel's options do. */
#include <stdint.h>

#ifdef GUARDS
#define GUARD(name) uint32_t name;
#else
#define GUARD(name)
#endif

struct item {
    GUARD(first_guard)
    uint32_t xItemValue;
    void *pxNext, *pxPrevious, *pvOwner, *pxContainer;
    GUARD(last_guard)
};

struct list {
    GUARD(first_guard)
    uint32_t uxNumberOfItems;
    void *pxIndex;
#ifdef FULL_END
    struct item xListEnd;
#else
    struct {
        GUARD(first_guard)
        uint32_t xItemValue;
        void *pxNext, *pxPrevious;
    } xListEnd;
#endif
    GUARD(last_guard)
};

struct tcb {
    void *pxTopOfStack;
#ifdef PADDING
    uint32_t protection[5];
#endif
    struct item xStateListItem, xEventListItem;
    uint32_t uxPriority;
    void *pxStack;
    char pcTaskName[16];
    uint8_t ucNotifyState[2];
    struct {
        uint64_t slices, cost;
    } account;
};

extern struct tcb first, second, third, urgent, sleeper, woken, listener, notified, parked, gone;
extern struct list pxReadyTasksLists[4], xDelayedTaskList1, xDelayedTaskList2, xPendingReadyList,
    xSuspendedTaskList, xTasksWaitingTermination;

#define ITEM(task) &task.xStateListItem
#define END(list) &list.xListEnd
#define LIST(head, tail, index) {.pxIndex = index, .xListEnd = {.pxNext = head, .pxPrevious = tail}}
#define LINKS(task, list, previous, next) \
    {.pxNext = next, .pxPrevious = previous, .pvOwner = &task, .pxContainer = &list}
#define TASK(task, list, previous, next, ...) \
    struct tcb task = {.xStateListItem = LINKS(task, list, previous, next), __VA_ARGS__}
#define LOW pxReadyTasksLists[1]
#define HIGH pxReadyTasksLists[3]

struct list pxReadyTasksLists[4] = {
    [1] = LIST(ITEM(first), ITEM(third), ITEM(second)),
    [3] = LIST(ITEM(urgent), ITEM(urgent), END(HIGH)),
};
TASK(first, LOW, END(LOW), ITEM(second), .pcTaskName = "first", .uxPriority = 1, .account = {.cost = 1ULL << 40});
TASK(second, LOW, ITEM(first), ITEM(third), .pcTaskName = "second", .uxPriority = 1);
TASK(third, LOW, ITEM(second), END(LOW), .pcTaskName = "third", .uxPriority = 1);
TASK(urgent, HIGH, END(HIGH), END(HIGH), .pcTaskName = "urgent", .uxPriority = 3);

struct list xDelayedTaskList1 = LIST(END(xDelayedTaskList1), END(xDelayedTaskList1), 0);
struct list xDelayedTaskList2 = LIST(ITEM(sleeper), ITEM(woken), 0);
struct list xPendingReadyList = LIST(&woken.xEventListItem, &woken.xEventListItem, 0);
TASK(sleeper, xDelayedTaskList2, END(xDelayedTaskList2), ITEM(woken), .pcTaskName = "sleeper");
TASK(woken, xDelayedTaskList2, ITEM(sleeper), END(xDelayedTaskList2), .pcTaskName = "woken",
     .xEventListItem = LINKS(woken, xPendingReadyList, END(xPendingReadyList), END(xPendingReadyList)));

struct list queue;
struct list xSuspendedTaskList = LIST(ITEM(listener), ITEM(parked), 0);
TASK(listener, xSuspendedTaskList, END(xSuspendedTaskList), ITEM(notified), .pcTaskName = "listener",
     .xEventListItem = {.pxContainer = &queue});
TASK(notified, xSuspendedTaskList, ITEM(listener), ITEM(parked), .pcTaskName = "notified", .ucNotifyState = {0, 1});
TASK(parked, xSuspendedTaskList, ITEM(notified), END(xSuspendedTaskList), .pcTaskName = "parked");

struct list xTasksWaitingTermination = LIST(ITEM(gone), ITEM(gone), 0);
TASK(gone, xTasksWaitingTermination, END(xTasksWaitingTermination), END(xTasksWaitingTermination),
     .pcTaskName = "g\033ne\377");

struct tcb *volatile pxCurrentTCB = &urgent;
int32_t xSchedulerRunning = 1;
uint16_t xTickCount = 513;

int main(void) { return 0; }
