package loader

import (
	"cmp"
	"debug/dwarf"
	"encoding/binary"
	"path"
	"slices"
	"sort"
	"strings"
	"sync"

	"github.com/pulpemu/pulpemu/bus"
)

// DWARF gives the debug information, or nil if there is none that can be read.
// Each call gives a value of its own, because dwarf.Data caches types without
// a lock: keep it for as long as one goroutine needs it.
func (img *Image) DWARF() *dwarf.Data {
	if img.debug == nil {
		return nil
	}
	return img.debug.open()
}

// LineAt gives the source position of the instruction at addr.
func (img *Image) LineAt(addr bus.Addr) (file string, line int, ok bool) {
	lines := img.Lines()
	i := sort.Search(len(lines), func(i int) bool { return lines[i].Start > addr }) - 1
	if i < 0 || addr >= lines[i].End {
		return "", 0, false
	}
	return lines[i].File, lines[i].Line, true
}

// LineRange is code that comes from one line of source. It is empty where the compiler
// has marked the start of a statement whose code it has moved or merged.
type LineRange struct {
	Start, End bus.Addr
	File       string
	Line       int
	// Statement says that a statement begins at Start.
	Statement bool
}

// Lines gives the line table, by address. The caller must not change it.
func (img *Image) Lines() []LineRange {
	d := img.debug
	if d == nil {
		return nil
	}
	d.linesOnce.Do(d.readLines)
	return d.lines
}

// debugInfo is read on first use: it is most of a file, and most runs need none.
type debugInfo struct {
	sections sections

	partsOnce sync.Once
	parts     map[string][]byte

	linesOnce sync.Once
	lines     []LineRange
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
		if p := d.parts; !unitsAreSane(p[".debug_info"], p[".debug_abbrev"]) || longestString(p[".debug_str"]) > maxDebugString {
			d.parts = nil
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

// lineTable gathers the lines of all units, within the limits.
type lineTable struct {
	ranges []LineRange
	isCode func(bus.Addr) bool
	// unread is what the section has left if no two programs share bytes, and pathBytes bounds the files' names.
	unread, rows, pathBytes int
}

func (d *debugInfo) readLines() {
	data := d.open()
	if data == nil {
		return
	}
	section, read := d.parts[".debug_line"], map[int64]bool{}
	t := &lineTable{isCode: d.sections.isCode(), unread: len(section)}
	defer func() {
		d.lines = t.ranges
		slices.SortStableFunc(d.lines, func(a, b LineRange) int { return cmp.Or(cmp.Compare(a.Start, b.Start), cmp.Compare(a.End, b.End)) })
	}()
	defer ignoreDamage()
	r, longestName := data.Reader(), longestString(d.parts[".debug_line_str"])
	for range maxUnits {
		unit, err := r.Next()
		if unit == nil || err != nil || unit.Tag == 0 {
			return
		}
		if offset, ok := unit.Val(dwarf.AttrStmtList).(int64); ok && !read[offset] {
			read[offset] = true
			directory, _ := unit.Val(dwarf.AttrCompDir).(string)
			if !t.admit(section[offset:], len(directory)+longestName) {
				return
			}
			if lines, err := data.LineReader(unit); lines != nil && err == nil && !t.add(lines, directory) {
				return
			}
		}
		r.SkipChildren()
	}
}

// admit looks at a line program before it is read. Every few of its bytes could name a file,
// whose path would be a directory and a name from the header, after some bytes from elsewhere.
func (t *lineTable) admit(program []byte, elsewhere int) bool {
	const shortestFileEntry, fileSize = 5, 64
	le, headerLengthAt := binary.LittleEndian, 6
	if version := le.Uint16(program[4:]); version >= 5 {
		headerLengthAt = 8
	}
	length, header := int(le.Uint32(program)), program[headerLengthAt+4:][:le.Uint32(program[headerLengthAt:])]
	t.unread -= length
	return t.unread >= 0 && length/shortestFileEntry <= maxPathBytes/(fileSize+elsewhere+longestString(header))
}

func (t *lineTable) add(lines *dwarf.LineReader, directory string) bool {
	for _, file := range lines.Files() {
		if file != nil {
			file.Name = fromDirectory(file.Name, directory)
		}
	}
	var row dwarf.LineEntry
	previous, linked := dwarf.LineEntry{EndSequence: true}, false
	for ; lines.Next(&row) == nil; previous = row {
		if t.rows++; t.rows > maxLineRows || len(t.ranges) == maxLineRanges {
			return false
		}
		hasCode := row.Address > previous.Address || row.Address == previous.Address && previous.IsStmt && !row.EndSequence
		if previous.EndSequence {
			// Functions that the linker dropped keep their rows, from address 0.
			linked = t.isCode(bus.Addr(row.Address))
		} else if linked && hasCode && previous.File != nil && previous.Line > 0 {
			t.ranges = append(t.ranges, LineRange{bus.Addr(previous.Address), bus.Addr(row.Address), previous.File.Name, previous.Line, previous.IsStmt})
		}
	}
	for _, file := range lines.Files() {
		if file != nil {
			t.pathBytes += len(file.Name)
		}
	}
	return t.pathBytes <= maxPathBytes
}

// fromDirectory completes a path of DWARF 5, which debug/dwarf leaves relative to the compiler's directory.
func fromDirectory(name, directory string) string {
	hasDrive := len(name) > 1 && name[1] == ':'
	if directory == "" || hasDrive || path.IsAbs(name) || strings.HasPrefix(name, directory+"/") {
		return name
	}
	return path.Join(directory, name)
}
