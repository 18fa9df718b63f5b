/* Code from the start of L2 and data in its interleaved banks, so that the two seldom meet in one bank. */
OUTPUT_ARCH(riscv)
ENTRY(_start)

MEMORY {
	code (rx) : ORIGIN = 0x1c000000, LENGTH = 64K
	data (rw) : ORIGIN = 0x1c010000, LENGTH = 448K
}

SECTIONS {
	.text : { KEEP(*(.vectors)) *(.text .text.*) } > code
	.rodata : { *(.rodata .rodata.* .srodata .srodata.*) } > data
	.data : {
		*(.data .data.*)
		__global_pointer$ = . + 0x800;
		*(.sdata .sdata.*)
	} > data
	.bss : ALIGN(4) {
		__bss_start = .;
		*(.sbss .sbss.* .bss .bss.* COMMON)
		. = ALIGN(4);
		__bss_end = .;
	} > data

	/* main runs on this stack, and trap handlers do once the scheduler has started. */
	.stack (NOLOAD) : ALIGN(16) { . += 4K; __stack_top = .; } > data
	__heap_start = __stack_top;
	__heap_end = ORIGIN(data) + LENGTH(data);

	/DISCARD/ : { *(.comment .eh_frame .note*) }
}
