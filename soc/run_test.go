package soc

import (
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestATimeLimitFollowsAClockThatSlowsDown(t *testing.T) {
	image := build(t, `
int main(void) {
	*(volatile unsigned *)0x1A100008 = 0x00501909;
	*(volatile unsigned *)0x1A10000C = 332 << 16;
	*(volatile unsigned *)0x1A100004 = 0xD14C05F5;
	for (volatile unsigned n = 0;; n++) {}
}`)
	everyWay(t, func(t *testing.T, config Config) {
		const limit = 2 * time.Millisecond
		s := start(t, image, config)
		require.Equal(t, TimeLimit, s.Run(t.Context(), Limits{Time: limit}).Reason)
		assert.InDelta(t, limit, s.Stats().Time, float64(2*time.Microsecond))
	})
}

func TestEngineTellsOfAFallback(t *testing.T) {
	image := build(t, `
int main(void) {
	volatile unsigned sum = 0;
	for (unsigned n = 0; n < 20000; n++) sum += n;
	return sum % 251;
}`)
	whole, s := start(t, image, Config{}), start(t, image, Config{})
	want := whole.Run(t.Context(), Limits{})

	s.Run(t.Context(), Limits{Cycles: 50_000})
	s.hart.Close() // as the core does once the host refuses it
	assert.Equal(t, want, s.Run(t.Context(), Limits{}))
	assert.Equal(t, whole.Stats(), s.Stats())
	assert.Equal(t, Interp, s.Engine())
	s.Close()
	assert.Equal(t, Interp, s.Engine())
}
