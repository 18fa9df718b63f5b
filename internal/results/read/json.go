package read

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"math"
	"strings"
	"unicode/utf8"

	"github.com/pulpemu/pulpemu/internal/results/turnaround"
)

// maxJSONBytes bounds what is held in memory; a sweep of 10,000 points fits.
const maxJSONBytes = 1 << 30

// storedDocument is a document as it is read. Unknown fields are ignored, so
// that files of a later release can be read.
type storedDocument struct {
	Version *float64 `json:"version"`
	Runs    []struct {
		Total *turnaround.Ticks `json:"total_turnaround"`
		turnaround.Run
	} `json:"runs"`
}

// readJSON reads one document or several in a row, as cat and GNU parallel
// leave them.
func readJSON(name string, r io.Reader) (runs []turnaround.Run, notes []string, err error) {
	data, err := io.ReadAll(io.LimitReader(r, maxJSONBytes+1))
	if err != nil {
		return nil, nil, Error(name, err)
	}
	if len(data) > maxJSONBytes {
		return nil, nil, fmt.Errorf("%s: more than a gigabyte of JSON", name)
	}
	place := func(offset int) string {
		return fmt.Sprintf("%s:%d", name, 1+bytes.Count(data[:min(offset, len(data))], []byte("\n")))
	}
	// The decoder would replace such bytes in a name without a word.
	if !utf8.Valid(data) {
		at := 0
		for r, size := utf8.DecodeRune(data); r != utf8.RuneError || size != 1; r, size = utf8.DecodeRune(data[at:]) {
			at += size
		}
		return nil, nil, fmt.Errorf("%s: byte %#x is not UTF-8: save the JSON as UTF-8 or UTF-16", place(at), data[at])
	}
	for start := 0; ; {
		if start = len(data) - len(bytes.TrimLeft(data[start:], " \t\r\n\x1a\ufeff")); start == len(data) {
			break
		}
		decoder := json.NewDecoder(bytes.NewReader(data[start:]))
		var doc storedDocument
		// Fields of the wrong type may be those of another version.
		err := decoder.Decode(&doc)
		if doc.Version != nil && *doc.Version > turnaround.Version {
			return nil, nil, fmt.Errorf("%s: the results are of version %v, and this pulpemu reads version %d: upgrade it", place(start), *doc.Version, turnaround.Version)
		}
		if err != nil {
			offset, problem := explainJSON(err, len(data)-start)
			return nil, nil, fmt.Errorf("%s: %s", place(start+offset), problem)
		}
		if doc.Version == nil || *doc.Version != turnaround.Version || doc.Runs == nil {
			return nil, nil, notResults(place(start))
		}
		for i, stored := range doc.Runs {
			run := stored.Run
			if run.Name == "" {
				run.Name = name
			}
			if err := check(&run); err != nil {
				return nil, nil, fmt.Errorf("%s: run %d: %w", name, i+1, err)
			}
			total := run.Totals().Turnaround
			if stored.Total != nil && math.Abs(float64(*stored.Total-total)) > 1e-6 {
				notes = append(notes, fmt.Sprintf("%s: run %d has a total_turnaround of %v, but its tasks give %v, which is used", name, i+1, *stored.Total, total))
			}
			runs = append(runs, run)
		}
		start += int(decoder.InputOffset())
	}
	if len(runs) == 0 {
		return nil, nil, fmt.Errorf("%s:1: the results hold no run", name)
	}
	return runs, notes, nil
}

func notResults(place string) error {
	return fmt.Errorf(`%s: JSON, but not pulpemu's results, which have "version": %d and "runs"`, place, turnaround.Version)
}

func explainJSON(err error, length int) (offset int, problem string) {
	if syntax, ok := errors.AsType[*json.SyntaxError](err); ok {
		return max(int(syntax.Offset)-1, 0), "not valid JSON: " + syntax.Error()
	}
	if wrong, ok := errors.AsType[*json.UnmarshalTypeError](err); ok {
		path := strings.NewReplacer(".Run.", ".", ".Range.", ".", ".Usage.", ".").Replace(wrong.Field)
		if path == "" {
			path = "a document"
		}
		return int(wrong.Offset), fmt.Sprintf("%s cannot be the JSON %s", path, wrong.Value)
	}
	return max(length-1, 0), "the JSON breaks off: was its writer stopped?"
}

// check refuses what no run can hold, and fills in what may be left out.
func check(r *turnaround.Run) error {
	seen := map[string]bool{}
	var times []turnaround.Ticks
	for i := range r.Tasks {
		task := &r.Tasks[i]
		key := turnaround.Key(task.Name)
		if key == "" {
			return fmt.Errorf("task %d has no name", i+1)
		}
		if seen[key] {
			return fmt.Errorf("two tasks are named %q", task.Name)
		}
		seen[key] = true
		if task.Cost == nil {
			task.Cost = task.Counters.Cost()
		}
		times = append(times, task.Start)
		if task.Turnaround != nil {
			times = append(times, *task.Turnaround)
		}
		if task.Range != nil {
			times = append(times, task.Range.Min, task.Range.Max)
		}
	}
	limit := turnaround.Ticks(turnaround.MaxTicks)
	if r.Repeats != nil {
		for _, total := range []turnaround.Spread{r.Repeats.Total, r.Repeats.LastFinish} {
			if min(total.Min, total.Median) < 0 || max(total.Max, total.Median) > limit*maxTasks {
				return errors.New("the totals of its repeats are out of range")
			}
		}
	}
	for _, t := range times {
		if t < 0 || t > limit {
			return fmt.Errorf("%g is not a number of ticks", float64(t))
		}
	}
	return nil
}
