package firmware_test

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pulpemu/pulpemu/soc"
)

const totalsPattern = ` LD_STALL \d+ JR_STALL \d+ I_MISS \d+ JUMP \d+ BRANCH \d+ BRANCH_TAKEN \d+ RVC \d+ cost \d+\n`

func harnessFlags() []string {
	return []string{"experiment/experiment.c", "-Iexperiment", "-DconfigTICK_RATE_HZ=1000", "-include", "testdata/slow_console.h"}
}

func TestExperiment(t *testing.T) {
	t.Parallel()
	image := build(t, "harness.c", append(harnessFlags(), moduleOn)...)

	t.Run("lines stay whole", func(t *testing.T) {
		for _, policy := range []string{"0", "1", "5"} {
			g := boot(t, image, soc.RTL, "pcer_policy="+policy)
			require.Zero(t, g.finish())
			assert.Greater(t, g.word("xTickCount"), uint32(30), "ticks must arrive within lines")
			assert.Equal(t, 9, strings.Count(g.output.String(), "\n"))
			for _, name := range []string{"half", "stateful", "a_name_too_long_for_a_task"} {
				assert.Regexp(t, `(?m)^`+name+` time : 0\n`+name+` start : \d+\n`+name+totalsPattern, g.output.String())
			}
		}
	})
	t.Run("calls are N times the factor, rounded up", func(t *testing.T) {
		for n, want := range map[string][2]uint32{"0": {0, 0}, "1": {1, 26}, "100": {50, 2550}} {
			g := boot(t, image, soc.RTL, "experiment_n="+n)
			require.Zero(t, g.finish())
			assert.Equal(t, want, [2]uint32{g.word("half_calls"), g.word("stateful_calls")})
		}
	})
	t.Run("turnaround includes time spent blocked", func(t *testing.T) {
		g := boot(t, image, soc.RTL, "experiment_use_case=31")
		require.Zero(t, g.finish())
		assert.Regexp(t, `^sleeper time : 10\nsleeper start : 0\nsleeper`+totalsPattern+`$`, g.output.String())
	})
	t.Run("a wrong result fails the run", func(t *testing.T) {
		g := boot(t, image, soc.RTL, "experiment_use_case=2")
		assert.Equal(t, 1, g.finish())
		assert.Contains(t, g.output.String(), "wrong_later gave a wrong result\n")
		assert.NotContains(t, g.output.String(), "wrong_later time")
		assert.Contains(t, g.output.String(), "stateful time")
	})
	for setting, message := range map[string]string{
		"experiment_use_case=0":  "no benchmark is in use case 0",
		"experiment_use_case=33": "no benchmark is in use case 33",
		"pcer_policy=6":          "there is no policy 6",
	} {
		t.Run(setting, func(t *testing.T) {
			g := boot(t, image, soc.RTL, setting)
			assert.Equal(t, 2, g.finish())
			assert.Equal(t, "experiment: "+message+"\n", g.output.String())
		})
	}
}

func TestExperimentWithoutTheModule(t *testing.T) {
	t.Parallel()
	g := boot(t, build(t, "harness.c", harnessFlags()...), soc.RTL, "experiment_use_case=31")
	require.Zero(t, g.finish())
	assert.Equal(t, "sleeper time : 10\nsleeper start : 0\n", g.output.String())
}
