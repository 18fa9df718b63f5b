package study

import (
	"context"
	"fmt"
	"slices"
	"strconv"

	"github.com/pulpemu/pulpemu/firmware"
	"github.com/pulpemu/pulpemu/internal/host/outfile"
	"github.com/pulpemu/pulpemu/internal/results/measure"
	"github.com/pulpemu/pulpemu/internal/results/report"
	"github.com/pulpemu/pulpemu/internal/results/turnaround"
	"github.com/pulpemu/pulpemu/loader"
)

// DemoCaveat must be shown with the demo's figures.
const DemoCaveat = "The kernel and the seven workloads are stand-ins of our own for FreeRTOS and TACLeBench."

const (
	demoUseCases  = 4
	useCaseSymbol = "experiment_use_case"
	policySymbol  = "pcer_policy"
	publication   = "Published: L. Costa, Performance-Aware Scheduling in Real Time Operating System, Politecnico di Torino, 2024."
)

// demoPolicies is in the order of enum pcer_policy.
func demoPolicies() []string {
	return []string{"round robin", "lowest cost", "rounds", "lowest rate", "adaptive", "run to completion"}
}

// demoCritical gives the stand-ins for the publication's critical tasks.
func demoCritical() []string { return []string{"aes_decrypt", "aes_encrypt", "controller", "bitonic"} }

func useCase(number int) string { return "use case " + strconv.Itoa(number) }

func published() []report.Published {
	lowestCost, rounds := map[string]string{}, map[string]string{}
	for i, change := range [demoUseCases]string{"-23%", "-22%", "-15%", "-21%"} {
		lowestCost[useCase(i+1)], rounds[useCase(i+1)] = change, "about 0"
	}
	return []report.Published{{Name: "lowest cost", Changes: lowestCost}, {Name: "rounds", Changes: rounds}}
}

// Demo runs the PCER scheduler's experiment on the built-in firmware.
func (s *Study) Demo(ctx context.Context, layout report.Layout) error {
	jobs, err := s.demoJobs()
	if err != nil {
		return err
	}
	var out files
	defer out.discard()
	if err := s.open(ctx, &out); err != nil {
		return err
	}
	runs := s.measure(ctx, jobs)
	for i := range runs {
		runs[i].MarkCritical(demoCritical())
	}
	r := &report.Report{
		Title: "The PCER scheduler's experiment", Runs: runs, Layout: layout, By: turnaround.Lead(turnaround.All(runs)), Published: published(),
		Notes: []string{DemoCaveat, "The critical tasks are aes_decrypt, aes_encrypt, controller and bitonic.", publication},
	}
	return s.conclude(&out, r, !slices.ContainsFunc(runs, failed), nil, interruption(ctx))
}

// demoJobs gives each use case under each policy, with round robin first as the base.
func (s *Study) demoJobs() ([]measure.Job, error) {
	for _, symbol := range []string{useCaseSymbol, policySymbol} {
		if _, given := turnaround.SettingsOf(s.Settings)[symbol]; given {
			return nil, fmt.Errorf("--set: the demo tries every value of %s; for one, use --write-elf and then pulpemu run", symbol)
		}
	}
	image, err := loader.Parse(firmware.Demo())
	if err != nil {
		return nil, err
	}
	if image, err = s.Prepare(image); err != nil {
		return nil, err
	}
	var jobs []measure.Job
	for number := 1; number <= demoUseCases; number++ {
		chosen, err := image.With(useCaseSymbol, strconv.Itoa(number))
		if err != nil {
			return nil, err
		}
		for policy, name := range demoPolicies() {
			settings := turnaround.SettingsOf(s.Settings)
			settings[useCaseSymbol], settings[policySymbol] = strconv.Itoa(number), strconv.Itoa(policy)
			jobs = append(jobs, measure.Job{
				Name: name, Group: useCase(number), Settings: settings,
				Image: func() (*loader.Image, error) { return chosen.With(policySymbol, settings[policySymbol]) },
			})
		}
	}
	return jobs, nil
}

// WriteDemo writes the demo's firmware to a file.
func WriteDemo(path string) error {
	var files outfile.Set
	defer files.Discard()
	file, err := files.Create("--write-elf", path, outfile.Demo)
	if err != nil {
		return err
	}
	_, _ = file.Write(firmware.Demo()) // Close reports a failure
	return file.Close()
}
