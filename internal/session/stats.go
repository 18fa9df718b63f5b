package session

import (
	"fmt"
	"io"
	"strconv"
	"time"

	"github.com/pulpemu/pulpemu/csr"
	"github.com/pulpemu/pulpemu/soc"
)

// Stats prints the machine's totals at the end.
func Stats() Feature {
	return Feature{Attach: func(s *Session) (Finish, error) {
		return func(soc.Stop) error {
			printStats(s.Console.Report(), s.Machine, s.hostTime)
			return nil
		}, nil
	}}
}

func printStats(w io.Writer, m *soc.Machine, hostTime time.Duration) {
	stats := m.Stats()
	elapsed, active := uint64(stats.Cycles), stats.Events[csr.Cycles]
	row := func(name, value, remark string) {
		if remark != "" {
			remark = "  " + remark
		}
		fmt.Fprintf(w, "%-16s%16s%s\n", name, value, remark)
	}
	row("model", m.Config().Model.String(), "")
	row("engine", m.Engine().String(), "")
	row("instructions", grouped(stats.Events[csr.Instr]), "")
	row("elapsed cycles", grouped(elapsed), "as a timer counts them")
	row("active cycles", grouped(active), "as the CYCLES counter does")
	row("stopped cycles", grouped(elapsed-min(active, elapsed)), "asleep in wfi, or waiting for a clock")
	if m.Config().Model == soc.RTL {
		conflicts, remark := conflictsRow(m)
		row("bank conflicts", conflicts, remark)
	}
	row("guest time", shortDuration(stats.Time), "")
	row("host time", shortDuration(hostTime), "")
	row("speed", fmt.Sprintf("%.1f MIPS", mips(stats.Events[csr.Instr], hostTime)),
		fmt.Sprintf("%.2f times real time", stats.Time.Seconds()/max(hostTime, 1).Seconds()))
	fmt.Fprintln(w, "events, whatever PCER selects:")
	for event, total := range stats.Events {
		row("  "+csr.Event(event).String(), grouped(total), "")
	}
	if advice := placementAdvice(m); advice != "" {
		fmt.Fprintln(w, advice)
	}
}

func mips(instructions uint64, hostTime time.Duration) float64 {
	return float64(instructions) / 1e6 / max(hostTime, 1).Seconds()
}

// grouped writes n with commas between its thousands.
func grouped(n uint64) string {
	digits := strconv.FormatUint(n, 10)
	for i := len(digits) - 3; i > 0; i -= 3 {
		digits = digits[:i] + "," + digits[i:]
	}
	return digits
}

func shortDuration(d time.Duration) string {
	if d < time.Second {
		return fmt.Sprintf("%.3f ms", d.Seconds()*1000)
	}
	return fmt.Sprintf("%.3f s", d.Seconds())
}
