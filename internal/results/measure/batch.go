package measure

import (
	"cmp"
	"context"
	"fmt"
	"runtime"
	"sync"
	"sync/atomic"

	"github.com/pulpemu/pulpemu/internal/results/read"
	"github.com/pulpemu/pulpemu/internal/results/turnaround"
	"github.com/pulpemu/pulpemu/internal/watch/tasks"
	"github.com/pulpemu/pulpemu/loader"
	"github.com/pulpemu/pulpemu/soc"
)

// NotStarted is the Error of a run whose turn had not come when the batch was cancelled.
const NotStarted = "interrupted before its start"

// Job is one firmware to run.
type Job struct {
	Name, Group string
	Settings    turnaround.Settings
	// Image is called when the job's turn comes, so that a large batch does not
	// hold all its images at once.
	Image func() (*loader.Image, error)
}

// Batch says how to run jobs. Its functions may be called from several
// goroutines at once, and all are optional but Explain.
type Batch struct {
	Config    soc.Config
	Limits    soc.Limits
	Pattern   *read.Pattern
	Deadlines tasks.Deadlines
	Given     Given
	// Workers is how many jobs run at a time; 0 is one for each core.
	Workers int

	// Explain says why a machine stopped, or gives nil if its firmware exited.
	Explain func(*soc.Machine, soc.Stop) error
	// Board attaches what lies around the chip to a new machine.
	Board  func(*soc.Machine) error
	Notify func(job *Job, text string)
	// Finished sees each run as it ends, and may change it.
	Finished func(*turnaround.Run)
}

// Run gives a run for each job, in order. A job that fails, or that ctx cuts
// off, gives one with an Error, and costs the others nothing.
func (b *Batch) Run(ctx context.Context, jobs []Job) []turnaround.Run {
	runs := make([]turnaround.Run, len(jobs))
	var taken atomic.Int64
	var workers sync.WaitGroup
	for range min(cmp.Or(b.Workers, runtime.GOMAXPROCS(0)), len(jobs)) {
		workers.Go(func() {
			for i := taken.Add(1) - 1; i < int64(len(jobs)); i = taken.Add(1) - 1 {
				job, run := &jobs[i], &runs[i]
				if ctx.Err() != nil {
					run.Error = NotStarted
				} else if err := b.measure(ctx, job, run); err != nil {
					run.Error = err.Error()
				}
				run.Name, run.Group, run.Settings = job.Name, job.Group, job.Settings
				if b.Finished != nil {
					b.Finished(run)
				}
			}
		})
	}
	workers.Wait()
	return runs
}

func (b *Batch) measure(ctx context.Context, job *Job, run *turnaround.Run) (err error) {
	// A fault of ours in one job must not take hours of finished ones with it.
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("internal error, which pulpemu run shows in full: %v", cause)
		}
	}()
	image, err := job.Image()
	if err != nil {
		return err
	}
	notify := func(text string) {
		if b.Notify != nil {
			b.Notify(job, text)
		}
	}
	m, err := b.NewMachine(image, notify)
	if err != nil {
		return err
	}
	defer m.Close()
	accountant, limits := tasks.Attach(m), b.Limits
	accountant.SetDeadlines(b.Deadlines)
	// Deadlines pass in an endless loop too.
	limits.AtOnce = limits.AtOnce && len(b.Deadlines) == 0
	recorder := Record(m, accountant, b.Given, b.Pattern)
	stop := m.Run(ctx, limits)
	var notes []string
	*run, notes = recorder.Finish(stop, b.Explain(m, stop))
	for _, note := range notes {
		notify(note)
	}
	return nil
}

// NewMachine gives one on which to run a job. Notify may be nil.
func (b *Batch) NewMachine(image *loader.Image, notify func(string)) (*soc.Machine, error) {
	config := b.Config
	config.EndEndlessLoops, config.Notify = b.Limits == soc.Limits{}, notify
	m, err := soc.New(image, config)
	if err != nil || b.Board == nil {
		return m, err
	}
	if err := b.Board(m); err != nil {
		m.Close()
		return nil, err
	}
	return m, nil
}

// Ready gives a Job's Image function for an image that exists already.
func Ready(image *loader.Image) func() (*loader.Image, error) {
	return func() (*loader.Image, error) { return image, nil }
}
