package profile

import (
	"io"
	"strings"

	pprof "github.com/google/pprof/profile"

	"github.com/pulpemu/pulpemu/bus"
	"github.com/pulpemu/pulpemu/csr"
	"github.com/pulpemu/pulpemu/loader"
)

// Finish stops profiling and writes the profile. Path is that of the firmware.
func (p *Profiler) Finish(w io.Writer, path string) error {
	p.detach()
	p.charge(p.next)
	p.paths.settle()
	out := &pprof.Profile{
		SampleType: sampleTypes(), DefaultSampleType: sampleType(csr.Cycles),
		PeriodType: &pprof.ValueType{Type: sampleType(csr.Cycles), Unit: "count"}, Period: 1,
		DurationNanos: p.machine.Stats().Time.Nanoseconds(),
		// With all three set, pprof does not look for a host tool that reads RISC-V symbols.
		Mapping: []*pprof.Mapping{{
			ID: 1, Limit: 1 << 32, File: path, HasFunctions: true, HasFilenames: true, HasLineNumbers: true, HasInlineFrames: true,
		}},
	}
	places := newLocator(p.machine.Image(), out)
	labels := map[string]map[string][]string{}
	for _, s := range p.tree.samples {
		if s.counts == (counts{}) {
			continue
		}
		label := s.frame.label
		if labels[label] == nil {
			labels[label] = map[string][]string{"task": {label}}
		}
		out.Sample = append(out.Sample, &pprof.Sample{Location: places.stack(s.place), Value: s.values(), Label: labels[label]})
	}
	return out.Write(w)
}

func sampleType(event csr.Event) string { return strings.ToLower(event.String()) }

func sampleTypes() []*pprof.ValueType {
	var types []*pprof.ValueType
	for event := range csr.NumEvents {
		types = append(types, &pprof.ValueType{Type: sampleType(event), Unit: "count"})
	}
	return append(types, &pprof.ValueType{Type: "elapsed", Unit: "count"})
}

// values is in the order of sampleTypes.
func (c *counts) values() []int64 {
	values := make([]int64, 0, len(c.events)+1)
	for _, count := range c.events {
		values = append(values, int64(count))
	}
	return append(values, int64(c.elapsed))
}

// locator adds each address and function to a profile once.
type locator struct {
	profile   *pprof.Profile
	source    *source
	locations map[bus.Addr]*pprof.Location
	functions map[function]*pprof.Function
}

func newLocator(img *loader.Image, profile *pprof.Profile) *locator {
	return &locator{profile, newSource(img), map[bus.Addr]*pprof.Location{}, map[function]*pprof.Function{}}
}

func (l *locator) stack(at place) []*pprof.Location {
	stack := []*pprof.Location{l.location(at.pc)}
	for f := at.frame; f.caller != nil; f = f.caller {
		stack = append(stack, l.location(f.site))
	}
	return stack
}

func (l *locator) location(pc bus.Addr) *pprof.Location {
	if l.locations[pc] == nil {
		location := &pprof.Location{ID: uint64(len(l.locations) + 1), Mapping: l.profile.Mapping[0], Address: uint64(pc)}
		for _, at := range l.source.positions(pc) {
			location.Line = append(location.Line, pprof.Line{Function: l.function(at.function), Line: int64(at.line)})
		}
		l.locations[pc], l.profile.Location = location, append(l.profile.Location, location)
	}
	return l.locations[pc]
}

func (l *locator) function(f function) *pprof.Function {
	if l.functions[f] == nil {
		l.functions[f] = &pprof.Function{ID: uint64(len(l.functions) + 1), Name: f.name, SystemName: f.raw, Filename: f.file}
		l.profile.Function = append(l.profile.Function, l.functions[f])
	}
	return l.functions[f]
}
