package periph

import (
	"bytes"
	"encoding/binary"
)

// memory is RAM outside L2. Few programs use it, so it is made at the first
// write, and snapshots share it until the next.
type memory struct {
	size   int
	fill   byte
	bytes  []byte
	shared bool
}

func (m *memory) read(offset uint32) uint32 {
	if m.bytes == nil {
		return uint32(m.fill) * 0x01010101
	}
	return binary.LittleEndian.Uint32(m.bytes[offset:])
}

func (m *memory) write(offset, word uint32) {
	if m.bytes == nil {
		m.bytes = bytes.Repeat([]byte{m.fill}, m.size)
	} else if m.shared {
		m.bytes = bytes.Clone(m.bytes)
	}
	m.shared = false
	binary.LittleEndian.PutUint32(m.bytes[offset:], word)
}
