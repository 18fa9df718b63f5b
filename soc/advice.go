package soc

import (
	"fmt"
	"strings"

	"github.com/pulpemu/pulpemu/bus"
	"github.com/pulpemu/pulpemu/csr"
)

// advice has the signs of mistakes that may yet prove harmless. It is no part of a snapshot.
type advice struct {
	// said has the topics that have come up, so that none does twice.
	said map[string]bool
	// vector is what the instruction at vectorPC wrote to mtvec.
	vector   uint32
	vectorPC bus.Addr
	// illegal is an instruction of no known kind whose handler is running, or 0.
	illegal bus.Addr
}

func (m *Machine) sayOnce(topic string, pc bus.Addr, text string) {
	if m.advice.said[topic] {
		return
	}
	m.advice.said[topic] = true
	if pc == 0 {
		m.notify(text)
	} else {
		m.notifyAt(pc, text)
	}
}

// CV32E40P implements platform.Adviser.
func (h host) CV32E40P(pc bus.Addr, sign string) {
	h.sayOnce("CV32E40P", pc, "warning: this looks built for CV32E40P, not for RI5CY, and may run to wrong results: "+sign)
}

// adviseOnImage looks at what the toolchain has recorded.
func (m *Machine) adviseOnImage() {
	if m.config.Zfinx && m.image.ISA.HardFloatABI {
		m.notify("warning: the image passes floats in the F registers, but with Zfinx there are none")
	}
	if !m.image.HasEntry() {
		m.notify(fmt.Sprintf("hint: the firmware names no start address, so it starts at its first byte, %v; --entry gives another", m.image.Entry))
	}
	for extension := range strings.SplitSeq(strings.ToLower(m.image.ISA.Arch), "_") {
		if strings.HasPrefix(extension, "xcv") || strings.HasPrefix(extension, "xcorev") {
			host{m}.CV32E40P(0, fmt.Sprintf("its attributes name %s, a CORE-V extension, whose opcodes mean other things here", extension))
		}
	}
}

// adviseOnStray looks at an access that reaches no device.
func (m *Machine) adviseOnStray(pc, addr bus.Addr) {
	for _, d := range []struct {
		base, size bus.Addr
		name       string
	}{
		{0x1A200000, 0x10000, "the CLIC of ControlPULP"},
		{0x02000000, 0x10000, "a CLINT"},
		{0x00800000, 0x1000, "the peripherals of the CORE-V test bench"},
		{0x15000000, 8, "the timer of the CORE-V test bench"},
	} {
		if addr-d.base < d.size {
			host{m}.CV32E40P(pc, fmt.Sprintf("it looks for %s at %v", d.name, addr))
		}
	}
}

// Illegal implements platform.Adviser.
func (h host) Illegal(pc bus.Addr, name string) {
	h.advise(false)
	// Where a trap finds no handler, it finds junk.
	if trap, open := h.hart.OpenTrap(); open && (pc == trap.Handler || pc == bus.Addr(h.CSR(csr.MTVec)&^3) || h.advice.said["mtvec"]) {
		return
	}
	h.tellOfIllegal()
	if name == "" {
		h.advice.illegal = pc // if it proves fatal, the end of the run names it
	} else {
		h.notifyAt(pc, fmt.Sprintf("warning: RI5CY has no %s, so it traps as an illegal instruction", name))
	}
}

func (m *Machine) tellOfIllegal() {
	if pc := m.advice.illegal; pc != 0 {
		m.advice.illegal = 0
		m.notifyAt(pc, fmt.Sprintf("warning: an illegal instruction (%s) was not run, but left to the trap handler", m.instructionAt(pc)))
	}
}

func (m *Machine) instructionAt(pc bus.Addr) string {
	text, _ := m.Disassemble(pc)
	return strings.TrimPrefix(text, "illegal ")
}

// Vector implements platform.Adviser. C libraries point mtvec at a handler of
// their own whatever the core, so nothing is said until a trap goes astray.
func (h host) Vector(pc bus.Addr, value uint32) { h.advice.vector, h.advice.vectorPC = value, pc }

// advise says what has become certain since the last call.
func (m *Machine) advise(exited bool) {
	a := &m.advice
	if a.illegal != 0 {
		if trap, open := m.hart.OpenTrap(); exited || !open || trap.PC != a.illegal {
			m.tellOfIllegal()
		}
	}
	if a.vectorPC != 0 {
		m.adviseOnVector(bus.Addr(a.vector&^3), a.vector&3 == 0)
	}
}

func (m *Machine) adviseOnVector(handler bus.Addr, direct bool) {
	const table = "make it a table of 32 jumps, aligned to 256 bytes"
	cause, base := csr.Cause(m.CSR(csr.MCause)), bus.Addr(m.CSR(csr.MTVec)&^3)
	if trap, open := m.hart.OpenTrap(); open {
		cause = trap.Cause
	}
	slot := base + 4*bus.Addr(cause&31)
	switch {
	case cause == 0, cause&csr.Interrupt == 0 && base == handler:
		return
	case base != handler && base == handler&^0xFF:
		m.sayOnce("mtvec", m.advice.vectorPC, fmt.Sprintf("hint: mtvec drops its low 8 bits, so traps go to %v and not to %s; %s",
			base, m.nameOf(handler), table))
	case base == handler && direct && m.insideOf(handler, slot):
		m.sayOnce("mtvec", m.advice.vectorPC, fmt.Sprintf("hint: mtvec has no direct mode, so %v goes to %v and not to %s; %s",
			cause, slot, m.nameOf(handler), table))
	}
	m.advice.vectorPC = 0
}

// insideOf reports whether a vector's slot is just some place in or behind a handler, and no entry of a table.
func (m *Machine) insideOf(handler, slot bus.Addr) bool {
	jumps := func(pc bus.Addr) bool {
		mnemonic, _, _ := strings.Cut(strings.TrimPrefix(m.instructionAt(pc), "c."), " ")
		return mnemonic == "j" || mnemonic == "jal" || mnemonic == "mret"
	}
	function, named := m.image.FunctionAt(slot)
	return slot != handler && !jumps(handler) && !jumps(slot) && (!named || function.Addr != slot)
}

// nameOf gives a code address with its function, if it has one.
func (m *Machine) nameOf(pc bus.Addr) string {
	if function, ok := m.image.FunctionAt(pc); ok {
		return fmt.Sprintf("%s (%v)", function.Name, pc)
	}
	return pc.String()
}
