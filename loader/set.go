package loader

import (
	"debug/elf"
	"fmt"
	"slices"
	"strings"

	"github.com/pulpemu/pulpemu/internal/text/suggest"
)

// With gives a copy of the image in which an initialised global has another
// value: an integer in C notation that fits its size.
//
// If the image has debug information, the value is held to the variable's type
// and may also be a float, true or false, an enumerator, or the text of a char
// array; and symbol may select a part, as in "weights[2]" or "config.rate".
func (img *Image) With(symbol, value string) (*Image, error) {
	variable, selectors, err := img.findVariable(symbol)
	if err != nil {
		return nil, err
	}
	index, start, err := img.initialValue(variable)
	if err != nil {
		return nil, err
	}
	part, err := selectPart(img.DWARF(), variable, selectors)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", symbol, err)
	}
	encoded, err := part.encode(value)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", symbol, err)
	}

	changed := *img
	changed.Segments = slices.Clone(img.Segments)
	segment := &changed.Segments[index]
	segment.Data = slices.Clone(segment.Data)
	copy(segment.Data[start+part.offset:], encoded)
	return &changed, nil
}

// findVariable splits text into a variable and the selectors that follow it.
// The longest name wins, as compilers put dots in those of local statics.
func (img *Image) findVariable(text string) (variable *symbolEntry, selectors string, err error) {
	if len(img.symbols.all()) == 0 {
		return nil, "", fmt.Errorf("cannot find %s: the file is stripped of its symbols", text)
	}
	name := text
	matches := img.symbols.named(name)
	for len(matches) == 0 {
		cut := strings.LastIndexAny(name, ".[")
		if cut <= 0 {
			return nil, "", fmt.Errorf("no symbol named %s%s", name, suggest.Hint(name, img.variableNames()))
		}
		name = name[:cut]
		matches = img.symbols.named(name)
	}
	switch variable = matches[0]; {
	case variable.kind == Func:
		return nil, "", fmt.Errorf("%s is a function, not a variable", name)
	case len(matches) > 1 && !variable.global:
		return nil, "", fmt.Errorf("%s names %d static variables: rename one, or make it global", name, len(matches))
	case variable.size == 0 || variable.section == nil:
		return nil, "", fmt.Errorf("%s is a label without a size, not a variable", name)
	}
	return variable, text[len(name):], nil
}

func (img *Image) variableNames() []string {
	var names []string
	for _, e := range img.symbols.all() {
		if e.kind == Object {
			names = append(names, e.name())
		}
	}
	return names
}

// initialValue finds the segment, and the offset in it, from which a variable
// is initialised. It goes by the position in the file, which is right even for
// data that start-up code copies from its load address to another.
func (img *Image) initialValue(v *symbolEntry) (segment int, offset uint64, err error) {
	if v.section.is(elf.SHT_NOBITS) {
		return 0, 0, fmt.Errorf(`%s is in %s, which start-up code clears: give it a non-zero initialiser or __attribute__((section(".data")))`,
			v.name(), v.section.name)
	}
	position := uint64(v.section.Off) + uint64(uint32(v.addr)-v.section.Addr)
	for i, s := range img.Segments {
		if first := uint64(s.fileOffset); position >= first && position+uint64(v.size) <= first+uint64(len(s.Data)) {
			return i, position - first, nil
		}
	}
	return 0, 0, fmt.Errorf("%s at %s is not in a loaded segment", v.name(), v.addr)
}
