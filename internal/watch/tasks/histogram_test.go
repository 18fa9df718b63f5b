package tasks

import (
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
)

func TestPercentilesAreSamplesWithinOnePercent(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for range 200 {
		var whole, part, before histogram
		samples := make([]time.Duration, 1+random.IntN(500))
		widest := random.IntN(63)
		for i := range samples {
			samples[i] = time.Duration(random.Int64() >> (62 - random.IntN(widest+1)))
			if i%3 == 0 {
				whole.add(samples[i])
			} else {
				part.add(samples[i])
			}
			if i == 0 {
				whole.share()
				before = whole
			}
		}
		whole.merge(&part)
		require.Equal(t, samples[0], before.percentile(100), "a copy must not see later samples")
		require.EqualValues(t, 1, before.count())

		slices.Sort(samples)
		for _, percent := range []int{1, 50, 99, 100} {
			exact, got := samples[(len(samples)*percent+99)/100-1], whole.percentile(uint64(percent))
			require.Contains(t, samples, got)
			require.GreaterOrEqual(t, got, exact)
			require.LessOrEqual(t, got-exact, exact/100)
		}
	}
}
