package read

import (
	"bytes"
	"regexp"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/encoding/charmap"
)

const (
	escape = 0x1b
	// noise stands in a cleaned line for each byte that is not text.
	noise = "\ufffd"
)

// clean gives a line as a person would read it on a terminal: without escape
// sequences and invisible characters, with plain spaces, and with noise marked.
// guessed says that it holds bytes that could be letters of a code page.
func clean(line []byte) (text string, guessed bool) {
	if isPlain(line) {
		return string(line), false
	}
	if isWide(line) {
		line = bytes.ReplaceAll(line, []byte{0}, nil)
	}
	var out []byte
	// UART noise is mostly 00, FE and FF, and comes before the text.
	reset := bytes.IndexByte(line, 0) >= 0 || bytes.IndexByte(line, 0xfe) >= 0 || bytes.IndexByte(line, 0xff) >= 0
	noisy := false
	for len(line) > 0 {
		r, size := utf8.DecodeRune(line)
		switch {
		case r == escape && escapeLength(line) > 0:
			size = escapeLength(line)
		case r == '\t':
			out = append(out, '\t')
		case unicode.Is(unicode.Zs, r):
			out = append(out, ' ')
		case r == '\a' || unicode.Is(unicode.Cf, r):
		case r == utf8.RuneError && size == 1:
			letter := charmap.Windows1252.DecodeByte(line[0])
			possible := line[0] >= 0xc0 && line[0] < 0xfe && unicode.IsLetter(letter) && !noisy
			guessed = guessed || possible || !reset
			if line[0] == 0xa0 && len(out) > 0 && !noisy {
				out = append(out, ' ')
			} else if possible && len(out) > 0 {
				out = utf8.AppendRune(out, letter)
			} else {
				out, noisy = append(out, noise...), true
			}
		case unicode.IsControl(r) || r == utf8.RuneError:
			out, noisy = append(out, noise...), true
		case r == '：':
			out = append(out, ':')
		default:
			out = append(out, line[:size]...)
		}
		line = line[size:]
	}
	// Marks and noise that an editor took for Latin-1 and saved again.
	text = strings.ReplaceAll(string(out), "ï»¿", "")
	return strings.ReplaceAll(text, "ÿþ", noise), guessed
}

func isPlain(line []byte) bool {
	for _, b := range line {
		if (b < ' ' || b > '~') && b != '\t' {
			return false
		}
	}
	return true
}

// isWide recognises a line of UTF-16 that PowerShell appended to an 8-bit file.
func isWide(line []byte) bool {
	const proof = 4
	pairs := 0
	for i := 0; i+1 < len(line) && pairs < proof; i++ {
		if isText(line[i]) && line[i+1] == 0 {
			pairs++
			i++
		} else {
			pairs = 0
		}
	}
	return pairs == proof
}

// escapeLength gives the length of the escape sequence that starts the text, or
// 0 for a stray escape byte, which must not swallow the letter after it.
func escapeLength(text []byte) int {
	if len(text) < 2 {
		return 0
	}
	switch text[1] {
	case '[':
		for i := 2; i < len(text) && text[i] >= ' ' && text[i] <= '~'; i++ {
			if text[i] >= '@' {
				return i + 1
			}
		}
	case ']':
		if end := bytes.IndexAny(text[2:], "\a\x1b"); end >= 0 && text[2+end] == '\a' {
			return end + 3
		} else if end >= 0 {
			return end + 2
		}
	case '(', ')':
		if len(text) > 2 && strings.IndexByte("AB012", text[2]) >= 0 {
			return 3
		}
	case '\\', '=', '>', '7', '8':
		return 2
	}
	return 0
}

// prefixes removes what terminals, loggers and simulators put before a line.
type prefixes struct{ one *regexp.Regexp }

func newPrefixes() prefixes {
	const (
		clock = `\d{1,2}:\d\d(?::\d\d)?(?:[.,:]\d+)?(?: ?[AP]M\b)?(?:Z| ?[+-]\d\d:?\d\d| UTC)?`
		month = `(?:Jan|Feb|Mar|Apr|May|Jun|Jul|Aug|Sep|Oct|Nov|Dec)`
		date  = `(?:\d{1,4}[-/.]\d\d?[-/.]\d{1,4}[T _]?|(?:[A-Z][a-z]{2} )?` + month + ` +\d\d? )`
		level = `(?i:stdout|stderr|uart|info|debug|trace|warn|warning|log|rx)`
		after = `\s*(?:->|[-:>|]\s)?`
	)
	return prefixes{regexp.MustCompile(`^(?:` + strings.Join([]string{
		`#(?:\s|$)`, // a simulator's transcript
		`#?\[(?:[^\[\]]*\d[^\[\]]*|\s*` + level + `\s*)\]:?` + after,   // [12:00:01], [STDOUT-CL31_PE0], [31 0]
		month + ` +\d\d? ` + clock + ` \S+ \S+\[\d+\]: `,               // syslog
		date + `?` + clock + `[:>]?` + after,                           // ts, CI logs, the Arduino monitor
		`[(<]\s*(?:` + date + `?` + clock + `|\d+\.\d+)[)>]:?` + after, // (12:00:01)
		`\d+\.\d{3,}[:>]?\s` + after,                                   // seconds
		`\d+(?:\.\d+)? ?[pnum]s:`,                                      // simulated time
	}, "|") + `)`)}
}

// strip gives the text without its prefixes, or any noise among them.
func (p prefixes) strip(text string) string {
	for {
		text = strings.TrimLeft(text, " \t"+noise)
		if !mayHavePrefix(text) {
			return text
		}
		end := p.one.FindStringIndex(text)
		if end == nil {
			return text
		}
		text = text[end[1]:]
	}
}

// mayHavePrefix spares most lines the regular expression.
func mayHavePrefix(text string) bool {
	return text != "" && (strings.ContainsRune("#[(<0123456789", rune(text[0])) || len(text) > 3 && text[3] == ' ')
}

// name gives the task's name in the start of a line: what follows the last
// noise and the prefixes.
func (p prefixes) name(start string) string {
	cut := strings.LastIndex(start, noise)
	if cut < 0 {
		return strings.Join(strings.Fields(p.strip(start)), " ")
	}
	// Some noise happens to be printable, so look for where the text begins.
	start = start[cut+len(noise):]
	begins := strings.IndexFunc(start, func(r rune) bool {
		return r == '#' || r == '[' || r == '_' || r <= unicode.MaxASCII && (unicode.IsLetter(r) || unicode.IsDigit(r))
	})
	return p.name(start[max(begins, 0):])
}
