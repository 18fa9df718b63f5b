// Package memory is RAM outside L2.
package memory

import (
	"bytes"
	"encoding/binary"

	"github.com/pulpemu/pulpemu/bus"
)

// Memory is made at the first write, as few programs use it. Snapshots share it until the next.
type Memory struct {
	// Size is in bytes. What lies beyond, and what has not been written, reads as Fill.
	Size uint32
	Fill byte

	bytes  []byte
	shared bool
}

func (m *Memory) Read(offset uint32) (uint32, error) {
	if int(offset) >= len(m.bytes) {
		return uint32(m.Fill) * 0x01010101, nil
	}
	return binary.LittleEndian.Uint32(m.bytes[offset:]), nil
}

func (m *Memory) Write(offset, word uint32) error {
	switch {
	case offset >= m.Size:
		return nil
	case m.bytes == nil:
		m.bytes = bytes.Repeat([]byte{m.Fill}, int(m.Size))
	case m.shared:
		m.bytes = bytes.Clone(m.bytes)
	}
	m.shared = false
	binary.LittleEndian.PutUint32(m.bytes[offset:], word)
	return nil
}

// Steady implements port.Device.
func (*Memory) Steady(uint32) bus.Cycle { return bus.Never }

// Share implements port.Sharer.
func (m *Memory) Share() { m.shared = true }
