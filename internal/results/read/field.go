package read

import (
	"strings"
	"unicode"
)

// A field is a piece of the start of a line that is set off as tools set off
// their prefixes: "sim-1 |", "RX string:", "10:", "INFO", "[uart]".
type field struct {
	text string
	// rest is what follows it in the line, without stamps.
	rest string
	// bare marks a number that only a space sets off, as in "8 queens".
	bare bool
}

const (
	maxFields, maxFieldBytes = 12, 500
	// levelShape is that of INFO, WARNING and their like.
	levelShape = "LEVEL"
)

// splitFields gives up to a number of the fields with which the text begins.
func splitFields(text string, most int) (fields []field) {
	for rest := text; len(fields) < most; {
		length, bare := fieldLength(text[:len(text)-len(rest)], rest)
		if length == 0 {
			break
		}
		f := field{text: strings.TrimSpace(rest[:length]), rest: cutStamps(rest[length:])}
		f.bare = bare && f.rest == strings.TrimLeft(rest[length:], " ") // no name has a stamp in it
		if bare && f.rest == "" {
			break
		}
		fields, rest = append(fields, f), f.rest
	}
	return fields
}

// lastField gives what follows the fields of the text, or else the last of them.
func lastField(text string) string {
	for _, f := range splitFields(text, maxFields) {
		if f.rest != "" && !f.bare {
			text = f.rest
		}
	}
	return squeeze(text)
}

// fieldLength measures the field that begins the text, if one does.
func fieldLength(before, text string) (length int, bare bool) {
	wordStart := 0
	for i := 0; i < min(len(text), maxFieldBytes); i++ {
		word, ends := text[wordStart:i], false
		spaced := i+1 == len(text) || isBlank(text[i+1])
		switch text[i] {
		case '\t', '|':
			ends = true
		case ':':
			if strings.HasPrefix(text[i:], "::") {
				i++
				continue
			}
			line, rest := cutDigits(text[i+1:])
			ends = spaced || !isPlainWord(word) || line != "" && strings.HasPrefix(rest, ":") || isLevel(strings.TrimSuffix(before, ":"))
		case '>':
			ends = spaced && strings.LastIndexByte(word, '<') <= 0
		case ']':
			ends = !hasLetter(word[:max(strings.LastIndexByte(word, '['), 0)]) && !strings.HasPrefix(text[i:], "]:")
		case '}':
			ends = spaced && text[0] == '{'
		case '-':
			ends = spaced && strings.HasSuffix(word, "<")
		case ')':
			ends = spaced && (text[0] == '(' || wordStart <= len("I ") && strings.HasPrefix(word, "(") && !hasLetter(word))
		case ' ':
			if word == "" {
				wordStart = i + 1
				continue
			}
			switch next := nextToken(text[i:]); {
			case word == "-" && wordStart > 0:
				ends = strings.HasSuffix(before, "- ") || isLevel(next) || isLevel(nextToken(text))
			case isMark(word):
				ends = wordStart == 0 || word[0] > unicode.MaxASCII
			case isMark(next):
			case wordStart == 0 && isNumber(word):
				return i, true
			default:
				ends = isLevel(word) || before != "" && strings.HasPrefix(text[i:], "   ")
			}
			wordStart = i + 1
		}
		if ends {
			return i + 1, false
		}
	}
	return 0, false
}

func nextToken(text string) string {
	token, _, _ := strings.Cut(strings.TrimLeft(text, " "), " ")
	return token
}

// isPlainWord tells the "io" of a name such as "io:read" from a file, a number or a tag.
func isPlainWord(word string) bool {
	return strings.ContainsFunc(word, unicode.IsLower) && !strings.ContainsFunc(word, func(r rune) bool { return !unicode.IsLetter(r) && r != '_' })
}

func isNumber(word string) bool {
	digits, rest := cutDigits(strings.TrimLeft(word, "#@+"))
	return digits != "" && strings.Trim(rest, "0123456789.,-/") == ""
}

// isMark recognises a word of punctuation.
func isMark(word string) bool {
	return word != "" && !strings.ContainsFunc(word, func(r rune) bool { return unicode.IsLetter(r) || unicode.IsDigit(r) })
}

func isLevel(word string) bool {
	switch word {
	case "TRACE", "DEBUG", "INFO", "NOTE", "NOTICE", "WARN", "WARNING", "ERROR", "STDOUT", "STDERR":
		return true
	}
	return false
}

// shape is what stays of a field from line to line: all but its numbers and spacing.
func (f field) shape() string {
	if isLevel(strings.Trim(f.text, ":[]<> -")) {
		return levelShape
	}
	shape := make([]byte, 0, len(f.text))
	for i := range len(f.text) {
		inNumber := len(shape) > 0 && shape[len(shape)-1] == '0'
		switch b := f.text[i]; {
		case isBlank(b), inNumber && (isDigit(b) || b == '.' && i+1 < len(f.text) && isDigit(f.text[i+1])):
		case isDigit(b):
			shape = append(shape, '0')
		default:
			shape = append(shape, b)
		}
	}
	return string(shape)
}

// number gives the digits of the field's last number, unless that is part of a
// word, as in "core0" and "sim-1".
func (f field) number() string {
	end := strings.LastIndexAny(f.text, "0123456789") + 1
	before := strings.TrimRight(f.text[:end], "0123456789.")
	if stem := strings.TrimRight(before, "-_"); stem != "" && hasLetter(stem[len(stem)-1:]) {
		return ""
	}
	return f.text[len(before):end]
}

// isSource says that the field is no part of a name even where lines differ in
// it: it ends with a bar, or names a file.
func (f field) isSource() bool {
	stem, tagged := strings.CutSuffix(f.text, ":")
	return strings.HasSuffix(f.text, "|") || tagged && isLogName(stem)
}

func isLogName(name string) bool {
	return strings.HasSuffix(name, ".log") || strings.HasSuffix(name, ".txt") || strings.HasSuffix(name, ".out")
}
