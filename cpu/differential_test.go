package cpu

import (
	"flag"
	"fmt"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pulpemu/pulpemu/bus"
	"github.com/pulpemu/pulpemu/cpu/internal/isa"
	"github.com/pulpemu/pulpemu/csr"
)

var firstSeed = flag.Uint64("first-seed", 0, "where the random programs of TestEnginesMatchTheOracle start")
var seeds = flag.Uint64("seeds", 32, "how many random programs each differential test runs in each model")

func seedCount() uint64 {
	if testing.Short() {
		return *seeds / 5
	}
	return *seeds
}

// TestEnginesMatchTheOracle runs random programs under timer interrupts at
// random cycles, stopping them at random cycles and steps to compare all state.
func TestEnginesMatchTheOracle(t *testing.T) {
	for _, m := range models() {
		// These have found plans that allowed too few cycles behind an fdiv.
		list := []uint64{137, 190, 201}
		for seed := range seedCount() {
			list = append(list, *firstSeed+seed)
		}
		for _, seed := range list {
			t.Run(fmt.Sprint(m.name, "/", seed), func(t *testing.T) {
				m.config.Zfinx, m.config.ExtEvents = seed%7 == 3, seed%5 == 4
				entry, g, tables := generate(seed, m.config)
				want := newRig(t, m, oracle, entry, &g.assembler, tables)
				var rigs []*rig
				for _, e := range engines() {
					rigs = append(rigs, newRig(t, m, e, entry, &g.assembler, tables))
				}
				watchers := make([]*watcher, 1+len(rigs))
				for i, r := range append(rigs, want) {
					watchers[i] = watch(r, seed, g.places[:])
				}
				random, interrupted := rand.New(rand.NewPCG(seed, 1)), 0
				for stop := range 12 {
					cycles, steps := want.Now()+bus.Cycle(random.IntN(8000)), want.Steps()+random.Uint64N(8000)
					require.Equal(t, Stop{Reason: Yielded}, want.runTo(cycles, steps))
					traps := want.traps
					interrupted += len(traps)
					for i, got := range rigs {
						require.Equal(t, Stop{Reason: Yielded}, got.runTo(cycles, steps))
						want.traps = traps
						requireSame(t, want, got, fmt.Sprint(engines()[i].name, " at stop ", stop))
						require.Equal(t, watchers[len(rigs)].seen, watchers[i].seen, engines()[i].name)
					}
				}
				assert.Greater(t, interrupted, 10)
			})
		}
	}
}

// TestRandomBytesAsCode makes sure that no code makes an engine panic, overrun its limit or part from the oracle.
func TestRandomBytesAsCode(t *testing.T) {
	for _, m := range models() {
		for seed := range seedCount() {
			t.Run(fmt.Sprint(m.name, "/", seed), func(t *testing.T) { runNoise(t, m, seed) })
		}
	}
}

func runNoise(t *testing.T, m model, seed uint64) {
	const length, limit = 512, 30_000
	random := rand.New(rand.NewPCG(seed, 2))
	code := &assembler{origin: codeBase}
	// Whatever traps is skipped, and a jump into the wild comes back to somewhere in the noise.
	code.emit(addi(handlerSum, handlerSum, 6), andi(handlerB, handlerSum, length-2))
	code.li(handlerA, uint32(codeBase)+0x100)
	code.emit(add(handlerA, handlerA, handlerB), csrw(csr.MEPC, handlerA), mret)
	entry := code.here()
	code.li(handlerA, uint32(codeBase))
	code.emit(csrw(csr.MTVec, handlerA), jal(0, codeBase+0x100-code.here()-4))
	noise := &assembler{origin: codeBase + 0x100}
	for len(noise.code) < length {
		noise.emit(random.Uint32())
	}
	var regs [isa.F0]uint32
	for r := range regs {
		regs[r] = uint32(codeBase) + 0x900 + random.Uint32N(0x1000)
	}
	run := func(e engine) (*rig, Stop) {
		r := newRig(t, m, e, entry, code, noise)
		for n, v := range regs {
			r.SetReg(n, v)
		}
		return r, r.runTo(limit, noLimit)
	}
	want, wantStop := run(oracle)
	traps := want.traps
	for _, e := range engines() {
		got, stop := run(e)
		require.Equal(t, wantStop, stop, e.name)
		want.traps = traps
		requireSame(t, want, got, e.name)
	}
}

// TestInterruptAtEveryCycleOfNestedLoops sweeps an interrupt whose handler uses
// the loops itself, as a context switch does.
func TestInterruptAtEveryCycleOfNestedLoops(t *testing.T) {
	const outer, inner, sum, count, saved isa.Reg = 10, 11, 12, 13, 18
	loopCSRs := []csr.Number{csr.LPStart0, csr.LPEnd0, csr.LPCount0, csr.LPStart1, csr.LPEnd1, csr.LPCount1}
	program := func(delay uint32) (a *assembler, entry, end bus.Addr) {
		a = &assembler{origin: codeBase}
		for range timerLine {
			a.emit(nop)
		}
		a.li(handlerA, timerBase)
		a.emit(sw(0, handlerA, 0))
		for i, n := range loopCSRs {
			a.emit(csrr(saved+isa.Reg(i), n))
		}
		a.emit(addi(handlerB, 0, 3), lpSetup(0, handlerB, 8), nop, nop)
		for i, n := range loopCSRs {
			a.emit(csrw(n, saved+isa.Reg(i)))
		}
		a.emit(mret)

		entry = a.here()
		a.li(dataPointer, uint32(valueTable))
		a.emit(addi(outer, 0, 4), addi(inner, 0, 5))
		a.enableTimer(delay)
		a.emit(lpSetup(1, outer, 26), 0x0001, lpSetup(0, inner, 12), // c.nop makes the inner loop straddle words
			lw(count, dataPointer, 0), addi(count, count, 1), sw(count, dataPointer, 0), add(sum, sum, count), add(sum, sum, sum))
		end = a.here()
		a.emit(jal(0, 0))
		return a, entry, end
	}
	for _, m := range models() {
		for _, e := range append(engines(), oracle) {
			t.Run(m.name+"/"+e.name, func(t *testing.T) {
				t.Parallel()
				interrupted := map[bus.Addr]bool{}
				for delay := uint32(2); delay < 140; delay++ {
					code, entry, end := program(delay)
					r := newRig(t, m, e, entry, code)
					r.runTo(1000, noLimit)
					r.Close()
					require.Equal(t, []uint32{uint32(end), 20, 2 * (20 + 2*(15+2*(10+2*5)))},
						[]uint32{uint32(r.PC()), r.Reg(int(count)), r.Reg(int(sum))}, "delay %d", delay)
					require.NotEmpty(t, r.traps)
					interrupted[r.traps[0].from] = true
				}
				assert.GreaterOrEqual(t, len(interrupted), 8, "instructions that were interrupted")
			})
		}
	}
}
