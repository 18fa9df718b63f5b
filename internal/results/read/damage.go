package read

import (
	"fmt"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"
)

// damagedLine looks at a line that is no result for what may have been one.
func damagedLine(text string) (record, error) {
	text = strings.TrimSuffix(strings.TrimRight(text, " \t."), " ticks")
	end := len(text)
	for end > 0 && isDigit(text[end-1]) {
		end--
	}
	if end == len(text) {
		return record{}, nil
	}
	label, colon := strings.CutSuffix(strings.TrimRight(text[:end], " \t"), ":")
	before := strings.TrimRight(label, " \t=")
	word := before[len(strings.TrimRightFunc(before, unicode.IsLetter)):]
	before = before[:len(before)-len(word)]
	switch spaced := strings.HasSuffix(label, " "); {
	case isWoven(text):
		return record{}, doubt("passed over a line that looks like two results in one: did two tasks print at once?")
	case colon && word == "" && (label == "" || spaced && !strings.HasSuffix(before, ")")):
		return record{kind: tailRecord, text: label[messageStart(label):], aside: " time"}, nil
	case colon && len(word) < len("time") && word != "" && strings.HasSuffix("time", strings.ToLower(word)) && !strings.Contains(before, noise):
		return record{kind: tailRecord, text: before[messageStart(before):], aside: " time"[:len(" time")-len(word)]}, nil
	case isUnknownCounter(before + word):
		return record{}, doubt("passed over a counter of an unknown name")
	case colon && isMisspelt(before, word):
		return record{}, doubt("passed over a line that looks like a damaged result")
	case isOtherForm(before, word, colon):
		return record{}, doubt(`passed over a line that is not quite "NAME time : TICKS"; --pattern reads other formats`)
	}
	return record{}, nil
}

func isUnknownCounter(text string) bool {
	label := text[strings.LastIndexAny(text, " \t:")+1:]
	return macroLength(label) > 0 && !strings.HasPrefix(strings.ToLower(label), "config") && !strings.ContainsFunc(label[macroLength(label):], unicode.IsLower)
}

// isWoven recognises the end of two time lines that were printed letter by letter.
func isWoven(text string) bool {
	tail := text[len(strings.TrimRight(text, " time:0123456789")):]
	if !isSubsequence("time:", tail) {
		return false
	}
	return strings.Count(tail, ":") > 1 && strings.Count(text, "m") > 1 && lastClock(tail) < 0 || !strings.Contains(tail, "time")
}

// isMisspelt recognises the word "time" with a letter lost, doubled or made noise.
func isMisspelt(before, word string) bool {
	const reach = len(" tim")
	if cut := strings.LastIndex(before, noise); cut > 0 && len(before)-cut-len(noise)+len(word) <= reach {
		return isSubsequence(word, "time")
	}
	return strings.HasSuffix(before, " ") && len(word) == len("tim") && isSubsequence(word, "time")
}

// isOtherForm recognises "sort time = 5", "sort_time: 5" and "sort time (ticks): 5".
func isOtherForm(before, word string, colon bool) bool {
	if open := strings.LastIndexAny(before, "(["); word == "" && open > 0 && isTickUnit(strings.Trim(before[open:], "[]")) {
		before = strings.TrimRight(before[:open], " ")
		word = before[max(len(before)-len("time"), 0):]
		before, colon = before[:len(before)-len(word)], false
	}
	if !strings.EqualFold(word, "time") || !strings.HasSuffix(before, "_") && (colon || !strings.HasSuffix(before, " ")) {
		return false
	}
	// A sentence such as "woke up at time 5" is none.
	name := lastField(before[messageStart(before):])
	return name != "" && !isCommand(before) && !slices.Contains([]string{"at", "the", "this", "each", "to", "is", "of"}, name[strings.LastIndexByte(name, ' ')+1:])
}

func isSubsequence(part, whole string) bool {
	for i := 0; i < len(whole) && part != ""; i++ {
		if whole[i] == part[0] {
			part = part[1:]
		}
	}
	return part == ""
}

// endsWithinLabel recognises a line that was cut off in the word "time".
func endsWithinLabel(text string) bool {
	text = strings.TrimRight(text, " ")
	space := strings.LastIndexByte(text, ' ')
	return space > 0 && strings.HasPrefix("time", strings.ToLower(text[space+1:]))
}

// tornBy gives the error for a time line that holds the beginning of another.
func tornBy(r *record, rest int) error {
	return fmt.Errorf("%s begins with a piece of another line, which ends on line %d: did two tasks print at once?", quote(r.name), rest)
}

// holdsCounters recognises the name on a time line that tore a counter line.
func holdsCounters(name string, known func(string) bool) bool {
	l, ok := nextLabel(name, 0)
	if !ok || l.start == 0 {
		return false
	}
	_, glued := cutDigits(name[l.count:])
	return figureSet(1<<l.figure).telling() || glued != "" && known(name[:l.start])
}

// splitsName recognises "BitLift" before "onic", where all other names begin with a capital.
func splitsName(run []*record) (torn, rest *record) {
	capital := func(name string) bool {
		r, _ := utf8.DecodeRuneInString(name)
		return unicode.IsUpper(r)
	}
	at := slices.IndexFunc(run, func(r *record) bool { return !capital(r.name) })
	if at < 1 || run[at].line != run[at-1].line+1 || strings.ContainsFunc(run[at].name, func(r rune) bool { return !unicode.IsLower(r) }) ||
		slices.ContainsFunc(run[at+1:], func(r *record) bool { return !capital(r.name) }) {
		return nil, nil
	}
	if name := run[at-1].name; strings.ContainsFunc(name, unicode.IsLower) && strings.LastIndexFunc(name, unicode.IsUpper) > 0 && !strings.Contains(name, " ") {
		return run[at-1], run[at]
	}
	return nil, nil
}
