package main

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/pflag"

	"github.com/pulpemu/pulpemu/internal/results/turnaround"
)

// judgeFlags say how compare and sweep tell a good run from a bad one.
type judgeFlags struct {
	flags      *pflag.FlagSet
	by         turnaround.Metric
	allowLimit bool
}

func addJudgeFlags(flags *pflag.FlagSet) *judgeFlags {
	j := &judgeFlags{flags: flags}
	flags.Var(&j.by, "by", "the figure that decides: `total|last-finish|cycles`")
	flags.BoolVar(&j.allowLimit, "allow-limit", false, "count a run that --max-cycles or --max-time ended, for firmware that never exits")
	return j
}

// excuse clears the error of a run that a limit ended, if that is allowed.
func (j *judgeFlags) excuse(run *turnaround.Run) {
	if j.allowLimit && run.Machine != nil && run.Machine.Stop == turnaround.Limit {
		run.Error = ""
	}
}

// sweepMetric gives the figure to rank points by: cycles, unless --by is given,
// where the firmware has no turnarounds at all.
func (j *judgeFlags) sweepMetric(runs []turnaround.Run) turnaround.Metric {
	if !j.flags.Changed("by") && !slices.ContainsFunc(runs, func(run turnaround.Run) bool { return len(run.Finished()) > 0 }) {
		return turnaround.ByCycles
	}
	return j.by
}

// requireFigure fails the runs that cannot be judged by the metric.
func requireFigure(runs []turnaround.Run, by turnaround.Metric) {
	for i := range runs {
		run := &runs[i]
		switch _, ok := by.Of(run); {
		case ok || run.Error != "":
		case by == turnaround.ByCycles:
			run.Error = "no result: --by cycles needs a run that pulpemu made"
		default:
			run.Error = `no result: no line reads "NAME time : TICKS" and no FreeRTOS task finished; see --pattern and --by cycles`
		}
	}
}

// countFailures gives an error that counts the failed runs, if there are any.
func countFailures(runs []turnaround.Run) error {
	var failed []string
	for _, run := range runs {
		if run.Error != "" {
			failed = append(failed, run.Name)
		}
	}
	switch len(failed) {
	case 0:
		return nil
	case 1:
		return fmt.Errorf("%s failed", failed[0])
	}
	return fmt.Errorf("%d of %d runs failed", len(failed), len(runs))
}

// threshold is --fail-over, in percent.
type threshold float64

func (t *threshold) Type() string   { return "percent" }
func (t *threshold) String() string { return strconv.FormatFloat(float64(*t), 'f', -1, 64) }

func (t *threshold) Set(text string) error {
	percent, err := strconv.ParseFloat(strings.TrimSuffix(text, "%"), 64)
	if err != nil || math.IsNaN(percent) || math.IsInf(percent, 0) {
		return errors.New("expected a percentage, such as 5 or 2.5%")
	}
	*t = threshold(percent)
	return nil
}

// gate gives the runs that are over the threshold, or an error if it cannot tell.
func (t threshold) gate(runs []turnaround.Run, by turnaround.Metric) (broken []string, err error) {
	compared := 0
	for _, group := range turnaround.Groups(runs) {
		for _, run := range group[1:] {
			percent, ok := by.Change(group[0], run)
			if !ok {
				return nil, fmt.Errorf("--fail-over cannot judge %s: its tasks are not those of %s", run.Name, group[0].Name)
			}
			if compared++; percent > float64(t) {
				broken = append(broken, fmt.Sprintf("%s: %s is %+.4g%% from that of %s, over the threshold of %v%%",
					strings.TrimSpace(run.Group+" "+run.Name), by.Title(), percent, group[0].Name, &t))
			}
		}
	}
	if compared == 0 {
		return nil, errors.New("--fail-over needs a run to set against the base")
	}
	return broken, nil
}
