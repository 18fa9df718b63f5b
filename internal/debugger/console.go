package debugger

import (
	"io"
	"sync"
)

// Console is where a machine prints when the process's own standard output
// carries the protocol: to GDB's console while GDB waits for a stop, and
// otherwise to a fallback.
type Console struct {
	mu            sync.Mutex
	gdb, fallback io.Writer
}

// NewConsole gives a Console that writes to fallback whenever GDB is not listening.
func NewConsole(fallback io.Writer) *Console { return &Console{fallback: fallback} }

func (c *Console) Write(p []byte) (int, error) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.gdb != nil {
		return c.gdb.Write(p)
	}
	return c.fallback.Write(p)
}

func (c *Console) join(gdb io.Writer) (leave func()) {
	if c == nil {
		return func() {}
	}
	c.mu.Lock()
	defer c.mu.Unlock()
	c.gdb = gdb
	return func() { c.join(nil) }
}

// say tells the user something in GDB. A connection that has failed is noticed by whoever reads it.
func say(console io.Writer, text string) { _, _ = io.WriteString(console, text+"\n") }
