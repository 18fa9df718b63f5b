package profile

import (
	"cmp"
	"debug/dwarf"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"github.com/ianlancetaylor/demangle"

	"github.com/pulpemu/pulpemu/bus"
	"github.com/pulpemu/pulpemu/loader"
)

// maxOrigins bounds a chain of references, which damaged DWARF can close into a ring.
const maxOrigins = 8

type function struct{ name, raw, file string }

type position struct {
	function
	line int
}

// inlined is a range of code that stands for a call.
type inlined struct {
	from, to  bus.Addr
	name, raw string
	// callFile and callLine are where the call was written.
	callFile string
	callLine int
}

// source says where in the program's text an instruction comes from.
type source struct {
	image *loader.Image
	// inlines holds them by the address of the function they lie in, outer before inner.
	inlines map[bus.Addr][]inlined
	// paths completes the names that DWARF gives relative to the compiler's directory.
	paths map[string]string
}

func newSource(img *loader.Image) *source {
	s := &source{image: img, inlines: map[bus.Addr][]inlined{}, paths: map[string]string{}}
	if data := img.DWARF(); data != nil {
		s.read(data)
	}
	return s
}

// positions gives that of the instruction, then those of the inlined calls around it.
func (s *source) positions(pc bus.Addr) []position {
	holder, ok := s.image.FunctionAt(pc)
	if !ok {
		holder.Name = pc.String()
	}
	file, line, _ := s.image.LineAt(pc)
	var positions []position
	for _, in := range slices.Backward(s.inlines[holder.Addr]) {
		if in.from <= pc && pc < in.to {
			positions = append(positions, position{function{in.name, in.raw, s.path(file)}, line})
			file, line = in.callFile, in.callLine
		}
	}
	return append(positions, position{function{holder.Name, holder.Raw, s.path(file)}, line})
}

func (s *source) path(file string) string { return cmp.Or(s.paths[file], file) }

func (s *source) read(data *dwarf.Data) {
	// debug/dwarf may panic on a damaged file. The profile then has fewer inlined calls.
	defer func() { _ = recover() }()
	var files []*dwarf.LineFile
	for reader := data.Reader(); ; {
		entry, err := reader.Next()
		if entry == nil || err != nil {
			return
		}
		switch entry.Tag {
		case dwarf.TagCompileUnit:
			files = nil
			if lines, err := data.LineReader(entry); lines != nil && err == nil {
				files = lines.Files()
			}
			s.addPaths(entry, files)
		case dwarf.TagInlinedSubroutine:
			s.addInlined(data, entry, files)
		}
	}
}

func (s *source) addPaths(unit *dwarf.Entry, files []*dwarf.LineFile) {
	dir, _ := unit.Val(dwarf.AttrCompDir).(string)
	for _, file := range files {
		if file != nil && !path.IsAbs(file.Name) && !filepath.IsAbs(file.Name) && !strings.HasPrefix(file.Name, dir+"/") {
			s.paths[file.Name] = path.Join(dir, file.Name)
		}
	}
}

func (s *source) addInlined(data *dwarf.Data, entry *dwarf.Entry, files []*dwarf.LineFile) {
	var in inlined
	if in.name, in.raw = originName(data, entry); in.name == "" {
		return
	}
	if file, ok := entry.Val(dwarf.AttrCallFile).(int64); ok && uint64(file) < uint64(len(files)) && files[file] != nil {
		in.callFile = files[file].Name
	}
	line, _ := entry.Val(dwarf.AttrCallLine).(int64)
	in.callLine = int(line)
	ranges, _ := data.Ranges(entry)
	for _, r := range ranges {
		in.from, in.to = bus.Addr(r[0]), bus.Addr(r[1])
		if holder, ok := s.image.FunctionAt(in.from); ok {
			s.inlines[holder.Addr] = append(s.inlines[holder.Addr], in)
		}
	}
}

// originName follows an inlined call to the function's declaration.
func originName(data *dwarf.Data, entry *dwarf.Entry) (name, raw string) {
	for range maxOrigins {
		if raw, ok := entry.Val(dwarf.AttrLinkageName).(string); ok {
			const log2MaxLength = 12
			return demangle.Filter(raw, demangle.MaxLength(log2MaxLength)), raw
		}
		if name, ok := entry.Val(dwarf.AttrName).(string); ok {
			return name, name
		}
		origin, _ := entry.Val(dwarf.AttrAbstractOrigin).(dwarf.Offset)
		declaration, _ := entry.Val(dwarf.AttrSpecification).(dwarf.Offset)
		reader := data.Reader()
		reader.Seek(cmp.Or(origin, declaration))
		if entry, _ = reader.Next(); entry == nil || origin|declaration == 0 {
			break
		}
	}
	return "", ""
}
