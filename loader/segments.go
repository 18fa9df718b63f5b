package loader

import (
	"bytes"
	"cmp"
	"debug/elf"
	"errors"
	"fmt"
	"slices"

	"github.com/pulpemu/pulpemu/bus"
)

// maxPrograms bounds the program headers. Real files have a handful.
const maxPrograms = 256

// program is a loadable segment as the file describes it.
type program struct {
	elf.Prog32
	data []byte
}

func (p *program) holds(offset, size uint32) bool {
	return offset >= p.Off && uint64(offset)+uint64(size) <= uint64(p.Off)+uint64(p.Filesz)
}

// part gives a range of the program's bytes, at its load address.
func (p *program) part(from, to uint32) Segment {
	return Segment{Addr: bus.Addr(p.Paddr + from), Data: p.data[from:to:to], Size: to - from, fileOffset: p.Off + from}
}

func readPrograms(data []byte, header elf.Header32) ([]program, error) {
	if header.Phnum > maxPrograms {
		return nil, fmt.Errorf("the file has %d program headers, over the limit of %d", header.Phnum, maxPrograms)
	}
	headers, err := readTable[elf.Prog32](data, "the program header table", header.Phoff, header.Phnum, header.Phentsize)
	if err != nil {
		return nil, err
	}
	var programs []program
	var total uint64
	for _, p := range headers {
		if elf.ProgType(p.Type) == elf.PT_INTERP {
			return nil, errors.New("a dynamically linked program, not a firmware: link it with -static")
		}
		if elf.ProgType(p.Type) != elf.PT_LOAD || p.Memsz == 0 && p.Filesz == 0 {
			continue
		}
		what := fmt.Sprintf("the segment at %s", bus.Addr(p.Paddr))
		contents, err := extent(data, what, p.Off, p.Filesz)
		total += uint64(p.Memsz)
		switch {
		case err != nil:
			return nil, err
		case p.Filesz > p.Memsz:
			return nil, fmt.Errorf("%s has %d bytes in the file but only %d in memory", what, p.Filesz, p.Memsz)
		case total > MaxMemorySize:
			return nil, fmt.Errorf("%s has %d bytes, which takes the image over the limit of %d MiB", what, p.Memsz, MaxMemorySize>>20)
		case uint64(max(p.Paddr, p.Vaddr))+uint64(p.Memsz) > 1<<32:
			return nil, fmt.Errorf("%s runs past the end of the address space", what)
		}
		programs = append(programs, program{p, contents})
	}
	if len(programs) == 0 {
		return nil, errNothingToLoad()
	}
	// Some tools leave the load addresses out.
	if !slices.ContainsFunc(programs, func(p program) bool { return p.Paddr != 0 }) && header.Entry != 0 {
		for i := range programs {
			programs[i].Paddr = programs[i].Vaddr
		}
	}
	return programs, nil
}

func errNothingToLoad() error { return errors.New("the file has no segment to load") }

// layout sorts what an ELF file has for memory into the program, and what only fills the room that this leaves.
type layout struct {
	content, filling []Segment
}

func (l *layout) zero(addr, size uint32) {
	l.filling = append(l.filling, Segment{Addr: bus.Addr(addr), Size: size})
}

// place finds the segments of an ELF file. As for GDB and objcopy, the program is in the
// sections. As the ELF specification has it, zeros follow a segment where the code sees it.
func place(header elf.Header32, programs []program, table sections) ([]Segment, error) {
	var l layout
	inProgram := make([][]Segment, len(programs))
	var total uint64
	for i := range table {
		s := &table[i]
		switch owner := slices.IndexFunc(programs, func(p program) bool { return p.holds(s.Off, s.Size) }); {
		case !s.has(elf.SHF_ALLOC) || s.Size == 0 || s.is(elf.SHT_NULL):
		case s.is(elf.SHT_NOBITS):
			if slices.ContainsFunc(programs, func(p program) bool { return s.Addr-p.Vaddr < p.Filesz && s.Size <= p.Filesz-(s.Addr-p.Vaddr) }) {
				l.zero(s.Addr, s.Size)
			}
		case s.is(elf.SHT_NOTE) && bus.Addr(s.Addr) < bus.L2Base: // a build ID stays with the headers
		case owner >= 0:
			p := &programs[owner]
			inProgram[owner] = append(inProgram[owner], p.part(s.Off-p.Off, s.Off-p.Off+s.Size))
			total += uint64(s.Size)
		case uint64(s.Addr)+uint64(s.Size) > 1<<32:
			return nil, fmt.Errorf("section %d runs past the end of the address space", i)
		default:
			l.content = append(l.content, Segment{Addr: bus.Addr(s.Addr), Data: s.data, Size: s.Size, fileOffset: s.Off})
			total += uint64(s.Size)
		}
	}
	if total > MaxMemorySize {
		return nil, fmt.Errorf("the sections have %d bytes, over the limit of %d MiB", total, MaxMemorySize>>20)
	}
	for i := range programs {
		p := &programs[i]
		if len(inProgram[i]) == 0 {
			l.addWhole(p, header)
		} else {
			l.addSections(p, inProgram[i])
		}
		l.zero(p.Vaddr+p.Filesz, p.Memsz-p.Filesz)
	}
	return l.segments()
}

func (l *layout) addSections(p *program, parts []Segment) {
	slices.SortFunc(parts, byAddress)
	l.content = append(l.content, parts...)
	first, last := parts[0], parts[len(parts)-1]
	l.filling = append(l.filling, p.part(first.fileOffset-p.Off, last.fileOffset-p.Off+last.Size))
}

// addWhole takes a segment of which no section tells, but for the file's headers and the padding behind them.
func (l *layout) addWhole(p *program, header elf.Header32) {
	var skip uint32
	if p.Off < headerSize {
		skip = headerSize - p.Off
	}
	if size := uint32(header.Phnum) * uint32(header.Phentsize); header.Phoff <= p.Off+skip && p.holds(header.Phoff, size) {
		skip = max(skip, header.Phoff+size-p.Off)
	}
	if skip = min(skip, p.Filesz); skip > 0 {
		padding := uint32(len(p.data[skip:]) - len(bytes.TrimLeft(p.data[skip:], "\x00")))
		l.zero(p.Paddr+skip, padding)
		skip += padding
	}
	if skip < p.Filesz {
		l.content = append(l.content, p.part(skip, p.Filesz))
	}
}

func byAddress(a, b Segment) int { return cmp.Compare(a.Addr, b.Addr) }

func (s *Segment) end() uint64 { return uint64(s.Addr) + uint64(s.Size) }

// cut gives the part of a segment between two of its addresses. The segment is all data or all zeros.
func (s *Segment) cut(from, to uint64) Segment {
	part, skip := Segment{Addr: bus.Addr(from), Size: uint32(to - from)}, uint32(from)-uint32(s.Addr)
	if s.Data != nil {
		part.Data, part.fileOffset = s.Data[skip:][:part.Size], s.fileOffset+skip
	}
	return part
}

// segments gives ranges that do not overlap, by address.
func (l *layout) segments() ([]Segment, error) {
	if at, found := clash(l.content); found {
		return nil, fmt.Errorf("two sections overlap at %v, with different contents", at)
	}
	content := disjoint(l.content)
	pieces, next := slices.Clone(content), 0
	for _, fill := range disjoint(l.filling) {
		for from := uint64(fill.Addr); from < fill.end(); {
			switch {
			case next < len(content) && content[next].end() <= from:
				next++
			case next < len(content) && uint64(content[next].Addr) <= from:
				from = content[next].end()
			default:
				to := fill.end()
				if next < len(content) {
					to = min(to, uint64(content[next].Addr))
				}
				pieces, from = append(pieces, vacant(fill.cut(from, to))), to
			}
		}
	}
	if len(pieces) == 0 {
		return nil, errNothingToLoad()
	}
	slices.SortFunc(pieces, byAddress)
	return pieces, nil
}

// vacant leaves a hole between two sections free for Add.
func vacant(s Segment) Segment {
	const alignment = 16
	if s.Size >= alignment && len(bytes.TrimLeft(s.Data, "\x00")) == 0 {
		return Segment{Addr: s.Addr, Size: s.Size}
	}
	return s
}

// disjoint sorts pieces, and takes from each what an earlier one covers.
func disjoint(pieces []Segment) (result []Segment) {
	slices.SortStableFunc(pieces, byAddress)
	var covered uint64
	for _, s := range pieces {
		if from := max(covered, uint64(s.Addr)); from < s.end() {
			result, covered = append(result, s.cut(from, s.end())), s.end()
		}
	}
	return result
}

// join makes one segment of pieces that follow each other both in memory and in the file.
func join(pieces []Segment, file []byte) (joined []Segment) {
	for _, s := range pieces {
		if n := len(joined); n > 0 && joined[n-1].end() == uint64(s.Addr) {
			last := &joined[n-1]
			if s.Data == nil {
				last.Size += s.Size
				continue
			}
			if len(last.Data) == int(last.Size) && last.fileOffset+last.Size == s.fileOffset {
				last.Size += s.Size
				last.Data = file[last.fileOffset:][:last.Size:last.Size]
				continue
			}
		}
		joined = append(joined, s)
	}
	return joined
}

// clash finds an address for which two segments have different data. The start of
// the address space shows L2 again, and so counts as L2.
func clash(segments []Segment) (at bus.Addr, found bool) {
	const aliasSize = 576 << 10
	var sorted []Segment
	for _, s := range segments {
		if s.Size = uint32(len(s.Data)); s.Addr < aliasSize {
			s.Addr += bus.L2Base
		}
		sorted = append(sorted, s)
	}
	slices.SortStableFunc(sorted, byAddress)
	var furthest Segment
	for _, s := range sorted {
		for addr := uint64(s.Addr); addr < min(furthest.end(), s.end()); addr++ {
			if furthest.Data[addr-uint64(furthest.Addr)] != s.Data[addr-uint64(s.Addr)] {
				return bus.Addr(addr), true
			}
		}
		if s.end() > furthest.end() {
			furthest = s
		}
	}
	return 0, false
}
