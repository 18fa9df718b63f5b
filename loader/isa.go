package loader

import (
	"bytes"
	"encoding/binary"
	"errors"
	"strings"
)

// ISA is what the toolchain recorded of the instruction set it built for.
type ISA struct {
	// Arch is a string such as "rv32i2p0_m2p0_c2p0", or empty if none was recorded.
	Arch string
	// Zfinx says that the code keeps floats in the integer registers.
	Zfinx bool
	// HardFloatABI says that the code passes floats in the F registers.
	HardFloatABI bool
}

const (
	floatABIMask   = 0x6
	floatABISingle = 0x2

	tagFile = 1
	tagArch = 5
)

func readISA(flags uint32, attributes []byte) (ISA, error) {
	if flags&floatABIMask > floatABISingle {
		return ISA{}, errors.New("built for a double-precision float ABI, but the core's FPU is single-precision: build with -mabi=ilp32 or -mabi=ilp32f")
	}
	arch := archAttribute(attributes)
	return ISA{
		Arch:         arch,
		Zfinx:        strings.Contains(strings.ToLower(arch), "zfinx"),
		HardFloatABI: flags&floatABIMask == floatABISingle,
	}, nil
}

// archAttribute finds Tag_RISCV_arch. The section is a version byte and then
// one block a vendor, each a name and tagged blocks of attributes.
func archAttribute(section []byte) string {
	vendors, ok := bytes.CutPrefix(section, []byte("A"))
	for ok && len(vendors) > 0 {
		var vendor []byte
		vendor, vendors = cutBlock(vendors, 0)
		blocks, ours := bytes.CutPrefix(vendor, []byte("riscv\x00"))
		for ours && len(blocks) > 0 {
			tag := blocks[0]
			var attributes []byte
			if attributes, blocks = cutBlock(blocks, 1); tag == tagFile {
				return textAttribute(attributes, tagArch)
			}
		}
	}
	return ""
}

// cutBlock splits off a block whose length, its header included, stands at
// lengthAt. It gives nothing if the length is impossible.
func cutBlock(data []byte, lengthAt int) (body, rest []byte) {
	header := lengthAt + 4
	if len(data) < header {
		return nil, nil
	}
	length := uint64(binary.LittleEndian.Uint32(data[lengthAt:]))
	if length < uint64(header) || length > uint64(len(data)) {
		return nil, nil
	}
	return data[header:length], data[length:]
}

// textAttribute relies on the rule that odd tags hold text and even ones a number.
func textAttribute(attributes []byte, want uint64) string {
	for {
		tag, n := binary.Uvarint(attributes)
		if n <= 0 {
			return ""
		}
		attributes = attributes[n:]
		if tag%2 == 0 {
			if _, n = binary.Uvarint(attributes); n <= 0 {
				return ""
			}
			attributes = attributes[n:]
			continue
		}
		var text []byte
		if text, attributes, _ = bytes.Cut(attributes, []byte{0}); tag == want {
			return string(text)
		}
	}
}
