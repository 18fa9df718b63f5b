package read

import (
	"strconv"
	"strings"
)

// grepOutput reads the lines that grep -A, -B and -C print around a match. They
// have hyphens where a match has colons, as in "rr.log-12-" and "rr.log:11:". So
// do names, such as "2-way merge", and so it takes more than a line's form to tell.
type grepOutput struct {
	// file and next are those of the next line, if it is context.
	file string
	next int
}

// asMatch gives a line of context the prefix of a match, and any other line as it is.
func (g *grepOutput) asMatch(text string) string {
	was := *g
	*g = grepOutput{}
	word := nextToken(text)
	if !strings.HasPrefix(text, word) || !strings.ContainsAny(word, ":-") {
		return text
	}
	for at := 0; at < min(len(word), maxFieldBytes); at++ {
		if at > 0 && word[at-1] != ':' && word[at-1] != '-' {
			continue
		}
		file := word[:max(at-1, 0)]
		digits, rest := cutDigits(text[at:])
		line, _ := strconv.Atoi(digits)
		switch context := at == 0 || word[at-1] == '-'; {
		case line > 0 && strings.HasPrefix(rest, ":") && (at == 0 || !context):
			*g = grepOutput{file, line + 1}
			return text
		case line > 0 && strings.HasPrefix(rest, "-") && context &&
			(was == grepOutput{file, line} || isLogName(file) || at == 0 && beginsWithCounter(rest[1:])):
			*g = grepOutput{file, line + 1}
			return strings.TrimPrefix(file+":"+digits+":", ":") + rest[1:]
		case isLogName(file) && context:
			return file + ":" + text[at:]
		}
	}
	return text
}

func beginsWithCounter(text string) bool {
	if text == "" || isDigit(text[0]) {
		return false // spares every line that begins with a date the search
	}
	l, found := nextLabel(text, 0)
	return found && strings.TrimSpace(text[:l.start]) == ""
}
