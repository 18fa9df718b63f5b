package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net"
	"strconv"
	"strings"

	"github.com/spf13/pflag"

	"github.com/pulpemu/pulpemu/internal/debugger"
	"github.com/pulpemu/pulpemu/loader"
	"github.com/pulpemu/pulpemu/soc"
)

func gdbExtension(flags *pflag.FlagSet) runExtension {
	where := flags.String("gdb", "", "wait for a debugger at `PORT|HOST:PORT|stdio`; a bare port is on loopback")
	var console *debugger.Console
	return runExtension{
		configure: func(s *session) error {
			if *where == "stdio" { // the protocol takes both of our streams
				console = debugger.NewConsole(s.con.stderr)
				s.config.Stdout, s.input = console, nil
			}
			return nil
		},
		attach: func(s *session) (func(soc.Stop) error, error) {
			if !flags.Changed("gdb") {
				return nil, nil
			}
			target := debugger.New(s.machine, debuggerOptions(s, console))
			if console != nil {
				s.drive = func(ctx context.Context) (soc.Stop, error) {
					return target.ServePipe(ctx, pipe{s.con.stdin, s.con.stdout}), nil
				}
				return nil, nil
			}
			listener, err := listenForGDB(*where)
			if err != nil {
				return nil, fmt.Errorf("--gdb: %w", err)
			}
			s.drive = func(ctx context.Context) (soc.Stop, error) {
				s.con.notef("waiting for GDB on %s", listener.Addr())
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

func debuggerOptions(s *session, console *debugger.Console) debugger.Options {
	options := debugger.Options{
		Limits:   s.limits,
		Explain:  func(stop soc.Stop) error { return stopError(s.machine, stop) },
		Notify:   s.config.Notify,
		Console:  console,
		Accounts: s.accountant(),
		Reopen:   func() (*loader.Image, error) { return loader.Open(s.path) },
	}
	if !rewindable(s.flags) {
		options.ForwardOnly = "--trace, --timeline, --profile and --json cannot take back what they have recorded"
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
