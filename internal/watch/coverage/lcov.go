package coverage

import (
	"bufio"
	"cmp"
	"fmt"
	"io"
	"maps"
	"slices"

	"github.com/pulpemu/pulpemu/internal/text"
)

// WriteLCOV writes the counts so far as a tracefile.
func (r *Recorder) WriteLCOV(w io.Writer) error {
	out := bufio.NewWriter(w)
	for _, s := range r.sources() {
		fmt.Fprintf(out, "TN:\nSF:%s\n", text.Printable(s.path))
		s.writeFunctions(out)
		s.writeBranches(out)
		s.writeLines(out)
		fmt.Fprintln(out, "end_of_record")
	}
	return out.Flush()
}

func (s *source) writeFunctions(w io.Writer) {
	names := slices.SortedFunc(maps.Keys(s.functions), func(a, b string) int {
		return cmp.Or(cmp.Compare(s.functions[a].line, s.functions[b].line), cmp.Compare(a, b))
	})
	var hit uint64
	for _, name := range names {
		fmt.Fprintf(w, "FN:%d,%s\n", s.functions[name].line, text.Printable(name))
	}
	for _, name := range names {
		fmt.Fprintf(w, "FNDA:%d,%s\n", s.functions[name].calls, text.Printable(name))
		hit += min(s.functions[name].calls, 1)
	}
	fmt.Fprintf(w, "FNF:%d\nFNH:%d\n", len(names), hit)
}

// writeBranches makes each instruction a block, whose branch 0 falls through and whose branch 1 is taken.
func (s *source) writeBranches(w io.Writer) {
	slices.SortStableFunc(s.branches, func(a, b branch) int { return cmp.Compare(a.line, b.line) })
	var hit uint64
	blocks := map[int]int{}
	for _, b := range s.branches {
		for way, count := range []uint64{b.Runs - b.Taken, b.Taken} {
			shown := "-"
			if b.Runs != 0 {
				shown = fmt.Sprint(count)
			}
			fmt.Fprintf(w, "BRDA:%d,%d,%d,%s\n", b.line, blocks[b.line], way, shown)
			hit += min(count, 1)
		}
		blocks[b.line]++
	}
	fmt.Fprintf(w, "BRF:%d\nBRH:%d\n", 2*len(s.branches), hit)
}

func (s *source) writeLines(w io.Writer) {
	var hit uint64
	for _, number := range slices.Sorted(maps.Keys(s.lines)) {
		runs := s.lines[number].runs()
		fmt.Fprintf(w, "DA:%d,%d\n", number, runs)
		hit += min(runs, 1)
	}
	fmt.Fprintf(w, "LF:%d\nLH:%d\n", len(s.lines), hit)
}
