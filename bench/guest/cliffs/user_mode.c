/* The plain work in user mode, which may run the code, and read and write the data. */
#include "work.h"

#define PMPCFG0 0x3A0
#define PMPADDR(n) (0x3B0 + (n))
#define TOP_OF_RANGE 8
#define READ 1
#define WRITE 2
#define EXECUTE 4

extern char code_start[], data_start[], __stack_top[];

/* The ecall comes back to machine mode. */
__asm__(".text\n.globl on_exception\n.balign 4\non_exception:\n"
	"csrr t0, mcause\naddi t0, t0, -8\nbnez t0, 1f\ncsrr t0, mepc\naddi t0, t0, 4\njr t0\n1: j on_tick");

int user_mode_run(void)
{
	write_csr(PMPADDR(0), (uint32_t)code_start / 4);
	write_csr(PMPADDR(1), (uint32_t)data_start / 4);
	write_csr(PMPADDR(2), ((uint32_t)__stack_top + 4095) / 4096 * 1024);
	write_csr(PMPCFG0, (TOP_OF_RANGE | READ | EXECUTE) << 8 | (TOP_OF_RANGE | READ | WRITE) << 16);
	__asm__ volatile("csrw mstatus, zero\nla t0, 1f\ncsrw mepc, t0\nmret\n1:" : : : "t0", "memory");
	for (uint32_t i = 0; i < CALLS; i++)
		work(i);
	__asm__ volatile("ecall" : : : "t0", "memory");
	return work_is_wrong();
}
