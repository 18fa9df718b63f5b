package soc

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pulpemu/pulpemu/csr"
)

func TestExtEventsCountWhatThePublicationDefines(t *testing.T) {
	// Three loads from a device, one of them across two words; one store; two accesses to mstatus.
	image := build(t, `int main(void) {
		__asm__ volatile("li a0, 0x1A101028; li a1, -1; csrw 0xCC0, a1; nop; nop;"
			"lw a1, 0(a0); nop; nop; lw a1, 2(a0); nop; nop; sw zero, 0(a0); nop; nop; lw a1, 0(sp);"
			"csrr a1, mstatus; csrr a1, mstatus; csrw 0xCC1, zero; nop" ::: "a0", "a1");
		return 0;
	}`)
	want := map[Model][]uint32{RTL: {3, 1, 6, 2, 0, 6}, GVSoC: {3, 1, 27, 9, 0, 0}}
	everyWay(t, func(t *testing.T, config Config) {
		config.ExtEvents = true
		s := start(t, image, config)
		require.Equal(t, Exited, s.Run(t.Context(), Limits{}).Reason)

		var got []uint32
		for n := csr.Number(11); n < csr.NumCounters; n++ {
			got = append(got, s.CSR(csr.PCCR0+n))
		}
		assert.Equal(t, want[config.Model], got)
	})
}

func TestContentionIsCountedOnlyWithBankConflicts(t *testing.T) {
	contention := func(config Config) uint64 {
		s := start(t, vector(t, "soc/soc-kernels"), config)
		require.Equal(t, Exited, s.Run(t.Context(), Limits{}).Reason)
		return s.Events()[csr.Contention]
	}
	assert.Zero(t, contention(Config{}))
	assert.Positive(t, contention(Config{BankConflicts: true}))
}
