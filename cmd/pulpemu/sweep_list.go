package main

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/pulpemu/pulpemu/internal/results/sweep"
)

// printCommands prints a run command for each point. Its paths are absolute, so
// that it depends on neither the directory nor the PATH of the job that runs it.
func (s *sweepFlags) printCommands(con *console, path string, points []sweep.Point) error {
	program, err := os.Executable()
	if err != nil {
		return err
	}
	firmware, err := filepath.Abs(path)
	if err != nil {
		return err
	}
	directory, err := filepath.Abs(s.results)
	if err != nil {
		return err
	}
	// With the UART on standard input, a point would eat the list that its shell is reading.
	shared := append([]string{"--uart=none"}, s.machine.args()...)
	if s.pattern.text != "" {
		shared = append(shared, "--pattern="+s.pattern.text)
	}
	stem := strings.TrimSuffix(filepath.Base(path), filepath.Ext(path))

	var list strings.Builder
	for i, point := range points {
		result := filepath.Join(directory, sweep.ResultName(stem, i, len(points), point))
		words := slices.Concat([]string{program, "run", "--json", result}, shared)
		for _, setting := range point {
			words = append(words, "--set", setting.String())
		}
		line, err := sweep.CommandLine(append(words, firmware))
		if err != nil {
			return fmt.Errorf("--list: %w", err)
		}
		list.WriteString(line + "\n")
	}
	if err := os.MkdirAll(directory, 0o777); err != nil {
		return fmt.Errorf("--results: %w", writeError(s.results, err))
	}
	if earlier := countResults(directory, stem); earlier > 0 {
		con.notef("%s already holds %d results of %s, which a glob would merge with these", s.results, earlier, stem)
	}
	_, err = fmt.Fprint(con.stdout, list.String())
	return err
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
