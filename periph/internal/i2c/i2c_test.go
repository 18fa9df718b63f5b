package i2c

import (
	"fmt"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pulpemu/pulpemu/bus"
	"github.com/pulpemu/pulpemu/periph/internal/master"
	"github.com/pulpemu/pulpemu/periph/internal/master/mastertest"
	"github.com/pulpemu/pulpemu/periph/internal/port"
	"github.com/pulpemu/pulpemu/wire"
)

// counter is a part that counts up as it is read, refuses the byte 0xEE, and notes what it hears.
type counter struct {
	count byte
	heard string
}

func (c *counter) Start(_ time.Duration, address uint8, read bool) bool {
	c.heard += fmt.Sprintf("<%02x %v ", address, read)
	return true
}

func (c *counter) Write(_ time.Duration, b byte) bool {
	c.heard += fmt.Sprintf("%02x ", b)
	return b != 0xEE
}

func (c *counter) Read(time.Duration) byte { c.count++; return c.count }
func (c *counter) Stop(time.Duration)      { c.heard += ">" }

const (
	start, stop, end   = Start << 28, Stop << 28, End << 28
	readMore, readLast = ReadMore << 28, ReadLast << 28
	write              = WriteByte << 28
	toWrite, toRead    = write | 0x50<<1, write | 0x50<<1 | 1
)

func newBench(t *testing.T, divider uint32) (*mastertest.Bench, *counter) {
	part := &counter{}
	b := mastertest.New(t, func(p master.Ports) port.Device { return New(p, wire.I2C0Clock, &Parts{0x50: part}) })
	b.Run(Divide<<28 | divider)
	return b, part
}

func TestABitLastsAsLongAsTheFilterMakesIt(t *testing.T) {
	for divider, length := range map[uint32]bus.Cycle{15: 72, 19: 90, 30: 136, 31: 144, 124: 544} {
		b, _ := newBench(t, divider)
		b.Run(start, toWrite, stop)
		_, rises := b.Sample(wire.I2C0Clock, true, wire.I2C0Data)
		require.Len(t, rises, 10)
		assert.Equal(t, 6*length, rises[8]-rises[2], "divider %d", divider)
	}
}

func TestPartAndWiresSeeTheSameBytes(t *testing.T) {
	b, part := newBench(t, 15)
	b.Start(master.Receive, mastertest.Received, 3)
	b.Run(start, toWrite, write|0x7E, start, toRead, Repeat<<28|2, readMore, readLast, stop)
	assert.Equal(t, "<50 false 7e <50 true >", part.heard)
	assert.Equal(t, []byte{1, 2, 3, 0}, b.L2[mastertest.Received:][:4])
	bits, _ := b.Sample(wire.I2C0Clock, true, wire.I2C0Data)
	assert.Equal(t, "101000000"+"011111100"+"1"+"101000010"+"000000010"+"000000100"+"000000111"+"0", bits)
}

func TestStatusShowsTheLastAcknowledge(t *testing.T) {
	for _, test := range []struct {
		commands []uint32
		status   uint32
	}{
		{[]uint32{start, toWrite}, 0},
		{[]uint32{start, write | 0x51<<1}, statusHigh},
		{[]uint32{start, toWrite, write | 0xEE}, statusHigh},
		{[]uint32{start, write | 0x51<<1, stop}, 0},
	} {
		b, _ := newBench(t, 15)
		b.Run(append(test.commands, end)...)
		assert.Equal(t, test.status, b.Get(master.Status), "%x", test.commands)
	}
}

func TestDataAreTakenOnlyWhileAWriteWaits(t *testing.T) {
	b, part := newBench(t, 15)
	copy(b.L2[mastertest.Sent:], []byte{1, 2, 3, 4})
	b.Start(master.Transmit, mastertest.Sent, 2)
	b.Run(start, toWrite, Repeat<<28|2, Write<<28, stop)
	assert.Contains(t, b.Warnings[0], "throws transmit data away")
	b.Start(master.Transmit, mastertest.Sent+2, 2)
	b.Finish()
	assert.Equal(t, "<50 false 03 04 >", part.heard)
}

func TestReadingWaitsForRoom(t *testing.T) {
	b, part := newBench(t, 15)
	b.Run(start, toRead, Repeat<<28|9, readMore, readLast, stop, end)
	assert.Equal(t, byte(kept+2), part.count)
	b.Start(master.Receive, mastertest.Received, 10)
	b.Finish()
	assert.Equal(t, []byte{1, 2, 3, 4, 5, 6, 7, 8, 9, 10}, b.L2[mastertest.Received:][:10])
	assert.Len(t, b.Ends(), 1)
}

func TestAPartThatStillTalksTakesTheBusUntilAReset(t *testing.T) {
	b, _ := newBench(t, 15)
	b.Run(start, toRead, readMore, start, toWrite, end)
	require.Len(t, b.Warnings, 1)
	assert.Contains(t, b.Warnings[0], "loses the bus")
	assert.Empty(t, b.Ends())
	b.Set(Setup, 1)
	b.Finish()
	assert.Len(t, b.Ends(), 1)
}
