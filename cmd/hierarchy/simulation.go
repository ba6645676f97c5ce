package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"strings"
	"time"

	"gonum.org/v1/gonum/stat"

	"spate/internal/analysis/result"
	"spate/internal/extremes/gev"
	"spate/internal/phrase"
	"spate/internal/study"
)

// quantities are what is judged at every station.
var quantities = [...]struct {
	name  string
	fit   result.Quantity
	truth func(gev.Dist) float64
}{
	{"Location", result.Quantity{Kind: result.Location}, func(d gev.Dist) float64 { return d.Loc }},
	{"Scale", result.Quantity{Kind: result.Scale}, func(d gev.Dist) float64 { return d.Scale }},
	{"Shape", result.Quantity{Kind: result.Shape}, func(d gev.Dist) float64 { return d.Shape }},
	{"100-year level", result.Quantity{Kind: result.Level, Period: 100}, func(d gev.Dist) float64 { return d.ReturnLevel(100) }},
}

// tally gathers one model's fits. Every fit counts, whether or not it converged.
type tally struct {
	// covered and width have, for each quantity and fit, the mean over the stations.
	covered, width [len(quantities)][]float64
	// bias has, for each fit, the mean over the stations of the 100-year level's relative error.
	bias []float64
	// dependence counts the dependence parameters that were estimated, and dependenceCovered those that were covered.
	dependence, dependenceCovered int
	fits, chained, converged      int
	cpu                           time.Duration
}

func covers(s result.Summary, truth float64) bool { return s.Lower <= truth && truth <= s.Upper }

// add scores a fit against the truth, and returns that in words.
func (t *tally) add(f fit, margins []gev.Dist) string {
	var words []string
	for k, q := range quantities {
		var hits, width float64
		for s, truth := range margins {
			posterior := f.AtStation(s, q.fit)
			if width += posterior.Upper - posterior.Lower; covers(posterior, q.truth(truth)) {
				hits++
			}
		}
		n := float64(len(margins))
		t.covered[k], t.width[k] = append(t.covered[k], hits/n), append(t.width[k], width/n)
		words = append(words, fmt.Sprintf("%s %.0f%% (width %s)", strings.ToLower(q.name), 100*hits/n, phrase.Number(width/n)))
	}
	level, bias := quantities[len(quantities)-1], 0.0
	for s, truth := range margins {
		bias += (f.AtStation(s, level.fit).Median/level.truth(truth) - 1) / float64(len(margins))
	}
	t.bias = append(t.bias, bias)
	storms := map[string]float64{"cov11": trueStorms.Cov11, "cov12": trueStorms.Cov12, "cov22": trueStorms.Cov22}
	for _, p := range f.Parameters {
		if truth, ok := storms[p.Name]; ok && !p.Fixed {
			if t.dependence++; covers(p.Posterior, truth) {
				t.dependenceCovered++
			} else {
				words = append(words, p.Name+" missed")
			}
		}
	}
	t.fits, t.cpu = t.fits+1, t.cpu+f.cpu
	if f.Chains != nil {
		t.chained++
	}
	if f.converged() {
		t.converged++
	}
	return fmt.Sprintf("%s; %s; %.1f s", strings.Join(words, ", "), f.chains(), f.cpu.Seconds())
}

func (o *options) simulation(ctx context.Context, stdout, progress io.Writer) error {
	if o.repeats < 1 || o.first < 0 || o.stations < 2 || o.years < 1 || !(math.Abs(o.correlation) <= 1) {
		return errors.New("give --repeats and --years of 1 or more, --stations of 2 or more, --first of 0 or more, and --correlation from -1 to 1")
	}
	tallies := make([]tally, len(o.models))
	for i := o.first; i < o.first+o.repeats; i++ {
		n, err := newNetwork(i, o.stations, o.years, o.correlation)
		if err != nil {
			return fmt.Errorf("data set %d: %w", i, err)
		}
		for k, m := range o.models {
			f, err := o.fit(ctx, m, n.data, fmt.Sprintf("checks=none&seed=%d", n.seed))
			if err != nil {
				return fmt.Errorf("data set %d: %w", i, err)
			}
			fmt.Fprintf(progress, "Data set %d, %s: %s\n", i, m.name, tallies[k].add(f, n.margins))
		}
	}
	fmt.Fprintf(stdout, "Data sets: %d. Stations: %d. Years: %d.\n\n", o.repeats, o.stations, o.years)
	writeCoverage(stdout, o.models, tallies)
	return nil
}

func writeCoverage(w io.Writer, models []model, tallies []tally) {
	var names []string
	for _, q := range quantities {
		names = append(names, q.name)
	}
	coverage := study.Table{append(append([]string{"Coverage of 95% intervals"}, names...), "Dependence")}
	widths := study.Table{append(append([]string{"Mean width"}, names...), "Error of the level", "Converged", "CPU time a fit")}
	for i, t := range tallies {
		covered, wide := []string{models[i].String()}, []string{models[i].String()}
		for k := range quantities {
			covered, wide = append(covered, share(t.covered[k])), append(wide, phrase.Number(stat.Mean(t.width[k], nil)))
		}
		coverage = append(coverage, append(covered, outOf(t.dependenceCovered, t.dependence)))
		widths = append(widths, append(wide, share(t.bias), outOf(t.converged, t.chained), seconds(t.cpu/time.Duration(t.fits))))
	}
	fmt.Fprintln(w, coverage)
	fmt.Fprintln(w, widths)
}

// share gives the mean of the data sets' shares. Its standard error comes from their spread, since
// the stations of one data set are hit or missed together.
func share(shares []float64) string {
	mean, sd := stat.MeanStdDev(shares, nil)
	if len(shares) < 2 {
		return fmt.Sprintf("%.1f%%", 100*mean)
	}
	return fmt.Sprintf("%.1f%% ± %.1f", 100*mean, 100*sd/math.Sqrt(float64(len(shares))))
}
