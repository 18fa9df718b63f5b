package soc

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestSemihostingServesTheConsoleAndNoFile(t *testing.T) {
	image := build(t, `
		static int call(int operation, const void *argument) {
			register int a0 __asm__("a0") = operation;
			register const void *a1 __asm__("a1") = argument;
			__asm__ volatile(".option push\n.option norvc\nslli x0, x0, 31; ebreak; srai x0, x0, 7\n.option pop" : "+r"(a0) : "r"(a1) : "memory");
			return a0;
		}
		static int call3(int operation, unsigned a, unsigned b, unsigned c) {
			unsigned block[3] = {a, b, c};
			return call(operation, block);
		}
		static char text[601];
		int main(void) {
			for (volatile char *p = text; p < text + 600; p++) *p = 'x';
			call(0x03, "a");
			call(0x04, text);
			int console = call3(0x01, (unsigned)":tt", 4, 3);
			if (call3(0x05, console, (unsigned)"bcd", 2) != 0) return 1;
			if (call3(0x01, (unsigned)"semihost.go", 0, 11) != -1) return 2;
			if (call3(0x05, 7, (unsigned)"no", 2) != 2) return 3;
			if (call3(0x05, 1, 0x80000000, 0xFFFFFFFF) != -1) return 4;
			if (call3(0x12, (unsigned)"true", 4, 0) != -1) return 5;
			call(0x04, (void *)0xFFFFFFFF);
			call3(0x20, 0x20026, 42, 0);
			return 6;
		}`)
	everyWay(t, func(t *testing.T, config Config) {
		s := start(t, image, config)
		stop := s.Run(t.Context(), Limits{})

		assert.Equal(t, Stop{Reason: Exited, PC: stop.PC, ExitCode: 42}, stop)
		assert.Equal(t, "a"+strings.Repeat("x", 600)+"bc", s.output.String())
		if assert.Len(t, s.notices, 2) {
			assert.Regexp(t, `"semihost.go".*--host-dir`, s.notices[0])
			assert.Contains(t, s.notices[1], "semihosting operation 0x12 fails")
		}
	})
}
