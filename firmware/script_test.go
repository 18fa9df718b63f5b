package firmware_test

import (
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/pulpemu/pulpemu/loader"
	"github.com/pulpemu/pulpemu/soc"
)

// These mirror testdata/script.c.
const mostTasks = 26

type action uint32

const (
	finish action = iota
	yield
	tick
	postponedTick
	delay
	suspend
	resume
	setPriority
	lock
	unlock
	create
	remove
)

type step struct {
	Action         action
	Target, Amount uint32
	Counts         events[uint32]
}

type script struct {
	rules      rules
	priorities []int
	steps      []step
}

// outcome is the task that took each step and the one after, and the totals that deleted tasks printed.
type outcome struct {
	Order, Printed string
}

func buildScript(t *testing.T, flags ...string) *loader.Image {
	return build(t, "script.c", append(flags, "-include", "testdata/quiet_hooks.h")...)
}

func (r rules) install(g *guest) {
	g.write("pcer_policy", uint32(r.policy))
	if r.fairPlacement {
		g.write("pcer_fair_placement", uint32(1))
	}
	g.write("pcer_starvation_limit", uint32(r.starvationLimit))
	for i, name := range []string{"jmp_stall", "ld_stall", "imiss", "untaken_branch", "jump", "rvc"} {
		g.write("pcer_weight_"+name, uint32(r.weights[i]))
	}
}

func (s script) perform(t *testing.T, image *loader.Image, model soc.Model) outcome {
	t.Helper()
	g := boot(t, image, model)
	defer g.Close()
	if _, hasModule := image.Symbol("pcer_policy"); hasModule {
		s.rules.install(g)
	}
	var priorities [mostTasks]uint32
	for i, priority := range s.priorities {
		priorities[i] = uint32(priority)
	}
	g.write("script", uint32(len(s.priorities)), priorities, s.steps)
	require.Zero(t, g.finish())
	return outcome{strings.TrimRight(string(g.read("order")), "\x00"), g.output.String()}
}

// A theme says what a random script is made of.
type theme struct {
	name       string
	priorities []int
	actions    []action
	// Counts are unit times a number below spread.
	unit, spread uint32
	// Weights are from 0 to this, or all 1 if it is 0.
	heaviest uint64
}

// compose makes a script whose every step is possible when its turn comes, and predicts its outcome.
func (th theme) compose(r rules, seed uint64) (script, outcome) {
	random := rand.New(rand.NewPCG(seed, uint64(r.policy)))
	s := script{rules: r, priorities: th.priorities}
	s.rules.starvationLimit = 2 + random.IntN(12)
	for i := range s.rules.weights {
		if th.heaviest > 0 {
			s.rules.weights[i] = random.Uint64N(th.heaviest + 1)
		}
	}
	k := newKernel(s.rules, th.priorities)
	order := []byte{k.running.name}
	for len(s.steps) < 300 {
		next := step{
			Action: th.actions[random.IntN(len(th.actions))],
			Target: random.Uint32N(uint32(len(k.tasks))),
			Amount: 1 + random.Uint32N(3),
		}
		if next.Action == create {
			next.Target = uint32(len(k.tasks))
		}
		if !k.allows(next) {
			continue
		}
		// One count a slice, as a counter holds no more than 32 bits.
		if len(k.slice) == 0 {
			count := func() uint32 { return th.unit * random.Uint32N(th.spread) }
			a, b := count(), count()
			next.Counts = events[uint32]{count(), count(), count(), count(), count(), max(a, b), min(a, b), count()}
		}
		s.steps = append(s.steps, next)
		k.take(next)
		order = append(order, k.running.name)
	}
	return s, outcome{string(order), k.printed.String()}
}

// allows refuses a step that is meaningless or could leave no task able to run.
func (k *kernel) allows(s step) bool {
	if len(k.slice) > 50 {
		return s.Action == yield // before the module's once-a-second collection starts the counters
	}
	switch s.Action {
	case lock:
		return k.holder != k.running
	case unlock:
		return k.holder == k.running
	case create:
		return len(k.tasks) < mostTasks
	case resume, setPriority:
		return k.tasks[s.Target] != nil
	case suspend, remove:
		target := k.tasks[s.Target]
		return target != nil && target != k.holder && !target.wantsMutex &&
			slices.ContainsFunc(k.tasks, func(t *task) bool { return t != nil && t != target && !t.suspended })
	}
	return true
}
