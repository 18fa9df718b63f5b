package sweep

import (
	"fmt"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/pulpemu/pulpemu/internal/text"
)

// ResultName names the JSON file of a point. Names sort in the order of the
// points, so that a glob gives the first one first.
func ResultName(stem string, index, points int, point Point) string {
	const longest = 160
	name := fmt.Sprintf("%.60s-%0*d-%s", stem, len(strconv.Itoa(points)), index+1, strings.Join(point.Strings(), "-"))
	name = strings.Map(func(r rune) rune {
		if !isAlphanumeric(r) && !strings.ContainsRune("-=.", r) {
			return '_'
		}
		return r
	}, name)
	return name[:min(len(name), longest)] + ".json"
}

// CommandLine gives one line that a POSIX shell splits into exactly these words.
func CommandLine(words []string) (string, error) {
	quoted := make([]string, len(words))
	for i, word := range words {
		if strings.ContainsAny(word, "\r\n") {
			return "", fmt.Errorf("%q has a line break, and a command must stay on one line", word)
		}
		special := func(r rune) bool {
			// A first word with = in it would be an assignment, and zsh expands a leading one.
			return !isAlphanumeric(r) && !strings.ContainsRune("-_./:,+", r) && (r != '=' || i == 0 || word[0] == '=')
		}
		if word == "" || strings.ContainsFunc(word, special) {
			word = quote(word)
		}
		quoted[i] = word
	}
	return strings.Join(quoted, " "), nil
}

// quote has printf spell what a terminal must not see, since not every shell has $'...'.
func quote(word string) string {
	quoted := []byte{'\''}
	for len(word) > 0 {
		_, size := utf8.DecodeRuneInString(word)
		switch char := word[:size]; {
		case char == "'":
			quoted = append(quoted, `'\''`...)
		case text.Printable(char) != char:
			quoted = append(quoted, `'"$(printf '`...)
			for _, b := range []byte(char) {
				quoted = fmt.Appendf(quoted, `\%03o`, b)
			}
			quoted = append(quoted, `')"'`...)
		default:
			quoted = append(quoted, char...)
		}
		word = word[size:]
	}
	return string(quoted) + "'"
}

func isAlphanumeric(r rune) bool {
	return 'a' <= r && r <= 'z' || 'A' <= r && r <= 'Z' || '0' <= r && r <= '9'
}
