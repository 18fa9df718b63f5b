package firmware_test

import (
	"math"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pulpemu/pulpemu/soc"
)

func themes() []theme {
	slicing := []action{tick, tick, tick, postponedTick, yield}
	with := func(more ...action) []action { return slices.Concat(slicing, more) }
	equals := []int{1, 1, 1, 1, 1}
	mixed := []int{1, 2, 1, 2, 3, 2, 1}
	return []theme{
		{"seven equals", []int{1, 1, 1, 1, 1, 1, 1}, slicing, 1, 1000, 0},
		{"two tasks", []int{1, 1}, with(delay), 1, 1000, 0},
		{"nothing counted", equals, with(delay), 0, 1, 0},
		{"ties", equals, slicing, 1, 2, 0},
		{"weights", equals, slicing, 1, 1000, 9},
		{"blocking", equals, with(delay, delay, suspend, resume, resume), 1, 50, 0},
		{"mixed priorities", mixed, with(delay, delay, delay, setPriority), 1, 50, 0},
		{"inheritance", mixed, with(delay, delay, lock, lock, unlock), 1, 50, 0},
		{"creation and deletion", equals, with(delay, delay, create, remove), 1, 50, 3},
		{"totals past 32 bits", equals, with(tick, tick, tick, tick, delay, create, remove), 1, math.MaxUint32, 0},
		{"costs past 64 bits", equals, with(tick, tick, delay, create, remove), 1 << 20, 256, math.MaxUint32},
		{"everything", mixed, with(delay, delay, suspend, resume, setPriority, lock, unlock, create, remove), 1, 3, 2},
	}
}

func TestPoliciesFollowTheirRules(t *testing.T) {
	t.Parallel()
	image := buildScript(t, moduleOn)
	for p := range policyCount {
		for i, th := range themes() {
			t.Run(p.String()+"/"+th.name, func(t *testing.T) {
				s, predicted := th.compose(defaultRules(p), uint64(i))
				require.Equal(t, predicted, s.perform(t, image, models()[(i+int(p))%2]))

				s, predicted = th.compose(fairRules(p), uint64(i))
				require.Equal(t, predicted, s.perform(t, image, models()[(i+int(p))%2]), "with fair placement")
			})
		}
	}
}

func TestSwitchedOffItLeavesTheStockOrder(t *testing.T) {
	t.Parallel()
	image := buildScript(t, "-DportasmSKIP_ADDITIONAL_REGISTERS")
	for _, symbol := range image.Symbols() {
		assert.NotContains(t, symbol.Name, "pcer")
	}
	for _, th := range themes() {
		s, predicted := th.compose(defaultRules(roundRobin), 0)
		assert.Equal(t, outcome{Order: predicted.Order}, s.perform(t, image, soc.RTL), th.name)
	}
}

// The orders here were worked out from the rules, not by the prediction.
func TestWorkedExample(t *testing.T) {
	t.Parallel()
	image := buildScript(t, moduleOn, "-O0")
	// The first three slices cost 30, 10 and 20, at rates of 0.3, 1 and 0.5. Later ones cost 8 in 8 instructions.
	steps := []step{
		{Action: tick, Counts: events[uint32]{Instr: 100, RVC: 30}},
		{Action: tick, Counts: events[uint32]{Instr: 10, Jump: 10}},
		{Action: tick, Counts: events[uint32]{Instr: 40, Branch: 25, Taken: 5}},
	}
	steps = append(steps, slices.Repeat([]step{{Action: tick, Counts: events[uint32]{Instr: 8, RVC: 8}}}, 5)...)
	for p, order := range map[policy]string{
		roundRobin:      "cabcabcab",
		lowestCost:      "abcbbcbca",
		rounds:          "abcbcabca",
		lowestRate:      "abcaaaaac", // a's rate rises to c's, and c has waited longer
		adaptive:        "abcbcbcbc",
		runToCompletion: "aaaaaaaaa",
	} {
		s := script{rules: defaultRules(p), priorities: []int{1, 1, 1}, steps: steps}
		assert.Equal(t, order, s.perform(t, image, soc.RTL).Order, "%v", p)
	}
}

func fairRules(p policy) rules {
	r := defaultRules(p)
	r.fairPlacement = true
	return r
}

// These orders too were worked out from the rules.
func TestFairPlacementBoundsCatchingUp(t *testing.T) {
	t.Parallel()
	image := buildScript(t, moduleOn)
	slices10 := func(n int) []step { return slices.Repeat([]step{{Action: tick, Counts: events[uint32]{RVC: 10}}}, n) }
	one := func(a action, target uint32) []step { return []step{{Action: a, Target: target, Amount: 1}} }
	for name, c := range map[string]struct {
		steps       []step
		plain, fair string
	}{
		"a new task":             {slices.Concat(slices10(6), one(create, 2), slices10(5)), "abababa" + "accc" + "bc", "abababa" + "abc" + "abc"},
		"a task that wakes":      {slices.Concat(one(suspend, 1), slices10(4), one(resume, 1), slices10(5)), "aaaaaa" + "abbbbb", "aaaaaa" + "ababab"},
		"a yield":                {slices.Concat(slices10(1), one(yield, 0), slices10(1)), "abba", "abab"},
		"cheap tasks still gain": {slices.Concat([]step{{Action: tick, Counts: events[uint32]{RVC: 35}}}, slices10(4)), "abbbba", "abbbba"},
	} {
		s := script{rules: defaultRules(lowestCost), priorities: []int{1, 1}, steps: c.steps}
		assert.Equal(t, c.plain, s.perform(t, image, soc.RTL).Order, name)
		s.rules = fairRules(lowestCost)
		assert.Equal(t, c.fair, s.perform(t, image, soc.RTL).Order, name)
	}
}
