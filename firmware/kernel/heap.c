/* Memory for tasks and semaphores. A freed block waits for the next request of its size. */
#include "board.h"
#include "FreeRTOS.h"

struct block {
	_Alignas(16) size_t size; /* this header included */
	struct block *next_free;
};

extern uint8_t __heap_start[], __heap_end[];

static uint8_t *unused = __heap_start;
static struct block *free_blocks;

static struct block *take_block(size_t size)
{
	struct block *block;

	for (struct block **link = &free_blocks; (block = *link); link = &block->next_free) {
		if (block->size == size) {
			*link = block->next_free;
			return block;
		}
	}
	if (size > (size_t)(__heap_end - unused))
		return NULL;
	block = (struct block *)unused;
	block->size = size;
	unused += size;
	return block;
}

void *pvPortMalloc(size_t size)
{
	if (size > (size_t)(__heap_end - __heap_start))
		return NULL;

	size_t units = 1 + (size + sizeof(struct block) - 1) / sizeof(struct block);
	uint32_t enabled = interrupts_disable();
	struct block *block = take_block(units * sizeof *block);

	interrupts_restore(enabled);
	return block ? block + 1 : NULL;
}

void vPortFree(void *memory)
{
	if (!memory)
		return;

	struct block *block = (struct block *)memory - 1;
	uint32_t enabled = interrupts_disable();

	block->next_free = free_blocks;
	free_blocks = block;
	interrupts_restore(enabled);
}
