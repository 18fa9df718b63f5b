package read

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
)

// jsonText is a run, or a document with {} in the place of each run.
type jsonText struct {
	data []byte
	line int
	cuts []jsonCut
}

// jsonCut says on which line the text goes on behind a run.
type jsonCut struct{ offset, line int }

func (t *jsonText) lineAt(offset int) int {
	from := jsonCut{0, t.line}
	for _, cut := range t.cuts {
		if cut.offset <= offset {
			from = cut
		}
	}
	return from.line + bytes.Count(t.data[from.offset:min(offset, len(t.data))], []byte("\n"))
}

// jsonSplitter cuts JSON into runs, so that one at a time is held as text, and
// refuses what is beyond the limits before it is decoded. It checks no syntax.
type jsonSplitter struct {
	to            *jsonReader
	document, run jsonText
	// text is one of those two, or nil between documents.
	text            *jsonText
	line, documents int

	open              []jsonLevel
	inString, escaped bool
	// key holds the start of the last string.
	key []byte
}

// jsonLevel is an object or a list that has been opened.
type jsonLevel struct {
	kind   jsonKind
	commas int
}

type jsonKind uint8

const (
	jsonObject jsonKind = iota
	jsonList
	jsonRuns
	// jsonNumbers is the slots of a schedule, which are many and small.
	jsonNumbers
)

func splitJSON(r io.Reader, to *jsonReader) error {
	s := &jsonSplitter{to: to, line: 1}
	buffer := make([]byte, readSize)
	for size := 0; ; {
		n, err := r.Read(buffer)
		if size += n; size > maxJSONBytes {
			return s.refuse(errors.New("more than a gigabyte of JSON"))
		}
		if err := s.scan(buffer[:n]); err != nil {
			return err
		}
		switch {
		case err == io.EOF && s.text != nil:
			return s.brokenOff()
		case err == io.EOF:
			return nil
		case err != nil:
			return Error(to.notes.file, err)
		}
	}
}

func (s *jsonSplitter) refuse(err error) error { return s.to.notes.refuse(s.line, err) }

// brokenOff prefers a fault of syntax, such as a lost bracket, to the end that it leads to.
func (s *jsonSplitter) brokenOff() error {
	if s.to.problem != nil {
		return s.to.problem
	}
	// No JSON goes on with this byte, so an error lies either before it or at it.
	s.text.data = append(s.text.data, 0)
	if offset, problem := explainJSON(json.Unmarshal(s.text.data, new(json.RawMessage)), ""); offset < len(s.text.data)-1 {
		return s.to.notes.refuse(s.text.lineAt(offset), errors.New(problem))
	}
	return s.to.notes.refuse(s.text.lineAt(len(s.text.data)-2), errors.New("the JSON breaks off: was its writer stopped?"))
}

func (s *jsonSplitter) scan(chunk []byte) error {
	const longestKey, deepest = len("cycles") + 1, 100
	from := 0
	keep := func(to int) {
		s.text.data, from = append(s.text.data, chunk[from:to]...), to
	}
	for i, b := range chunk {
		switch {
		case b == '\n':
			s.line++
		case s.inString:
			if s.inString = b != '"' || s.escaped; s.inString && len(s.key) < longestKey {
				s.key = append(s.key, b)
			}
			s.escaped = b == '\\' && !s.escaped
		case b == ' ':
		case s.text == nil && b != '{':
			if bytes.IndexByte([]byte("\t\r\x1a\ufeff"), b) < 0 {
				return s.refuse(fmt.Errorf("not valid JSON: %q stands behind the results", b))
			}
		case b == '"':
			s.inString, s.key = true, s.key[:0]
		case b == ',':
			if err := s.count(); err != nil {
				return s.refuse(err)
			}
		case b == '{' || b == '[':
			if len(s.open) == deepest {
				return s.refuse(fmt.Errorf("the JSON is nested more than %d deep", deepest))
			}
			if s.text == nil {
				s.document = jsonText{data: s.document.data[:0], line: s.line}
				s.text, from = &s.document, i
			} else if b == '{' && s.open[len(s.open)-1].kind == jsonRuns {
				keep(i)
				s.run = jsonText{data: s.run.data[:0], line: s.line}
				s.text = &s.run
			}
			s.open = append(s.open, jsonLevel{kind: s.kindOf(b)})
		case b == '}' || b == ']':
			s.open = s.open[:len(s.open)-1]
			if len(s.open) == 0 || s.text == &s.run && s.open[len(s.open)-1].kind == jsonRuns {
				keep(i + 1)
				if err := s.endText(); err != nil {
					return err
				}
			}
		}
	}
	if s.text != nil {
		if keep(len(chunk)); len(s.text.data) > maxJSONRunBytes {
			return s.to.notes.refuse(s.text.line, fmt.Errorf("a run of more than %d MB of JSON", maxJSONRunBytes>>20))
		}
	}
	return nil
}

func (s *jsonSplitter) kindOf(bracket byte) jsonKind {
	switch named := len(s.open) > 0 && s.open[len(s.open)-1].kind == jsonObject; {
	case bracket == '{':
		return jsonObject
	case named && len(s.open) == 1 && bytes.EqualFold(s.key, []byte("runs")):
		return jsonRuns
	case named && string(s.key) == "cycles":
		return jsonNumbers
	}
	return jsonList
}

// count takes a comma.
func (s *jsonSplitter) count() error {
	level := &s.open[len(s.open)-1]
	if level.commas++; level.kind != jsonNumbers || level.commas%4 == 0 {
		s.to.values++
	}
	switch {
	case s.to.values > freeValues+valuesPerByte*s.to.packed:
		return errors.New("far more values than a file of this size holds; if that is right, unpack it first")
	case level.kind == jsonList:
		return s.to.countEntries(1)
	case level.kind == jsonRuns && level.commas >= maxRuns:
		return errTooManyRuns
	case level.kind != jsonRuns && level.commas >= maxJSONFields:
		return fmt.Errorf("more than %d fields in one object, or slots in one schedule", maxJSONFields)
	}
	return nil
}

func (s *jsonSplitter) endText() error {
	if s.text == &s.document {
		if s.text, s.documents = nil, s.documents+1; s.documents > maxRuns {
			return s.refuse(errTooManyRuns)
		}
		return s.to.document(&s.document)
	}
	s.text = &s.document
	s.document.data = append(s.document.data, "{}"...)
	s.document.cuts = append(s.document.cuts, jsonCut{len(s.document.data), s.line})
	if len(s.document.cuts) > maxRuns {
		return s.refuse(errTooManyRuns)
	}
	return s.to.run(&s.run)
}
