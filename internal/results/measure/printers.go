package measure

import (
	"bytes"
	"regexp"
	"strconv"
	"strings"

	"github.com/pulpemu/pulpemu/internal/results/turnaround"
	"github.com/pulpemu/pulpemu/internal/watch/tasks"
)

// printers notes which task prints each time, and when. That is the finish of a
// task which the kernel never sees end: one that exits, suspends itself or spins,
// or that the kernel knows by another name.
type printers struct {
	accountant *tasks.Accountant
	timeLine   *regexp.Regexp
	line       []byte
	beganIn    tasks.ID
	byTask     map[tasks.ID]*printing
}

// printing is a task's first line with a time.
type printing struct {
	before       string
	time         turnaround.Ticks
	created, age turnaround.Ticks
	// forOthers marks a task that reports for others, or that merely has the core
	// while their buffered output leaves.
	forOthers bool
}

func newPrinters(accountant *tasks.Accountant) *printers {
	return &printers{accountant: accountant, timeLine: regexp.MustCompile(`(?i)^(.*)\stime\s*:\s*(\d+)`), byTask: map[tasks.ID]*printing{}}
}

func (p *printers) add(b byte) {
	const longest = 256
	switch {
	case b == '\n' || b == '\r':
		p.endLine()
	case len(p.line) == 0:
		p.beganIn = p.accountant.Context().Task
		fallthrough
	case len(p.line) < longest:
		p.line = append(p.line, b)
	}
}

func (p *printers) endLine() {
	const mostTasks = 256
	line, id := p.line, p.accountant.Context().Task
	p.line = p.line[:0]
	earlier := p.byTask[id]
	if id == tasks.NoTask || id != p.beganIn || !bytes.ContainsRune(line, ':') || earlier != nil && earlier.forOthers || len(p.byTask) == mostTasks {
		return
	}
	match := p.timeLine.FindSubmatch(line)
	if match == nil {
		return
	}
	if earlier != nil {
		earlier.forOthers = true
		return
	}
	time, _ := strconv.ParseFloat(string(match[2]), 64)
	printed := &printing{before: turnaround.Key(string(match[1])), time: turnaround.Ticks(time)}
	p.byTask[id] = printed
	for _, task := range p.accountant.Report().Tasks {
		if task.ID == id {
			printed.created, printed.age = turnaround.Ticks(task.Created.Tick), turnaround.Ticks(task.Lifetime.Tick)
			printed.forOthers = printed.forOthers || task.Idle
		} else if task.Name != "" && strings.HasSuffix(" "+printed.before, " "+turnaround.Key(task.Name)) {
			printed.forOthers = true
		}
	}
}

// findStarts serves the tasks that still lack a start, where there is no doubt.
func (p *printers) findStarts(run *turnaround.Run) {
	for i := 0; i < len(run.Tasks) && run.Repeats == nil; i++ {
		task := &run.Tasks[i]
		if task.Turnaround == nil || task.FromCreation != nil {
			continue
		}
		var found []*printing
		for _, printed := range p.byTask {
			if !printed.forOthers && printed.time == *task.Turnaround && strings.HasSuffix(printed.before, turnaround.Key(task.Name)) {
				found = append(found, printed)
			}
		}
		// No task takes longer than it has lived, but for the tick in which it was created.
		if len(found) == 1 && *task.Turnaround <= found[0].age+1 {
			task.SetStart(found[0].created, found[0].created+max(found[0].age-*task.Turnaround, 0))
		}
	}
}
