package debugger

import (
	"flag"
	"fmt"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/pulpemu/pulpemu/bus"
	"github.com/pulpemu/pulpemu/csr"
	"github.com/pulpemu/pulpemu/soc"
)

var mixedSeeds = flag.Uint64("mixed.seeds", 2, "how many seeds TestMixedOperations tries")

// moment is a free run in front of one of its steps.
type moment struct {
	pc, sp, a5, yields, tick uint32
	cycle                    bus.Cycle
	// task has the core, or has been interrupted by the handler that has.
	task      uint32
	inHandler bool
	// interrupt says that the step is the entry of one, and trap that it is that or an ecall.
	interrupt, trap bool
}

// recordFreeRun steps a machine that has no debugger.
func recordFreeRun(t *testing.T, s setup, elf string) (record []moment) {
	machine, _ := s.machine(t, elf)
	variable := func(name string) func() uint32 {
		symbol, found := machine.Image().Symbol(name)
		require.True(t, found, name)
		return func() uint32 {
			word, _ := (&Debugger{machine: machine}).word(symbol.Addr)
			return word
		}
	}
	yields, tick, current := variable("yields"), variable("xTickCount"), variable("pxCurrentTCB")
	var inHandler bool
	machine.Observe(soc.Observer{
		Trap: func(cause uint32, _ bus.Addr) {
			last := &record[len(record)-1]
			inHandler, last.trap, last.interrupt = true, true, csr.Cause(cause)&csr.Interrupt != 0
		},
		Return: func(bus.Addr) { inHandler = false },
	})
	for task := uint32(0); ; {
		if !inHandler {
			task = current()
		}
		record = append(record, moment{
			pc: uint32(machine.PC()), sp: machine.Reg(2), a5: machine.Reg(15), yields: yields(), tick: tick(),
			cycle: machine.Now(), task: task, inHandler: inHandler,
		})
		if machine.Run(t.Context(), soc.Limits{Steps: uint64(len(record))}).Reason != soc.StepLimit {
			return record
		}
	}
}

// mixer drives GDB at random, and knows from the record where each command must end.
type mixer struct {
	*gdb
	random *rand.Rand
	record []moment
	// traps are the positions of those between low and high, within which the commands start.
	traps     []int
	low, high int
	at        int

	breakpoints []mixedBreakpoint
	watching    bool
	// held says that a step off a breakpoint has ended early, for a hit in another task that is still to be reported.
	held bool
	// isFresh says that GDB has not yet inserted the breakpoints.
	isFresh bool
}

// mixedBreakpoint stops where a5&mask is value.
type mixedBreakpoint struct{ pc, mask, value uint32 }

func TestMixedOperations(t *testing.T) {
	s, elf := setup{values: "effort=60 rounds=100"}, scenarios(t)
	record := recordFreeRun(t, s, elf)
	for seed := range *mixedSeeds {
		t.Run(fmt.Sprint("seed ", seed), func(t *testing.T) {
			m := &mixer{gdb: s.serve(t, elf).attach("remote"), random: rand.New(rand.NewPCG(seed, 17)), record: record}
			m.low, m.high = len(record)/4, len(record)*3/4
			for p := m.low; p < m.high; p++ {
				if record[p].trap {
					m.traps = append(m.traps, p)
				}
			}
			for range 12 {
				m.jump()
				for i := 0; i < 8 && m.move(); i++ {
					m.look()
				}
			}
		})
	}
}

// nearATrap is where the debugger has most to get wrong: at either end of a handler.
func (m *mixer) nearATrap() int {
	p := m.traps[m.random.IntN(len(m.traps))]
	if m.random.IntN(2) == 0 {
		for p++; m.record[p].inHandler; p++ {
			continue
		}
	}
	return p + []int{0, 0, 0, -1, 1, -3, 2, 60}[m.random.IntN(8)]
}

// jump goes elsewhere, and sets new points there.
func (m *mixer) jump() {
	m.do("delete")
	if m.random.IntN(6) == 0 {
		m.do("load") // with the same values, so the record holds
		m.at = 0
	}
	want := m.nearATrap()
	if m.random.IntN(5) == 0 {
		tick := m.record[want].tick
		want = slices.IndexFunc(m.record, func(r moment) bool { return r.tick == tick })
		m.do(fmt.Sprint("monitor goto tick ", tick))
	} else {
		m.do(fmt.Sprint("monitor goto cycle ", m.record[want].cycle))
	}
	if want != m.at {
		m.do("stepi")
	}
	m.arrive()
	require.Equal(m.t, want, m.at)

	m.do("set breakpoint condition-evaluation " + []string{"host", "target"}[m.random.IntN(2)])
	m.breakpoints, m.isFresh, m.watching = nil, true, m.random.IntN(3) == 0
	for _, p := range []int{m.at + m.random.IntN(3) - 1, m.nearATrap(), m.nearATrap()} {
		b := mixedBreakpoint{pc: m.record[p].pc}
		command := fmt.Sprintf("break *%#x", b.pc)
		if m.random.IntN(2) == 0 {
			b.mask, b.value = 3, m.record[p].a5&3
			command += fmt.Sprintf(" if ($a5 & 3) == %d", b.value)
		}
		m.do(command)
		m.breakpoints = append(m.breakpoints, b)
	}
	if m.watching {
		m.do("watch yields")
	}
	// These keep the program from its ends.
	m.do("break board_exit", "break vTaskStartScheduler")
}

// arrive checks the machine against the record at whatever position it has reached.
func (m *mixer) arrive() {
	m.t.Helper()
	var err error
	m.at, err = strconv.Atoi(m.step())
	require.NoError(m.t, err)
	r := m.record[m.at]
	running := m.expect("info threads", `\d+ +Thread \d+ "\w+" \(Running.*`)
	if strings.Contains(running, "it has moved") {
		m.do("maintenance flush register-cache")
	}
	m.do("thread " + strings.Fields(running)[0])
	m.expect(`printf "%x %x %x %x %x\n", $pc, $sp, $a5, yields, xTickCount`, fmt.Sprintf("^%x %x %x %x %x$", r.pc, r.sp, r.a5, r.yields, r.tick))
}

// look must change nothing.
func (m *mixer) look() {
	m.do([]string{"thread apply all bt", "monitor ready", "monitor switches", "monitor tasks", "info registers"}[m.random.IntN(5)])
}

func (m *mixer) breaksAt(p int) bool {
	r := m.record[p]
	return slices.ContainsFunc(m.breakpoints, func(b mixedBreakpoint) bool { return b.pc == r.pc && r.a5&b.mask == b.value })
}

// stopsAt reports whether a run in a direction must stop at a position.
func (m *mixer) stopsAt(p, direction int) bool {
	return m.breaksAt(p) && !m.record[p].interrupt || m.watching && m.record[p].yields != m.record[p-direction].yields
}

// sameInstruction reports whether two positions are in front of one instruction of a task, with only interrupts between.
func (m *mixer) sameInstruction(p, q int) bool {
	p, q = min(p, q), max(p, q)
	own := func(r moment) bool { return r.task == m.record[p].task && !r.inHandler }
	return own(m.record[q]) && !slices.ContainsFunc(m.record[p:q], func(r moment) bool { return own(r) && !r.interrupt })
}

// selectOtherWorker gives the control block of a worker that is waiting.
func (m *mixer) selectOtherWorker() uint32 {
	for _, p := range m.traps {
		if r := m.record[p]; r.task != m.record[m.at].task {
			name := m.expect(fmt.Sprintf(`printf "%%s\n", ((TCB_t *)%#x)->pcTaskName`, r.task), `^\w+`)
			if name == "alpha" || name == "beta" {
				m.do("thread " + m.threadOf(name))
				return r.task
			}
		}
	}
	require.Fail(m.t, "there is no other worker")
	return 0
}

// move gives one command, and reports whether another may follow.
func (m *mixer) move() bool {
	from, direction := m.at, 1
	command := []string{"continue", "continue", "stepi", "stepi", "next", "finish"}[m.random.IntN(6)]
	start := m.record[from]
	if start.inHandler || command == "finish" && !strings.Contains(m.do("frame"), " churn ") {
		command = "continue"
	}
	// A step off a breakpoint that the stub has never seen looks like one under scheduler-locking.
	if m.isFresh && start.trap && m.breaksAt(from) {
		command = "continue"
	}
	m.isFresh = false
	task := start.task
	if command == "stepi" && !m.breaksAt(from) && !m.held && m.random.IntN(2) == 0 {
		task = m.selectOtherWorker()
	}
	prefix := ""
	if m.random.IntN(2) == 0 {
		prefix, direction = "reverse-", -1
	}
	said := m.do(prefix + command)
	if m.step() == fmt.Sprint(from) && m.held && m.stopsAt(from, direction) {
		require.Regexp(m.t, "Breakpoint|atchpoint", said)
		m.held = false
		m.arrive()
		return true
	}
	require.NotRegexp(m.t, "signal|rror|exited", said)
	m.arrive()
	end := m.record[m.at]
	where := fmt.Sprintf("%s%s from %d %+v to %d %+v", prefix, command, from, start, m.at, end)
	require.Positive(m.t, (m.at-from)*direction, where)
	if m.at < m.low || m.at > m.high {
		return false
	}

	for p := from + direction; p != m.at; p += direction {
		require.False(m.t, m.stopsAt(p, direction) && !m.sameInstruction(from, p), "%s passed a hit at %d", where, p)
	}
	// A step that ends at a breakpoint counts as a hit, even if an interrupt comes first.
	isHit := m.stopsAt(m.at, direction) || m.breaksAt(m.at)
	m.held = command != "continue" && m.breaksAt(from) && (start.trap || direction < 0) && !strings.Contains(said, " hit ")
	switch {
	case m.held && (end.task != start.task || end.inHandler):
	case isHit:
		require.Regexp(m.t, "Breakpoint|atchpoint", said, where)
	case command == "continue":
		require.Fail(m.t, "it stopped for nothing", where)
	case command == "stepi":
		first, last := min(from, m.at), max(from, m.at)
		own := 0
		for _, r := range m.record[first:last] {
			if r.task == task && !r.inHandler && !r.interrupt {
				own++
			}
		}
		require.Equal(m.t, 1, own, where)
		fallthrough
	default:
		require.True(m.t, end.task == task && !end.inHandler, where)
	}
	return true
}

// GDB has yet to insert a new breakpoint when it steps off it, so the step looks like one under scheduler-locking.
func TestStepOffANewBreakpointLosesNoHitInAnotherTask(t *testing.T) {
	s, elf := setup{values: "effort=60 rounds=100"}, scenarios(t)
	record := recordFreeRun(t, s, elf)
	m := &mixer{gdb: s.serve(t, elf).attach("remote"), record: record}
	count := m.value("&count")
	firstHit := func(from int) int {
		return from + slices.IndexFunc(record[from:], func(r moment) bool { return r.pc == count })
	}
	tick := firstHit(0)
	for !record[tick].interrupt || record[firstHit(tick)].task == record[tick].task {
		tick++
	}
	m.do(fmt.Sprint("monitor goto cycle ", record[tick].cycle), "stepi", "break *count", "tbreak *$pc", "stepi", "delete 2")
	m.expect("continue", "hit Breakpoint 1")
	m.arrive()
	require.Equal(t, firstHit(tick), m.at)
}
