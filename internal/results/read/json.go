package read

import (
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"math"
	"strings"
	"unicode/utf8"

	"github.com/pulpemu/pulpemu/internal/results/turnaround"
)

// jsonReader decodes what a jsonSplitter has cut. Unknown fields are ignored, so
// that files of a later release can be read.
type jsonReader struct {
	*input
	notes notebook
	// count is that of the document's runs. The first problem with them waits
	// for its version, as they may be those of a later one.
	count   int
	problem error
}

// readJSON reads one document or several in a row, as cat and GNU parallel
// leave them.
func (in *input) readJSON(name string, r io.Reader) error {
	j := &jsonReader{input: in, notes: notebook{file: name}}
	before := len(in.runs)
	if err := splitJSON(r, j); err != nil {
		return err
	}
	if len(in.runs) == before {
		return fmt.Errorf("%s:1: the results hold no run", name)
	}
	in.notes = append(in.notes, j.notes.texts()...)
	return nil
}

func (j *jsonReader) run(text *jsonText) error {
	if j.count++; j.problem != nil {
		return nil
	}
	var stored struct {
		Total *turnaround.Ticks `json:"total_turnaround"`
		turnaround.Run
	}
	if j.problem = j.decode(text, "runs", &stored); j.problem != nil {
		return nil
	}
	run := stored.Run
	run.Name = cmp.Or(run.Name, j.notes.file)
	if err := check(&run); err != nil {
		j.problem = j.notes.refuse(text.line, fmt.Errorf("run %d: %w", j.count, err))
		return nil
	}
	if total := run.Totals().Turnaround; stored.Total != nil && math.Abs(float64(*stored.Total-total)) > 1e-6 {
		j.notes.add(0, fmt.Sprintf("run %d has a total_turnaround of %v, but its tasks give %v, which is used", j.count, *stored.Total, total))
	}
	if err := j.add(run); err != nil {
		return j.notes.refuse(text.line, err)
	}
	return nil
}

// document takes what is left of one without its runs.
func (j *jsonReader) document(text *jsonText) error {
	var doc struct {
		Version *float64   `json:"version"`
		Runs    []struct{} `json:"runs"`
	}
	err := j.decode(text, "", &doc)
	j.count = 0
	switch {
	case doc.Version != nil && *doc.Version > turnaround.Version:
		return j.notes.refuse(text.line, fmt.Errorf("the results are of version %v, and this pulpemu reads version %d: upgrade it", *doc.Version, turnaround.Version))
	case err == nil && (doc.Version == nil || *doc.Version != turnaround.Version || doc.Runs == nil):
		return notResults(&j.notes, text.line)
	}
	return cmp.Or(j.problem, err)
}

func (j *jsonReader) decode(text *jsonText, path string, into any) error {
	// The decoder would replace such bytes in a name without a word.
	if data := text.data; !utf8.Valid(data) {
		at := 0
		for r, size := utf8.DecodeRune(data); r != utf8.RuneError || size != 1; r, size = utf8.DecodeRune(data[at:]) {
			at += size
		}
		return j.notes.refuse(text.lineAt(at), fmt.Errorf("byte %#x is not UTF-8: save the JSON as UTF-8 or UTF-16", data[at]))
	}
	if err := json.Unmarshal(text.data, into); err != nil {
		offset, problem := explainJSON(err, path)
		return j.notes.refuse(text.lineAt(offset), errors.New(problem))
	}
	return nil
}

// startsAsObject is not enough to tell results from a log, which may begin with
// a brace of noise or be lines of JSON itself.
func startsAsObject(head []byte) bool {
	rest, brace := bytes.CutPrefix(bytes.TrimLeft(head, " \t\r\n\ufeff"), []byte("{"))
	rest = bytes.TrimSpace(rest)
	return brace && (len(rest) == 0 || rest[0] == '"' || rest[0] == '}')
}

func notResults(n *notebook, line int) error {
	return n.refuse(line, fmt.Errorf(`JSON, but not pulpemu's results, which have "version": %d and "runs"`, turnaround.Version))
}

// explainJSON gives the place of an error in a text whose value has a path, such as "runs".
func explainJSON(err error, within string) (offset int, problem string) {
	if syntax, ok := errors.AsType[*json.SyntaxError](err); ok {
		return max(int(syntax.Offset)-1, 0), "not valid JSON: " + syntax.Error()
	}
	if wrong, ok := errors.AsType[*json.UnmarshalTypeError](err); ok {
		path := strings.NewReplacer(".Run.", ".", ".Range.", ".", ".Usage.", ".").Replace(within + "." + wrong.Field)
		path = strings.Trim(path, ".")
		if path == "" {
			path = "a document"
		}
		return int(wrong.Offset), fmt.Sprintf("%s cannot be the JSON %s", path, wrong.Value)
	}
	return 0, "not valid JSON: " + err.Error()
}

// check refuses what no run can hold, and fills in what may be left out.
func check(r *turnaround.Run) error {
	seen := map[string]bool{}
	var times []turnaround.Ticks
	texts := []string{r.Name, r.Input, r.Group, r.Error}
	for symbol, value := range r.Settings {
		texts = append(texts, symbol, value)
	}
	for _, response := range r.Responses {
		texts = append(texts, response.Name)
	}
	for i := range r.Tasks {
		task := &r.Tasks[i]
		key := turnaround.Key(task.Name)
		if key == "" {
			return fmt.Errorf("task %d has no name", i+1)
		}
		if seen[key] {
			return fmt.Errorf("two tasks are named %s", quote(task.Name))
		}
		seen[key] = true
		if task.Cost == nil {
			task.Cost = task.Counters.Cost()
		}
		times, texts = append(times, task.Start), append(texts, task.Name)
		for counter := range task.Counters {
			texts = append(texts, counter)
		}
		if task.FromCreation != nil {
			times = append(times, *task.FromCreation)
		}
		if task.Turnaround != nil {
			times = append(times, *task.Turnaround)
		}
		if task.Range != nil {
			times = append(times, task.Range.Min, task.Range.Max)
		}
	}
	for _, text := range texts {
		if len(text) > maxTextBytes {
			return fmt.Errorf("%s is longer than the %d bytes that a name or a message may have", quote(text), maxTextBytes)
		}
	}
	limit := turnaround.Ticks(turnaround.MaxTicks)
	if r.Repeats != nil {
		for _, total := range []turnaround.Spread{r.Repeats.Total, r.Repeats.LastFinish, *cmp.Or(r.Repeats.FromCreation, &r.Repeats.Total)} {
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
