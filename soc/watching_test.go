package soc

import (
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pulpemu/pulpemu/bus"
	"github.com/pulpemu/pulpemu/csr"
	"github.com/pulpemu/pulpemu/internal/develop/testenv"
	"github.com/pulpemu/pulpemu/loader"
)

// threeTasks builds a vector's source anew, for the symbols that its ELF file lacks.
func threeTasks(t *testing.T) *loader.Image {
	vectors := testenv.Path(t, "testdata/vectors/gvsoc")
	return build(t, `#include "m_tasks.c"`, "-I", vectors, "-I", vectors+"/support", "-fno-builtin")
}

// TestWatchingChangesNothing cuts a run with interrupts into pieces in every way there is, and goes back in it.
func TestWatchingChangesNothing(t *testing.T) {
	image := threeTasks(t)
	everyWay(t, func(t *testing.T, config Config) {
		free := start(t, image, config)
		require.Equal(t, Exited, free.Run(t.Context(), Limits{}).Reason)

		s, random := start(t, image, config), rand.New(rand.NewPCG(3, 3))
		s.AddBreakpoint(addressOf(t, image, "pick"))
		s.AddWatchpoint(Watch{Addr: addressOf(t, image, "current"), Size: 4, Read: true, Write: true})
		reasons, snapshot := map[Reason]int{}, s.Snapshot()
		for stops := 0; reasons[Exited] == 0; stops++ {
			now := s.Stats()
			reasons[s.Run(t.Context(), Limits{
				Cycles: now.Cycles + 1 + bus.Cycle(random.IntN(3000)),
				Time:   now.Time + 1 + time.Duration(random.IntN(50_000)),
				Steps:  now.Steps + 1 + random.Uint64N(2000),
			}).Reason]++
			require.NoError(t, s.ReadMemory(0x1A10B000, make([]byte, 32)))
			s.CSR(csr.PCCR0)
			switch stops % 20 {
			case 5:
				snapshot = s.Snapshot()
			case 10:
				s.Restore(snapshot)
			}
		}

		assert.Equal(t, free.output.String(), s.output.String())
		assert.Equal(t, free.Stats(), s.Stats())
		assert.Len(t, reasons, 6, "%v", reasons)
	})
}

type sighting struct {
	what   string
	pc     bus.Addr
	steps  uint64
	events csr.Totals
}

func TestObserversSeeTheSameOnEveryEngine(t *testing.T) {
	image := threeTasks(t)
	first := map[Model][]sighting{}
	everyWay(t, func(t *testing.T, config Config) {
		s := start(t, image, config)
		var seen []sighting
		note := func(what string) { seen = append(seen, sighting{what, s.PC(), s.Stats().Steps, *s.Events()}) }
		s.Observe(Observer{
			Trap:   func(uint32, bus.Addr) { note("trap") },
			Return: func(bus.Addr) { note("return") },
			At:     map[bus.Addr]func(){addressOf(t, image, "pick"): func() { note("pick") }},
			Stored: map[bus.Addr]func(){addressOf(t, image, "switches"): func() { note("switch") }},
		})
		require.Equal(t, Exited, s.Run(t.Context(), Limits{}).Reason)

		var last []string
		for _, each := range seen[len(seen)-4:] {
			last = append(last, each.what)
		}
		assert.Equal(t, []string{"trap", "pick", "switch", "return"}, last)
		if first[config.Model] == nil {
			first[config.Model] = seen
		}
		assert.True(t, slices.Equal(first[config.Model], seen))
	})
}

func TestResetRepeatsTheRun(t *testing.T) {
	everyWay(t, func(t *testing.T, config Config) {
		s := start(t, vector(t, "gvsoc/m_tasks"), config)
		s.Run(t.Context(), Limits{})
		output, stats := s.output.String(), s.Stats()

		s.Reset()
		s.Run(t.Context(), Limits{})

		assert.Equal(t, output+output, s.output.String())
		assert.Equal(t, stats, s.Stats())
	})
}
