// Package vcd streams a machine's wires, and the task that runs, as a Value Change Dump.
package vcd

import (
	"fmt"
	"io"
	"slices"
	"strconv"
	"time"

	"github.com/pulpemu/pulpemu/internal/host/spool"
	"github.com/pulpemu/pulpemu/internal/watch/tasks"
	"github.com/pulpemu/pulpemu/soc"
	"github.com/pulpemu/pulpemu/wire"
)

// taskCode begins with no letter or digit that could begin a value, so that readers which lack strings can skip it.
const taskCode = "task"

// Recorder writes the dump of one run.
type Recorder struct {
	machine    *soc.Machine
	accountant *tasks.Accountant
	out        *spool.Spool

	// switches wait for the wires of their time.
	switches []taskSwitch
	task     string

	// The wires are known up to until. The file's times are later by shift, and the last is stamped.
	until, shift, stamped time.Duration
}

type taskSwitch struct {
	at   time.Duration
	task string
}

// Record starts the dump of a machine that has not yet run. If writing fails, failed is called once with the error.
func Record(w io.Writer, m *soc.Machine, accountant *tasks.Accountant, failed func(error)) *Recorder {
	r := &Recorder{machine: m, accountant: accountant, out: spool.New(w, failed), stamped: -1}
	r.out.Commit(appendHeader(r.out.Buffer(), accountant.HasKernel()))
	if accountant.HasKernel() {
		r.switched(accountant.Context(), tasks.Elapsed{})
		accountant.Listen(tasks.Listener{Core: r.switched})
	}
	m.WatchWires(r.write)
	return r
}

func appendHeader(b []byte, withTask bool) []byte {
	b = append(b, "$version pulpemu $end\n$timescale 1ns $end\n$scope module chip $end\n"...)
	if withTask {
		b = append(b, "$var string 1 "+taskCode+" task $end\n"...)
	}
	for _, group := range []struct {
		name       string
		first, end wire.Wire
	}{
		{"gpio", wire.GPIO0, wire.PWM0}, {"pwm", wire.PWM0, wire.IRQ0}, {"uart", wire.UARTTx, wire.SPIClock},
		{"spi", wire.SPIClock, wire.I2C0Clock}, {"i2c", wire.I2C0Clock, wire.Wire(wire.Count)}, {"irq", wire.IRQ0, wire.UARTTx},
	} {
		b = fmt.Appendf(b, "$scope module %s $end\n", group.name)
		for w := group.first; w < group.end; w++ {
			b = fmt.Appendf(b, "$var wire 1 %s %v $end\n", appendCode(nil, w), w)
		}
		b = append(b, "$upscope $end\n"...)
	}
	return append(b, "$upscope $end\n$enddefinitions $end\n"...)
}

func appendCode(b []byte, w wire.Wire) []byte { return append(b, 'A'+byte(w/26), 'a'+byte(w%26)) }

// switched drops the switches that a machine which has gone back is yet to make.
func (r *Recorder) switched(to tasks.Context, at tasks.Elapsed) {
	for n := len(r.switches); n > 0 && r.switches[n-1].at >= at.Time; n-- {
		r.switches = r.switches[:n-1]
	}
	r.switches = append(r.switches, taskSwitch{at.Time, to.TaskName})
}

func (r *Recorder) write(waves wire.Waveform) {
	if waves.From < r.until {
		r.turnBack(waves.From)
	}
	switches := r.switches
	writeSwitches := func(before time.Duration) {
		for ; len(switches) > 0 && switches[0].at < before; switches = switches[1:] {
			if s := switches[0]; s.at >= waves.From {
				r.writeTask(s.at, s.task)
			}
		}
	}
	for _, change := range waves.Changes {
		writeSwitches(change.At)
		level := byte('0')
		if change.High {
			level = '1'
		}
		r.out.Commit(append(appendCode(append(r.stamp(change.At), level), change.Wire), '\n'))
	}
	writeSwitches(waves.To)
	r.switches, r.until = append(r.switches[:0], switches...), waves.To
}

// turnBack has another course of the run follow what has been written, as a file cannot go back in time.
func (r *Recorder) turnBack(to time.Duration) {
	r.out.Commit(fmt.Appendf(r.stamp(r.until), "$comment the run went back to %d ns, and took another course $end\n", to))
	r.shift += r.until - to
	now := r.machine.Stats().Time
	r.switches = slices.DeleteFunc(r.switches, func(s taskSwitch) bool { return s.at > now })
	if len(r.switches) == 0 && r.accountant.HasKernel() {
		r.writeTask(to, r.accountant.Context().TaskName)
	}
}

// stamp gives the buffer, with the time in it if that is new.
func (r *Recorder) stamp(at time.Duration) []byte {
	b := r.out.Buffer()
	if at += r.shift; at > r.stamped {
		b, r.stamped = append(strconv.AppendInt(append(b, '#'), int64(at), 10), '\n'), at
	}
	return b
}

// writeTask escapes what would end the word, in the form that GTKWave reads.
func (r *Recorder) writeTask(at time.Duration, name string) {
	if name == r.task {
		return
	}
	r.task = name
	b := append(r.stamp(at), 's')
	for _, c := range []byte(name) {
		if c <= ' ' || c > '~' || c == '\\' {
			b = fmt.Appendf(b, `\%03o`, c)
		} else {
			b = append(b, c)
		}
	}
	r.out.Commit(append(b, " "+taskCode+"\n"...))
}

// Close writes the rest, and the time at which the run ended.
func (r *Recorder) Close() error {
	r.machine.WatchWires(nil)
	r.out.Commit(r.stamp(r.until))
	return r.out.Flush()
}
