package loader

import (
	"encoding/binary"
	"fmt"
	"math"
	"math/big"
	"strconv"
	"strings"

	"github.com/pulpemu/pulpemu/internal/text/suggest"
)

// form is how the bytes of a variable stand for its value.
type form uint8

const (
	formInteger form = iota // signed or not: nothing says which
	formSigned
	formUnsigned
	formBoolean
	formFloat
	formText
)

type enumerator struct {
	name  string
	value int64
}

// part is the bytes of a variable that one setting overwrites.
type part struct {
	offset, size uint64
	form         form
	enumerators  []enumerator
}

// encode gives exactly size bytes.
func (p part) encode(value string) ([]byte, error) {
	if p.form == formText {
		if uint64(len(value)) >= p.size {
			return nil, fmt.Errorf("the text has %d bytes, but there is room for %d", len(value), p.size-1)
		}
		return append([]byte(value), make([]byte, p.size-uint64(len(value)))...), nil
	}
	if p.size > 8 || p.size&(p.size-1) != 0 || p.form == formFloat && p.size < 4 {
		return nil, fmt.Errorf("it has %d bytes, and only numbers of 1, 2, 4 or 8 can be set", p.size)
	}
	parse := p.integerBits
	if p.form == formFloat {
		parse = p.floatBits
	}
	bits, err := parse(value)
	if err != nil {
		return nil, err
	}
	return binary.LittleEndian.AppendUint64(nil, bits)[:p.size], nil
}

func (p part) floatBits(value string) (uint64, error) {
	f, err := strconv.ParseFloat(value, int(8*p.size))
	if err != nil {
		return 0, fmt.Errorf("%q is not a %d-bit float", value, 8*p.size)
	}
	if p.size == 4 {
		return uint64(math.Float32bits(float32(f))), nil
	}
	return math.Float64bits(f), nil
}

func (p part) integerBits(value string) (uint64, error) {
	var names []string
	for _, e := range p.enumerators {
		if e.name == value {
			return uint64(e.value), nil
		}
		names = append(names, e.name)
	}
	n, ok := new(big.Int).SetString(value, 0)
	switch {
	case !ok && len(names) > 0:
		hint := suggest.Hint(value, names)
		if hint == "" {
			hint = " (" + strings.Join(names, ", ") + ")"
		}
		return 0, fmt.Errorf("%q is neither an integer nor a value of its type%s", value, hint)
	case !ok:
		return 0, fmt.Errorf("%q is not an integer", value)
	}
	lowest, highest := p.limits()
	if n.Cmp(big.NewInt(lowest)) < 0 || n.Cmp(new(big.Int).SetUint64(highest)) > 0 {
		return 0, fmt.Errorf("%s is out of range: it holds %d to %d", value, lowest, highest)
	}
	if n.Sign() < 0 {
		return uint64(n.Int64()), nil
	}
	return n.Uint64(), nil
}

func (p part) limits() (lowest int64, highest uint64) {
	unused := 64 - 8*p.size
	lowest, highest = math.MinInt64>>unused, math.MaxUint64>>unused
	switch p.form {
	case formSigned:
		return lowest, highest >> 1
	case formUnsigned:
		return 0, highest
	case formBoolean:
		return 0, 1
	}
	return lowest, highest
}
