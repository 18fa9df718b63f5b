package main

import (
	"fmt"
	"io"
	"os"
	"strings"
	"sync"
	"time"

	"golang.org/x/term"

	"github.com/pulpemu/pulpemu/internal/host/outfile"
	"github.com/pulpemu/pulpemu/internal/text"
)

const (
	eraseLine = "\r\x1b[K"
	// progressDelay is how long the screen must have been still for a progress
	// line to appear: short runs and chatty firmware need none.
	progressDelay    = time.Second
	progressInterval = 100 * time.Millisecond
)

// console is the standard streams. It keeps the progress line and pulpemu's
// messages from mixing with the output, and is safe for concurrent use.
type console struct {
	stdin          io.Reader
	stdout, stderr io.Writer
	// colour says that standard output is a terminal that wants colours.
	colour bool

	out, err stream
	// screen is standard error if it can show a progress line, or else nil.
	screen          *os.File
	restoreTerminal func()

	mu            sync.Mutex
	midLine       bool // the cursor stands behind an unfinished line
	lastOutput    time.Time
	lastProgress  time.Time
	progressShown bool
}

func newConsole(stdin io.Reader, stdout, stderr io.Writer) *console {
	con := &console{stdin: stdin, lastOutput: time.Now(), restoreTerminal: func() {}}
	con.out = stream{con: con, name: "standard output", w: stdout, visible: terminal(stdout) != nil || isPipe(stdout)}
	con.err = stream{con: con, name: "standard error", w: stderr, visible: true}
	con.stdout, con.stderr = &con.out, &con.err

	understandsEscapes := func(w io.Writer) bool {
		return terminal(w) != nil && os.Getenv("TERM") != "dumb" && enableEscapes(terminal(w))
	}
	con.colour = understandsEscapes(stdout) && os.Getenv("NO_COLOR") == ""
	if understandsEscapes(stderr) {
		con.screen = terminal(stderr)
	}
	if f, ok := stdin.(*os.File); ok {
		if state, err := term.GetState(int(f.Fd())); err == nil {
			con.restoreTerminal = func() { _ = term.Restore(int(f.Fd()), state) }
		}
	}
	return con
}

// terminal gives w as a file if it is a terminal, or else nil.
func terminal(w io.Writer) *os.File {
	if f, ok := w.(*os.File); ok && term.IsTerminal(int(f.Fd())) {
		return f
	}
	return nil
}

func isPipe(w io.Writer) bool {
	f, ok := w.(*os.File)
	if !ok {
		return false
	}
	info, err := f.Stat()
	return err == nil && info.Mode()&os.ModeNamedPipe != 0
}

// stream is standard output or standard error.
type stream struct {
	con  *console
	name string
	w    io.Writer
	// visible says that the text may reach the screen, if only through tee.
	visible bool
	failure error
}

func (s *stream) Write(p []byte) (int, error) {
	con := s.con
	con.mu.Lock()
	defer con.mu.Unlock()
	if len(p) == 0 || s.failure != nil {
		return 0, s.failure
	}
	if s.visible {
		con.eraseProgress()
		con.lastOutput = time.Now()
		// Firmware often ends its lines with LF CR.
		if end := strings.TrimRight(string(p[max(len(p)-8, 0):]), "\r"); end != "" {
			con.midLine = !strings.HasSuffix(end, "\n")
		}
	}
	n, err := s.w.Write(p)
	if err != nil {
		s.failure = outfile.WriteError(s.name, err)
	}
	return n, s.failure
}

// stdoutError gives the first failure to write standard output, so that
// commands need not check each line that they print.
func (con *console) stdoutError() error {
	con.mu.Lock()
	defer con.mu.Unlock()
	return con.out.failure
}

// notef prints a message of pulpemu's own on standard error.
func (con *console) notef(format string, args ...any) {
	con.startLine()
	for line := range strings.SplitSeq(strings.TrimRight(fmt.Sprintf(format, args...), "\n"), "\n") {
		fmt.Fprintf(con.stderr, "pulpemu: %s\n", printable(line))
	}
}

// startLine moves past an unfinished line of output on the screen.
func (con *console) startLine() {
	con.mu.Lock()
	needed := con.midLine && con.screen != nil
	con.mu.Unlock()
	if needed {
		fmt.Fprintln(con.stderr)
	}
}

// printable keeps names from a firmware or a log from driving the terminal.
func printable(message string) string {
	return text.Printable(strings.ReplaceAll(message, "\t", " "))
}

// progressf shows a passing status line, if there is a terminal with room for
// it. It may be called at any rate; any other output removes the line.
func (con *console) progressf(format string, args ...any) {
	con.mu.Lock()
	defer con.mu.Unlock()
	if con.screen == nil || con.midLine || time.Since(con.lastOutput) < progressDelay ||
		time.Since(con.lastProgress) < progressInterval || !inForeground(con.screen) {
		return
	}
	line := []rune(printable(fmt.Sprintf(format, args...)))
	// A line that wrapped could not be erased.
	if width, _, err := term.GetSize(int(con.screen.Fd())); err == nil && width > 0 {
		line = line[:min(len(line), width-1)]
	}
	fmt.Fprint(con.screen, eraseLine, string(line))
	con.progressShown, con.lastProgress = true, time.Now()
}

func (con *console) clearProgress() {
	con.mu.Lock()
	defer con.mu.Unlock()
	con.eraseProgress()
}

func (con *console) eraseProgress() {
	if con.progressShown {
		fmt.Fprint(con.screen, eraseLine)
		con.progressShown = false
	}
}
