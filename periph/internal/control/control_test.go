package control

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/pulpemu/pulpemu/periph/internal/port"
	"github.com/pulpemu/pulpemu/periph/internal/porttest"
)

func TestOnlyTheChipKeepsPads(t *testing.T) {
	var pins uint32
	chip, plain := porttest.New(t), porttest.New(t)
	chip.Plug(NewWithPads(0x80, func(given uint32) { pins = given }))
	plain.Plug(New(0x80))
	for offset, kept := range map[uint32]uint32{padConfig: padConfigBits, cluster: 0xF, PadFunction + 12: ^uint32(0), statusCopy: 0, 0x1FC: 0} {
		chip.Set(offset, ^uint32(0))
		plain.Set(offset, ^uint32(0))
		assert.Equal(t, kept, chip.Get(offset), "%#x", offset)
		assert.Zero(t, plain.Get(offset), "%#x", offset)
	}
	chip.Set(PadFunction, 1<<2|2<<4)
	chip.Set(PadFunction+8, 1<<2) // pad 33
	assert.EqualValues(t, 1<<1|1<<26, pins)
}

func TestStatusExits(t *testing.T) {
	c := NewWithPads(0, nil)
	assert.NoError(t, c.Write(Status, 3))
	assert.Equal(t, port.Exit(7), c.Write(Status, statusExit|7))
	word, _ := c.Read(statusCopy)
	assert.EqualValues(t, uint32(statusExit|7), word)
}
