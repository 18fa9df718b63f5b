package loader

import (
	"cmp"
	"debug/dwarf"
	"slices"
	"sort"
	"sync"

	"github.com/pulpemu/pulpemu/bus"
)

// DWARF gives the debug information, or nil if there is none that can be read.
// Each call gives a value of its own, because dwarf.Data caches types without
// a lock: keep it for as long as one goroutine needs it.
func (img *Image) DWARF() *dwarf.Data { return img.debug.open() }

// LineAt gives the source position of the instruction at addr.
func (img *Image) LineAt(addr bus.Addr) (file string, line int, ok bool) {
	d := img.debug
	d.linesOnce.Do(d.readLines)
	i := sort.Search(len(d.lines), func(i int) bool { return d.lines[i].start > addr }) - 1
	if i < 0 || addr >= d.lines[i].end {
		return "", 0, false
	}
	return d.lines[i].file, d.lines[i].line, true
}

// debugInfo is read on first use: it is most of a file, and most runs need none.
type debugInfo struct {
	sections sections

	partsOnce sync.Once
	parts     map[string][]byte

	linesOnce sync.Once
	lines     []lineRange // by address
}

type lineRange struct {
	start, end bus.Addr
	file       string
	line       int
}

// ignoreDamage is deferred around libraries that may panic on a damaged file.
// What they read only adds detail to messages, so the run goes on without it.
func ignoreDamage() { _ = recover() }

func (d *debugInfo) open() *dwarf.Data {
	version5 := []string{".debug_addr", ".debug_line_str", ".debug_str_offsets", ".debug_rnglists"}
	d.partsOnce.Do(func() {
		d.parts = map[string][]byte{}
		for _, name := range append(version5, ".debug_abbrev", ".debug_info", ".debug_line", ".debug_ranges", ".debug_str") {
			d.parts[name] = d.sections.contents(name)
		}
	})
	defer ignoreDamage()
	p := d.parts
	data, err := dwarf.New(p[".debug_abbrev"], nil, nil, p[".debug_info"], p[".debug_line"], nil, p[".debug_ranges"], p[".debug_str"])
	if err != nil {
		return nil
	}
	for _, name := range version5 {
		if data.AddSection(name, p[name]) != nil {
			return nil
		}
	}
	return data
}

func (d *debugInfo) readLines() {
	data := d.open()
	if data == nil {
		return
	}
	defer func() {
		slices.SortStableFunc(d.lines, func(a, b lineRange) int { return cmp.Compare(a.start, b.start) })
	}()
	defer ignoreDamage()
	for r := data.Reader(); ; r.SkipChildren() {
		unit, err := r.Next()
		if unit == nil || err != nil || unit.Tag == 0 {
			return
		}
		if lines, err := data.LineReader(unit); lines != nil && err == nil {
			d.addLines(lines)
		}
	}
}

func (d *debugInfo) addLines(lines *dwarf.LineReader) {
	var row dwarf.LineEntry
	previous, linked := dwarf.LineEntry{EndSequence: true}, false
	for ; lines.Next(&row) == nil; previous = row {
		if previous.EndSequence {
			// Functions that the linker dropped keep their rows, from address 0.
			linked = d.sections.codeAt(bus.Addr(row.Address)) != nil
		} else if linked && row.Address > previous.Address && previous.File != nil && previous.Line > 0 {
			d.lines = append(d.lines, lineRange{bus.Addr(previous.Address), bus.Addr(row.Address), previous.File.Name, previous.Line})
		}
	}
}
