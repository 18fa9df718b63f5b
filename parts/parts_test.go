package parts_test

import (
	"bytes"
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/pulpemu/pulpemu/internal/develop/testenv"
	"github.com/pulpemu/pulpemu/parts"
	"github.com/pulpemu/pulpemu/wire"
)

// command selects a part, sends bytes, and gives the n that follow.
func command(part wire.SPIPart, at time.Duration, n int, sent ...byte) []byte {
	reply := part.Select(at)
	for _, b := range sent {
		reply = part.Receive(at, b)
	}
	var got []byte
	for range n {
		got = append(got, reply.Data)
		reply = part.Receive(at, 0)
	}
	part.Deselect(at, false)
	return got
}

func newFlash(t require.TestingT, contents string) *parts.Flash {
	flash, err := parts.NewFlash(128<<10, []byte(contents))
	require.NoError(t, err)
	return flash
}

func TestFlashReads(t *testing.T) {
	flash := newFlash(t, "abcd")
	assert.Equal(t, []byte{0xEF, 0x40, 17}, command(flash, 0, 3, 0x9F))
	assert.Equal(t, []byte{0xEF, 16}, command(flash, 0, 2, 0x90, 0, 0, 0))
	assert.Equal(t, "cd\xff", string(command(flash, 0, 3, 0x03, 0, 0, 2)))
	assert.Equal(t, "bc", string(command(flash, 0, 2, 0x0B, 0, 0, 1, 0)))
	assert.Equal(t, "\xffa", string(command(flash, 0, 2, 0x03, 0xFF, 0xFF, 0xFF)), "the address wraps")
}

func TestFlashProgramsOnlyClearBitsAndTakeTime(t *testing.T) {
	flash := newFlash(t, "\x0f")
	command(flash, 0, 0, 0x02, 0, 0, 0, 0)
	assert.EqualValues(t, 0x0F, flash.Contents()[0], "writing is not enabled")

	command(flash, 0, 0, 0x06)
	assert.Equal(t, []byte{2}, command(flash, 0, 1, 0x05))
	command(flash, 0, 0, 0x02, 0, 0, 0xFF, 0x11, 0x3C)
	assert.Equal(t, []byte{3}, command(flash, 399*time.Microsecond, 1, 0x05))
	assert.Equal(t, []byte{0}, command(flash, 399*time.Microsecond, 1, 0x03, 0, 0, 0), "a busy flash does not answer")
	assert.Equal(t, []byte{0}, command(flash, 400*time.Microsecond, 1, 0x05))
	assert.Equal(t, []byte{0x0C}, command(flash, time.Second, 1, 0x03, 0, 0, 0), "the page wraps")
	assert.Equal(t, []byte{0x11, 0xFF}, command(flash, time.Second, 2, 0x03, 0, 0, 0xFF))
}

func TestFlashErases(t *testing.T) {
	for size, sent := range map[int][]byte{
		4 << 10: {0x20, 1, 0x0F, 0xFF}, 32 << 10: {0x52, 1, 0x70, 0}, 64 << 10: {0xD8, 1, 0xF0, 1}, 128 << 10: {0xC7},
	} {
		flash := newFlash(t, string(make([]byte, 128<<10)))
		command(flash, 0, 0, 0x06)
		command(flash, 0, 0, sent...)
		assert.Equal(t, size, bytes.Count(flash.Contents(), []byte{0xFF}))
		assert.EqualValues(t, 0xFF, flash.Contents()[64<<10])
		assert.Equal(t, []byte{3}, command(flash, 40*time.Millisecond, 1, 0x05))
	}
}

func TestFlashDropsIncompleteCommands(t *testing.T) {
	flash := newFlash(t, "a")
	command(flash, 0, 0, 0x06)
	command(flash, 0, 0, 0x20, 0, 0)
	command(flash, 0, 0, 0x20, 0, 0, 0, 0)
	flash.Select(0)
	flash.Receive(0, 0xC7)
	flash.Deselect(0, true)
	assert.Equal(t, "a", string(command(flash, 0, 1, 0x03, 0, 0, 0)))
}

func TestFlashWarnsOnceOfAnUnknownCommand(t *testing.T) {
	flash := newFlash(t, "")
	var warnings []string
	flash.Warn = func(text string) { warnings = append(warnings, text) }
	command(flash, 0, 1, 0x5A)
	command(flash, 0, 1, 0x5A)
	assert.Equal(t, []string{"the flash ignores command 0x5a, which it does not know"}, warnings)
}

func TestSnapshotsKeepTheirContents(t *testing.T) {
	testenv.Property(t, func(t *rapid.T) {
		flash := newFlash(t, "seed")
		snapshots, contents := []func(){flash.Save()}, [][]byte{flash.Contents()}
		for step := range time.Duration(20) {
			at, high := step*time.Second, rapid.SampledFrom([]byte{0, 1, 0x10}).Draw(t, "address")
			command(flash, at, 0, 0x06)
			switch rapid.IntRange(0, 3).Draw(t, "action") {
			case 0:
				command(flash, at, 0, 0x02, 0, high, 0, rapid.Byte().Draw(t, "data"))
			case 1:
				command(flash, at, 0, 0x20, 0, high, 0)
			case 2:
				snapshots, contents = append(snapshots, flash.Save()), append(contents, flash.Contents())
			case 3:
				i := rapid.IntRange(0, len(snapshots)-1).Draw(t, "snapshot")
				snapshots[i]()
				require.True(t, slices.Equal(contents[i], flash.Contents()))
			}
		}
	})
}

func write(t *testing.T, part wire.I2CPart, at time.Duration, address uint8, data ...byte) {
	t.Helper()
	require.True(t, part.Start(at, address, false))
	for _, b := range data {
		require.True(t, part.Write(at, b))
	}
}

func read(t *testing.T, part wire.I2CPart, at time.Duration, n int) (got []byte) {
	t.Helper()
	require.True(t, part.Start(at, 0x50, true))
	for range n {
		got = append(got, part.Read(at))
	}
	part.Stop(at)
	return got
}

func TestEEPROMWrapsInItsPageAndIsBusy(t *testing.T) {
	eeprom, err := parts.NewEEPROM(4<<10, []byte("0123"))
	require.NoError(t, err)
	write(t, eeprom, 0, 0x50, 0, 31, 'a', 'b')
	eeprom.Stop(0)
	assert.False(t, eeprom.Start(5*time.Millisecond-1, 0x50, false))
	assert.Equal(t, "12", string(read(t, eeprom, 5*time.Millisecond, 2)), "a read goes on where the write ended")
	write(t, eeprom, time.Second, 0x50, 0x0F, 0xFF)
	assert.Equal(t, "\xffb1", string(read(t, eeprom, time.Second, 3)))
	assert.EqualValues(t, 'a', eeprom.Contents()[31])
}

func TestEEPROMWritesNothingWithoutAStop(t *testing.T) {
	eeprom, err := parts.NewEEPROM(256, []byte("0"))
	require.NoError(t, err)
	write(t, eeprom, 0, 0x50, 0, 'a')
	read(t, eeprom, 0, 1)
	assert.EqualValues(t, '0', eeprom.Contents()[0])
}

func TestEEPROMTakesHighBitsFromTheBusAddress(t *testing.T) {
	eeprom, err := parts.NewEEPROM(2<<10, nil)
	require.NoError(t, err)
	assert.Equal(t, 8, eeprom.Addresses())
	write(t, eeprom, 0, 0x53, 0x21, 'a')
	eeprom.Stop(0)
	assert.Equal(t, 0x321, bytes.IndexByte(eeprom.Contents(), 'a'))
}

func TestRegisters(t *testing.T) {
	registers, err := parts.NewRegisters([]byte("abc"))
	require.NoError(t, err)
	write(t, registers, 0, 0x50, 0xFF, 'y', 'z')
	assert.Equal(t, "bc\x00", string(read(t, registers, 0, 3)))
	write(t, registers, 0, 0x50, 0xFF)
	assert.Equal(t, "yz", string(read(t, registers, 0, 2)))

	wide, err := parts.NewRegisters(append(make([]byte, 0x102), 'w'))
	require.NoError(t, err)
	write(t, wide, 0, 0x50, 1, 2)
	assert.Equal(t, "w", string(read(t, wide, 0, 1)))
}

func TestSizesAreChecked(t *testing.T) {
	_, err := parts.NewFlash(100_000, nil)
	assert.ErrorContains(t, err, "power of two")
	_, err = parts.NewEEPROM(128, make([]byte, 129))
	assert.ErrorContains(t, err, "129 bytes do not fit")
	_, err = parts.NewRegisters(make([]byte, parts.MaxRegisters+1))
	assert.ErrorContains(t, err, "do not fit")
}
