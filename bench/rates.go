package main

import (
	"fmt"
	"math"
	"slices"
)

// A column of the table of rates is one emulator: these, the gvsoc model, or the rtl model under the name of a placement.
type column string

const (
	qemuColumn        column = "QEMU"
	noConflictsColumn column = "no conflicts"
)

func interpreterColumn(p placement) column { return column("interpreter, " + p.name) }

// rates are millions of guest instructions for each second of CPU time.
type rates map[column]float64

// of is NaN for an emulator that did not run.
func (r rates) of(c column) float64 {
	if rate, ok := r[c]; ok {
		return rate
	}
	return math.NaN()
}

func (r rates) timesQEMU(c column) float64 { return r.of(c) / r.of(qemuColumn) }

type rateRow struct {
	name   string
	family family
	mips   rates
}

type rateRows []rateRow

func (rows rateRows) in(f family) rateRows {
	return slices.DeleteFunc(slices.Clone(rows), func(r rateRow) bool { return r.family != f })
}

// mean is geometric, so a ratio of means is also the mean of the ratios.
func (rows rateRows) mean() rates {
	mean := rates{}
	for _, row := range rows {
		for c, rate := range row.mips {
			mean[c] += math.Log(rate) / float64(len(rows))
		}
	}
	for c, logarithm := range mean {
		mean[c] = math.Exp(logarithm)
	}
	return mean
}

// least finds the row with the smallest figure. A figure that was not measured
// counts as smallest, because it might have been.
func (rows rateRows) least(figure func(rates) float64) (name string, value float64) {
	value = math.Inf(1)
	for _, row := range rows {
		if v := figure(row.mips); math.IsNaN(v) || v < value {
			name, value = row.name, v
		}
	}
	return name, value
}

// findings holds the rates against their targets.
func (rows rateRows) findings() (found []finding) {
	integer, usual := rows.in(rv32imc), column(apart().name)
	mean := integer.mean()
	addMean := func(c column, figure float64, t target) {
		if _, ran := mean[c]; ran {
			found = append(found, finding{fmt.Sprintf("%s, geometric mean of %d, %s", rv32imc, len(integer), c), figure, t})
		}
	}
	addMean(usual, 100*mean.of(usual)/mean.of(noConflictsColumn), atLeast(90, "%.0f%% of no conflicts"))
	for i, place := range []placement{apart(), private(), interleaved()} {
		addMean(column(place.name), mean.timesQEMU(column(place.name)), atLeast([]float64{3, 2.5, 2}[i], timesQEMU))
		addMean(interpreterColumn(place), mean.timesQEMU(interpreterColumn(place)), atLeast(0.1, "%.3f x QEMU"))
	}
	addMean(column(gvsoc), mean.timesQEMU(column(gvsoc)), atLeast(2.5, timesQEMU))
	for _, c := range []column{usual, column(gvsoc)} {
		addLeast := func(f family, t target, figure func(rates) float64) {
			if name, value := rows.in(f).least(figure); name != "" {
				found = append(found, finding{fmt.Sprintf("%s, slowest (%s), %s", f, name, c), value, t})
			}
		}
		againstQEMU := func(r rates) float64 { return r.timesQEMU(c) }
		addLeast(rv32imc, atLeast(1.5, timesQEMU), againstQEMU)
		addLeast(hardFloat, atLeast(2, timesQEMU), againstQEMU)
		addLeast(xpulp, atLeast(0.5, "%.2f x RV32IMC"), func(r rates) float64 { return r.of(c) / mean.of(c) })
	}
	return found
}
