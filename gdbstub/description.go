package gdbstub

import (
	"encoding/xml"
	"fmt"
	"strings"
)

// Description tells GDB what it is debugging.
type Description struct {
	// Architecture is a name that `set architecture` takes.
	Architecture string
	// Registers lists those of one feature next to each other.
	Registers []Register
	// General is how many Registers, from the first, GDB reads as one block.
	General int
	// PC is the number of the program counter.
	PC int
}

// Register describes one 32-bit register.
type Register struct {
	Name   string
	Number int
	// Feature, Type and Group are as in GDB's target descriptions.
	Feature, Type, Group string
	// Role is LLDB's generic name for the register, such as "pc" or "sp", if it has one.
	Role string
	// DWARF is its number in debug information, if InDWARF. GDB knows these by itself, but LLDB may not.
	DWARF   int
	InDWARF bool
}

// unreadableToOldGDB uses a type that came with GDB 9. The PULP toolchain's 7.12
// then discards the description and goes by its fixed register numbers. If it
// could read the description it would half accept it, and abort on `$mstatus`.
const unreadableToOldGDB = `<vector id="harmless_old_gdb_uses_its_own_register_list" type="ieee_half" count="2"/>` + "\n"

func (d Description) xml() string {
	var b strings.Builder
	b.WriteString(`<?xml version="1.0"?><!DOCTYPE target SYSTEM "gdb-target.dtd"><target version="1.0">`)
	// With no OS ABI, GDB assumes Linux and steps by planting a breakpoint where
	// it expects the next instruction, which is wrong at the end of a hardware loop.
	fmt.Fprintf(&b, "<architecture>%s</architecture><osabi>none</osabi>\n", escapeXML(d.Architecture))
	for i, r := range d.Registers {
		if i == 0 || r.Feature != d.Registers[i-1].Feature {
			fmt.Fprintf(&b, "<feature name=\"%s\">\n", escapeXML(r.Feature))
		}
		if i == 0 {
			b.WriteString(unreadableToOldGDB)
		}
		fmt.Fprintf(&b, "<reg name=\"%s\" bitsize=\"32\" regnum=\"%d\" type=\"%s\" group=\"%s\"%s/>\n",
			escapeXML(r.Name), r.Number, escapeXML(r.Type), escapeXML(r.Group), r.lldbAttributes())
		if i == len(d.Registers)-1 || r.Feature != d.Registers[i+1].Feature {
			b.WriteString("</feature>\n")
		}
	}
	b.WriteString("</target>\n")
	return b.String()
}

// lldbAttributes are ones that GDB ignores.
func (r Register) lldbAttributes() (text string) {
	if r.Role != "" {
		text = fmt.Sprintf(` generic="%s"`, escapeXML(r.Role))
	}
	if r.InDWARF {
		text += fmt.Sprintf(` dwarf_regnum="%d" ehframe_regnum="%[1]d"`, r.DWARF)
	}
	return text
}

func threadsXML(threads []Thread) string {
	var b strings.Builder
	b.WriteString("<threads>\n")
	for _, t := range threads {
		fmt.Fprintf(&b, "<thread id=\"%x\" name=\"%s\">%s</thread>\n", t.ID, escapeXML(t.Name), escapeXML(t.Details))
	}
	b.WriteString("</threads>\n")
	return b.String()
}

func escapeXML(text string) string {
	var b strings.Builder
	_ = xml.EscapeText(&b, []byte(text)) // a Builder does not fail
	return b.String()
}
