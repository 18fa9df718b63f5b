package judge

import (
	"errors"
	"fmt"
	"math"
	"strconv"
	"strings"
	"time"

	"github.com/pulpemu/pulpemu/internal/results/turnaround"
)

// Threshold is how many percent a run may be above its base. It is a pflag.Value.
type Threshold struct {
	percent float64
	given   bool
}

// Type names the flag's value.
func (*Threshold) Type() string     { return "percent" }
func (t *Threshold) String() string { return strconv.FormatFloat(t.percent, 'f', -1, 64) }

// Set reads a percentage, with or without its sign.
func (t *Threshold) Set(text string) error {
	percent, err := strconv.ParseFloat(strings.TrimSuffix(text, "%"), 64)
	if err != nil || math.IsNaN(percent) || math.IsInf(percent, 0) {
		return errors.New("expected a percentage, such as 5 or 2.5%")
	}
	*t = Threshold{percent, true}
	return nil
}

// Ceiling is the most that a run's figure may be. It is a pflag.Value.
type Ceiling struct {
	text   string
	value  float64
	isTime bool
}

// Type names the flag's value.
func (*Ceiling) Type() string     { return "value" }
func (c *Ceiling) String() string { return c.text }

// Set reads a number, or a time with its unit.
func (c *Ceiling) Set(text string) error {
	if value, err := strconv.ParseFloat(text, 64); err == nil && value >= 0 && !math.IsInf(value, 0) {
		*c = Ceiling{text, value, false}
	} else if d, err := time.ParseDuration(text); err == nil && d >= 0 {
		*c = Ceiling{text, float64(d), true}
	} else {
		return errors.New("expected a number, such as 0 or 5e6, or a time, such as 250us")
	}
	return nil
}

// Check finds what is wrong with the choices before any run is made.
func (j *Judge) Check() error {
	switch {
	case j.Above.text == "":
	case j.By == "":
		return errors.New("--fail-above needs --by, to say which figure it limits")
	case j.By == "worst-response" && !j.Above.isTime:
		return errors.New("--fail-above needs a time with its unit for --by worst-response, such as 250us")
	case j.By != "worst-response" && j.Above.isTime:
		return fmt.Errorf("--fail-above needs a plain number for --by %s", j.By)
	}
	return nil
}

// Broken is the error of a study in which runs did not pass a gate.
type Broken []string

func (b Broken) Error() string {
	const most = 20
	if len(b) > most {
		return fmt.Sprintf("%s\nand %d more", b[:most].Error(), len(b)-most)
	}
	return strings.Join(b, "\n")
}

// Gate gives Broken if runs, none of which has failed, are beyond the gates, and
// another error if it cannot tell. By is what Weigh gave.
func (j *Judge) Gate(runs []turnaround.Run, by turnaround.Metric) (notes []string, err error) {
	var broken Broken
	if j.Over.given {
		// Gates that were set up before the starts were known must go on meaning the same.
		gated := by
		if j.By == "" && by == turnaround.ByFromCreation {
			gated = turnaround.ByTotal
		}
		if broken, err = j.Over.broken(runs, gated); err != nil {
			return nil, err
		}
		if gated != by && len(broken) == 0 {
			if unseen, _ := j.Over.broken(runs, by); len(unseen) > 0 {
				notes = append(notes, "--fail-over goes by the printed total, and is kept. It would be broken with --by from-creation:\n"+unseen.Error())
			}
		}
	}
	for i := 0; i < len(runs) && j.Above.text != ""; i++ {
		if value, _ := by.Of(&runs[i]); value > j.Above.value {
			broken = append(broken, fmt.Sprintf("%s: %s: %s, above the limit of %s", fullName(&runs[i]), by.Title(), by.Text(value), j.Above.text))
		}
	}
	if len(broken) > 0 {
		return notes, broken
	}
	return notes, nil
}

func (t *Threshold) broken(runs []turnaround.Run, by turnaround.Metric) (broken Broken, err error) {
	compared := false
	for _, group := range turnaround.Groups(runs) {
		base, undercounts := turnaround.NewBase(group[0]), turnaround.Undercounts(group)
		for _, run := range group[1:] {
			percent, ok := base.Change(by, run)
			undercount, tooFew := undercounts[run]
			switch compared = true; {
			case !ok && by == turnaround.ByMisses:
				return nil, fmt.Errorf("--fail-over cannot judge %s: its deadlines are not those of %s", fullName(run), base.Name)
			case !ok:
				return nil, fmt.Errorf("--fail-over cannot judge %s: its tasks are not those of %s", fullName(run), base.Name)
			case math.IsInf(percent, 1):
				value, _ := by.Of(run)
				broken = append(broken, fmt.Sprintf("%s: %s: %s against 0 in %s, over any threshold", fullName(run), by.Title(), by.Text(value), base.Name))
			case percent > t.percent:
				broken = append(broken, fmt.Sprintf("%s: %s is %+.4g%% from that of %s, over the threshold of %v%%", fullName(run), by.Title(), percent, base.Name, t))
			case tooFew && by == turnaround.ByMisses:
				return nil, fmt.Errorf("--fail-over cannot judge %s by its misses, as %s starved or overran in it; try --by worst-response", fullName(run), undercount.Own.Name)
			}
		}
	}
	if !compared {
		return nil, errors.New("--fail-over needs a run to set against the base")
	}
	return broken, nil
}
