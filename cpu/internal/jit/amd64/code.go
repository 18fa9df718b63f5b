package amd64

import (
	"encoding/binary"
	"errors"

	"github.com/pulpemu/pulpemu/cpu/internal/arena"
	"github.com/pulpemu/pulpemu/cpu/internal/execmem"
	"github.com/pulpemu/pulpemu/cpu/internal/jit/amd64/x86"
	"github.com/pulpemu/pulpemu/cpu/internal/jit/target"
)

// The code mapping has sections, so that what seldom runs does not thin out what does. The
// code that blocks share has its own, since it is emitted in the middle of others.
const (
	hotEnd    = 48 << 20
	coldEnd   = hotEnd + 48<<20
	sharedEnd = coldEnd + 8<<20
	codeSize  = sharedEnd + 8<<20
	// largestBlock is more than any block takes in any section.
	largestBlock = 256 << 10
)

// code is the mapping and the assemblers that fill it.
type code struct {
	memory                  *execmem.Memory
	hot, cold, shared, pool x86.Assembler
	constants               map[arena.Events]x86.Offset
}

func (c *code) reset() {
	c.hot.Origin, c.cold.Origin, c.shared.Origin, c.pool.Origin = 0, hotEnd, coldEnd, sharedEnd
	c.constants = map[arena.Events]x86.Offset{}
}

// Full implements target.Emitter.
func (c *code) Full() bool {
	return c.hot.Here() > hotEnd-largestBlock || c.cold.Here() > coldEnd-largestBlock ||
		c.shared.Here() > sharedEnd-largestBlock || c.pool.Here() > codeSize-largestBlock
}

// Commit implements target.Emitter.
func (c *code) Commit() (err error) {
	for _, section := range [...]*x86.Assembler{&c.hot, &c.cold, &c.shared, &c.pool} {
		err = errors.Join(err, c.memory.Write(int(section.Origin), section.Code))
		section.Origin, section.Code = section.Here(), section.Code[:0]
	}
	return err
}

// patch replaces the word in front of an offset.
func (c *code) patch(end, value target.Offset) error {
	var word [4]byte
	binary.LittleEndian.PutUint32(word[:], uint32(value))
	return c.memory.Write(int(end)-len(word), word[:])
}

// Aim implements target.Emitter.
func (c *code) Aim(x *target.Exit, to target.Offset) error { return c.patch(x.Jump, to-x.Jump) }

// Predict implements target.Emitter.
func (c *code) Predict(p target.Prediction, code target.Offset) error {
	return errors.Join(c.patch(p.Comparison, code), c.patch(p.Jump, code-p.Jump))
}

// Close implements target.Emitter.
func (c *code) Close() { c.memory.Close() }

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
