// Package text keeps users' text harmless where it is shown.
package text

import (
	"strings"
	"unicode"
)

// Printable keeps text from driving a terminal, or from breaking or reordering
// its line. Such characters, and bytes that are not UTF-8, become U+FFFD.
func Printable(text string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsControl(r) || r > unicode.MaxASCII && unicode.In(r, unicode.Bidi_Control, unicode.Zl, unicode.Zp) {
			return unicode.ReplacementChar
		}
		return r
	}, text)
}
