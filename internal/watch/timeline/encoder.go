package timeline

import (
	"encoding/json"
	"io"
	"strconv"
	"strings"
	"time"

	"github.com/pulpemu/pulpemu/internal/host/spool"
	"github.com/pulpemu/pulpemu/internal/watch/tasks"
)

// track is a row of the timeline. Viewers take it for a thread.
type track uint64

// encoder writes the JSON Trace Event Format, one event a line. It builds the
// text itself, as encoding/json would cost more than emulating the tick.
type encoder struct {
	out *spool.Spool
}

func newEncoder(w io.Writer, title string, failed func(error)) *encoder {
	e := &encoder{spool.New(w, failed)}
	b := append(e.out.Buffer(), `{"traceEvents":[`+"\n"+`{"ph":"M","pid":1,"name":"process_name","args":{"name":`...)
	e.out.Commit(append(appendString(b, title), "}}"...))
	return e
}

func (e *encoder) begin(phase string, t track, name string) []byte {
	b := append(append(e.out.Buffer(), ",\n"+`{"ph":"`...), phase...)
	b = strconv.AppendUint(append(b, `","pid":1,"tid":`...), uint64(t), 10)
	return appendString(append(b, `,"name":`...), name)
}

func (e *encoder) track(t track, name string) {
	b := append(e.begin("M", t, "thread_name"), `,"args":{"name":`...)
	e.out.Commit(append(appendString(b, name), "}}"...))
	b = append(e.begin("M", t, "thread_sort_index"), `,"args":{"sort_index":`...)
	e.out.Commit(append(strconv.AppendUint(b, uint64(t), 10), "}}"...))
}

func (e *encoder) instant(t track, name string, at time.Duration) {
	b := append(e.begin("i", t, name), `,"cat":"life","s":"t","ts":`...)
	e.out.Commit(append(appendMicroseconds(b, at), '}'))
}

func (e *encoder) beginSlice(t track, category, name string, from, to time.Duration) []byte {
	b := append(append(e.begin("X", t, name), `,"cat":"`...), category...)
	b = appendMicroseconds(append(b, `","ts":`...), from)
	// Readers round the start and the length apart, and Perfetto drops a slice
	// that overlaps its neighbour by even a nanosecond.
	return appendMicroseconds(append(b, `,"dur":`...), max(to-from-time.Nanosecond, 0))
}

func (e *encoder) slice(t track, category, name string, from, to time.Duration) {
	e.out.Commit(append(e.beginSlice(t, category, name, from, to), '}'))
}

// cycleSlice is a slice that also gives its first cycle and its length in cycles.
func (e *encoder) cycleSlice(t track, category, name string, from, to tasks.Elapsed) {
	if to.Cycles == from.Cycles {
		return
	}
	b := e.beginSlice(t, category, name, from.Time, to.Time)
	b = strconv.AppendUint(append(b, `,"args":{"cycle":`...), uint64(from.Cycles), 10)
	b = strconv.AppendUint(append(b, `,"cycles":`...), uint64(to.Cycles-from.Cycles), 10)
	e.out.Commit(append(b, "}}"...))
}

func (e *encoder) close() error {
	e.out.Commit(append(e.out.Buffer(), "\n]}\n"...))
	return e.out.Flush()
}

func appendMicroseconds(b []byte, d time.Duration) []byte {
	b = strconv.AppendInt(b, d.Microseconds(), 10)
	ns := d % time.Microsecond
	return append(b, '.', byte('0'+ns/100), byte('0'+ns/10%10), byte('0'+ns%10))
}

func appendString(b []byte, s string) []byte {
	if strings.ContainsFunc(s, func(r rune) bool { return r < ' ' || r > '~' || r == '"' || r == '\\' }) {
		quoted, _ := json.Marshal(s) // a string always encodes
		return append(b, quoted...)
	}
	return append(append(append(b, '"'), s...), '"')
}
