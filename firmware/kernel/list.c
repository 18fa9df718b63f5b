#include "list.h"

void vListInitialise(List_t *list)
{
	ListItem_t *end = listGET_END_MARKER(list);

	*list = (List_t){.pxIndex = end, .xListEnd = {portMAX_DELAY, end, end}};
}

static void link_before(List_t *list, ListItem_t *item, ListItem_t *next)
{
	item->pxContainer = list;
	item->pxNext = next;
	item->pxPrevious = next->pxPrevious;
	next->pxPrevious->pxNext = item;
	next->pxPrevious = item;
	list->uxNumberOfItems++;
}

void vListInsert(List_t *list, ListItem_t *item)
{
	ListItem_t *next = listGET_HEAD_ENTRY(list);

	while (next != listGET_END_MARKER(list) && next->xItemValue <= item->xItemValue)
		next = next->pxNext;
	link_before(list, item, next);
}

void vListInsertEnd(List_t *list, ListItem_t *item)
{
	link_before(list, item, list->pxIndex);
}

void vListRemove(ListItem_t *item)
{
	List_t *list = item->pxContainer;

	if (!list)
		return;
	if (list->pxIndex == item)
		list->pxIndex = item->pxPrevious;
	item->pxPrevious->pxNext = item->pxNext;
	item->pxNext->pxPrevious = item->pxPrevious;
	item->pxContainer = NULL;
	list->uxNumberOfItems--;
}

void *pvListTakeTurn(List_t *list)
{
	do
		list->pxIndex = list->pxIndex->pxNext;
	while (list->pxIndex == listGET_END_MARKER(list));
	return list->pxIndex->pvOwner;
}
