package debugger

import (
	"fmt"
	"io"
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pulpemu/pulpemu/firmware"
	"github.com/pulpemu/pulpemu/gdbstub"
	"github.com/pulpemu/pulpemu/internal/watch/freertos"
	"github.com/pulpemu/pulpemu/loader"
	"github.com/pulpemu/pulpemu/soc"
)

// The guest's own choice checks our reading of its records, and our copy of its rules.
func TestReadyListsPredictThePCERScheduler(t *testing.T) {
	demo, err := loader.Parse(firmware.Demo())
	require.NoError(t, err)
	choose, found := demo.Symbol("pcer_choose")
	require.True(t, found)
	firstRow := regexp.MustCompile(`COST\n\d+ +(\S+) +\w+ +(\d+)\n`)

	for policy := freertos.LowestCost; policy <= freertos.RunToCompletion; policy++ {
		t.Run(policy.String(), func(t *testing.T) {
			img, err := demo.With("pcer_policy", fmt.Sprint(uint32(policy)))
			require.NoError(t, err)
			img, err = img.With("pcer_starvation_limit", "4")
			require.NoError(t, err)
			machine, err := soc.New(img, soc.Config{})
			require.NoError(t, err)
			defer machine.Close()
			d := New(machine, Options{})
			d.Insert(gdbstub.Point{Addr: choose.Addr})

			var predicted, highestCost string
			for range 24 {
				require.Equal(t, gdbstub.Hit, d.Resume(t.Context(), gdbstub.Action{}, io.Discard).Reason)
				if predicted != "" {
					require.Equal(t, predicted, d.Threads()[0].Name)
				}
				var listing strings.Builder
				require.NoError(t, d.Monitor("ready", &listing))
				require.Contains(t, listing.String(), "policy: "+policy.String())
				row := firstRow.FindStringSubmatch(listing.String())
				require.NotNil(t, row, listing.String())
				predicted, highestCost = row[1], max(highestCost, row[2])
			}
			assert.NotEqual(t, "0", highestCost)
		})
	}
}
