package read

import (
	"errors"
	"fmt"
	"strconv"
	"strings"

	"github.com/pulpemu/pulpemu/csr"
	"github.com/pulpemu/pulpemu/internal/results/turnaround"
)

func (t *table) readFigures(row []string, task *turnaround.Task) (err error) {
	var least, most, start *turnaround.Ticks
	for i, cell := range row {
		role := t.header.roles[i]
		switch {
		case cell == "" || role == asTask || role == asRunName || role == asGroup || role == asCritical || role == asKind || role == asError:
		case role == asTurnaround && t.header.at[role] == i+1:
			task.Turnaround, err = t.ticks(cell)
		case role == asFromCreation:
			task.FromCreation, err = t.ticks(cell)
		case role == asMin:
			least, err = t.ticks(cell)
		case role == asMax:
			most, err = t.ticks(cell)
		case role != asFigure:
			t.passColumn(i)
		case t.header.figures[i] == startFigure:
			start, err = t.ticks(cell)
		default:
			err = t.readCount(cell, t.header.figures[i], task)
		}
		if err != nil {
			return err
		}
	}
	if least != nil && most != nil {
		task.Range = &turnaround.Range{Min: *least, Max: *most}
	}
	switch {
	case task.Turnaround == nil:
		task.FromCreation = nil
	case start != nil && task.FromCreation == nil:
		task.SetStart(0, *start)
	case start != nil:
		task.Start = *start
	case task.FromCreation != nil:
		task.Start = max(*task.FromCreation-*task.Turnaround, 0).Tidy()
	}
	return nil
}

func (t *table) readCount(cell string, f figure, task *turnaround.Task) error {
	digits, err := t.plain(cell)
	if err != nil || digits == "" {
		return err
	}
	whole, fraction, _ := strings.Cut(digits, ".")
	count, err := strconv.ParseUint(whole, 10, 64)
	switch {
	case err != nil || strings.Trim(fraction, "0") != "":
		return fmt.Errorf("%s is not a count", quote(cell))
	case f == costFigure:
		task.Cost = &count
	case task.Counters == nil:
		task.Counters = turnaround.Counters{csr.Event(f).String(): count}
	default:
		task.Counters[csr.Event(f).String()] = count
	}
	return nil
}

// ticks gives nil for a cell of words, such as "n/a".
func (t *table) ticks(cell string) (*turnaround.Ticks, error) {
	digits, err := t.plain(cell)
	if err != nil || digits == "" {
		return nil, err
	}
	ticks, err := parseTicks(digits)
	return &ticks, err
}

func (t *table) plain(cell string) (string, error) {
	if isCount(cell) {
		return cell, nil
	}
	n, ok := readNumeral(cell)
	if number := strings.TrimLeft(cell, "-+(.,$€ "); !ok && number != "" && isDigit(number[0]) {
		if !t.layout.labelled && len(t.runs) == 0 {
			return "", errNoTable
		}
		return "", fmt.Errorf("%s is not a number of ticks or a count", quote(cell))
	} else if !ok {
		t.notes.add(t.line, fmt.Sprintf("passed over %s, which is not a number", quote(cell)))
		return "", nil
	}
	digits, err := t.style.plain(n, t.layout.separator)
	if guess, ok := errors.AsType[doubt](err); ok {
		if err = nil; !t.choseStyle {
			t.notes.add(t.line, string(guess))
		}
		t.choseStyle = true
	}
	return digits, err
}
