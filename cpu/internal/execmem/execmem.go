// Package execmem provides memory for generated code. No page is ever writable
// and executable through one mapping.
package execmem

import "unsafe"

// Memory is a range of executable pages.
type Memory struct {
	code []byte
	// view is a second, writable mapping of the same pages. Where the host has
	// none to give, Write takes the right to execute away while it writes.
	view []byte
}

// New maps size bytes, or says why the host refuses.
func New(size int) (*Memory, error) {
	if m, err := mapTwice(size); err == nil {
		return m, nil
	}
	return mapOnce(size)
}

func mapOnce(size int) (*Memory, error) {
	code, err := allocate(size)
	if err != nil {
		return nil, err
	}
	m := &Memory{code: code}
	if err := protect(code, false); err != nil {
		m.Close()
		return nil, err
	}
	return m, nil
}

// Base is the address at which the code runs.
func (m *Memory) Base() uintptr { return uintptr(unsafe.Pointer(unsafe.SliceData(m.code))) }

// Write copies p to an offset. No code may be running in the memory.
func (m *Memory) Write(offset int, p []byte) error {
	if m.view != nil || len(p) == 0 {
		copy(m.view[min(offset, len(m.view)):], p)
		return nil
	}
	const pageSize = 4096
	pages := m.code[offset&^(pageSize-1) : offset+len(p)]
	if err := protect(pages, true); err != nil {
		return err
	}
	copy(m.code[offset:], p)
	return protect(pages, false)
}

// Close unmaps the memory.
func (m *Memory) Close() {
	for _, mapping := range [][]byte{m.code, m.view} {
		if mapping != nil {
			release(mapping)
		}
	}
	*m = Memory{}
}
