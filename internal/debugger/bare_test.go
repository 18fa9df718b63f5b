package debugger

import (
	"fmt"
	"os"
	"runtime"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pulpemu/pulpemu/internal/develop/testenv"
	"github.com/pulpemu/pulpemu/soc"
)

func bare(t *testing.T, flags ...string) string {
	t.Helper()
	return testenv.Compile(t, "bare.S", source(t, "bare.S"), flags...)
}

func TestRegistersByName(t *testing.T) {
	g, _ := debug(t, bare(t))
	g.runTo("filled")
	listing := g.do("info registers")
	for i, name := range strings.Fields(integerNames)[1:32] {
		assert.Regexp(t, fmt.Sprintf(`(?m)^%s +%#x\s`, name, 1001+i), listing)
	}
	assert.Equal(t, uint32(0x1800), g.value("$mstatus"))
	assert.Equal(t, []uint32{3, 3, 3}, []uint32{g.value("$pcer"), g.value("$pcmr"), g.value("$priv")})

	instructions := g.value("$pccr1")
	assert.NotRegexp(t, "unavailable|Could not|rror", g.do("info all-registers"))
	g.do("stepi 2")
	assert.Equal(t, instructions+2, g.value("$pccr1"))
	assert.Equal(t, uint32(3), g.value("$lpcount0"))

	g.do("set $fa0 = 1.5", "set $pccr0 = 77", "set $lpcount0 = 5", "maintenance flush register-cache")
	g.expect("print $fa0", `= 1\.5$`)
	assert.Equal(t, uint32(77), g.value("$pccr0"))
	g.expect("continue", "exited with code 067") // five times round the loop
}

func TestFixedRegisterNumbersNeedNoDescription(t *testing.T) {
	g, _ := debug(t, bare(t))
	g.runTo("filled")
	g.do("set $ft1 = 1.0")
	g.expect(fmt.Sprintf("maintenance packet P%x=01000000", 65+0x304), `received: "E01"`) // mie, which the core lacks
	for number, want := range map[int]string{31: "07040000", 34: "0000803f", 65 + 0x300: "00180000", 65 + 0xF10: "00000000", 4161: "03000000"} {
		g.expect(fmt.Sprintf("maintenance packet p%x", number), `received: "`+want+`"`)
	}
}

func TestAttachWithAnyFile(t *testing.T) {
	hardFloat := bare(t, "-march=rv32imfc", "-mabi=ilp32f")
	for _, arguments := range [][]string{nil, {bare(t)}, {hardFloat}} {
		s := setup{}.serve(t, hardFloat)
		g := startGDB(t, arguments...)
		g.do("target remote " + s.address)
		assert.Equal(t, uint32(0x1C008080), g.value("$pc"))
		g.expect("print $ft0", "= 0$")
	}
	g := setup{config: soc.Config{Zfinx: true}}.serve(t, bare(t)).attach("remote")
	g.expect("print $ft0", "= void$")
}

func TestHardwareLoop(t *testing.T) {
	g, _ := debug(t, bare(t))
	g.runTo("loop_end")
	g.do("stepi")
	g.isAt("loop_start")
	g.expect("monitor disasm filled 4", `(?s)lp\.setupi.*\n=> 0x1c00\w+.*addi`)
	g.do("reverse-stepi")
	g.isAt("loop_end")
	g.do("stepi 5")
	g.isAt("after_loop")
}

func TestWatchpointsStopJustAfterTheAccess(t *testing.T) {
	elf := bare(t)
	for command, places := range map[string][]string{"watch": {"load"}, "rwatch": {"done"}, "awatch": {"load", "done"}} {
		g, _ := debug(t, elf)
		g.expect(command+" *(int *)&cell", "^Hardware")
		for _, place := range places {
			g.expect("continue", "alue = 33")
			g.isAt(place)
		}
		g.expect("continue", "exited with code 041")
	}
}

func TestBreakpointAndWatchpointOnOneInstruction(t *testing.T) {
	g, _ := debug(t, bare(t))
	g.do("watch *(int *)&cell", "break *store")
	g.expect("continue", "Breakpoint 2, store")
	g.expect("continue", "Old value = 0\nNew value = 33")
	g.do("stepi")
	g.expect("reverse-continue", "Old value = 33\nNew value = 0")
	g.isAt("store")
}

func TestBreakpointsLeaveMemoryAlone(t *testing.T) {
	g, _ := debug(t, bare(t))
	before := g.do("x/40xw main")
	g.do("set breakpoint always-inserted on")
	var commands []string
	for i := range 30 {
		commands = append(commands, fmt.Sprintf("%s *main+%d", []string{"break", "hbreak"}[i%2], 4*i), fmt.Sprintf("watch *(char *)%d", 0x1C001000+8*i))
	}
	g.do(commands...)
	assert.Equal(t, before, g.do("x/40xw main"))
	g.expect("continue", "Breakpoint 1,")
	g.expect("continue", "Breakpoint 3,")
}

func TestStepsIntoTroubleAreAnswered(t *testing.T) {
	elf := bare(t)
	g, _ := debug(t, elf)
	g.runTo("main")
	g.do("set $pc = illegal", "stepi")
	assert.Equal(t, g.value("&vectors"), g.value("$pc"))
	assert.Equal(t, uint32(2), g.value("$mcause"))

	for model, want := range map[soc.Model]string{soc.RTL: `^vectors \(\)`, soc.GVSoC: "SIGABRT"} {
		g := setup{config: soc.Config{Model: model}}.serve(t, elf).attach("remote")
		g.runTo("main")
		g.do("set $pc = wild_jump", "stepi 2")
		assert.Equal(t, uint32(0x40000000), g.value("$pc"))
		g.expect("x/x $pc", "Cannot access memory")
		g.expect("stepi", want)
		g.do("break *wild_jump", "reverse-continue")
		g.isAt("wild_jump")
	}
}

func TestCtrlC(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("a process cannot be sent Ctrl-C")
	}
	elf := bare(t)
	for _, place := range []string{"spin", "sleep"} {
		g, _ := debug(t, elf)
		g.runTo("main")
		g.do("set $pc = " + place + "_for_ever")
		g.runTo(place)
		g.send("continue")
		line, err := g.screen.ReadString('\n')
		require.NoError(t, err)
		require.Contains(t, line, "Continuing")
		time.Sleep(200 * time.Millisecond) // for GDB to pass the command on
		require.NoError(t, g.process.Signal(os.Interrupt))
		assert.Contains(t, g.receive(), "SIGINT")

		halted := g.do("monitor counters")
		time.Sleep(20 * time.Millisecond)
		assert.Equal(t, halted, g.do("monitor counters"), "time stands still")
		assert.NotContains(t, g.do("stepi", "stepi", "reverse-stepi"), "signal")
	}
}

func TestLimitStopsTheProgramAndDecidesTheOutcome(t *testing.T) {
	s := setup{options: Options{Limits: soc.Limits{Cycles: 30}}}.serve(t, bare(t))
	g := s.attach("remote")
	g.expect("continue", "SIGXCPU")
	g.do("reverse-stepi")
	g.expect("continue", "SIGXCPU")
	g.do("kill")
	assert.Equal(t, soc.CycleLimit, s.wait().Reason)
}

func TestMonitorAnswersEverything(t *testing.T) {
	g, _ := debug(t, bare(t))
	for command, want := range map[string]string{
		"help": "(?s)halt.*reset.*counters.*tasks.*ready.*disasm.*stop-at-switch", "halt": "Halted at 0x1c008080",
		"arm semihosting enable": "unknown monitor command", "redy": "did you mean.*ready", "reset twice": "usage",
		"ready": "no FreeRTOS kernel", "stop-at-switch": "no FreeRTOS kernel", "step-traps": "usage: monitor step-traps on",
		"disasm nowhere": "neither an address nor a symbol", "disasm main 0": "count", "disasm 0x40000000": "0x40000000",
		"goto": "usage", "goto tick 3": "no FreeRTOS kernel", "goto cycle -1": "not a whole number", "goto cycle 1.5": "not a whole number",
		"switches": "no FreeRTOS kernel", "stop-at-failure": "usage", "counters": `INSTR +0 +pccr1 +0`, "history": "starts at step 0",
	} {
		g.expect("monitor "+command, want)
	}
}
