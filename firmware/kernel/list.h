/* Circular lists of tasks. The end marker is an item without an owner. */
#ifndef LIST_H
#define LIST_H

#include "FreeRTOS.h"

typedef struct xLIST_ITEM {
	TickType_t xItemValue;
	struct xLIST_ITEM *pxNext, *pxPrevious;
	void *pvOwner;
	struct xLIST *pxContainer;
} __attribute__((may_alias)) ListItem_t;

typedef struct xMINI_LIST_ITEM {
	TickType_t xItemValue;
	ListItem_t *pxNext, *pxPrevious;
} MiniListItem_t;

typedef struct xLIST {
	UBaseType_t uxNumberOfItems;
	ListItem_t *pxIndex; /* whose turn it was last */
	MiniListItem_t xListEnd;
} List_t;

#define listCURRENT_LIST_LENGTH(list) ((list)->uxNumberOfItems)
#define listGET_END_MARKER(list) ((ListItem_t *)&(list)->xListEnd)
#define listGET_HEAD_ENTRY(list) ((list)->xListEnd.pxNext)
#define listGET_NEXT(item) ((item)->pxNext)
#define listGET_LIST_ITEM_OWNER(item) ((item)->pvOwner)

void vListInitialise(List_t *list);

/* By rising value, behind its equals. */
void vListInsert(List_t *list, ListItem_t *item);

/* Just before the item whose turn it was last. */
void vListInsertEnd(List_t *list, ListItem_t *item);

/* Does nothing to an item that is on no list. */
void vListRemove(ListItem_t *item);

/* Moves on to the next item of a list that is not empty, and returns its owner. */
void *pvListTakeTurn(List_t *list);

#endif
