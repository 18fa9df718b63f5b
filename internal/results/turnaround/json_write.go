package turnaround

import (
	"bufio"
	"bytes"
	"encoding/json"
	"fmt"
	"io"
	"math"
	"regexp"
	"unicode"
	"unicode/utf8"
)

// Version is that of the JSON. Users store it: fields may be added, but none
// changes its name, type or meaning without a new version.
const Version = 1

// writtenRun adds the fields that follow from the others, for the reader's ease.
type writtenRun struct {
	Name         string   `json:"name"`
	Total        *Ticks   `json:"total_turnaround"`
	FromCreation *float64 `json:"total_from_creation,omitempty"`
	LastFinish   *Ticks   `json:"last_finish"`
	// LowerBound says that LastFinish leaves out starts that are not known.
	LowerBound    bool     `json:"last_finish_is_lower_bound,omitempty"`
	Critical      *class   `json:"critical_tasks,omitempty"`
	Others        *class   `json:"other_tasks,omitempty"`
	Misses        *float64 `json:"deadline_misses,omitempty"`
	WorstResponse *float64 `json:"worst_response_nanoseconds,omitempty"`
	Change        *change  `json:"change,omitempty"`
	Run
}

type class struct {
	Total        float64  `json:"total_turnaround"`
	FromCreation *float64 `json:"total_from_creation,omitempty"`
}

// change has percentages only where they compare like with like.
type change struct {
	Base         string   `json:"base"`
	Total        *float64 `json:"total_turnaround_percent"`
	FromCreation *float64 `json:"total_from_creation_percent,omitempty"`
	LastFinish   *float64 `json:"last_finish_percent"`
	Missing      []string `json:"missing_tasks,omitempty"`
	MoreMissing  int      `json:"more_missing_tasks,omitempty"`
	Extra        []string `json:"extra_tasks,omitempty"`
}

// WriteJSON writes the runs in order, one at a time.
func WriteJSON(w io.Writer, runs []Run) error {
	// Every run could lack every task of the base.
	const mostMissingInAll = 250_000
	out := bufio.NewWriter(w)
	var text bytes.Buffer
	encoder := json.NewEncoder(&text)
	encoder.SetIndent("    ", "  ")
	encoder.SetEscapeHTML(false)
	// A schedule would take a line for each number. No string holds a raw line break.
	numbers := regexp.MustCompile(`\[\n[\s\d,]+\]`)

	fmt.Fprintf(out, "{\n  \"version\": %d,\n  \"runs\": [", Version)
	bases, separator := map[string]*Base{}, ""
	for _, run := range All(runs) {
		written := run.written()
		if base := bases[run.Group]; base != nil {
			written.Change = base.writtenChange(run, max(mostMissingInAll/len(runs), 1))
		} else {
			bases[run.Group] = NewBase(run)
		}
		text.Reset()
		if err := encoder.Encode(written); err != nil {
			return err
		}
		compact := numbers.ReplaceAllFunc(text.Bytes(), func(list []byte) []byte { return bytes.Join(bytes.Fields(list), nil) })
		if _, err := fmt.Fprintf(out, "%s\n    %s", separator, escapeControls(bytes.TrimSpace(compact))); err != nil {
			return err
		}
		separator = ","
	}
	fmt.Fprint(out, "\n  ]\n}\n")
	return out.Flush()
}

// escapeControls escapes what JSON allows in a string and a terminal would obey.
func escapeControls(text []byte) []byte {
	obeyed := func(r rune) bool { return r > '~' && unicode.In(r, unicode.Cc, unicode.Bidi_Control) }
	var done []byte
	for at := bytes.IndexFunc(text, obeyed); at >= 0; at = bytes.IndexFunc(text, obeyed) {
		r, size := utf8.DecodeRune(text[at:])
		done, text = fmt.Appendf(done, `%s\u%04x`, text[:at], r), text[at+size:]
	}
	return append(done, text...)
}

func (r *Run) written() writtenRun {
	figure := func(m Metric) *float64 {
		if value, ok := m.Of(r); ok {
			return &value
		}
		return nil
	}
	classOf := func(of Metric) *class {
		if total := figure(ByTotal | of); total != nil {
			return &class{*total, figure(ByFromCreation | of)}
		}
		return nil
	}
	out := writtenRun{
		Name: r.Name, Run: *r, FromCreation: figure(ByFromCreation), Critical: classOf(OfCritical), Others: classOf(OfOthers),
		Misses: figure(ByMisses), WorstResponse: figure(ByWorstResponse),
	}
	out.Tasks = append([]Task{}, r.Tasks...)
	for t := range out.Tasks {
		if out.Tasks[t].Counters == nil {
			out.Tasks[t].Counters = Counters{}
		}
	}
	if r.Error == "" {
		totals := r.Totals()
		out.Total, out.LastFinish, out.LowerBound = &totals.Turnaround, &totals.LastFinish, !r.knowsFinishes()
	}
	return out
}

func (b *Base) writtenChange(run *Run, mostMissing int) *change {
	percent := func(m Metric) *float64 {
		p, ok := b.Change(m, run)
		if !ok || math.IsInf(p*1000, 0) {
			return nil
		}
		return new(math.Round(p*1000)/1000 + 0) // adding 0 turns -0 into 0
	}
	c := b.Compare(run, mostMissing)
	return &change{b.Name, percent(ByTotal), percent(ByFromCreation), percent(ByLastFinish), c.Missing, c.MissingCount - len(c.Missing), c.Extra}
}
