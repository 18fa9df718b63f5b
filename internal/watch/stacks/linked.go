package stacks

import (
	"fmt"
	"strings"

	"github.com/pulpemu/pulpemu/bus"
	"github.com/pulpemu/pulpemu/loader"
)

// linkedStacks finds the stacks whose place the linker has fixed: arrays first, then the main stack.
func linkedStacks(img *loader.Image) (stacks []*stack) {
	marks := marks{}
	for _, s := range img.Symbols() {
		plain := strings.ToLower(strings.ReplaceAll(s.Raw, "_", ""))
		switch {
		case s.Kind == loader.Func:
		case s.Size == 0:
			marks[plain] = s
		case strings.Contains(plain, "stack") && s.Size >= smallest:
			stacks = append(stacks, newStack("the stack "+s.Name, s.Addr, s.Addr+bus.Addr(s.Size)))
		}
	}
	for _, prefix := range []string{"", "irq", "isr", "interrupt", "freertosirq"} {
		if s := marks.stack(img, prefix); s != nil {
			stacks = append(stacks, s)
		}
	}
	return stacks
}

// smallest keeps a variable that only tells of a stack from being taken for one.
const smallest = 64

func newStack(name string, low, high bus.Addr) *stack {
	return &stack{name: name, low: low, high: high, deepest: high}
}

// marks has the symbols without a size, by their names in lower case and without underscores.
type marks map[string]loader.Symbol

// stack goes by the first of these that there is: symbols for both ends, for an end and
// the size, the section .stack, the end of the program's data.
func (m marks) stack(img *loader.Image, prefix string) *stack {
	between := func(low bus.Addr, top loader.Symbol) *stack {
		return newStack(fmt.Sprintf("the stack under %s", top.Name), low, top.Addr)
	}
	// Scripts disagree on which end is the start, or the limit.
	for _, pair := range [][2]string{
		{"stacktop", "stackbottom"}, {"stacktop", "stacklimit"}, {"stacktop", "stackbase"}, {"stackstart", "stackend"},
		{"stackbegin", "stackend"}, {"estack", "sstack"}, {"stack", "stackstart"}, {"stack", "stacklimit"},
		{"stacktop", "stackstart"}, {"stacktop", "stackend"}, {"stackbase", "stacklimit"},
	} {
		a, hasA := m[prefix+pair[0]]
		b, hasB := m[prefix+pair[1]]
		if a.Addr < b.Addr {
			a, b = b, a
		}
		if hasA && hasB && a.Addr != b.Addr {
			return between(b.Addr, a)
		}
	}
	section, sectionSize := img.SectionRange(".stack")
	top, hasTop := m.first(prefix, "stacktop", "stack", "estack", "sp", "stackstart")
	size, hasSize := m.first(prefix, "stacksize")
	switch {
	case !hasTop && prefix == "" && sectionSize != 0:
		return newStack("the section .stack", section, section+bus.Addr(sectionSize))
	case !hasTop:
		return nil
	case hasSize && size.Addr != 0 && size.Addr < top.Addr:
		return between(top.Addr-size.Addr, top)
	case prefix != "":
		return nil
	case sectionSize != 0 && (top.Addr == section+bus.Addr(sectionSize) || m.heapEndsAt(top.Addr-bus.Addr(sectionSize))):
		return between(top.Addr-bus.Addr(sectionSize), top)
	}
	return between(endOfData(img, top.Addr), top)
}

func (m marks) first(prefix string, names ...string) (loader.Symbol, bool) {
	for _, name := range names {
		if symbol, ok := m[prefix+name]; ok {
			return symbol, true
		}
	}
	return loader.Symbol{}, false
}

// heapEndsAt is for picolibc's script, whose .stack lies elsewhere and only keeps room.
func (m marks) heapEndsAt(addr bus.Addr) bool {
	end, ok := m["heapend"]
	return ok && end.Addr == addr
}

// endOfData gives the end of the last function or variable below an address, but for a stack that ends there.
func endOfData(img *loader.Image, below bus.Addr) bus.Addr {
	end := bus.L2Base
	if below <= end {
		end = 0
	}
	for _, s := range img.Symbols() {
		if last := s.Addr + bus.Addr(s.Size); s.Size != 0 && last+smallest <= below {
			end = max(end, last)
		}
	}
	return end
}
