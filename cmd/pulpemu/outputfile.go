package main

import (
	"os"

	"github.com/pulpemu/pulpemu/internal/host/outfile"
)

// outputFile forwards to outfile for the callers that have not moved yet.
type outputFile struct {
	*outfile.File
	file      *outfile.File
	keepLines bool
}

func createOutput(flag, path string, inputs ...string) (*outputFile, error) {
	kinds := map[string]outfile.Kind{"--json": outfile.Results, "--trace": outfile.Stream, "--write-elf": outfile.Demo}
	var set outfile.Set
	_ = set.Protect(inputs...)
	f, err := set.Create(flag, path, kinds[flag])
	if err != nil {
		return nil, err
	}
	return &outputFile{File: f, file: f}, nil
}

func checkNotInUse(flag, path string, others ...string) error {
	if info, err := os.Stat(path); err != nil || !info.Mode().IsRegular() {
		return nil
	}
	var set outfile.Set
	defer set.Discard()
	_ = set.Protect(others...)
	_, err := set.Create(flag, path, outfile.Log)
	return err
}

func writeError(name string, err error) error { return outfile.WriteError(name, err) }
