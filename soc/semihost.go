package soc

import (
	"bytes"
	"slices"
	"strings"
	"time"

	"github.com/pulpemu/pulpemu/bus"
	"github.com/pulpemu/pulpemu/loader"
	"github.com/pulpemu/pulpemu/soc/internal/semihost"
)

// host is the Machine as the core sees it.
type host struct{ *Machine }

func (h host) Notify(pc bus.Addr, text string) { h.notifyAt(pc, text) }

// Semihost leaves a call open if its wait for input is cancelled. The instruction
// takes its cycles as always, and the next Run begins by giving it its result.
func (h host) Semihost(operation, argument uint32) (result uint32, exit bool) {
	result, outcome := h.semihost.Call(operation, argument, h.cancel)
	if h.callOpen = outcome == semihost.Cancelled; h.callOpen {
		h.Pause()
		return operation, false
	}
	return result, outcome == semihost.Exited
}

// closeCall reports false if the call has been cancelled again.
func (m *Machine) closeCall() bool {
	const a0, a1 = 10, 11
	result, _ := host{m}.Semihost(m.Reg(a0), m.Reg(a1))
	m.hart.SetReg(a0, result)
	return !m.callOpen
}

// caller is the Machine as semihosting sees it.
type caller struct{ *Machine }

func (c caller) Bytes(addr, size uint32) []byte {
	from, ram := c.hart.Unalias(bus.Addr(addr)), c.hart.RAM()
	if !ram.Holds(from, 1) {
		return nil
	}
	p := make([]byte, min(size, ram.Size()-uint32(from-bus.L2Base)))
	ram.Read(from, p)
	return p
}

func (c caller) Store(addr uint32, p []byte) bool {
	return c.hart.RAM().Write(c.hart.Unalias(bus.Addr(addr)), p)
}

func (c caller) Print(p []byte)      { c.board.Print(p) }
func (c caller) Flush()              { _ = c.board.Flush() } // Run reports the error
func (c caller) Time() time.Duration { return c.board.TimeAt(c.Now()) }
func (c caller) Notify(text string)  { c.notifyAt(c.PC(), text) }

// commandLine joins the arguments so that the firmware's C library takes them apart again.
func (m *Machine) commandLine() string {
	// picolibc's start-up code puts this in argv[0] itself, and knows no quotes.
	namesItself := slices.ContainsFunc(m.image.Segments, func(s loader.Segment) bool { return bytes.Contains(s.Data, []byte("program-name\x00")) })
	words := slices.Clone(m.config.Args)
	if namesItself && len(words) > 0 {
		words = words[1:]
	}
	for i, word := range words {
		switch needsQuotes := word == "" || strings.ContainsAny(word, " \t"); {
		case needsQuotes && namesItself:
			m.sayOnce("arguments", 0, "hint: picolibc splits the arguments at every space, and drops empty ones")
		case needsQuotes && strings.Contains(word, `"`):
			words[i] = "'" + word + "'"
		case needsQuotes:
			words[i] = `"` + word + `"`
		}
	}
	return strings.Join(words, " ")
}
