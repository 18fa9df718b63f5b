package main

import (
	"context"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
)

const (
	// A step of the control loop takes about 190 bytes.
	bytesPerStep = 190
	largeRounds  = 3000
	stateWords   = 400
)

// A rule is a sum and a test on words of the loop's state, as generated control code has them.
type rule struct {
	sum, factor, shifted, tested, flipped, mask int
	scale, shift, bias, bit, offset             uint32
}

func (r *rule) source() string {
	return fmt.Sprintf("\ts[%d] += s[%d] * %d + (s[%d] >> %d) + %d;\n\tif (s[%d] & %d)\n\t\ts[%d] ^= s[%d] + %d;\n",
		r.sum, r.factor, r.scale, r.shifted, r.shift, r.bias, r.tested, r.bit, r.flipped, r.mask, r.offset)
}

func (r *rule) apply(s *[stateWords]uint32) {
	if s[r.sum] += s[r.factor]*r.scale + s[r.shifted]>>r.shift + r.bias; s[r.tested]&r.bit != 0 {
		s[r.flipped] ^= s[r.mask] + r.offset
	}
}

// controlLoop gives a program of many small steps whose branches no host can predict. It checks its state after the last round.
func controlLoop(steps int, rounds uint32) string {
	const rulesPerStep = 3
	random := rand.New(rand.NewPCG(1, 2))
	word := func() int { return random.IntN(stateWords) }
	var rules []rule
	var text, calls strings.Builder
	fmt.Fprintf(&text, "#include <stdint.h>\nstatic uint32_t state[%d], rounds;\n", stateWords)
	for step := range steps {
		fmt.Fprintf(&text, "__attribute__((noipa)) static void step%d(uint32_t *s)\n{\n", step)
		for range rulesPerStep {
			r := rule{
				word(), word(), word(), word(), word(), word(),
				3 + 2*random.Uint32N(500), 1 + random.Uint32N(8), random.Uint32N(1000), 1 << random.IntN(10), random.Uint32N(1000),
			}
			rules = append(rules, r)
			text.WriteString(r.source())
		}
		text.WriteString("}\n")
		fmt.Fprintf(&calls, "\tstep%d(state);\n", step)
	}
	var state [stateWords]uint32
	for range rounds {
		for i := range rules {
			rules[i].apply(&state)
		}
	}
	return fmt.Sprintf("%sint large_run(void)\n{\n%s\treturn ++rounds == %d && state[%d] != %du;\n}\n", &text, &calls, rounds, rules[0].sum, state[rules[0].sum])
}

func measureLargeCode(ctx context.Context, b *bench) error {
	for _, size := range []float64{160 << 10, 270 << 10} {
		steps, source := int(b.scaled(size/bytesPerStep)), filepath.Join(b.scratch, "large.c")
		if err := os.WriteFile(source, []byte(controlLoop(steps, largeRounds)), 0o644); err != nil {
			return err
		}
		p, err := workload{name: fmt.Sprint("cliff-large-", steps), function: "large_run", flags: []string{source}}.compile(ctx, b, apart())
		if err != nil {
			return err
		}
		var paths [2]string
		for i, rounds := range []uint32{largeRounds, 0} {
			if paths[i], err = p.save([]string{"", ".empty"}[i], settings{"repetitions": rounds}); err != nil {
				return err
			}
		}
		u, err := best(ctx, b.runs, b.emulator(rtl)(paths[0]), b.emulator(rtl)(paths[1]), qemu(paths[0]), qemu(paths[1]))
		if err != nil {
			return err
		}
		what := fmt.Sprintf("%d KiB of hot code with many branches", p.codeSize()>>10)
		b.results.add(what+", translation included", u[2].secondsBeyond(u[3])/u[0].secondsBeyond(u[1]), atLeast(1, timesQEMU))
		b.results.add(what+": peak memory", u[0].megabytes, atMost(200, "%.0f MB"))
	}
	return nil
}
