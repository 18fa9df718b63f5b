package trace

import (
	"fmt"
	"slices"
	"strings"

	"github.com/pulpemu/pulpemu/bus"
	"github.com/pulpemu/pulpemu/internal/text/suggest"
	"github.com/pulpemu/pulpemu/loader"
)

// Filter selects the instructions that start in a range of cycles and lie in some code.
type Filter struct {
	// From and To are both included.
	From, To bus.Cycle
	// Code, if empty, is all code.
	Code []Span
}

// Span is the code from one address up to another.
type Span struct{ From, To bus.Addr }

func (f *Filter) holds(pc bus.Addr) bool {
	return len(f.Code) == 0 || slices.ContainsFunc(f.Code, func(s Span) bool { return s.From <= pc && pc < s.To })
}

// Function gives the code of every function of that name: static ones of
// several files, overloads, and the parts and copies that the compiler made.
func Function(img *loader.Image, name string) ([]Span, error) {
	var spans []Span
	var names []string
	for _, symbol := range img.Symbols() {
		// An alias gives the function that it stands for.
		code, ok := img.FunctionAt(symbol.Addr)
		if !ok || code.Addr != symbol.Addr || symbol.Kind == loader.Object {
			continue
		}
		names = append(names, symbol.Name)
		if rest, ok := strings.CutPrefix(symbol.Name, name); symbol.Raw == name || ok && (rest == "" || rest[0] == '(' || rest[0] == '.') {
			spans = append(spans, spanOf(img, code))
		}
	}
	if len(spans) > 0 {
		return spans, nil
	}
	if len(names) == 0 {
		return nil, fmt.Errorf("no function %q: the firmware has no symbols", name)
	}
	return nil, fmt.Errorf("the firmware has no function %q, unless it was inlined%s", name, suggest.Hint(name, names))
}

func spanOf(img *loader.Image, code loader.Symbol) Span {
	// No function is larger than L2, whatever its symbol says.
	const maxSize = 1 << 20
	// Assembly code may declare no size, so ask how far the name reaches.
	size := bus.Addr(2)
	for ; size < maxSize; size += 2 {
		if holder, ok := img.FunctionAt(code.Addr + size); !ok || holder.Addr != code.Addr {
			break
		}
	}
	return Span{code.Addr, code.Addr + size}
}
