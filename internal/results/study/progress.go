package study

import (
	"context"
	"fmt"
	"strings"
	"sync"
	"time"

	"github.com/pulpemu/pulpemu/internal/results/measure"
	"github.com/pulpemu/pulpemu/internal/results/turnaround"
)

const (
	progressInterval = 100 * time.Millisecond
	// mostAccounted is the largest batch that keeps each run's accounting, which
	// is ten times the size of its results.
	mostAccounted = 1000
)

// measure runs the jobs with a progress line, and passes on each different warning once.
func (s *Study) measure(ctx context.Context, jobs []measure.Job) []turnaround.Run {
	p := &batchProgress{con: s.Console, jobs: len(jobs), started: time.Now(), said: map[string]bool{}}
	batch := s.Batch
	batch.Notify = p.notify
	batch.Finished = func(run *turnaround.Run) {
		if s.Judge.Excuse(run); len(jobs) > mostAccounted {
			run.Accounting = nil
		}
		p.count(run)
	}
	defer s.Console.ClearProgress()
	runs := make(chan []turnaround.Run)
	go func() { runs <- batch.Run(ctx, jobs) }()
	for tick := time.Tick(progressInterval); ; {
		select {
		case result := <-runs:
			return result
		case <-tick:
			p.show()
		}
	}
}

type batchProgress struct {
	con     Console
	jobs    int
	started time.Time

	mu           sync.Mutex
	done, failed int
	// estimate is how long the whole batch takes, as of the last job to end.
	estimate time.Duration
	logged   time.Duration
	said     map[string]bool
}

func (p *batchProgress) count(run *turnaround.Run) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.done++
	if run.Error != "" {
		p.failed++
	}
	p.estimate = time.Since(p.started) / time.Duration(p.done) * time.Duration(p.jobs)
}

func (p *batchProgress) show() {
	// Without a terminal, as in a CI log, a line now and then is enough.
	const logEvery = 10 * time.Second
	p.mu.Lock()
	defer p.mu.Unlock()
	elapsed := time.Since(p.started)
	text := fmt.Sprintf("%d of %d runs done in %v", p.done, p.jobs, elapsed.Round(time.Second))
	if p.failed > 0 {
		text += fmt.Sprintf(", %d failed", p.failed)
	}
	if left := (p.estimate - elapsed).Round(time.Second); left > 0 {
		text += fmt.Sprintf(", about %v left", left)
	}
	if p.con.HasProgress() {
		p.con.Progressf("pulpemu: %s", text)
	} else if elapsed-p.logged >= logEvery {
		p.logged = elapsed
		p.con.Notef("%s", text)
	}
}

func (p *batchProgress) notify(job *measure.Job, text string) {
	const most = 20
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.said[text] || len(p.said) > most {
		return
	}
	if p.said[text] = true; len(p.said) > most {
		p.con.Notef("further warnings are not shown")
		return
	}
	p.con.Notef("%s: %s", strings.TrimSpace(job.Group+" "+job.Name), text)
}
