package jit

import (
	"encoding/binary"
	"errors"

	"github.com/pulpemu/pulpemu/cpu/internal/arena"
	"github.com/pulpemu/pulpemu/cpu/internal/execmem"
	"github.com/pulpemu/pulpemu/cpu/internal/x86"
)

// The code mapping has three sections, so that what seldom runs does not thin out what does.
const (
	hotEnd   = 8 << 20
	coldEnd  = hotEnd + 8<<20
	codeSize = coldEnd + 4<<20
	// largestBlock is more than any block takes in any section.
	largestBlock = 128 << 10
)

// code is the mapping and the assemblers that fill it.
type code struct {
	memory          *execmem.Memory
	hot, cold, pool x86.Assembler
	constants       map[arena.Events]x86.Offset
}

func (c *code) reset() {
	c.hot.Origin, c.cold.Origin, c.pool.Origin = 0, hotEnd, coldEnd
	c.constants = map[arena.Events]x86.Offset{}
}

func (c *code) full() bool {
	return c.hot.Here() > hotEnd-largestBlock || c.cold.Here() > coldEnd-largestBlock || c.pool.Here() > codeSize-largestBlock
}

// commit writes out what has been assembled.
func (c *code) commit() (err error) {
	for _, section := range []*x86.Assembler{&c.hot, &c.cold, &c.pool} {
		err = errors.Join(err, c.memory.Write(int(section.Origin), section.Code))
		section.Origin, section.Code = section.Here(), section.Code[:0]
	}
	return err
}

// patch overwrites the four bytes in front of an offset.
func (c *code) patch(end x86.Offset, v uint32) error {
	var word [4]byte
	binary.LittleEndian.PutUint32(word[:], v)
	return c.memory.Write(int(end)-len(word), word[:])
}

// vector gives a 32-byte constant.
func (c *code) vector(v arena.Events) x86.Operand {
	at, ok := c.constants[v]
	if !ok {
		at = c.pool.Here()
		for _, quad := range v {
			c.pool.Code = binary.LittleEndian.AppendUint64(c.pool.Code, quad)
		}
		c.constants[v] = at
	}
	return x86.At(at)
}

// word gives a constant that has v in each of its first four words.
func (c *code) word(v uint32) x86.Operand {
	twice := uint64(v)<<32 | uint64(v)
	return c.vector(arena.Events{twice, twice})
}
