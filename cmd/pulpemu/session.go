package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
	"time"

	"github.com/spf13/pflag"

	"github.com/pulpemu/pulpemu/csr"
	"github.com/pulpemu/pulpemu/internal/host/uartlink"
	"github.com/pulpemu/pulpemu/internal/watch/tasks"
	"github.com/pulpemu/pulpemu/loader"
	"github.com/pulpemu/pulpemu/soc"
)

// session is one firmware running in the foreground, from loading to the last report.
type session struct {
	con    *console
	flags  *pflag.FlagSet
	path   string
	image  *loader.Image
	config soc.Config
	limits soc.Limits
	// uart names the far end of the UART, and input is what "stdio" receives.
	uart  string
	input io.Reader
	// status turns what the firmware exits with into pulpemu's exit status.
	status func(code uint32) int

	machine *soc.Machine
	// drive runs the machine to its end. A debugger replaces it.
	drive func(context.Context) (soc.Stop, error)
	// abort ends the run with an error. It is for observers.
	abort context.CancelCauseFunc
	// hostTime is how long drive took.
	hostTime time.Duration

	outputs []*outputFile
	// accounts is nil until something asks for the accountant.
	accounts *tasks.Accountant
}

// runExtension adds something optional to a session. Either step may be nil.
type runExtension struct {
	// configure runs before the UART and the machine exist.
	configure func(*session) error
	// attach runs before the machine starts. Finish, unless nil, is called once
	// it has stopped, for whatever reason.
	attach func(*session) (finish func(soc.Stop) error, err error)
}

func newSession(con *console, flags *pflag.FlagSet, machine *machineFlags, path string) (*session, error) {
	s := &session{con: con, flags: flags, path: path, limits: machine.limits(), uart: "stdio", input: con.stdin, status: processStatus}
	s.drive = s.runFree
	var err error
	if s.config, err = machine.config(); err != nil {
		return nil, err
	}
	s.config.Stdout = con.stdout
	s.config.Notify = func(text string) { con.notef("%s", text) }
	s.image, err = machine.load(path)
	return s, err
}

// output opens the file that a flag names, and sees to it that a session which
// never starts leaves it untouched.
func (s *session) output(flag, path string) (*outputFile, error) {
	if path == "-" {
		return nil, fmt.Errorf("%s needs a file name: standard output is the firmware's", flag)
	}
	inUse := []string{s.path}
	if uartFile, ok := strings.CutPrefix(s.uart, "file:"); ok {
		inUse = append(inUse, uartFile)
	}
	for _, f := range s.outputs {
		inUse = append(inUse, f.file.Name())
	}
	f, err := createOutput(flag, path, inUse...)
	if err == nil {
		s.outputs = append(s.outputs, f)
	}
	return f, err
}

// run gives the exit status, and why the firmware did not end by itself.
func (s *session) run(ctx context.Context, extensions []runExtension) (int, error) {
	ctx, s.abort = context.WithCancelCause(ctx)
	defer s.abort(nil)
	defer func() {
		for _, f := range s.outputs {
			f.Discard()
		}
	}()
	for _, e := range extensions {
		if e.configure != nil {
			if err := e.configure(s); err != nil {
				return 0, err
			}
		}
	}
	link, err := s.openUART()
	if err != nil {
		return 0, err
	}
	if s.machine, err = soc.New(s.image, s.config); err != nil {
		return 0, errors.Join(fmt.Errorf("%s: %w", s.path, err), link.Close())
	}
	defer s.machine.Close()
	finishers, err := s.attach(extensions)
	if err != nil {
		return 0, errors.Join(err, link.Close())
	}

	started := time.Now()
	stop, err := s.drive(ctx)
	s.hostTime = time.Since(started)
	s.con.clearProgress()
	if cause := context.Cause(ctx); err == nil && !errors.Is(cause, context.Canceled) {
		err = cause
	}
	status := exitTrouble
	if err == nil {
		status, err = s.outcome(stop)
	}
	problems := []error{err, link.Close()}
	for _, finish := range finishers {
		problems = append(problems, finish(stop))
	}
	// Any other status would let a script trust files that are not there.
	if errors.Join(problems[1:]...) != nil {
		status = exitTrouble
	}
	return status, joinDistinct(problems)
}

func (s *session) openUART() (io.Closer, error) {
	if path, ok := strings.CutPrefix(s.uart, "file:"); ok && path != "" {
		if err := checkNotInUse("--uart", path, s.path); err != nil {
			return nil, err
		}
	}
	link, err := uartlink.Open(s.uart, uartlink.Host{Stdin: s.input, Stdout: s.config.Stdout, Notify: s.config.Notify})
	if err != nil {
		return nil, fmt.Errorf("--uart: %w", err)
	}
	if link == nil {
		return io.NopCloser(nil), nil
	}
	s.config.UART = link
	return link, nil
}

func (s *session) attach(extensions []runExtension) (finishers []func(soc.Stop) error, err error) {
	for _, e := range extensions {
		if e.attach == nil {
			continue
		}
		finish, err := e.attach(s)
		if err != nil {
			return nil, err
		}
		if finish != nil {
			finishers = append(finishers, finish)
		}
	}
	return finishers, nil
}

// joinDistinct says only once a failure that several parts have met.
func joinDistinct(problems []error) error {
	var distinct []error
	for _, err := range problems {
		if err != nil && !slices.ContainsFunc(distinct, func(e error) bool { return strings.Contains(e.Error(), err.Error()) }) {
			distinct = append(distinct, err)
		}
	}
	return errors.Join(distinct...)
}

// runFree runs the machine to its end, with a progress line on a terminal.
func (s *session) runFree(ctx context.Context) (soc.Stop, error) {
	if s.con.screen == nil {
		return s.machine.Run(ctx, s.limits), nil
	}
	const period = 250 * time.Millisecond
	for {
		before, started := s.machine.Stats(), time.Now()
		slice, cancel := context.WithTimeout(ctx, period)
		stop := s.machine.Run(slice, s.limits)
		cancel()
		if stop.Reason != soc.Cancelled || ctx.Err() != nil {
			return stop, nil
		}
		now := s.machine.Stats()
		s.con.progressf("pulpemu: %.2f s of guest time, %s cycles, %.0f MIPS", now.Time.Seconds(), grouped(uint64(now.Cycles)),
			mips(now.Events[csr.Instr]-before.Events[csr.Instr], time.Since(started)))
	}
}
