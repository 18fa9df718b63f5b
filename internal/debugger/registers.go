package debugger

import (
	"errors"
	"slices"
	"strings"

	"github.com/pulpemu/pulpemu/bus"
	"github.com/pulpemu/pulpemu/csr"
	"github.com/pulpemu/pulpemu/gdbstub"
	"github.com/pulpemu/pulpemu/internal/watch/freertos"
)

// register is a number in the protocol. The PULP toolchain's GDB 7.12 ignores
// our description and assumes these numbers, which saved frames use as well.
type register = freertos.Register

const (
	zero, ra, sp, gp, tp register = 0, 1, 2, 3, 4

	pc        = freertos.PC
	firstF    = freertos.F0
	firstCSR  = freertos.CSR0
	fflags    = firstCSR + 1
	frm       = firstCSR + 2
	fcsr      = firstCSR + 3
	privilege = firstCSR + 4096

	// machineF0 is the Machine's number for f0.
	machineF0 = 32

	integerNames = "zero ra sp gp tp t0 t1 t2 fp s1 a0 a1 a2 a3 a4 a5 a6 a7 s2 s3 s4 s5 s6 s7 s8 s9 s10 s11 t3 t4 t5 t6 pc"
	floatNames   = "ft0 ft1 ft2 ft3 ft4 ft5 ft6 ft7 fs0 fs1 fa0 fa1 fa2 fa3 fa4 fa5 fa6 fa7 " +
		"fs2 fs3 fs4 fs5 fs6 fs7 fs8 fs9 fs10 fs11 ft8 ft9 ft10 ft11"
)

var (
	errReadOnly   = errors.New("the register cannot be written")
	errNoRegister = errors.New("the core has no such register")
)

// Describe gives the register table, from which the stub derives the target
// description and the layout of every register packet.
func (d *Debugger) Describe() gdbstub.Description {
	var table []gdbstub.Register
	add := func(r register, name, feature, kind, group string) {
		entry := gdbstub.Register{Name: name, Number: int(r), Feature: "org.gnu.gdb.riscv." + feature, Type: kind, Group: group}
		if slices.Contains([]string{"pc", "sp", "fp", "ra"}, name) {
			entry.Role = name
		}
		entry.DWARF, entry.InDWARF = dwarfNumber(r)
		table = append(table, entry)
	}
	for i, name := range strings.Fields(integerNames) {
		kind := "int"
		switch register(i) {
		case ra, pc:
			kind = "code_ptr"
		case sp, gp, tp:
			kind = "data_ptr"
		}
		add(register(i), name, "cpu", kind, "general")
	}
	hasFloats := !d.machine.Config().Zfinx
	if hasFloats {
		for i, name := range strings.Fields(floatNames) {
			add(firstF+register(i), name, "fpu", "ieee_single", "float")
		}
		for r := fflags; r <= fcsr; r++ {
			add(r, csr.Number(r-firstCSR).String(), "fpu", "uint32", "float")
		}
	}
	for _, c := range csr.Registers() {
		if r := firstCSR + register(c.Number); !hasFloats || !isFloatControl(r) {
			add(r, c.Name, "csr", "uint32", "csr")
		}
	}
	add(privilege, "priv", "virtual", "uint32", "system")
	return gdbstub.Description{Architecture: "riscv:rv32", Registers: table, General: int(pc) + 1, PC: int(pc)}
}

// dwarfNumber follows the RISC-V ABI, in which the pc has none.
func dwarfNumber(r register) (int, bool) {
	if firstF <= r && r < firstCSR {
		return machineF0 + int(r-firstF), true
	}
	return int(r), r < pc
}

func isFloatControl(r register) bool { return fflags <= r && r <= fcsr }

// ReadRegister reads the core, or what is saved of a task that does not have it.
func (d *Debugger) ReadRegister(id gdbstub.ThreadID, number int) (uint32, bool) {
	if number < 0 || number > int(privilege) {
		return 0, false
	}
	t := d.findThread(id)
	if register(number) == pc {
		d.threads.cached[t.ID] = d.generalRegisters(t)
	}
	return d.readRegister(t, register(number))
}

func (d *Debugger) readRegister(t thread, r register) (uint32, bool) {
	switch last := d.schedule.lastTrap[t.owner]; {
	case t.view == standingIn && r == pc:
		return uint32(d.threads.standInPC), true
	case t.view == live || t.view == standingIn:
		return d.readLive(r), true
	case t.view == inFrame:
		return d.readSaved(t.task, r)
	case r == pc:
		return uint32(last.from), true
	case r < pc:
		return last.registers[r], true
	}
	return d.readLive(r), isShared(r)
}

// WriteRegister changes the core, or a waiting task's frame.
func (d *Debugger) WriteRegister(id gdbstub.ThreadID, number int, value uint32) error {
	r := register(number)
	if number == int(pc) && d.noticeLoad(bus.Addr(value), id) {
		return nil
	}
	if number < 0 || number > int(privilege) || !d.exists(r) {
		return errNoRegister
	}
	d.endWrites()
	t := d.findThread(id)
	switch old, ok := d.readRegister(t, r); {
	case ok && old == value || r == zero:
		return nil
	case !ok || t.view == atTrap || t.view == standingIn:
		return errReadOnly
	case t.view == live:
		return d.writeLive(r, value)
	}
	if open, _ := d.openTrap(); t.interrupted {
		d.threads.frameEdited = open.before + 1
	}
	if r == pc {
		d.call.thread, d.call.entry = t.ID, value
	}
	return d.writeSaved(t.task, r, value)
}

func (d *Debugger) exists(r register) bool {
	if r >= firstCSR && r < privilege {
		return slices.ContainsFunc(csr.Registers(), func(c csr.Register) bool { return firstCSR+register(c.Number) == r })
	}
	return r <= pc || r == privilege || !d.machine.Config().Zfinx
}

func (d *Debugger) readLive(r register) uint32 {
	switch {
	case r < pc:
		return d.machine.Reg(int(r))
	case r == pc:
		return uint32(d.machine.PC())
	case r < firstCSR:
		return d.machine.Reg(machineF0 + int(r-firstF))
	case r < privilege:
		return d.machine.CSR(csr.Number(r - firstCSR))
	}
	return d.machine.CSR(csr.PrivLevel)
}

func (d *Debugger) writeLive(r register, value uint32) error {
	switch {
	case r < pc:
		d.machine.SetReg(int(r), value)
	case r == pc:
		d.machine.SetPC(bus.Addr(value))
	case r < firstCSR:
		d.machine.SetReg(machineF0+int(r-firstF), value)
	case r < privilege:
		d.machine.SetCSR(csr.Number(r-firstCSR), value)
	default:
		return errReadOnly
	}
	d.changed()
	return nil
}
