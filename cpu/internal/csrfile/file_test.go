package csrfile

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/pulpemu/pulpemu/csr"
)

func TestCountersSaturateOnlyWhenAsked(t *testing.T) {
	for _, dialect := range []csr.Dialect{csr.RI5CY, csr.GVSoC} {
		for pcmr, want := range map[uint32]uint32{0: math.MaxUint32 - 2, 1: 7, 3: math.MaxUint32} {
			var totals csr.Totals
			f := New(dialect, false)
			f.Poke(csr.PCER, 1<<csr.Load, &totals)
			f.Poke(csr.PCMR, pcmr, &totals)
			f.Poke(csr.PCCRAll, math.MaxUint32-2, &totals)

			totals[csr.Load] += 1<<32 + 10
			totals[csr.Store] += 10

			assert.Equal(t, want, f.Peek(csr.PCCR0+csr.Number(csr.Load), &totals), "PCMR %d", pcmr)
			assert.Equal(t, uint32(math.MaxUint32-2), f.Peek(csr.PCCR0+csr.Number(csr.Store), &totals))
		}
	}
}

func TestWhatTheUpperCountersCount(t *testing.T) {
	upper := func(dialect csr.Dialect, extEvents bool) (events []uint32) {
		var totals csr.Totals
		f := New(dialect, extEvents)
		f.Poke(csr.PCER, math.MaxUint32, &totals)
		for e := range totals {
			totals[e] = uint64(e)
		}
		for n := csr.Number(11); n < csr.NumCounters; n++ {
			events = append(events, f.Peek(csr.PCCR0+n, &totals))
		}
		return events
	}
	number := func(events ...csr.Event) (numbers []uint32) {
		for _, e := range events {
			numbers = append(numbers, uint32(e))
		}
		return numbers
	}
	published := number(csr.LoadExt, csr.StoreExt, csr.LoadExtCycles, csr.StoreExtCycles, csr.Contention, csr.CSRHazard)
	assert.Equal(t, number(csr.ElwWait, 0, csr.FPUBusy, 0, csr.FPUDependency, csr.FPUWriteBack), upper(csr.RI5CY, false))
	assert.Equal(t, number(0, 0, 0, 0, 0, 0), upper(csr.GVSoC, false))
	assert.Equal(t, published, upper(csr.RI5CY, true))
	assert.Equal(t, published, upper(csr.GVSoC, true))
}

func TestPMPRegions(t *testing.T) {
	const tor, na4, napot = 1 << 3, 2 << 3, 3 << 3
	var totals csr.Totals
	f := New(csr.RI5CY, false)
	for n, addr := range []uint32{0x1000 >> 2, 0x2000 >> 2, 0x3000 >> 2, 0x4000>>2 | 0x1F} {
		f.Poke(csr.PMPAddr0+csr.Number(n), addr, &totals)
	}
	f.Poke(csr.PMPCfg0, uint32(tor|MayRead)<<8|uint32(na4|MayWrite)<<16|uint32(napot|MayExecute)<<24, &totals)
	assert.True(t, f.Allows(MayWrite, 0), "machine mode ignores the PMP")
	f.Poke(csr.MStatus, 0, &totals)
	f.MachineReturn()

	for p, region := range map[Permission][2]uint32{MayRead: {0x1000, 0x2000}, MayWrite: {0x3000, 0x3004}, MayExecute: {0x4000, 0x4100}} {
		from, to := region[0], region[1]
		assert.Equal(t, []bool{false, true, true, false}, []bool{f.Allows(p, from-1), f.Allows(p, from), f.Allows(p, to-1), f.Allows(p, to)}, "%#x", from)
	}
	assert.False(t, f.Allows(MayWrite, 0x1000))
}

func TestHints(t *testing.T) {
	var totals csr.Totals
	chip, simulator := New(csr.RI5CY, false), New(csr.GVSoC, false)
	assert.Contains(t, chip.Hint(0xB00, true, false), "no mcycle")
	assert.Contains(t, chip.Hint(formerPCER, false, true), "not PCER")
	assert.Contains(t, simulator.Hint(machinePCER, false, true), "not PCER")
	assert.Empty(t, chip.Hint(machinePCER, false, true))
	assert.Contains(t, chip.Hint(csr.PCCR0+2, true, false), "counter 2 (CSR 0x782) was never enabled")

	chip.Poke(csr.PCER, 1<<2, &totals)
	chip.Poke(csr.PCER, 0, &totals)
	assert.Empty(t, chip.Hint(csr.PCCR0+2, true, false), "it has been enabled")
}

func TestPMPIgnoresAPowerOfTwoBeyond256KiB(t *testing.T) {
	const base, readablePowerOfTwo = 0x1C000000, 0x19
	for size, want := range map[uint32]bool{8: true, 256 << 10: true, 512 << 10: false, 64 << 20: false} {
		var totals csr.Totals
		f := New(csr.RI5CY, false)
		f.Poke(csr.PMPAddr0, (base+size/2-1)>>2, &totals)
		f.Poke(csr.PMPCfg0, readablePowerOfTwo, &totals)
		f.UserReturn()

		assert.Equal(t, want, f.Allows(MayRead, base), "%d bytes", size)
	}
}
