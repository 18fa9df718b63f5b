package loader

import (
	"errors"
	"fmt"
	"slices"

	"github.com/pulpemu/pulpemu/bus"
)

// OpenRaw reads the file at name as the bytes to place at an address. An error starts with the name.
func OpenRaw(name string, addr bus.Addr) (*Image, error) {
	return open(name, MaxMemorySize, func([]byte) bool { return true }, func(data []byte) (*Image, error) {
		switch {
		case len(data) == 0:
			return nil, errors.New("the file is empty")
		case uint64(addr)+uint64(len(data)) > 1<<32:
			return nil, fmt.Errorf("%d bytes at %v run past the end of the address space", len(data), addr)
		}
		img := newImage(data)
		img.Entry, img.noEntry, img.Segments = addr, true, []Segment{{Addr: addr, Data: data, Size: uint32(len(data))}}
		return img, nil
	})
}

// HasEntry is false if the file names no start, as a raw one cannot. Entry is then its lowest address.
func (img *Image) HasEntry() bool { return !img.noEntry }

// WithEntry gives a copy of the image that starts at another address.
func (img *Image) WithEntry(entry bus.Addr) *Image {
	changed := *img
	changed.Entry, changed.noEntry = entry, false
	return &changed
}

// Add gives a copy of the image that also has the segments of another, but not its
// symbols or its start. Data may take the place of zero-filled memory, but not of different data.
func (img *Image) Add(other *Image) (*Image, error) {
	var l layout
	for _, s := range slices.Concat(img.Segments, other.Segments) {
		size := uint32(len(s.Data))
		l.content = append(l.content, Segment{Addr: s.Addr, Data: s.Data, Size: size, fileOffset: s.fileOffset})
		l.zero(uint32(s.Addr)+size, s.Size-size)
	}
	if at, found := clash(l.content); found {
		return nil, fmt.Errorf("it overlaps what is loaded already at %s", img.describeData(at))
	}
	for i := len(img.Segments); i < len(l.content); i++ {
		l.content[i].fileOffset = notInFile
	}
	combined := *img
	var err error
	combined.Segments, err = l.segments()
	return &combined, err
}

// notInFile is an offset at which With finds no variable.
const notInFile = 1 << 31

func (img *Image) describeData(addr bus.Addr) string {
	for _, e := range img.symbols.all() {
		if uint32(addr-e.addr) < e.size {
			return fmt.Sprintf("%v, in %s", addr, e.name())
		}
	}
	return addr.String()
}
