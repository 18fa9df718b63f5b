package parts

// pointer is the address counter of an I2C memory, which the first bytes of a write set.
type pointer struct {
	address int
	// coming is the new address, which still lacks so many bytes.
	coming, lacking int
}

// expect follows a start. The new address will have highBits above its bytes.
func (p *pointer) expect(bytes, highBits int) { p.lacking, p.coming = bytes, highBits }

// take reports whether a byte that is written belongs to the address.
func (p *pointer) take(b byte, size int) bool {
	if p.lacking == 0 {
		return false
	}
	p.coming = p.coming<<8 | int(b)
	if p.lacking--; p.lacking == 0 {
		p.address = p.coming % size
	}
	return true
}

// advance gives the address and moves on, from the last one to the first.
func (p *pointer) advance(size int) int {
	address := p.address
	p.address = (address + 1) % size
	return address
}
