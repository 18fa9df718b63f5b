package main

import (
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/pulpemu/pulpemu/internal/develop/testenv"
)

const digging = `volatile int depth = 2, bytes = 16;
__attribute__((noipa)) int dig(int n) { volatile int pad[16]; pad[0] = n; return n ? dig(n - 1) + pad[0] : 0; }
__attribute__((noipa)) int carve(int n) { volatile char *p = __builtin_alloca(n); return p[0] = 0; }
`

// counted gives the rows of --stats that watching must not change.
func counted(stderr string) []string {
	return regexp.MustCompile(`(?m)^(  [A-Z_]+|elapsed cycles) .*`).FindAllString(stderr, -1)
}

func TestCheckStackKnowsTheUsualSymbols(t *testing.T) {
	const room = `.bss\n.balign 16\n.space 4096\n`
	for top, marks := range map[string]string{
		"__stack_top":  room + `__stack_bottom: .space 512\n__stack_top:`,
		"_stack_start": room + `_stack_end: .space 512\n_stack_start:`,
		"_sp":          room + `.space 512\n_sp:\n.globl __stack_size\n.set __stack_size, 512`,
		"_estack":      room + `.size variable, 16\nvariable: .space 16\n.space 512\n_estack:`,
		"my_stack+512": room + `.size my_stack, 512\nmy_stack: .space 512`,
	} {
		elf := compileGuest(t, digging+`__asm__("`+marks+`\n.text");
			int job(void) { return dig(depth) + carve(bytes); }
			int main(void) { __asm__ volatile("mv s1, sp; la sp, `+top+`; call job; mv sp, s1" ::: "s1", "ra", "a0", "a4", "a5"); return 0; }`)
		assert.Equal(t, outcome{}, pulpemu(t, "run", "--check-stack", "--set=depth=4", elf), top)
		for function, setting := range map[string]string{"dig": "depth=9", "carve": "bytes=3000"} {
			got := pulpemu(t, "run", "--check-stack", "--set", setting, elf)
			assert.Equal(t, exitTrouble, got.status)
			assert.Regexp(t, `^pulpemu: stack overflow at \w+ in `+function+` \(main.c:\d\).* has 512 bytes.*\n$`, got.stderr)
		}
	}
	assert.Contains(t, pulpemu(t, "run", "--check-stack", compileGuest(t, "int main(void) { return 0; }")).stderr, "nothing was checked")
}

func TestCheckStackFollowsTasks(t *testing.T) {
	elf := testenv.CompileOnKernel(t, "main.c", digging+`#include "FreeRTOS.h"
		#include "task.h"
		#include "board.h"
		volatile int in_tick = 1;
		void vApplicationTickHook(void) { dig(in_tick); }
		static void worker(void *levels) { vTaskDelay(1); dig((int)levels); vTaskDelete(NULL); }
		static void boss(void *unused) {
			(void)unused;
			xTaskCreate(worker, "small", 128, (void *)1, 2, NULL);
			vTaskDelay(3);
			xTaskCreate(worker, "large", 255, (void *)depth, 2, NULL);
			vTaskDelay(3);
			board_exit(0);
		}
		int main(void) { board_init(); xTaskCreate(boss, "boss", 200, NULL, 1, NULL); vTaskStartScheduler(); return 1; }`)
	run := func(flags ...string) outcome {
		return pulpemu(t, append([]string{"run", "--max-time=1s", elf}, flags...)...)
	}

	fits := run("--check-stack", "--stats", "--tasks", "--set=depth=10")
	assert.Zero(t, fits.status, fits.stderr)
	assert.Equal(t, counted(run("--stats", "--tasks", "--set=depth=10").stderr), counted(fits.stderr))
	assert.Regexp(t, `(?m)^large +1,020 +908 `, fits.stderr, "11 frames of 80 bytes, the task's own, and its alignment")

	assert.Regexp(t, `overflow at \w+ in dig .* task "large", which has 1020 bytes`, run("--check-stack", "--set=depth=13").stderr)
	assert.Regexp(t, `overflow at \w+ in dig .* __stack_top, which has 4096 bytes`, run("--check-stack", "--set=in_tick=60").stderr)
}

func TestCoverage(t *testing.T) {
	const source = `volatile int input = 5, sink;
__attribute__((noipa)) int classify(int v) {
	if (v < 0)
		return sink = -1;
	for (int i = 0; i < v; i++)
		sink = i;
	return 1;
}
__attribute__((noipa)) void drain(volatile int *n) { while (--*n) {} }
__attribute__((noipa)) void unused(void) { sink = 0; }
int main(void) { classify(input); classify(input); drain(&input); return 0; }
`
	for _, level := range []string{"-O0", "-O1", "-Os"} {
		elf, path := compileGuest(t, source, level), filepath.Join(t.TempDir(), "lcov.info")
		got := pulpemu(t, "run", "--stats", "--coverage", path, elf)
		assert.Equal(t, counted(pulpemu(t, "run", "--stats", elf).stderr), counted(got.stderr))

		_, record, _ := strings.Cut(contentsOf(t, path), "SF:"+filepath.Join(filepath.Dir(elf), "main.c")+"\n")
		record, _, _ = strings.Cut(record, "end_of_record")
		assert.Subset(t, strings.Fields(record), strings.Fields(
			"FN:2,classify FNDA:2,classify FNDA:1,drain FNDA:0,unused FNF:4 FNH:3 DA:3,2 DA:4,0 DA:6,10 DA:10,0 DA:11,1"), level)
		assert.Regexp(t, `BRDA:3,0,0,(0\nBRDA:3,0,1,2|2\nBRDA:3,0,1,0)\n`, record, level)
	}
	got := pulpemu(t, "run", "--coverage", filepath.Join(t.TempDir(), "x"), compileGuest(t, source, "-s"))
	assert.Equal(t, exitTrouble, got.status)
	assert.Contains(t, got.stderr, "build it with -g")
}

func TestStatsSayWhenMovingDataWouldPay(t *testing.T) {
	const source = `volatile int data[8] = {1};
		int main(void) { for (int i = 0; i < 5000; i++) data[i & 7] += data[0] + data[1]; return 0; }`
	apart := pulpemu(t, "run", "--stats", compileGuest(t, source)).stderr
	assert.Zero(t, statistic(t, apart, "bank conflicts"))
	assert.NotContains(t, apart, "Moving")

	crowded := compileGuest(t, source, "-Wl,-Ttext=0x1c001000")
	together := pulpemu(t, "run", "--stats", crowded).stderr
	lost := statistic(t, together, "active cycles") - statistic(t, apart, "active cycles")
	assert.InEpsilon(t, lost, statistic(t, together, "bank conflicts"), 0.3)
	assert.Regexp(t, `private bank 0 .* with .data, the stack`, together)
	perfect := pulpemu(t, "run", "--stats", "--bank-conflicts=false", crowded).stderr
	assert.Equal(t, statistic(t, apart, "active cycles"), statistic(t, perfect, "active cycles"))
}
