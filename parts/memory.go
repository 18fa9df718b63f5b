// Package parts has chips to attach to a Machine's SPI and I2C buses. Their
// state goes into the machine's snapshots.
package parts

import (
	"bytes"
	"slices"
)

const (
	blockSize = 4 << 10
	erased    = 0xFF
)

// memory is a part's contents. It shares unchanged blocks with its snapshots,
// and blocks that are erased take no room.
type memory struct {
	blocks []block
	size   int
	// shared says that a snapshot has the same slice of blocks.
	shared bool
}

type block struct {
	data *[blockSize]byte // nil when erased
	// own says that no snapshot has the same data, provided that the memory is not shared.
	own bool
}

func newMemory(size int, contents []byte) memory {
	m := memory{blocks: make([]block, (size+blockSize-1)/blockSize), size: size}
	for start := 0; start < len(contents); start += blockSize {
		copy(m.writable(start)[:], contents[start:])
	}
	return m
}

func (m *memory) read(address int) byte {
	if data := m.blocks[address/blockSize].data; data != nil {
		return data[address%blockSize]
	}
	return erased
}

func (m *memory) write(address int, b byte) {
	if m.read(address) != b {
		m.writable(address)[address%blockSize] = b
	}
}

// erase takes a range of whole blocks.
func (m *memory) erase(start, size int) {
	m.unshare()
	clear(m.blocks[start/blockSize:][:size/blockSize])
}

func (m *memory) writable(address int) *[blockSize]byte {
	m.unshare()
	b := &m.blocks[address/blockSize]
	switch {
	case b.own:
	case b.data == nil:
		*b = block{(*[blockSize]byte)(bytes.Repeat([]byte{erased}, blockSize)), true}
	default:
		data := *b.data
		*b = block{&data, true}
	}
	return b.data
}

func (m *memory) unshare() {
	if !m.shared {
		return
	}
	m.blocks, m.shared = slices.Clone(m.blocks), false
	for i := range m.blocks {
		m.blocks[i].own = false
	}
}

func (m *memory) contents() []byte {
	all := bytes.Repeat([]byte{erased}, m.size)
	for i, b := range m.blocks {
		if b.data != nil {
			copy(all[i*blockSize:], b.data[:])
		}
	}
	return all
}

func isPowerOfTwo(n int) bool { return n > 0 && n&(n-1) == 0 }

// nextInPage counts up an address, and wraps around at the end of its page.
func nextInPage(address, pageSize int) int {
	return address&^(pageSize-1) | (address+1)&(pageSize-1)
}
