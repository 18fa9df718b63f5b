package study

import (
	"bufio"
	"context"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/pulpemu/pulpemu/internal/results/sweep"
)

// List prints a run command for each point, with the given flags and those of the
// batch's files, that saves its JSON in a directory. Its paths are absolute, so that
// it depends on neither the directory nor the PATH of the job that runs it.
func (s *Sweep) List(ctx context.Context, results string, flags []string) error {
	program, err := os.Executable()
	if err != nil {
		return err
	}
	firmware, err := filepath.Abs(s.path)
	if err != nil {
		return err
	}
	directory, err := filepath.Abs(results)
	if err != nil {
		return err
	}
	flags = slices.Clone(flags)
	for _, file := range s.Batch.Given.Files {
		if file.Path, err = filepath.Abs(file.Path); err != nil {
			return err
		}
		flags = append(flags, file.Arg())
	}
	stem := strings.TrimSuffix(filepath.Base(s.path), filepath.Ext(s.path))
	command := func(i int) (string, error) {
		result := filepath.Join(directory, sweep.ResultName(stem, i, len(s.points), s.points[i]))
		// With the UART on standard input, a point would eat the list that its shell is reading.
		words := slices.Concat([]string{program, "run", "--json", result, "--uart=none"}, flags)
		for _, setting := range s.points[i] {
			words = append(words, "--set", setting.String())
		}
		return sweep.CommandLine(append(words, firmware))
	}
	// Only what all the commands share can be refused.
	if _, err := command(0); err != nil {
		return fmt.Errorf("--list: %w", err)
	}
	if err := makeDirectory("--results", results); err != nil {
		return err
	}
	if earlier := countResults(directory, stem); earlier > 0 {
		s.Console.Notef("%s already holds %d results of %s, which a glob would merge with these", results, earlier, stem)
	}
	out := bufio.NewWriter(s.Stdout)
	for i := 0; i < len(s.points) && ctx.Err() == nil; i++ {
		line, _ := command(i)
		if _, err := out.WriteString(line + "\n"); err != nil {
			return err
		}
	}
	if err := out.Flush(); err != nil {
		return err
	}
	return interruption(ctx)
}

func countResults(directory, stem string) (count int) {
	entries, _ := os.ReadDir(directory)
	for _, entry := range entries {
		if strings.HasPrefix(entry.Name(), stem+"-") && filepath.Ext(entry.Name()) == ".json" {
			count++
		}
	}
	return count
}
