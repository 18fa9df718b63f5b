package study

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
func (s *Study) readInputs(ctx context.Context, paths []string, stdin io.Reader) ([]input, error) {
	if at := slices.Index(paths, "-"); at >= 0 && slices.Contains(paths[at+1:], "-") {
		return nil, errors.New("standard input can be read only once")
	}
	inputs := make([]input, len(paths))
	problems := make([]error, len(paths))
	tick := time.Tick(progressInterval)
	for i, path := range paths {
		// A read from a pipe or a terminal cannot be cancelled, only left behind.
		done := make(chan struct{})
		source := &countingReader{Reader: stdin}
		go func() {
			defer close(done)
			problems[i] = inputs[i].read(path, source, s.Batch.Pattern)
		}()
		for waiting := true; waiting; {
			select {
			case <-ctx.Done():
				return nil, interrupted("interrupted while reading " + path)
			case <-tick:
				if megabytes := source.count.Load() / 1e6; megabytes > 0 {
					s.Console.Progressf("pulpemu: %d MB of %s read", megabytes, path)
				}
			case <-done:
				waiting = false
			}
		}
		s.note(inputs[i].notes)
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
	data, err := io.ReadAll(io.LimitReader(buffered, loader.MaxFileSize+1))
	if err != nil {
		return read.Error(in.name, err)
	}
	if in.image, err = loader.Parse(data); err != nil {
		return fmt.Errorf("%s: %w", in.name, err)
	}
	return nil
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
