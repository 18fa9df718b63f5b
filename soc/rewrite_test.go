package soc

import (
	"bytes"
	"encoding/binary"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pulpemu/pulpemu/internal/host/uartlink"
)

// overlay calls a function often enough to have it translated, changes it and calls it again, with no fence.i.
const overlay = `
	#define IO(a) (*(volatile unsigned *)(a))
	#define RETURNS(n) (0x00000513 | (n) << 20)
	volatile unsigned code[2] = {RETURNS(0), 0x00008067};
	static void change(unsigned n);
	int main(void) {
		for (unsigned n = 1; n <= 12; n++) {
			change(n);
			for (int i = 0; i < 100; i++)
				if (((unsigned (*)(void))code)() != n) return n;
		}
		return 0;
	}
`

func TestRewrittenCodeRunsInItsNewForm(t *testing.T) {
	var instructions []byte
	for n := range uint32(12) {
		instructions = binary.LittleEndian.AppendUint32(instructions, 0x00000513|(n+1)<<20)
	}
	for name, change := range map[string]string{
		"store":      "code[0] = RETURNS(n);",
		"byte store": "((volatile char *)code)[2] = n << 4;",
		"alias":      "IO((unsigned)code - 0x1C000000) = RETURNS(n);",
		"DMA": `IO(0x1A102000) = 1; IO(0x1A1020A4) = 100 << 16 | 0x306;
			IO(0x1A102080) = (unsigned)code; IO(0x1A102084) = 4; IO(0x1A102088) = 0x10;
			while (code[0] != RETURNS(n) || IO(0x1A102088) & 0x10);`,
	} {
		t.Run(name, func(t *testing.T) {
			image := build(t, overlay+"static void change(unsigned n) {"+change+"}")
			everyWay(t, func(t *testing.T, config Config) {
				if name == "alias" && config.Model == GVSoC {
					config.Model = RTL // GVSoC's alias stops short of this program's data
				}
				var err error
				config.UART, err = uartlink.Open("stdio", uartlink.Host{Stdin: bytes.NewReader(instructions), Stdout: new(bytes.Buffer)})
				require.NoError(t, err)

				stop := start(t, image, config).Run(t.Context(), Limits{Cycles: 20_000_000})

				assert.Equal(t, Stop{Reason: Exited, PC: stop.PC}, stop)
			})
		})
	}
}
