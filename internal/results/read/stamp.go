package read

import (
	"regexp"
	"strings"
	"sync"
	"unicode"
)

// A stamp is a prefix that no name begins with, so that one line is enough to
// tell it. Other prefixes show only in what lines share: see sharedPrefix.
var stamp = sync.OnceValue(func() *regexp.Regexp {
	const (
		clock = `\d{1,2}:\d\d(?::\d\d|\b)(?:[.,:]\d+)?(?: ?[AP]M\b)?(?:Z| ?[+-]\d\d:?\d\d| UTC)?`
		month = `(?:Jan|Feb|Mar|Apr|May|Jun|Jul|Aug|Sep|Oct|Nov|Dec)`
		date  = `(?:\d{1,4}[-/.]\d\d?[-/.]\d{1,4}[T _]?|(?:[A-Z][a-z]{2} )?` + month + ` +\d\d? )`
		// stream is how containers and job runners say where a line came from.
		stream = `(?: std(?:out|err) [FP] | \d\d[OE][ +])?`
		level  = `(?i:stdout|stderr|uart|info|debug|trace|warn|warning|log|rx)`
		after  = `\s*(?:->|[-:>|]\s)?`
	)
	return regexp.MustCompile(`^(?:` + strings.Join([]string{
		`#(?:\s|$)`, // a simulator's transcript
		`#?\[(?:[^\[\]]*\d[^\[\]]*|\s*` + level + `\s*)\]:?` + after,   // [12:00:01], [STDOUT-CL31_PE0], [31 0]
		`(?:` + month + ` +\d\d? )?` + clock + ` \S+ \S+\[\d+\]: `,     // syslog
		date + `?` + clock + stream + `[:>]?` + after,                  // ts, CI logs, the Arduino monitor
		`[(<]\s*(?:` + date + `?` + clock + `|\d+\.\d+)[)>]:?` + after, // (12:00:01)
		`\d+\.\d{3,}[:>]?\s` + after,                                   // seconds
		`@?\d+(?:\.\d+)? ?(?:[um]s:|[fpn]s[:\s])`,                      // simulated time
	}, "|") + `)`)
})

// cutStamps gives the text without its leading stamps, or any noise among them.
func cutStamps(text string) string {
	for {
		text = strings.TrimLeft(text, " \t"+noise)
		if !mayHaveStamp(text) {
			return text
		}
		end := stamp().FindStringIndex(text)
		if end == nil {
			return text
		}
		text = text[end[1]:]
	}
}

// mayHaveStamp spares most lines the regular expression.
func mayHaveStamp(text string) bool {
	return text != "" && (isDigit(text[0]) || strings.IndexByte("#[(<@", text[0]) >= 0 || len(text) > 3 && text[3] == ' ')
}

// messageStart gives the offset behind a line's last noise, and behind its last
// time of day, wherever that stands: what a logger puts before its clock is no name.
func messageStart(line string) int {
	text := line
	if cut := strings.LastIndex(text, noise); cut >= 0 {
		// Some noise happens to be printable, so look for where the text begins.
		text = text[cut+len(noise):]
		text = text[max(strings.IndexFunc(text, func(r rune) bool {
			return r == '#' || r == '[' || r == '_' || r <= unicode.MaxASCII && (unicode.IsLetter(r) || unicode.IsDigit(r))
		}), 0):]
	}
	text = cutStamps(text)
	if at := lastClock(text); at >= 0 {
		word := text[strings.LastIndexAny(text[:at], " \t|")+1:]
		if rest := cutStamps(word); len(rest) < len(word) {
			text = rest
		}
	}
	return len(line) - len(text)
}

// lastClock finds the last h:mm:ss.
func lastClock(text string) int {
	for i := len(text) - len("0:00:00"); i >= 0; i-- {
		if c := text[i:]; c[1] == ':' && c[4] == ':' && isDigit(c[0]) && isDigit(c[2]) && isDigit(c[3]) && isDigit(c[5]) && isDigit(c[6]) {
			return i
		}
	}
	return -1
}
