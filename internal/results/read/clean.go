package read

import (
	"bytes"
	"encoding/json"
	"strconv"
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

// unwrap gives the message of a structured log's line, or else the line.
func unwrap(line string) string {
	if !strings.Contains(line, `"`) {
		return line
	}
	rest, alone := strings.TrimSpace(line), true
	for _, key := range []string{`"log":`, `"msg":`, `"message":`, `"MESSAGE":`, `"Output":`, `msg=`} {
		if _, after, found := strings.Cut(line, key); found {
			rest, alone = strings.TrimSpace(after), false
			break
		}
	}
	var message string
	quoted, err := strconv.QuotedPrefix(rest)
	if err != nil || alone && strings.Trim(rest[len(quoted):], ",") != "" || json.Unmarshal([]byte(quoted), &message) != nil {
		return line
	}
	message, _ = clean([]byte(strings.Trim(message, "\r\n")))
	return message
}

func isDigit(b byte) bool { return '0' <= b && b <= '9' }

func isBlank(b byte) bool { return b == ' ' || b == '\t' }

func hasLetter(text string) bool { return strings.ContainsFunc(text, unicode.IsLetter) }

// cutDigits cuts the text behind its leading digits.
func cutDigits(text string) (digits, rest string) {
	n := 0
	for n < len(text) && isDigit(text[n]) {
		n++
	}
	return text[:n], text[n:]
}

// squeeze leaves one space between words, and none around them.
func squeeze(text string) string {
	if text = strings.TrimSpace(text); !strings.Contains(text, "  ") && !strings.Contains(text, "\t") {
		return text
	}
	return strings.Join(strings.Fields(text), " ")
}
