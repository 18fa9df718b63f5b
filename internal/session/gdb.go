package session

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net"
	"os"
	"strconv"
	"strings"

	"github.com/pulpemu/pulpemu/internal/debugger"
	"github.com/pulpemu/pulpemu/soc"
)

// GDB lets a debugger drive the machine, from PORT, HOST:PORT or stdio. With
// stdio, the firmware's output goes to stderr while no debugger takes it.
func GDB(where string, stopAtFailure bool, stderr io.Writer) Feature {
	var console *debugger.Console
	var streams pipe
	return Feature{
		Configure: func(s *Session) error {
			s.Debugged = true
			if where == "stdio" { // the protocol takes both of our streams
				console, streams = debugger.NewConsole(stderr), pipe{s.Input, s.Config.Stdout}
				s.Config.Stdout, s.Input = console, nil
			}
			return nil
		},
		Attach: func(s *Session) (Finish, error) {
			options := debuggerOptions(s)
			options.Console, options.StopAtFailure = console, stopAtFailure
			target := debugger.New(s.Machine, options)
			if console != nil {
				s.Drive = func(ctx context.Context) (soc.Stop, error) { return target.ServePipe(ctx, streams), nil }
				return nil, nil
			}
			listener, err := listenForGDB(where)
			if err != nil {
				return nil, fmt.Errorf("--gdb: %w", err)
			}
			s.Drive = func(ctx context.Context) (soc.Stop, error) {
				s.Console.Notef("waiting for GDB on %s", listener.Addr())
				stop := target.Listen(ctx, listener)
				return stop, listener.Close()
			}
			return nil, nil
		},
	}
}

type pipe struct {
	io.Reader
	io.Writer
}

func debuggerOptions(s *Session) debugger.Options {
	options := debugger.Options{
		Limits:   s.Limits,
		Explain:  func(stop soc.Stop) error { return Explain(s.Machine, stop) },
		Notify:   s.Config.Notify,
		Accounts: s.Accountant(),
		Set:      s.Set,
	}
	// A pipe cannot be read again.
	if info, err := os.Stat(s.Path); err != nil || info.Mode().IsRegular() {
		options.Reopen = s.Reload
	}
	if len(s.irreversible) > 0 {
		options.ForwardOnly = strings.Join(s.irreversible, " and ") + " cannot take back what has been recorded"
	}
	return options
}

func listenForGDB(where string) (net.Listener, error) {
	address := where
	if !strings.Contains(where, ":") {
		address = ":" + where
	}
	host, port, errAddress := net.SplitHostPort(address)
	if _, errPort := strconv.ParseUint(port, 10, 16); errAddress != nil || errPort != nil {
		return nil, fmt.Errorf("%q is not PORT, HOST:PORT or stdio", where)
	}
	if host == "" {
		host = "127.0.0.1"
	}
	address = net.JoinHostPort(host, port)
	listener, err := net.Listen("tcp", address)
	if cause := errors.Unwrap(err); cause != nil {
		return nil, fmt.Errorf("cannot listen on %s: %w", address, cause)
	}
	return listener, err
}
