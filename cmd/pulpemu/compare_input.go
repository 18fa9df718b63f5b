package main

import (
	"bufio"
	"context"
	"debug/elf"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
	"sync/atomic"
	"time"

	"github.com/pulpemu/pulpemu/internal/results/read"
	"github.com/pulpemu/pulpemu/internal/results/turnaround"
	"github.com/pulpemu/pulpemu/loader"
)

// input is one argument of compare: runs that were read, or an image to run.
type input struct {
	name  string
	runs  []turnaround.Run
	notes []string
	image *loader.Image
}

// readInputs reads all the paths, and reports all that is wrong with them.
func readInputs(ctx context.Context, con *console, paths []string, pattern *read.Pattern) ([]input, error) {
	if at := slices.Index(paths, "-"); at >= 0 && slices.Contains(paths[at+1:], "-") {
		return nil, errors.New("standard input can be read only once")
	}
	inputs := make([]input, len(paths))
	problems := make([]error, len(paths))
	tick := time.Tick(progressInterval)
	for i, path := range paths {
		// A read from a pipe or a terminal cannot be cancelled, only left behind.
		done := make(chan struct{})
		source := &countingReader{Reader: con.stdin}
		go func() {
			defer close(done)
			problems[i] = inputs[i].read(path, source, pattern)
		}()
		for waiting := true; waiting; {
			select {
			case <-ctx.Done():
				return nil, interruptedError{"reading " + path}
			case <-tick:
				if megabytes := source.count.Load() / 1e6; megabytes > 0 {
					con.progressf("pulpemu: %d MB of %s read", megabytes, path)
				}
			case <-done:
				waiting = false
			}
		}
		for _, note := range inputs[i].notes {
			con.notef("%s", note)
		}
	}
	return inputs, errors.Join(problems...)
}

// read takes the source as it is for "-", and points it at the file otherwise.
func (in *input) read(path string, source *countingReader, pattern *read.Pattern) error {
	in.name = "stdin"
	if path != "-" {
		file, err := os.Open(path)
		if err != nil {
			return read.Error(path, err)
		}
		defer file.Close()
		in.name, source.Reader = path, file
	}
	buffered := bufio.NewReader(source)
	magic, err := buffered.Peek(len(elf.ELFMAG))
	if err != nil && !errors.Is(err, io.EOF) {
		return read.Error(in.name, err)
	}
	if string(magic) != elf.ELFMAG {
		in.runs, in.notes, err = read.Runs(in.name, buffered, pattern)
		return err
	}
	const largerThanAnyFirmware = 1 << 30
	data, err := io.ReadAll(io.LimitReader(buffered, largerThanAnyFirmware))
	if err != nil {
		return read.Error(in.name, err)
	}
	if in.image, err = loader.Parse(data); err != nil {
		return fmt.Errorf("%s: %w", in.name, err)
	}
	return nil
}

// runsOf gives the inputs' runs in order. Results that were saved from the same
// firmware at different times share a name, and so take those of their files.
func runsOf(inputs []input) []turnaround.Run {
	uses := map[string]int{}
	for _, in := range inputs {
		for _, run := range in.runs {
			uses[run.Name]++
		}
	}
	var runs []turnaround.Run
	for _, in := range inputs {
		if len(in.runs) == 1 && uses[in.runs[0].Name] > 1 {
			in.runs[0].Name = in.name
		}
		runs = append(runs, in.runs...)
	}
	return runs
}

type countingReader struct {
	io.Reader
	count atomic.Int64
}

func (r *countingReader) Read(p []byte) (int, error) {
	n, err := r.Reader.Read(p)
	r.count.Add(int64(n))
	return n, err
}

// interruptedError is a context.Canceled that says what was cut off.
type interruptedError struct{ activity string }

func (e interruptedError) Error() string { return "interrupted while " + e.activity }
func (interruptedError) Unwrap() error   { return context.Canceled }
