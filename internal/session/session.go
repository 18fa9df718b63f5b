// Package session runs one firmware in the foreground, from its image to the
// last report, and judges how it stopped. All that is optional is a Feature.
package session

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
	"time"

	"github.com/pulpemu/pulpemu/internal/host/outfile"
	"github.com/pulpemu/pulpemu/internal/host/uartlink"
	"github.com/pulpemu/pulpemu/internal/results/turnaround"
	"github.com/pulpemu/pulpemu/internal/watch/tasks"
	"github.com/pulpemu/pulpemu/loader"
	"github.com/pulpemu/pulpemu/soc"
)

// Console is where a session speaks to the user.
type Console interface {
	// Notef prints a message of pulpemu's own.
	Notef(format string, args ...any)
	// Report gives standard error, at the start of a line.
	Report() io.Writer
	// Progressf shows a passing status line, if HasProgress.
	Progressf(format string, args ...any)
	HasProgress() bool
	ClearProgress()
	// StdoutError gives the first failure to write standard output.
	StdoutError() error
}

// Session is one run. Its command fills in the first group of fields, which a
// Feature's Configure may change; the second is for a Feature's Attach.
type Session struct {
	Console Console
	Path    string
	Image   *loader.Image
	// Reload reads Image's files again, with all additions. Set applies only the values of --set.
	Reload func() (*loader.Image, error)
	Set    func(*loader.Image) (*loader.Image, error)
	Config soc.Config
	Limits soc.Limits
	// UART names the far end of the UART, and Input is what "stdio" and semihosting receive.
	UART  string
	Input io.Reader
	// Status turns what the firmware exits with into pulpemu's exit status.
	Status func(code uint32) int
	// Debugged says that a debugger will drive the machine.
	Debugged bool
	// Files has the run's outputs, and protects what it reads.
	Files outfile.Set
	// Loaded are the files beside the firmware that have been put into the machine.
	Loaded []turnaround.File

	Machine *soc.Machine
	// Drive runs the machine to its end. A debugger replaces it.
	Drive func(context.Context) (soc.Stop, error)
	// Abort ends the run with an error. It is for observers.
	Abort context.CancelCauseFunc

	// hostTime is how long Drive took.
	hostTime time.Duration
	uartFile *outfile.File
	// irreversible has the flags whose recordings cannot be taken back.
	irreversible []string
	// accounts is nil until something asks for the accountant.
	accounts *tasks.Accountant
}

// Feature adds something optional to a session. Either step may be nil.
type Feature struct {
	// Configure runs before the UART and the machine exist.
	Configure func(*Session) error
	// Attach runs before the machine starts, after every feature's Configure.
	Attach func(*Session) (Finish, error)
}

// Finish is called, unless it is nil, once the machine has stopped, for whatever reason.
type Finish func(soc.Stop) error

// Accountant gives the session's one accountant. Call it before the machine starts.
func (s *Session) Accountant() *tasks.Accountant {
	if s.accounts == nil {
		s.accounts = tasks.Attach(s.Machine)
	}
	return s.accounts
}

// Run gives the exit status, and why the firmware did not end by itself.
func (s *Session) Run(ctx context.Context, features []Feature) (int, error) {
	s.Files.Interrupted = ctx.Done()
	ctx, s.Abort = context.WithCancelCause(ctx)
	defer s.Abort(nil)
	defer s.Files.Discard()
	if err := s.Files.Protect(append(turnaround.Paths(s.Loaded), s.Path)...); err != nil {
		return 0, err
	}
	s.Drive = s.runFree
	for _, f := range features {
		if f.Configure != nil {
			if err := f.Configure(s); err != nil {
				return 0, err
			}
		}
	}
	s.Config.Stdin = s.Input
	if s.Config.EndEndlessLoops = s.Debugged || s.Limits.Cycles == 0 && s.Limits.Time == 0; s.Debugged {
		s.Limits.AtOnce = false
	}
	link, err := s.openUART()
	if err != nil {
		return 0, err
	}
	if s.Machine, err = soc.New(s.Image, s.Config); err != nil {
		return 0, s.giveUp(fmt.Errorf("%s: %w", s.Path, err), link)
	}
	defer s.Machine.Close()
	finishers, err := s.attach(features)
	if err != nil {
		return 0, s.giveUp(err, link)
	}

	if s.uartFile != nil {
		_, _ = s.uartFile.Write(nil) // empties it; Close reports a failure
	}
	started := time.Now()
	stop, err := s.Drive(ctx)
	s.hostTime = time.Since(started)
	s.Console.ClearProgress()
	if cause := context.Cause(ctx); err == nil && !errors.Is(cause, context.Canceled) {
		err = cause
	}
	status := ExitTrouble
	if err == nil {
		status, err = s.outcome(stop)
	}
	problems := []error{err, link.Close()}
	for _, finish := range finishers {
		problems = append(problems, finish(stop))
	}
	// Any other status would let a script trust files that are not there.
	if errors.Join(problems[1:]...) != nil {
		status = ExitTrouble
	}
	return status, joinDistinct(problems)
}

// giveUp ends a run that never started, with its files as they were.
func (s *Session) giveUp(err error, link io.Closer) error {
	s.Files.Discard()
	return errors.Join(err, link.Close())
}

func (s *Session) openUART() (io.Closer, error) {
	var refused error
	create := func(path string) (io.WriteCloser, error) {
		s.uartFile, refused = s.Files.Create("--uart", path, outfile.Log)
		return s.uartFile, refused
	}
	link, err := uartlink.Open(s.UART, uartlink.Host{Stdin: s.Input, Stdout: s.Config.Stdout, Notify: s.Config.Notify, Create: create})
	if err != nil {
		return nil, cmp.Or(refused, fmt.Errorf("--uart: %w", err))
	}
	if link == nil {
		return io.NopCloser(nil), nil
	}
	s.Config.UART = link
	return link, nil
}

func (s *Session) attach(features []Feature) (finishers []Finish, err error) {
	for _, f := range features {
		if f.Attach == nil {
			continue
		}
		finish, err := f.Attach(s)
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
