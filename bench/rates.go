package main

import (
	"fmt"
	"math"
	"slices"
)

// A column of the table of rates is one emulator: these two, or a model's name.
type column string

const (
	qemuColumn        column = "QEMU"
	interpreterColumn column = "interpreter"
)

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
func (rows rateRows) findings() []finding {
	const timesQEMU = "%.2f x QEMU"
	var found []finding
	integer := rows.in(rv32imc)
	mean := integer.mean()
	for _, m := range models() {
		c := column(m)
		addLeast := func(f family, t target, figure func(rates) float64) {
			if name, value := rows.in(f).least(figure); name != "" {
				found = append(found, finding{fmt.Sprintf("%s, slowest (%s), %s", f, name, m), value, t})
			}
		}
		againstQEMU := func(r rates) float64 { return r.timesQEMU(c) }
		if len(integer) > 0 {
			what := fmt.Sprintf("%s, geometric mean of %d, %s", rv32imc, len(integer), m)
			found = append(found, finding{what, mean.timesQEMU(c), atLeast(2.5, timesQEMU)})
		}
		addLeast(rv32imc, atLeast(1.5, timesQEMU), againstQEMU)
		addLeast(hardFloat, atLeast(2, timesQEMU), againstQEMU)
		addLeast(xpulp, atLeast(0.5, "%.2f x RV32IMC"), func(r rates) float64 { return r.of(c) / mean.of(c) })
	}
	if _, ran := mean[interpreterColumn]; ran {
		what := fmt.Sprintf("%s, geometric mean of %d, interpreter", rv32imc, len(integer))
		found = append(found, finding{what, mean.timesQEMU(interpreterColumn), atLeast(1.0/8, "%.3f x QEMU")})
	}
	return found
}
