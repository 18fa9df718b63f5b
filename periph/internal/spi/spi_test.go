package spi

import (
	"fmt"
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pulpemu/pulpemu/bus"
	"github.com/pulpemu/pulpemu/periph/internal/master"
	"github.com/pulpemu/pulpemu/periph/internal/master/mastertest"
	"github.com/pulpemu/pulpemu/periph/internal/port"
	"github.com/pulpemu/pulpemu/periph/internal/udma"
	"github.com/pulpemu/pulpemu/wire"
)

// script is a part that gives its replies in turn, and notes what it hears.
type script struct {
	replies []wire.Reply
	heard   string
}

func (s *script) next() (reply wire.Reply) {
	if len(s.replies) > 0 {
		reply, s.replies = s.replies[0], s.replies[1:]
	}
	return reply
}

func (s *script) Select(time.Duration) wire.Reply { s.heard += "<"; return s.next() }

func (s *script) Receive(_ time.Duration, b byte) wire.Reply {
	s.heard += fmt.Sprintf("%02x ", b)
	return s.next()
}

func (s *script) Deselect(_ time.Duration, midByte bool) { s.heard += fmt.Sprint(midByte, ">") }

func newBench(t *testing.T, replies ...wire.Reply) (*mastertest.Bench, *script) {
	part := &script{replies: replies}
	return mastertest.New(t, func(p master.Ports) port.Device { return New(p, &Parts{0: part}) }), part
}

func words(operation, count, bits uint32) uint32 { return operation<<28 | (bits-1)<<16 | (count - 1) }
func send(bits, value uint32) uint32             { return words(Send, 1, bits) | value }

const (
	selectFirst = Select << 28
	end         = End<<28 | EndEvent
	waitPeriods = Wait<<28 | 1<<8
)

func TestCommandsTakeTheirPeriods(t *testing.T) {
	for periods, commands := range map[bus.Cycle][]uint32{
		2:  {selectFirst},
		7:  {waitPeriods | 5},
		9:  {send(8, 0)},
		21: {words(Dummy, 1, 20)},
		3:  {words(Dummy, 1, 1)},
		26: {words(Write, 3, 8)},
		8:  {words(Write, 3, 8) | Quad},
		25: {words(Read, 3, 8)},
		34: {words(Duplex, 2, 16)},
		39: {Repeat<<28 | 3, send(8, 0), RepeatEnd << 28},
	} {
		for divider, period := range map[uint32]bus.Cycle{0: 1, 1: 2, 7: 14} {
			b, _ := newBench(t)
			b.Start(master.Transmit, mastertest.Sent, 3)
			b.Run(slices.Concat([]uint32{divider, waitPeriods | 60, end | StaySelected}, commands, []uint32{waitPeriods | 8, end})...)
			ends := b.Ends()
			require.Len(t, ends, 2)
			assert.Equal(t, (1+periods+10)*period, ends[1]-ends[0], "%x, divider %d", commands, divider)
		}
	}
}

func TestPartAndWiresSeeTheSameBytesInEveryMode(t *testing.T) {
	for mode := range uint32(4) {
		b, part := newBench(t, wire.Reply{}, wire.Reply{Data: 0xC5}, wire.Reply{Data: 0x3A})
		b.Run(mode<<8 | 2)
		b.Sample(wire.SPIClock, true, wire.SPIData0)
		copy(b.L2[mastertest.Sent:], []byte{0x12, 0x80})
		b.Start(master.Transmit, mastertest.Sent, 2)
		b.Start(master.Receive, mastertest.Received, 2)
		b.Run(selectFirst, send(8, 0x9F), words(Duplex, 1, 8), words(Duplex, 1, 8)|LSBFirst, send(3, 5), end)

		assert.Equal(t, "<9f 12 01 true>", part.heard)
		assert.Equal(t, []byte{0xC5, 0x5C}, b.L2[mastertest.Received:][:2])
		bits, _ := b.Sample(wire.SPIClock, mode == 0 || mode == 3, wire.SPIData0)
		assert.Equal(t, "10011111"+"00010010"+"00000001"+"101", bits, "mode %d", mode)
	}
}

func TestQuadWordsArePackedIntoElements(t *testing.T) {
	out := func(data byte) wire.Reply { return wire.Reply{Data: data, Lanes: wire.QuadOut} }
	b, part := newBench(t, wire.Reply{Lanes: wire.QuadIn}, out(1), out(2), out(3), out(4))
	b.Run(Address<<28|mastertest.Received, Size<<28|2<<25|4, selectFirst, send(8, 0xA7)|Quad, words(Read, 4, 8)|Quad|2<<21, end)
	assert.Equal(t, "<a7 01 02 03 04 false>", part.heard)
	assert.Equal(t, []byte{1, 2, 3, 4}, b.L2[mastertest.Received:][:4])
}

func TestRepeatEndsAtACheckAndRunsOneMoreCommand(t *testing.T) {
	b, part := newBench(t, wire.Reply{Data: 1}, wire.Reply{}, wire.Reply{Data: 0x80})
	b.Run(selectFirst, Repeat<<28|100, words(Check, 1, 8)|1<<24|0x80, send(8, 0x55), RepeatEnd<<28, end)
	assert.Equal(t, "<00 55 00 55 false>", part.heard)
	assert.Equal(t, uint32(checkHeld), b.Get(master.Status))
}

func TestMasterStandsWithoutItsDataItsEventOrItsClock(t *testing.T) {
	b, part := newBench(t)
	require.NoError(t, b.DMA.Write(udma.EventSelect, 77<<8))
	b.Run(selectFirst, words(Write, 1, 8), Wait<<28|1, send(8, 0x55), end)
	assert.Equal(t, "<", part.heard)
	b.Start(master.Transmit, mastertest.Sent, 1)
	b.Finish()
	assert.Equal(t, "<00 ", part.heard)

	b.DMA.Hear(77)
	require.NoError(t, b.DMA.Write(udma.Clocks, 0))
	b.Pass(1000)
	assert.Empty(t, b.Ends())
	require.NoError(t, b.DMA.Write(udma.Clocks, 1))
	b.Pass(30)
	assert.Equal(t, "<00 55 false>", part.heard)
	assert.Len(t, b.Ends(), 1)
}

func TestWhatHangsTheChipIsNamed(t *testing.T) {
	for want, commands := range map[string][]uint32{
		"multiple of 4 bits":  {send(6, 0) | Quad},
		"has no commands":     {Repeat << 28, RepeatEnd << 28},
		"has another in it":   {Repeat<<28 | 1, Repeat << 28, RepeatEnd << 28},
		"after a full-duplex": {words(Duplex, 1, 8), words(Read, 1, 8)},
	} {
		b, _ := newBench(t)
		b.Start(master.Transmit, mastertest.Sent, 1)
		b.Run(append(commands, end)...)
		assert.Empty(t, b.Ends())
		require.Len(t, b.Warnings, 1)
		assert.Contains(t, b.Warnings[0], want)
	}
}
