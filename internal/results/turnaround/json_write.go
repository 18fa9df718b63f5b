package turnaround

import (
	"bytes"
	"encoding/json"
	"io"
	"math"
	"regexp"
)

// Version is that of the JSON. Users store it: fields may be added, but none
// changes its name, type or meaning without a new version.
const Version = 1

type document struct {
	Version int          `json:"version"`
	Runs    []writtenRun `json:"runs"`
}

// writtenRun adds the fields that follow from the others, for the reader's ease.
type writtenRun struct {
	Name       string  `json:"name"`
	Total      *Ticks  `json:"total_turnaround"`
	LastFinish *Ticks  `json:"last_finish"`
	Change     *change `json:"change,omitempty"`
	Run
}

// change has percentages only where they compare like with like.
type change struct {
	Base       string   `json:"base"`
	Total      *float64 `json:"total_turnaround_percent"`
	LastFinish *float64 `json:"last_finish_percent"`
	Missing    []string `json:"missing_tasks,omitempty"`
	Extra      []string `json:"extra_tasks,omitempty"`
}

// WriteJSON writes the runs in order.
func WriteJSON(w io.Writer, runs []Run) error {
	doc := document{Version: Version, Runs: make([]writtenRun, len(runs))}
	bases := map[string]*Run{}
	for i := range runs {
		run := &runs[i]
		out := writtenRun{Name: run.Name, Run: *run}
		out.Tasks = append([]Task{}, run.Tasks...)
		for t := range out.Tasks {
			if out.Tasks[t].Counters == nil {
				out.Tasks[t].Counters = Counters{}
			}
		}
		if run.Error == "" {
			totals := run.Totals()
			out.Total, out.LastFinish = &totals.Turnaround, &totals.LastFinish
		}
		if base := bases[run.Group]; base != nil {
			out.Change = changeFrom(base, run)
		} else {
			bases[run.Group] = run
		}
		doc.Runs[i] = out
	}
	var text bytes.Buffer
	encoder := json.NewEncoder(&text)
	encoder.SetIndent("", "  ")
	encoder.SetEscapeHTML(false)
	if err := encoder.Encode(doc); err != nil {
		return err
	}
	// A schedule would take a line for each number. No string holds a raw line break.
	numbers := regexp.MustCompile(`\[\n[\s\d,]+\]`)
	_, err := w.Write(numbers.ReplaceAllFunc(text.Bytes(), func(list []byte) []byte { return bytes.Join(bytes.Fields(list), nil) }))
	return err
}

func changeFrom(base, run *Run) *change {
	percent := func(m Metric) *float64 {
		p, ok := m.Change(base, run)
		if !ok || math.IsInf(p*1000, 0) {
			return nil
		}
		return new(math.Round(p*1000)/1000 + 0) // adding 0 turns -0 into 0
	}
	c := Compare(base, run)
	return &change{base.Name, percent(ByTotal), percent(ByLastFinish), c.Missing, c.Extra}
}
