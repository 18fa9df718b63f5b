// Package uartlink connects the far end of the UART to the host: standard
// streams, a file, a pseudo-terminal or a TCP port on loopback.
package uartlink

import (
	"fmt"
	"io"
	"os"
	"strings"

	"github.com/pulpemu/pulpemu/periph"
)

// Link is an open far end. Close delivers what is still queued and gives the
// host's resources back.
type Link interface {
	periph.Link
	io.Closer
}

// Host is what a link may use of the process.
type Host struct {
	// Stdin and Stdout serve "stdio". Stdin is left alone until the firmware
	// receives; nil means no input.
	Stdin  io.Reader
	Stdout io.Writer
	// Notify takes one-line notices, such as where to connect. It is called
	// only from within Open and Close, and may be nil.
	Notify func(text string)
	// Create opens the file of "file:PATH". Nil means os.Create.
	Create func(path string) (io.WriteCloser, error)
}

// Open makes the link that spec names: stdio, none, pty, file:PATH or tcp:PORT.
// For none it returns nil.
func Open(spec string, host Host) (Link, error) {
	if host.Notify == nil {
		host.Notify = func(string) {}
	}
	if host.Create == nil {
		host.Create = func(path string) (io.WriteCloser, error) { return os.Create(path) }
	}
	kind, argument, _ := strings.Cut(spec, ":")
	switch {
	case spec == "none":
		return nil, nil
	case spec == "stdio":
		return newStdio(host), nil
	case spec == "pty":
		return openPTY(host)
	case kind == "file" && argument != "":
		file, err := host.Create(argument)
		if err != nil {
			return nil, err
		}
		return fileLink{file}, nil
	case kind == "tcp" && argument != "":
		return listen(argument, host)
	}
	return nil, fmt.Errorf("%q is no far end for the UART: use stdio, none, pty, file:PATH or tcp:PORT", spec)
}
