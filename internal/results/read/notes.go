package read

import (
	"fmt"
	"slices"
	"sort"
	"strconv"
	"strings"
)

// notebook keeps the warnings about the earliest lines of a file, in their order.
type notebook struct {
	file  string
	notes []note
	more  int
}

type note struct {
	// line is 0 where the text itself says what it is about.
	line int
	text string
}

func (n *notebook) add(line int, text string) {
	at := sort.Search(len(n.notes), func(i int) bool { return n.notes[i].line > line })
	if n.notes = slices.Insert(n.notes, at, note{line, text}); len(n.notes) > maxNotes {
		n.notes = n.notes[:maxNotes]
		n.more++
	}
}

// refuse gives an error about a line.
func (n *notebook) refuse(line int, err error) error {
	return fmt.Errorf("%s:%d: %w", n.file, line, err)
}

func (n *notebook) texts() (texts []string) {
	for _, note := range n.notes {
		place := n.file
		if note.line > 0 {
			place += ":" + strconv.Itoa(note.line)
		}
		texts = append(texts, place+": "+note.text)
	}
	if n.more > 0 {
		texts = append(texts, fmt.Sprintf("%s: and %d more such lines", n.file, n.more))
	}
	return texts
}

// quote keeps a message short, whatever the file holds.
func quote(text string) string {
	const most = 60
	if len(text) > most {
		text = strings.ToValidUTF8(text[:most], "") + "..."
	}
	return strconv.Quote(text)
}
