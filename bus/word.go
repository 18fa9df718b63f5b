package bus

import "encoding/binary"

// Word reads 32 bits. It reports false if they are not all in L2.
func (r *RAM) Word(addr Addr) (word uint32, ok bool) {
	if at := uint64(addr - L2Base); at+4 <= uint64(len(r.bytes)) {
		return binary.LittleEndian.Uint32(r.bytes[at:]), true
	}
	return 0, false
}
