package soc

import (
	"cmp"
	"errors"
	"fmt"

	"github.com/pulpemu/pulpemu/bus"
	"github.com/pulpemu/pulpemu/csr"
	"github.com/pulpemu/pulpemu/internal/platform"
)

// ErrEndlessLoop is in the Err of a Stop that a loop which nothing can end has caused.
const ErrEndlessLoop = endingError("the firmware is in a loop that nothing can end")

type endingError string

func (e endingError) Error() string { return string(e) }

const (
	// probeEvery is the most cycles between looks for an endless loop.
	probeEvery = 1024 * slice
	// longPending is how long a line may wait for mstatus.MIE before that looks like a mistake.
	longPending = 32 * slice
	// nearLimit is how far an endless loop is run to a limit even with AtOnce, to keep the totals of that limit.
	nearLimit = 256 * slice
)

// probeIsPlanned picks cycles that do not depend on how the run is cut into calls, and more of them early on.
func (m *Machine) probeIsPlanned(sliceEnd bus.Cycle) bool {
	early := sliceEnd == slice || sliceEnd == 8*slice || sliceEnd == 64*slice || sliceEnd == 256*slice
	return early || sliceEnd%probeEvery == 0 || sliceEnd == m.secondLook
}

// probe looks for a loop that nothing can end. It wants to see it at the ends of two slices
// in a row, as a device's register is known to stay the same only once it has been read.
func (m *Machine) probe(sliceEnd bus.Cycle, limits Limits) (stop Stop, ends bool) {
	request, _ := m.board.Poll(m.Now() - 1) // the core meets the same error
	caught, why := m.caught(request)
	switch {
	case !caught:
		if why := m.heldOff(request); why != "" && request.LineSince+longPending < m.Now() && !m.inHandler() {
			m.sayOnce("MIE", m.PC(), "hint: "+why)
		}
		return Stop{}, false
	case sliceEnd != m.secondLook:
		m.secondLook = sliceEnd + slice
		return Stop{}, false
	case m.openFault():
		return m.fault(errors.New("its handler spins for ever")), true
	}
	err := fmt.Errorf("%w, at %s", ErrEndlessLoop, m.image.Describe(m.PC()))
	if why != "" {
		err = fmt.Errorf("%w; %s", err, why)
	}
	reason, limit := m.firstLimit(limits)
	switch {
	case m.config.EndEndlessLoops:
		return Stop{Reason: Fault, Err: err}, true
	case limits.AtOnce && limit < bus.Never && limit > m.Now()+nearLimit:
		return Stop{Reason: reason, Err: err}, true
	}
	_ = m.board.Flush() // Run flushes again and reports the error
	m.sayOnce("loop", 0, "warning: "+err.Error())
	return Stop{}, false
}

func (m *Machine) firstLimit(limits Limits) (Reason, bus.Cycle) {
	switch {
	case limits.Time > 0 && (limits.Cycles == 0 || m.board.CycleLimit(limits.Time) < limits.Cycles):
		return TimeLimit, min(m.board.CycleLimit(limits.Time), bus.Never-1)
	case limits.Cycles != 0:
		return CycleLimit, min(limits.Cycles, bus.Never-1)
	}
	return Exited, bus.Never
}

// caught reports whether neither the core nor a device can end the present loop, and what the firmware may have overlooked.
func (m *Machine) caught(request platform.Request) (caught bool, why string) {
	loop, caught := m.hart.Caught()
	if caught && loop.Interruptible {
		err := m.board.Idle(m.Now())
		return err != nil, fmt.Sprint(err)
	}
	return caught && (!loop.Waits || request.Until == bus.Never), m.heldOff(request)
}

// heldOff names a line that only mstatus keeps from being taken.
func (m *Machine) heldOff(request platform.Request) string {
	const uie, mie = 1 << 0, 1 << 3
	status := m.CSR(csr.MStatus)
	if !request.Raised || status&mie != 0 || m.CSR(csr.PrivLevel) == 0 {
		return ""
	}
	text := fmt.Sprintf("line %d is pending, but mstatus.MIE is clear", request.Line)
	if status&uie != 0 {
		text += " (that is bit 3; bit 0, which is set, is for user mode)"
	}
	return text
}

func (m *Machine) inHandler() bool {
	_, open := m.hart.OpenTrap()
	return open
}

func (m *Machine) openFault() bool {
	trap, open := m.hart.OpenTrap()
	return open && trap.Cause.IsFault()
}

// Fail makes Run return a Fault before the next step. It is for observers to call.
// The machine stays there until it is restored, reset or changed.
func (m *Machine) Fail(err error) {
	m.failure = err
	m.Pause()
}

// fault says where the run ends, after the trap that led there if there is one.
func (m *Machine) fault(err error) Stop {
	err = fmt.Errorf("%w, at %s", err, m.image.Describe(m.PC()))
	trap, open := m.hart.OpenTrap()
	if !open || !trap.Cause.IsFault() && trap.Handler != m.PC() {
		if what := m.strayCode(m.PC(), trap.Jump); what != "" {
			err = fmt.Errorf("%s; %w", what, err)
		}
		return Stop{Reason: Fault, Err: err}
	}
	what := trap.Cause.String()
	if trap.Cause.IsFault() && trap.Cause != csr.Breakpoint {
		what += " (" + m.instructionAt(trap.PC) + ")"
	}
	what += " at " + m.image.Describe(trap.PC)
	if stray := m.strayCode(trap.PC, trap.Jump); stray != "" {
		what = stray
	}
	return Stop{Reason: Fault, Err: fmt.Errorf("%s; then %w", what, err)}
}

// strayCode says how the core has come to an address outside L2, which jump may have led to. It is empty for one inside.
func (m *Machine) strayCode(pc, jump bus.Addr) string {
	const ra, rule = 1, "which a task must not do: it has to loop for ever, or delete itself"
	alias := m.design.memory.FetchAlias && uint32(pc) < m.design.memory.Alias
	_, linked := m.image.FunctionAt(pc)
	nowhere := "where no code can be fetched: " + m.whereL2Is()
	switch {
	case m.hart.RAM().Holds(pc, 2), alias && (linked || pc == m.image.Entry):
		return ""
	case pc == m.image.Entry:
		return fmt.Sprintf("the firmware is linked at %v and starts at %v, %s", m.image.Base(), pc, nowhere)
	case linked:
		return fmt.Sprintf("the code at %s is linked %s", m.image.Describe(pc), nowhere)
	case jump == 0 || pc >= bus.L2Base:
		return fmt.Sprintf("the firmware jumped to %v, %s", pc, nowhere)
	case (pc == 0 || m.design.memory.FetchAlias && m.Reg(ra) == 0) && m.returnsAt(jump):
		function, _ := m.image.FunctionAt(jump)
		return fmt.Sprintf("%s returned to address 0, at %s, %s", cmp.Or(function.Name, "a function"), m.image.Describe(jump), rule)
	case alias:
		return fmt.Sprintf("the instruction at %s led to %v, where the firmware has no code", m.image.Describe(jump), pc)
	}
	return fmt.Sprintf("the instruction at %s led to %v, %s", m.image.Describe(jump), pc, nowhere)
}

func (m *Machine) returnsAt(pc bus.Addr) bool {
	const ret, shortRet = "\x67\x80\x00\x00", "\x82\x80"
	code := make([]byte, len(ret))
	return m.ReadMemory(pc, code) == nil && (string(code) == ret || string(code[:2]) == shortRet)
}

func (m *Machine) whereL2Is() string {
	return fmt.Sprintf("L2 is %v to %v in the %v model", bus.L2Base, bus.L2Base+bus.Addr(m.hart.RAM().Size()-1), m.config.Model)
}
