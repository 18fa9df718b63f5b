// Package partfile makes the parts that --spi and --i2c describe, from their files.
package partfile

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"math/bits"
	"os"
	"strconv"
	"strings"

	"github.com/pulpemu/pulpemu/parts"
	"github.com/pulpemu/pulpemu/soc"
)

const (
	flash, eeprom, registers = "flash", "eeprom", "registers"
	// usualEEPROM is the size of the 24C256.
	usualEEPROM = 32 << 10
)

// Spec describes a part.
type Spec struct {
	// Flag and Text are the description as the user gave it.
	Flag, Text string
	Path       string
	// Save says that the file takes what the firmware writes.
	Save bool

	kind string
	// place is the chip select, or the bus.
	place   int
	address uint8
	size    int
}

// ParseSPI takes CS:flash[,OPTION...]:FILE.
func ParseSPI(text string) (Spec, error) {
	s := Spec{Flag: "--spi", Text: text}
	fields := strings.SplitN(text, ":", 3)
	if len(fields) < 3 {
		return s, errors.New("expected CS:flash:FILE, such as 0:flash:data.bin")
	}
	var err error
	if s.place, err = strconv.Atoi(fields[0]); err != nil {
		return s, fmt.Errorf("%q is not the number of a chip select", fields[0])
	}
	if err = s.parsePart(fields[1], fields[2]); err == nil && s.kind != flash {
		err = fmt.Errorf("the only SPI part is flash, not %q", s.kind)
	}
	return s, err
}

// ParseI2C takes BUS:ADDRESS:KIND[,OPTION...]:FILE.
func ParseI2C(text string) (Spec, error) {
	s := Spec{Flag: "--i2c", Text: text}
	fields := strings.SplitN(text, ":", 4)
	if len(fields) < 4 {
		return s, errors.New("expected BUS:ADDRESS:eeprom:FILE or BUS:ADDRESS:registers:FILE, such as 0:0x50:eeprom:data.bin")
	}
	var err error
	if s.place, err = strconv.Atoi(fields[0]); err != nil {
		return s, fmt.Errorf("%q is not the number of a bus", fields[0])
	}
	address, err := parseNumber(fields[1], 8)
	if err != nil {
		return s, fmt.Errorf("%q is not a 7-bit address, such as 0x50 or 80", fields[1])
	}
	s.address = uint8(address)
	if err = s.parsePart(fields[2], fields[3]); err == nil && s.kind != eeprom && s.kind != registers {
		err = fmt.Errorf("the I2C parts are eeprom and registers, not %q", s.kind)
	}
	return s, err
}

// parseNumber takes a leading 0 for a decimal digit.
func parseNumber(text string, width int) (uint64, error) {
	if digits, hex := strings.CutPrefix(strings.ToLower(text), "0x"); hex {
		return strconv.ParseUint(digits, 16, width)
	}
	return strconv.ParseUint(text, 10, width)
}

func (s *Spec) parsePart(part, path string) error {
	words := strings.Split(strings.ToLower(part), ",")
	if s.kind, s.Path = words[0], path; path == "" {
		return errors.New("the part needs a file")
	}
	for _, option := range words[1:] {
		switch size, isSize := strings.CutPrefix(option, "size="); {
		case option == "save":
			s.Save = true
		case !isSize:
			return fmt.Errorf("the options are save and size=BYTES, not %q", option)
		case s.kind == registers:
			return errors.New("registers have no size: there are 256, or 65536 if the file has more")
		default:
			if s.size = parseSize(size); s.size == 0 {
				return fmt.Errorf("%q is not a size in bytes, such as 256, 32K or 4M", size)
			}
		}
	}
	return nil
}

// parseSize gives 0 for what is not one.
func parseSize(text string) int {
	shift := 0
	if number, ok := strings.CutSuffix(text, "k"); ok {
		text, shift = number, 10
	} else if number, ok := strings.CutSuffix(text, "m"); ok {
		text, shift = number, 20
	}
	n, err := parseNumber(text, 31-shift)
	if err != nil {
		return 0
	}
	return int(n << shift)
}

// Part is one that has been attached.
type Part struct {
	contents func() []byte
	// first is all that it held to begin with, and its file had so many of those bytes.
	first  []byte
	length int
}

// Attach makes the part from what Read gave, which it does not change.
func (s Spec) Attach(m *soc.Machine, data []byte, warn func(text string)) (_ *Part, err error) {
	p := &Part{length: len(data)}
	if p.contents, err = s.attach(m, data, warn); err == nil && s.Save {
		p.first = p.contents()
	}
	return p, err
}

// Read gives the contents of the file, which need not exist if it is to be saved.
func (s Spec) Read() ([]byte, error) {
	file, err := os.Open(s.Path)
	if errors.Is(err, fs.ErrNotExist) && s.Save {
		return nil, nil
	} else if err != nil {
		return nil, err
	}
	defer file.Close()
	most := map[string]int{flash: parts.MaxFlashSize, eeprom: parts.MaxEEPROMSize, registers: parts.MaxRegisters}[s.kind]
	data, err := io.ReadAll(io.LimitReader(file, int64(most)+1))
	if len(data) > most {
		return nil, fmt.Errorf("the file has more than %d bytes, which is the most for %s", most, s.kind)
	}
	return data, err
}

// sizeFor takes a file that has the size of a whole part for one, and any other for the beginning of a usual part.
func (s Spec) sizeFor(data []byte, least, usual int) int {
	switch n := len(data); {
	case s.size != 0:
		return s.size
	case n > usual || n >= least && n&(n-1) == 0:
		return 1 << bits.Len(uint(n-1))
	}
	return usual
}

func (s Spec) attach(m *soc.Machine, data []byte, warn func(string)) (contents func() []byte, err error) {
	switch s.kind {
	case flash:
		part, err := parts.NewFlash(s.sizeFor(data, parts.MinFlashSize, parts.MaxFlashSize), data)
		if err != nil {
			return nil, err
		}
		part.Warn = warn
		return part.Contents, m.AttachSPI(s.place, part)
	case registers:
		part, err := parts.NewRegisters(data)
		if err != nil {
			return nil, err
		}
		return part.Contents, m.AttachI2C(s.place, s.address, part)
	}
	part, err := parts.NewEEPROM(s.sizeFor(data, parts.MinEEPROMSize, usualEEPROM), data)
	if err != nil {
		return nil, err
	}
	addresses := uint8(part.Addresses())
	if s.address%addresses != 0 {
		return nil, fmt.Errorf("an EEPROM of this size has %d addresses in a row, so its first is a multiple of %[1]d", addresses)
	}
	for i := uint8(0); i < addresses && err == nil; i++ {
		err = m.AttachI2C(s.place, s.address+i, part)
	}
	return part.Contents, err
}

// Changes gives what the file of a saved part is to hold, or nil if that is what it
// has. The file keeps its length, or grows to the whole part if the firmware has written beyond.
func (p *Part) Changes() []byte {
	switch now := p.contents(); {
	case !bytes.Equal(now[p.length:], p.first[p.length:]):
		return now
	case !bytes.Equal(now, p.first):
		return now[:p.length]
	}
	return nil
}
