/*
 * L2 of PULPissimo, which QEMU's empty machine also has as RAM. Data starts on
 * a page of its own, because QEMU slows every store to a page that holds code.
 */
ENTRY(_start)
SECTIONS
{
	. = 0x1C000000;
	.text : { KEEP(*(.vectors)) *(.text .text.*) }
	.rodata ALIGN(4096) : { *(.rodata .rodata.* .srodata .srodata.*) }
	.data ALIGN(4096) : {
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
	stack_top = bss_end + 16K;
	ASSERT(stack_top <= 0x1C080000, "the program does not fit in L2")
}
