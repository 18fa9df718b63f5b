package trace

import (
	"fmt"
	"strconv"
	"strings"
	"unicode"

	"github.com/pulpemu/pulpemu/bus"
	"github.com/pulpemu/pulpemu/internal/watch/tasks"
	"github.com/pulpemu/pulpemu/soc"
)

const (
	heading     = "#      cycle  pc        function                      encoding  instruction                     changes\n"
	cycleWidth  = 12
	cachedLines = 1 << 14
)

// formatter keeps the part of a line that is the same each time an instruction runs.
type formatter struct {
	machine *soc.Machine
	cache   []fixedText
}

type fixedText struct {
	pc   bus.Addr
	raw  uint32
	text string
	// bare is the length of the text without its padding.
	bare int
	// source is the first operand, which in a store names the register that is stored.
	source string
}

func newFormatter(m *soc.Machine) *formatter {
	return &formatter{m, make([]fixedText, cachedLines)}
}

func (f *formatter) fixed(s *soc.Step) *fixedText {
	c := &f.cache[s.PC/2%cachedLines]
	if c.text != "" && c.pc == s.PC && c.raw == s.Raw {
		return c
	}
	where := "?"
	if function, ok := f.machine.Image().FunctionAt(s.PC); ok {
		where = fmt.Sprintf("%s+%#x", oneWord(function.Name), uint32(s.PC-function.Addr))
	}
	encoding := fmt.Sprintf("%0*x", 2*s.Length, s.Raw)
	text := fmt.Sprintf("  %08x  %-28s  %-8s  %-31s", uint32(s.PC), where, encoding, s.Mnemonic()+" "+s.Operands())
	source, _, _ := strings.Cut(s.Operands(), ",")
	*c = fixedText{s.PC, s.Raw, text, len(strings.TrimRight(text, " ")), source}
	return c
}

// oneWord keeps a C++ name to one column, and any name to one line.
func oneWord(name string) string {
	return strings.Map(func(r rune) rune {
		if r == ' ' || !unicode.IsPrint(r) {
			return '_'
		}
		return r
	}, strings.ReplaceAll(name, ", ", ","))
}

func (f *formatter) appendStep(b []byte, s *soc.Step) []byte {
	var digits [20]byte
	cycle := strconv.AppendUint(digits[:0], uint64(s.Start), 10)
	for range cycleWidth - len(cycle) {
		b = append(b, ' ')
	}
	b = append(b, cycle...)
	fixed := f.fixed(s)
	if len(s.Writes()) == 0 && s.Access.Size == 0 {
		return append(append(b, fixed.text[:fixed.bare]...), '\n')
	}
	b = append(b, fixed.text...)
	for _, written := range s.Writes() {
		b = appendHex(append(append(append(b, ' '), written.Name()...), '='), written.Value, 4)
	}
	if s.Access.Size != 0 {
		b = append(appendHex(append(b, " ["...), uint32(s.Access.Addr), 4), ']')
	}
	if s.Access.Write {
		b = appendHex(append(b, '='), valueRead(s, fixed.source), int(s.Access.Size))
	}
	return append(b, '\n')
}

// valueRead gives what the instruction read from a register. Reads leaves out x0.
func valueRead(s *soc.Step, register string) uint32 {
	for _, read := range s.Reads() {
		if read.Name() == register {
			return read.Value
		}
	}
	return 0
}

func appendHex(b []byte, value uint32, bytes int) []byte {
	for shift := 8*bytes - 4; shift >= 0; shift -= 4 {
		b = append(b, "0123456789abcdef"[value>>shift&15])
	}
	return b
}

func appendContext(b []byte, c tasks.Context) []byte {
	if c.Depth > 0 {
		return fmt.Appendf(b, "# %v, in %s\n", c.Cause, c.TaskName)
	}
	return fmt.Appendf(b, "# %s\n", c.TaskName)
}
