// Package coverage says which lines, functions and branches of a firmware have run.
package coverage

import (
	"cmp"
	"encoding/binary"
	"maps"
	"slices"

	"github.com/pulpemu/pulpemu/bus"
	"github.com/pulpemu/pulpemu/internal/watch/flow"
	"github.com/pulpemu/pulpemu/loader"
	"github.com/pulpemu/pulpemu/soc"
)

// Recorder counts for one machine.
type Recorder struct {
	machine *soc.Machine
	counter *flow.Counter
	// paths has what Locate has made of the files' names.
	paths map[string]string
}

// Start begins to count.
func Start(m *soc.Machine) *Recorder { return &Recorder{machine: m, counter: flow.StartCounting(m)} }

// source is what is known of one file.
type source struct {
	path      string
	lines     map[int]line
	functions map[string]function
	branches  []branch
}

// line has a count for each function that the line has code in, as an inlined one has in several.
type line map[bus.Addr]visits

// visits has the most runs among the places where a statement of the line begins, and among its other code.
type visits struct {
	statements, others uint64
	hasStatement       bool
}

// runs trusts the marks of statements, since an optimiser moves other code to where it runs without its line.
func (l line) runs() (total uint64) {
	for _, v := range l {
		if v.hasStatement {
			total += v.statements
		} else {
			total += v.others
		}
	}
	return total
}

type function struct {
	line  int
	calls uint64
}

type branch struct {
	line int
	flow.Count
}

// sources gives the files in order of their paths.
func (r *Recorder) sources() []*source {
	img, counts, byPath := r.machine.Image(), r.counter.Counts(), map[string]*source{}
	lastFunction := loader.Symbol{Addr: 1}
	for _, code := range img.Lines() {
		path := r.pathOf(code.File)
		if path == "" {
			continue
		}
		s := byPath[path]
		if s == nil {
			s = &source{path: path, lines: map[int]line{}, functions: map[string]function{}}
			byPath[path] = s
		}
		owner, _ := img.FunctionAt(code.Start)
		runs := counts[code.Start].Runs
		s.visit(code, owner.Addr, runs)
		if owner.Kind == loader.Func && owner.Addr == code.Start && owner != lastFunction {
			lastFunction = owner
			s.functions[owner.Raw] = function{code.Line, s.functions[owner.Raw].calls + r.calls(owner, counts)}
		}
		r.eachInstruction(code.Start, code.End, func(pc bus.Addr, raw uint32) {
			if isBranch(raw) {
				s.branches = append(s.branches, branch{code.Line, counts[pc]})
			}
		})
	}
	return slices.SortedFunc(maps.Values(byPath), func(a, b *source) int { return cmp.Compare(a.path, b.path) })
}

func (s *source) visit(code loader.LineRange, owner bus.Addr, runs uint64) {
	if s.lines[code.Line] == nil {
		s.lines[code.Line] = line{}
	}
	v := s.lines[code.Line][owner]
	if code.Statement {
		v.statements, v.hasStatement = max(v.statements, runs), true
	} else {
		v.others = max(v.others, runs)
	}
	s.lines[code.Line][owner] = v
}

// calls leaves out the laps of a loop that begins with the function's first instruction.
func (r *Recorder) calls(f loader.Symbol, counts map[bus.Addr]flow.Count) uint64 {
	calls := counts[f.Addr].Runs
	r.eachInstruction(f.Addr, f.Addr+bus.Addr(f.Size), func(pc bus.Addr, raw uint32) {
		if offset, ok := localJump(raw); ok && pc+offset == f.Addr {
			calls -= min(counts[pc].Taken, calls)
		}
	})
	return max(calls, min(counts[f.Addr].Runs, 1))
}

func (r *Recorder) eachInstruction(from, to bus.Addr, visit func(pc bus.Addr, raw uint32)) {
	const largest = 1 << 20 // more than any memory
	code := make([]byte, min(to-from, largest)+4)
	if r.machine.ReadMemory(from, code[:len(code)-4]) != nil {
		return
	}
	for at := 0; at < len(code)-4; at += 2 {
		raw := binary.LittleEndian.Uint32(code[at:])
		if visit(from+bus.Addr(at), raw); raw&3 == 3 {
			at += 2
		}
	}
}

func isBranch(raw uint32) bool { return raw&0x7F == 0x63 || raw&0xC003 == 0xC001 }

// localJump gives the offset of a branch, or of a jump that is no call.
func localJump(raw uint32) (bus.Addr, bool) {
	field := func(from, width, to int) bus.Addr { return bus.Addr(raw) >> from & (1<<width - 1) << to }
	switch {
	case raw&0x7F == 0x63:
		return field(8, 4, 1) + field(25, 6, 5) + field(7, 1, 11) - field(31, 1, 12), true
	case raw&0xFFF == 0x6F:
		return field(21, 10, 1) + field(20, 1, 11) + field(12, 8, 12) - field(31, 1, 20), true
	case raw&0xC003 == 0xC001:
		return field(3, 2, 1) + field(10, 2, 3) + field(2, 1, 5) + field(5, 2, 6) - field(12, 1, 8), true
	case raw&0xE003 == 0xA001:
		return field(3, 3, 1) + field(11, 1, 4) + field(2, 1, 5) + field(7, 1, 6) + field(6, 1, 7) + field(9, 2, 8) + field(8, 1, 10) - field(12, 1, 11), true
	}
	return 0, false
}
