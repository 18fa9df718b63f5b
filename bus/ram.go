package bus

// L2Base is the address of the first byte of L2.
const L2Base Addr = 0x1C000000

// RAM is L2 as devices and debuggers reach it. Writes go through Write so that
// the core can drop what it has translated from the old bytes.
type RAM struct {
	bytes   []byte
	written func(addr Addr, size uint32)
}

// NewRAM places bytes at L2Base. Written, if not nil, is called after each Write.
func NewRAM(bytes []byte, written func(addr Addr, size uint32)) *RAM {
	return &RAM{bytes: bytes, written: written}
}

// Size is the length of L2 in bytes.
func (r *RAM) Size() uint32 { return uint32(len(r.bytes)) }

// Holds reports whether the range lies wholly in L2.
func (r *RAM) Holds(addr Addr, size uint64) bool {
	return size <= uint64(len(r.bytes)) && uint64(addr-L2Base) <= uint64(len(r.bytes))-size
}

// Read fills p from addr. It reports false, and reads nothing, if the range leaves L2.
func (r *RAM) Read(addr Addr, p []byte) bool {
	if !r.Holds(addr, uint64(len(p))) {
		return false
	}
	copy(p, r.bytes[addr-L2Base:])
	return true
}

// Write stores p at addr. It reports false, and writes nothing, if the range leaves L2.
func (r *RAM) Write(addr Addr, p []byte) bool {
	if !r.Holds(addr, uint64(len(p))) {
		return false
	}
	copy(r.bytes[addr-L2Base:], p)
	if r.written != nil {
		r.written(addr, uint32(len(p)))
	}
	return true
}
