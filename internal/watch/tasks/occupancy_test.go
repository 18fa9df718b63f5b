package tasks

import (
	"testing"

	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/pulpemu/pulpemu/bus"
	"github.com/pulpemu/pulpemu/internal/develop/testenv"
)

func TestOccupancyEqualsACountOfSingleCycles(t *testing.T) {
	testenv.Property(t, func(t *rapid.T) {
		var parts [2]occupancy
		var marked []bus.Cycle
		var now bus.Cycle
		for _, length := range rapid.SliceOf(rapid.Uint64Range(0, 700)).Draw(t, "lengths") {
			end := now + bus.Cycle(length)
			if part := rapid.IntRange(0, len(parts)).Draw(t, "part"); part < len(parts) {
				parts[part].mark(now, end)
				for cycle := now; cycle < end; cycle++ {
					marked = append(marked, cycle)
				}
			}
			now = end
		}
		parts[0].add(&parts[1])
		var want [slotCount]uint64
		for _, cycle := range marked {
			want[cycle>>parts[0].log2Width]++
		}
		require.Equal(t, want, parts[0].slots)
	})
}
