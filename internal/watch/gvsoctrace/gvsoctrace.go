// Package gvsoctrace writes an instruction trace in the line format of GVSoC's
// --trace=insn, for the scripts that read it.
package gvsoctrace

import (
	"fmt"
	"io"
	"slices"
	"strconv"
	"time"

	"github.com/pulpemu/pulpemu/bus"
	"github.com/pulpemu/pulpemu/soc"
)

// Path is the name of the fabric controller's instruction trace.
const Path = "/sys/board/chip/soc/fc/insn"

const (
	pathWidth     = 52
	positionWidth = 33
)

// Writer formats the steps of one machine.
type Writer struct {
	w         io.Writer
	machine   *soc.Machine
	positions bool

	// The columns widen for good after a long entry.
	mnemonicWidth, operandsWidth int

	lastCycle bus.Cycle
	lastTime  time.Duration
	texts     map[bus.Addr]instructionText
	line      []byte
}

// instructionText is what stays the same each time an instruction runs.
type instructionText struct {
	raw                          uint32
	position, mnemonic, operands string
}

// NewWriter makes a Writer. With positions, each line has its function and line.
func NewWriter(w io.Writer, machine *soc.Machine, positions bool) *Writer {
	return &Writer{w: w, machine: machine, positions: positions, mnemonicWidth: 20, operandsWidth: 17, texts: map[bus.Addr]instructionText{}}
}

// Write adds the line of an instruction that has just run.
func (t *Writer) Write(step *soc.Step) error {
	text := t.textOf(step)
	t.mnemonicWidth = max(t.mnemonicWidth, len(text.mnemonic)+1)
	t.operandsWidth = max(t.operandsWidth, len(text.operands)+1)

	const picosecondsPerNanosecond = 1000
	t.line = fmt.Appendf(t.line[:0], "%d: %d: [\x1b[34m%-*s\x1b[0m] %sM %08x %-*s%-*s",
		t.startTime(step).Nanoseconds()*picosecondsPerNanosecond, step.Start, pathWidth, Path,
		text.position, uint32(step.PC), t.mnemonicWidth, text.mnemonic, t.operandsWidth, text.operands)
	t.appendValues(step)
	t.line = append(t.line, '\n')
	_, err := t.w.Write(t.line)
	return err
}

// startTime lies between the end of the last step and that of this one.
func (t *Writer) startTime(step *soc.Step) time.Duration {
	now, start := t.machine.Stats(), t.lastTime
	if step.Start > t.lastCycle && now.Cycles > t.lastCycle {
		start += time.Duration(float64(now.Time-t.lastTime) * float64(step.Start-t.lastCycle) / float64(now.Cycles-t.lastCycle))
	}
	t.lastCycle, t.lastTime = now.Cycles, now.Time
	return start
}

func (t *Writer) textOf(step *soc.Step) instructionText {
	text, ok := t.texts[step.PC]
	if ok && text.raw == step.Raw {
		return text
	}
	text = instructionText{raw: step.Raw}
	text.mnemonic, text.operands = respell(step.Mnemonic(), step.Operands(), step.PC, step.Raw)
	if t.positions {
		text.position = t.position(step.PC)
	}
	t.texts[step.PC] = text
	return text
}

// position is "function:line", less the last character, which GVSoC loses.
func (t *Writer) position(pc bus.Addr) string {
	name := "-"
	if function, ok := t.machine.Image().FunctionAt(pc); ok {
		name = function.Raw
	}
	_, line, _ := t.machine.Image().LineAt(pc)
	text := name + ":" + strconv.Itoa(line)
	return fmt.Sprintf("%-*.*s", positionWidth, min(len(text), positionWidth)-1, text)
}

func (t *Writer) appendValues(step *soc.Step) {
	add := func(separator rune, registers []soc.RegisterValue) {
		for _, r := range registers {
			t.line = fmt.Appendf(t.line, "%3s%c%08x ", registerName(r.Reg), separator, r.Value)
		}
	}
	add('=', step.Writes())
	if step.Access.Size == 0 {
		add(':', step.Reads())
		return
	}
	// The base register of an access stands last, in front of the address.
	reads := step.Reads()
	base := min(len(reads), 1)
	add(':', slices.Concat(reads[base:], reads[:base]))
	t.line = fmt.Appendf(t.line, " PA:%08x ", uint32(step.Access.Addr))
}
