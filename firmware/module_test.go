package firmware_test

import (
	"fmt"
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestAccounting(t *testing.T) {
	t.Parallel()
	image := build(t, "accounting.c", moduleOn)
	for scene, name := range []string{
		"slices go to their tasks", "a lone task does not saturate", "the idle task keeps its turns", "events that are off add nothing",
	} {
		for _, model := range models() {
			for _, p := range []policy{lowestCost, runToCompletion} {
				t.Run(fmt.Sprint(name, "/", model, "/", p), func(t *testing.T) {
					g := boot(t, image, model, fmt.Sprint("scene=", scene), fmt.Sprint("pcer_policy=", int(p)))
					assert.Zero(t, g.finish(), "the line of the failed check")
				})
			}
		}
	}
}

func TestCounterAPI(t *testing.T) {
	t.Parallel()
	image := build(t, "counters.c", "-DPCRs_STATE_CSR_PCER_ST=1", "-DPCRs_STATE_CSR_PCER_RVC=0", "-DPCRs_STATE_CSR_PCER_BRANCH=0")
	for _, model := range models() {
		assert.Zero(t, boot(t, image, model).finish(), "the line of the failed check, in %v", model)
	}
}
