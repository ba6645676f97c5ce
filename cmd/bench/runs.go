package main

import (
	"context"
	"fmt"
	"math"
	"net/url"
	"path/filepath"
	"slices"
	"time"

	"spate/internal/analysis"
	"spate/internal/analysis/checkpoint"
	"spate/internal/analysis/result"
	"spate/internal/analysis/spec"
	"spate/internal/dataset"
)

const (
	// smithRun is the run that several sections share.
	smithRun = "dependence=smith&threads=2"
	// pointEstimate follows a family, for its maximum pairwise likelihood and sandwich alone.
	pointEstimate = "&method=pairwise&checks=none"
	// trueMaximum is that of Smith's pairwise log-likelihood on the Swiss rainfall.
	trueMaximum = -1131038.103
)

func (b *bench) read(network string) (*dataset.Dataset, error) {
	return dataset.Read(dataset.Input{
		Stations: []dataset.File{dataset.FromPath(filepath.Join(b.data, network, stationsFile))},
		Maxima:   []dataset.File{dataset.FromPath(filepath.Join(b.data, network, maximaFile))},
	})
}

// analyse runs the settings in a query string.
func analyse(ctx context.Context, d *dataset.Dataset, settings string, progress func(checkpoint.Progress)) (*result.Result, error) {
	values, err := url.ParseQuery(settings)
	if err != nil {
		return nil, err
	}
	spec, err := spec.Parse(values)
	if err != nil {
		return nil, err
	}
	return analysis.Run(ctx, d, spec, analysis.Options{Progress: progress})
}

// timed returns a run of the settings on a network, which it makes only once.
func (b *bench) timed(ctx context.Context, network, settings string) (timedRun, error) {
	if r, ok := b.runs[network+settings]; ok {
		return r, nil
	}
	d, err := b.read(network)
	if err != nil {
		return timedRun{}, err
	}
	// The checks are the last stage to be reported.
	var last time.Time
	start := time.Now()
	r, err := analyse(ctx, d, settings, func(checkpoint.Progress) { last = time.Now() })
	if err != nil {
		return timedRun{}, err
	}
	b.runs[network+settings] = timedRun{r, time.Since(start), time.Since(last)}
	return b.runs[network+settings], nil
}

func (b *bench) pairwise(ctx context.Context) error {
	peer, err := b.peerFit()
	if err != nil {
		return err
	}
	r, err := b.timed(ctx, swiss, "dependence=smith&threads=1"+pointEstimate)
	if err != nil {
		return err
	}
	b.add(faster("Maximum pairwise likelihood with sandwich, Swiss, Smith, one thread", fmt.Sprintf("%.2f s", r.wall.Seconds()), peer/r.wall.Seconds(), 20),
		target{"Its log-likelihood", fmt.Sprintf("%.3f", r.PairwiseLogLik), fmt.Sprintf("%.3f, the true maximum", trueMaximum), verdictOf(math.Abs(r.PairwiseLogLik-trueMaximum) < 0.01)})
	return nil
}

func (b *bench) threads(ctx context.Context) error {
	one, err := b.timed(ctx, swiss, "dependence=smith&threads=1")
	if err != nil {
		return err
	}
	two, err := b.timed(ctx, swiss, smithRun)
	if err != nil {
		return err
	}
	b.add(faster("Two threads against one, Swiss, Smith", fmt.Sprintf("%.1f s against %.1f s", two.wall.Seconds(), one.wall.Seconds()), one.wall.Seconds()/two.wall.Seconds(), 1.8))
	return nil
}

func (b *bench) checks(ctx context.Context) error {
	r, err := b.timed(ctx, swiss, smithRun)
	if err == nil {
		b.add(target{measure: "Time that the checks add, Swiss, Smith", measured: fmt.Sprintf("%.2f s (%.0f%%)", r.checking.Seconds(), 100*r.checking.Seconds()/(r.wall-r.checking).Seconds())})
	}
	return err
}

// width compares the intervals from chosen pairs with those from all.
func (b *bench) width(ctx context.Context) error {
	posterior := func(p result.Parameter) float64 { return p.Posterior.Upper - p.Posterior.Lower }
	sandwich := func(p result.Parameter) float64 { return p.StdErr }
	for _, c := range []struct {
		label, network, all, chosen string
		width                       func(result.Parameter) float64
	}{
		{"Posterior width with 24 partners against all pairs, Swiss, Smith", swiss, smithRun, smithRun + "&pairs=24", posterior},
		{"Sandwich width with chosen pairs against all, `us-heat`, Smith", usHeat, "dependence=smith&pairs=all" + pointEstimate, "dependence=smith" + pointEstimate, sandwich},
	} {
		all, err := b.timed(ctx, c.network, c.all)
		if err != nil {
			return err
		}
		chosen, err := b.timed(ctx, c.network, c.chosen)
		if err != nil {
			return err
		}
		ratios := map[bool][]float64{}
		for j, p := range all.Parameters {
			ratios[p.Dependence] = append(ratios[p.Dependence], c.width(chosen.Parameters[j])/c.width(p))
		}
		b.add(target{measure: c.label, measured: fmt.Sprintf("Dependence %.2f to %.2f×, margins %.2f to %.2f×, from %d of %d pairs",
			slices.Min(ratios[true]), slices.Max(ratios[true]), slices.Min(ratios[false]), slices.Max(ratios[false]), len(chosen.UsedPairs()), len(all.UsedPairs()))})
	}
	return nil
}
