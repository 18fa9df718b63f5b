package debugger

import (
	"bufio"
	"fmt"
	"strconv"

	"github.com/pulpemu/pulpemu/bus"
	"github.com/pulpemu/pulpemu/loader"
)

const (
	defaultListing = 10
	longestListing = 10000
)

func (d *Debugger) disassemble(w *bufio.Writer, arguments []string) error {
	// A function is listed whole; anything else has no size, and is listed by count.
	start, count := loader.Symbol{Addr: d.machine.PC()}, uint64(defaultListing)
	var err error
	if len(arguments) > 0 && arguments[0] != "$pc" {
		if start, err = d.locate(arguments[0]); err != nil {
			return err
		}
	}
	if len(arguments) > 1 {
		start.Size = 0
		if count, err = strconv.ParseUint(arguments[1], 0, 64); err != nil || count == 0 || count > longestListing {
			return fmt.Errorf("the count must be a number from 1 to %d", longestListing)
		}
	} else if start.Size != 0 {
		count = longestListing
	}
	for addr := start.Addr; count > 0 && (start.Size == 0 || uint32(addr-start.Addr) < start.Size); count-- {
		if err := d.machine.ReadMemory(addr, make([]byte, 2)); err != nil {
			return err
		}
		marker := ""
		if addr == d.machine.PC() {
			marker = "=>"
		}
		text, length := d.machine.Disassemble(addr)
		fmt.Fprintf(w, "%2s %v%s:  %s\n", marker, addr, d.label(addr), text)
		addr += bus.Addr(length)
	}
	return nil
}

func (d *Debugger) locate(place string) (loader.Symbol, error) {
	if addr, err := strconv.ParseUint(place, 0, 32); err == nil {
		return loader.Symbol{Addr: bus.Addr(addr)}, nil
	}
	if d.program.image != nil {
		if symbol, ok := d.program.image.Symbol(place); ok {
			return symbol, nil
		}
	}
	return loader.Symbol{}, fmt.Errorf("%q is neither an address nor a symbol", place)
}

func (d *Debugger) label(addr bus.Addr) string {
	if d.program.image != nil {
		if function, ok := d.program.image.FunctionAt(addr); ok {
			return fmt.Sprintf(" <%s+%d>", function.Name, uint32(addr-function.Addr))
		}
	}
	return ""
}
