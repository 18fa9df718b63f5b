package debugger

import (
	"bufio"
	"errors"
	"fmt"
	"text/tabwriter"

	"github.com/pulpemu/pulpemu/csr"
)

func newTable(w *bufio.Writer) *tabwriter.Writer { return tabwriter.NewWriter(w, 0, 0, 2, ' ', 0) }

func (d *Debugger) showCounters(w *bufio.Writer, _ []string) error {
	stats := d.machine.Stats()
	fmt.Fprintf(w, "%d elapsed cycles, %v of guest time, step %d\n", stats.Cycles, stats.Time, stats.Steps)
	fmt.Fprintf(w, "pcer %#x, pcmr %#x\n", d.machine.CSR(csr.PCER), d.machine.CSR(csr.PCMR))
	table := newTable(w)
	fmt.Fprintln(table, "EVENT\tSINCE RESET\t\tCOUNTER\tREADS")
	for event, total := range stats.Events {
		fmt.Fprintf(table, "%v\t%d", csr.Event(event), total)
		if n := csr.Number(event); n < csr.NumCounters {
			fmt.Fprintf(table, "\t\tpccr%d\t%d", event, d.machine.CSR(csr.PCCR0+n))
		}
		fmt.Fprintln(table)
	}
	return table.Flush()
}

func (d *Debugger) showTasks(w *bufio.Writer, _ []string) error {
	if d.program.image != d.machine.Image() {
		return errors.New("tasks are accounted only for the file that pulpemu was started with; start it again with this one")
	}
	return d.accounts.Report().WriteTable(w)
}

func (d *Debugger) showHistory(w *bufio.Writer, _ []string) error {
	if d.options.ForwardOnly != "" {
		return d.cannotRewind()
	}
	h := &d.history
	fmt.Fprintf(w, "At step %d; the history starts at step %d. %d snapshots hold %d MB of at most %d.\n",
		d.now(), h.start(), len(h.snapshots), h.size(false)>>20, h.budget>>20)
	return nil
}
