package soc

import (
	"io"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pulpemu/pulpemu/bus"
	"github.com/pulpemu/pulpemu/internal/host/uartlink"
)

func TestObserverSeesWhatTheUDMAWrites(t *testing.T) {
	const text = "some input"
	for name, config := range map[string]Config{"rtl": {}, "conflicts": {BankConflicts: true}, "gvsoc": {Model: GVSoC}} {
		t.Run(name, func(t *testing.T) {
			link, err := uartlink.Open("stdio", uartlink.Host{Stdin: strings.NewReader(text), Stdout: io.Discard})
			require.NoError(t, err)
			config.UART = link
			m := echoStyle{model: config.Model}.machine(t, config, len(text), 5)
			var seen []byte
			m.Observe(Observer{Written: func(addr bus.Addr, size uint32) {
				written := make([]byte, size)
				require.NoError(t, m.ReadMemory(addr, written))
				seen = append(seen, written...)
			}})
			assert.Equal(t, Exited, m.Run(t.Context(), Limits{Cycles: 1_000_000}).Reason)
			assert.Equal(t, text, string(seen))
		})
	}
}
