/*
 * L2 of PULPissimo, which QEMU's empty machine also has as RAM. The benchmark defines code_start, data_start,
 * stack_size and data_limit. Data starts on a page of its own, because QEMU slows every store to a page that holds code.
 */
ENTRY(_start)
SECTIONS
{
	. = code_start;
	.text : { KEEP(*(.vectors)) *(.text .text.*) }
	. = MAX(ALIGN(4096), data_start);
	.rodata : { *(.rodata .rodata.* .srodata .srodata.*) }
	.data ALIGN(16) : {
		*(.data .data.*)
		__global_pointer$ = . + 0x800;
		*(.sdata .sdata.*)
	}
	.bss ALIGN(4) : {
		bss_start = .;
		*(.sbss .sbss.* .bss .bss.*)
		. = ALIGN(16);
		bss_end = .;
	}
	__stack_bottom = bss_end;
	__stack_top = __stack_bottom + stack_size;
	ASSERT(__stack_top <= data_limit, "the program does not fit in its place")
}
