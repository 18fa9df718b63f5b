package debugger

import (
	"bufio"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/pulpemu/pulpemu/internal/text/suggest"
)

// frequency is how often a setting applies.
type frequency uint8

const (
	never frequency = iota
	once
	always
)

// settings are what monitor commands switch on and off.
type settings struct {
	stopAtSwitch    frequency
	stepTraps       bool
	showInterrupted bool
	stopAtFailure   bool
}

func (d *Debugger) defaultSettings() settings {
	return settings{showInterrupted: true, stopAtFailure: d.options.StopAtFailure}
}

type monitorCommand struct {
	name, arguments, summary string
	maxArguments             int
	// run may ignore errors from w, which keeps the first.
	run func(w *bufio.Writer, arguments []string) error
}

var (
	errUsage    = errors.New("usage")
	errNoKernel = errors.New("the firmware has no FreeRTOS kernel that pulpemu can find: there is no symbol pxCurrentTCB")
)

func (d *Debugger) commands(ctx context.Context) []monitorCommand {
	goTo := func(w *bufio.Writer, arguments []string) error { return d.goTo(ctx, w, arguments) }
	return []monitorCommand{
		{"help", "", "this list", 0, d.help},
		{"halt", "", "say where the core is; it is halted whenever GDB has a prompt", 0, d.halt},
		{"reset", "[halt]", "go back to reset, keeping what `load` loaded", 1, d.resetCommand},
		{"goto", "tick|cycle N", "go to that moment, backwards or forwards", 2, goTo},
		{"counters", "", "cycles, guest time, the performance counters and every event's total", 0, d.showCounters},
		{"tasks", "", "each task's cycles and events so far", 0, d.showTasks},
		{"ready", "", "the ready lists with any PCER costs, the task to be chosen next, and why", 0, d.showReady},
		{"switches", "[COUNT]", "the latest context switches, with their causes and costs", 1, d.showSwitches},
		{"disasm", "[ADDRESS|SYMBOL [COUNT]]", "disassemble, Xpulp included; from the pc by default", 2, d.disassemble},
		{"stop-at-switch", "[once|on|off]", "make continue and reverse-continue stop at a context switch", 1, d.setStopAtSwitch},
		{"stop-at-failure", "on|off", "stop at an unmapped access, and before an exit with a status other than 0", 1, toggle(&d.settings.stopAtFailure)},
		{"step-traps", "on|off", "make steps enter interrupt and ecall handlers", 1, toggle(&d.settings.stepTraps)},
		{"show-interrupted", "on|off", "in a trap handler, list the interrupted task as a thread too", 1, toggle(&d.settings.showInterrupted)},
		{"history", "", "how far back reverse execution reaches, and the memory it holds", 0, d.showHistory},
	}
}

// Monitor carries out a `monitor` command.
func (d *Debugger) Monitor(line string, console io.Writer) error {
	return d.MonitorContext(context.Background(), line, console)
}

// MonitorContext is Monitor, cut short when ctx ends.
func (d *Debugger) MonitorContext(ctx context.Context, line string, console io.Writer) error {
	d.endWrites()
	d.sayNotes(console)
	words := strings.Fields(line)
	if len(words) == 0 {
		words = []string{"help"}
	}
	var names []string
	for _, command := range d.commands(ctx) {
		if names = append(names, command.name); command.name != words[0] {
			continue
		}
		w, err := bufio.NewWriter(console), errUsage
		if arguments := words[1:]; len(arguments) <= command.maxArguments {
			err = command.run(w, arguments)
		}
		if errors.Is(err, errUsage) {
			err = fmt.Errorf("usage: monitor %s", strings.TrimSpace(command.name+" "+command.arguments))
		}
		d.threads.listed = nil
		return errors.Join(w.Flush(), err)
	}
	return fmt.Errorf("unknown monitor command %q (see monitor help)%s", words[0], suggest.Hint(words[0], names))
}

func (d *Debugger) help(w *bufio.Writer, _ []string) error {
	for _, command := range d.commands(context.Background()) {
		fmt.Fprintf(w, "%-33s%s\n", command.name+" "+command.arguments, command.summary)
	}
	return nil
}

func (d *Debugger) halt(w *bufio.Writer, _ []string) error {
	fmt.Fprintf(w, "Halted at %s.\n", d.program.describe(d.machine.PC()))
	return nil
}

func (d *Debugger) resetCommand(w *bufio.Writer, arguments []string) error {
	// These are OpenOCD's modes. Only GDB can resume the core, so all of them halt.
	if mode := strings.Join(arguments, ""); mode != "" && mode != "halt" && mode != "init" && mode != "run" {
		return errUsage
	}
	hadRun := d.now() > 0
	if hadRun && d.options.ForwardOnly != "" {
		return d.cannotRewind()
	}
	d.program.written = nil
	d.reset(cmp.Or(d.last.Thread, d.threads.ids[bootCode].own))
	if rebuilt, _ := d.rebuilt(); rebuilt != nil {
		fmt.Fprintln(w, "The firmware's file has changed. This is still the earlier build, until `load` or `run`.")
	}
	if hadRun {
		fmt.Fprintln(w, "GDB shows the old registers until the next stop, or `maintenance flush register-cache`.")
	}
	return d.halt(w, nil)
}

func (d *Debugger) setStopAtSwitch(w *bufio.Writer, arguments []string) error {
	if d.kernel() == nil {
		return errNoKernel
	}
	switch strings.Join(arguments, "") {
	case "", "once":
		d.settings.stopAtSwitch = once
		fmt.Fprintln(w, "The next continue or reverse-continue stops at a context switch.")
	case "on":
		d.settings.stopAtSwitch = always
	case "off":
		d.settings.stopAtSwitch = never
	default:
		return errUsage
	}
	return nil
}

func toggle(setting *bool) func(*bufio.Writer, []string) error {
	return func(_ *bufio.Writer, arguments []string) error {
		choice := strings.Join(arguments, "")
		if choice != "on" && choice != "off" {
			return errUsage
		}
		*setting = choice == "on"
		return nil
	}
}
