package loader

import (
	"cmp"
	"debug/elf"
	"encoding/binary"
	"slices"
	"sort"
	"strings"
	"sync"

	"github.com/ianlancetaylor/demangle"

	"github.com/pulpemu/pulpemu/bus"
)

// Kind says what a symbol names.
type Kind uint8

// The kinds of symbol. Other covers assembly labels and linker symbols.
const (
	Other Kind = iota
	Func
	Object
)

// Symbol is a named address.
type Symbol struct {
	// Name is Raw with C++ and Rust mangling undone.
	Name string
	Raw  string
	Addr bus.Addr
	Size uint32
	Kind Kind
}

// Symbol finds a symbol by its raw or demangled name; a C++ function may be
// named without its parameters. A global symbol wins over a static one.
func (img *Image) Symbol(name string) (Symbol, bool) {
	matches := img.symbols.named(name)
	if len(matches) == 0 {
		return Symbol{}, false
	}
	return matches[0].symbol(), true
}

// Symbols lists the symbols in order of address. A stripped file has none.
func (img *Image) Symbols() []Symbol {
	entries := img.symbols.all()
	symbols := make([]Symbol, len(entries))
	for i, e := range entries {
		symbols[i] = e.symbol()
	}
	return symbols
}

// FunctionAt gives the function that holds addr. In assembly code that declares
// no sizes, the nearest label in front of addr stands for it.
func (img *Image) FunctionAt(addr bus.Addr) (Symbol, bool) {
	code := img.symbols.code()
	i := sort.Search(len(code), func(i int) bool { return code[i].addr > addr }) - 1
	if i < 0 {
		return Symbol{}, false
	}
	if e := code[i]; e.size > 0 && uint32(addr-e.addr) < e.size || e.size == 0 && e.section.holds(addr) {
		return e.symbol(), true
	}
	return Symbol{}, false
}

// symbolTable is read on first use, as most runs never look at a symbol.
type symbolTable struct {
	sections sections

	once      sync.Once
	entries   []*symbolEntry // by address
	functions []*symbolEntry // those that name code, without overlap
}

type symbolEntry struct {
	raw     string
	addr    bus.Addr
	size    uint32
	kind    Kind
	global  bool
	section *section // nil for an absolute symbol

	once      sync.Once
	demangled string
}

func (e *symbolEntry) name() string {
	e.once.Do(func() { e.demangled = cmp.Or(demangled(e.raw), e.raw) })
	return e.demangled
}

func (e *symbolEntry) symbol() Symbol {
	return Symbol{Name: e.name(), Raw: e.raw, Addr: e.addr, Size: e.size, Kind: e.kind}
}

// demangled gives "" for a name that the demangler cannot cope with.
func demangled(raw string) string {
	if !strings.HasPrefix(raw, "_Z") && !strings.HasPrefix(raw, "_R") {
		return raw
	}
	defer ignoreDamage()
	// Substitutions can make a short name expand exponentially.
	const log2MaxLength = 12
	return demangle.Filter(raw, demangle.MaxLength(log2MaxLength))
}

// A table is nil in an image that no file gave.
func (t *symbolTable) all() []*symbolEntry {
	if t == nil {
		return nil
	}
	t.once.Do(t.read)
	return t.entries
}

func (t *symbolTable) code() []*symbolEntry {
	if t.all() == nil {
		return nil
	}
	return t.functions
}

// named gives every symbol that answers to name, global ones first.
func (t *symbolTable) named(name string) []*symbolEntry {
	var matches []*symbolEntry
	for _, e := range t.all() {
		if e.raw == name {
			matches = append(matches, e)
		}
	}
	if len(matches) == 0 {
		for _, e := range t.all() {
			if rest, ok := strings.CutPrefix(e.name(), name); ok && (rest == "" || name != "" && rest[0] == '(') {
				matches = append(matches, e)
			}
		}
	}
	slices.SortStableFunc(matches, func(a, b *symbolEntry) int { return trueFirst(a.global, b.global) })
	return matches
}

func trueFirst(a, b bool) int {
	switch {
	case a == b:
		return 0
	case a:
		return -1
	}
	return 1
}

func (t *symbolTable) read() {
	i := slices.IndexFunc(t.sections, func(s section) bool { return s.is(elf.SHT_SYMTAB) })
	if i < 0 {
		return
	}
	names := t.sections.stringTable(t.sections[i].Link)
	for record := range slices.Chunk(t.sections[i].data, elf.Sym32Size) {
		if e := t.decode(record, names); e != nil {
			t.entries = append(t.entries, e)
		}
	}
	// Among names for one address, the one that describes it best comes first.
	slices.SortStableFunc(t.entries, func(a, b *symbolEntry) int {
		return cmp.Or(cmp.Compare(a.addr, b.addr), cmp.Compare(b.size, a.size),
			trueFirst(a.kind == Func, b.kind == Func), trueFirst(a.global, b.global))
	})

	var covered uint64
	for _, e := range t.entries {
		isCode := e.section != nil && (e.kind == Func || e.kind == Other && e.section.has(elf.SHF_EXECINSTR))
		if isCode && e.section.holds(e.addr) && uint64(e.addr) >= covered {
			t.functions = append(t.functions, e)
			covered = uint64(e.addr) + uint64(max(e.size, 1))
		}
	}
}

// decode gives nil for a record that names no address of the program.
func (t *symbolTable) decode(record []byte, names stringTable) *symbolEntry {
	if len(record) < elf.Sym32Size {
		return nil
	}
	le := binary.LittleEndian
	info, index := record[12], le.Uint16(record[14:])
	e := &symbolEntry{
		raw:    names.at(le.Uint32(record)),
		addr:   bus.Addr(le.Uint32(record[4:])),
		size:   le.Uint32(record[8:]),
		global: elf.ST_BIND(info) != elf.STB_LOCAL,
	}
	isAssemblerMark := strings.HasPrefix(e.raw, "$") || strings.HasPrefix(e.raw, ".L")
	if e.raw == "" || isAssemblerMark || elf.SectionIndex(index) == elf.SHN_UNDEF {
		return nil
	}
	switch elf.ST_TYPE(info) {
	case elf.STT_FUNC:
		e.kind = Func
	case elf.STT_OBJECT:
		e.kind = Object
	case elf.STT_NOTYPE:
	default:
		return nil
	}
	if int(index) < len(t.sections) {
		e.section = &t.sections[index]
	}
	return e
}
