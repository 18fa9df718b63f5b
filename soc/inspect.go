package soc

import (
	"encoding/binary"
	"fmt"

	"github.com/pulpemu/pulpemu/bus"
	"github.com/pulpemu/pulpemu/cpu"
	"github.com/pulpemu/pulpemu/csr"
)

// PC is the address of the next instruction.
func (m *Machine) PC() bus.Addr { return m.hart.PC() }

// SetPC makes the machine go on elsewhere.
func (m *Machine) SetPC(pc bus.Addr) {
	m.hart.SetPC(pc)
	m.ForgetFuture()
}

// Reg reads x0 to x31, or as 32 to 63, f0 to f31.
func (m *Machine) Reg(n int) uint32 { return m.hart.Reg(n) }

// SetReg writes a register that Reg reads.
func (m *Machine) SetReg(n int, v uint32) {
	m.hart.SetReg(n, v)
	m.ForgetFuture()
}

// CSR reads a CSR with no effect on counting.
func (m *Machine) CSR(n csr.Number) uint32 { return m.hart.CSR(n) }

// SetCSR writes the writable bits of a CSR.
func (m *Machine) SetCSR(n csr.Number, v uint32) {
	m.hart.SetCSR(n, v)
	m.ForgetFuture()
}

// ReadMemory fills p from RAM or from the registers of devices, which do not notice.
func (m *Machine) ReadMemory(addr bus.Addr, p []byte) error {
	if m.hart.RAM().Read(m.hart.Unalias(addr), p) {
		return nil
	}
	for i := range p {
		at := addr + bus.Addr(i)
		if m.hart.RAM().Read(m.hart.Unalias(at), p[i:i+1]) {
			continue
		}
		word, ok := m.board.Peek(at&^3, m.Now())
		if !ok {
			return fmt.Errorf("nothing can be read at %v", at)
		}
		p[i] = byte(word >> (at % 4 * 8))
	}
	return nil
}

// WriteMemory stores p in RAM, or nothing if the range leaves it.
func (m *Machine) WriteMemory(addr bus.Addr, p []byte) error {
	if len(p) != 0 && !m.hart.RAM().Write(m.hart.Unalias(addr), p) {
		return fmt.Errorf("the %d bytes at %v are not all in RAM", len(p), addr)
	}
	m.ForgetFuture()
	return nil
}

// Disassemble gives the text and the length in bytes of the instruction at addr.
func (m *Machine) Disassemble(addr bus.Addr) (text string, length int) {
	var raw [4]byte
	if m.ReadMemory(addr, raw[:2]) != nil {
		return "unmapped", 2
	}
	_ = m.ReadMemory(addr+2, raw[2:]) // a 16-bit instruction may be the last in RAM
	return m.hart.Disassemble(binary.LittleEndian.Uint32(raw[:]), addr)
}

// Watch is a range of memory whose reads, writes or both stop a Run.
type Watch = cpu.Watch

// AddBreakpoint stops a Run in front of the instruction at addr, without touching guest
// memory. The next Run goes past it. Breakpoints are counted.
func (m *Machine) AddBreakpoint(addr bus.Addr) { m.hart.AddBreakpoint(addr) }

// RemoveBreakpoint undoes one AddBreakpoint.
func (m *Machine) RemoveBreakpoint(addr bus.Addr) { m.hart.RemoveBreakpoint(addr) }

// AddWatchpoint stops a Run in front of each load or store that the watch
// covers. The next Run goes past it. Watchpoints are counted.
func (m *Machine) AddWatchpoint(w Watch) { m.hart.AddWatchpoint(w) }

// RemoveWatchpoint undoes one AddWatchpoint.
func (m *Machine) RemoveWatchpoint(w Watch) { m.hart.RemoveWatchpoint(w) }
