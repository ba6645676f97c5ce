// Robust-normal repeats section 3 of Ruli, Sartori and Ventura, on robust ABC with scoring rules:
// the normal and the equicorrelated normal model, clean and contaminated, under the full likelihood,
// the Tsallis score and Huber's equations. It shows how any estimating function becomes a summary.
package main

import (
	"context"
	"fmt"
	"io"
	"slices"

	"spate/internal/abc"
	"spate/internal/report/chart"
	"spate/internal/study"
)

// dataRound is the round of random numbers for the data. The sampler counts up from 0.
const dataRound = -1

func main() { study.Example(run).Run("robust-normal") }

// contamination adds c to the first value of the data, and to every stride-th after it if stride is not 0.
type contamination struct {
	c      float64
	stride int
}

func (s contamination) String() string {
	switch {
	case s.c == 0:
		return "None"
	case s.stride > 0:
		return study.Number(s.c) + " added to a whole dimension"
	}
	return study.Number(s.c) + " added to one value"
}

var (
	normalContaminations = []contamination{{c: -50}, {c: -37.5}, {c: -25}, {c: -12.5}, {}, {c: 12.5}, {c: 25}, {c: 37.5}, {c: 50}}
	// The paper contaminates a whole dimension, and so every observation. One bad value is added for contrast.
	equicorrelatedContaminations = []contamination{{}, {7.5, dimensions}, {15, dimensions}, {22.5, dimensions}, {30, dimensions}, {c: 7.5}, {c: 30}}
)

// outcome holds the posteriors of one contaminated form of the data.
type outcome struct {
	contamination
	full   study.Grid
	robust []*abc.Posterior
}

// compare simulates one data set, and fits each contaminated form of it by every rule.
func (m model) compare(ctx context.Context, rules []rule, contaminations []contamination, ess float64, seed uint64) ([]outcome, error) {
	clean, outcomes := m.simulate(m.truth, abc.Stream(seed, dataRound, 0)), make([]outcome, len(contaminations))
	for i, s := range contaminations {
		data := slices.Clone(clean)
		for j := range data {
			if j == 0 || s.stride > 0 && j%s.stride == 0 {
				data[j] += s.c
			}
		}
		full, err := m.full(ctx, data)
		if err != nil {
			return nil, err
		}
		outcomes[i] = outcome{contamination: s, full: full}
		for _, r := range rules {
			posterior, err := m.fit(ctx, r, data, ess, seed)
			if err != nil {
				return nil, fmt.Errorf("%s, %s: %w", r.name, s, err)
			}
			outcomes[i].robust = append(outcomes[i].robust, posterior)
		}
	}
	return outcomes, nil
}

func run(ctx context.Context, o study.Options, stdout io.Writer) (chart.Sheet, error) {
	// The data have the paper's size either way. It gives no count of simulations.
	ess := 1000.0
	if o.Paper {
		ess = 10_000
	}
	single, err := normal.compare(ctx, normalRules, normalContaminations, ess, o.Seed)
	if err != nil {
		return chart.Sheet{}, err
	}
	rules := equicorrelatedRules()
	many, err := equicorrelated.compare(ctx, rules, equicorrelatedContaminations, ess, o.Seed)
	if err != nil {
		return chart.Sheet{}, err
	}
	fmt.Fprintf(stdout, "Posterior means (standard deviations) from %d simulated observations. ‡ marks a sampler that did not settle.\n\n", size)
	fmt.Fprintf(stdout, "The normal model, with μ = 0 and σ = 1:\n\n%s\n", table(normalRules, single, "μ", "σ"))
	fmt.Fprintf(stdout, "The equicorrelated model, with ρ = 0.5 in %d dimensions:\n\n%s", dimensions, table(rules, many, "ρ"))
	return figure(single, many), nil
}

func table(rules []rule, outcomes []outcome, parameters ...string) study.Table {
	t := study.Table{{"Contamination"}}
	for _, name := range parameters {
		t[0] = append(t[0], name+": full")
		for _, r := range rules {
			t[0] = append(t[0], r.name)
		}
	}
	for _, o := range outcomes {
		row := []string{o.String()}
		for k := range parameters {
			row = append(row, study.MeanSD(o.full.Sample, k, 3))
			for _, p := range o.robust {
				if row = append(row, study.MeanSD(p.Sample, k, 3)); !p.Converged {
					row[len(row)-1] += " ‡"
				}
			}
		}
		t.Add(row...)
	}
	return t
}
