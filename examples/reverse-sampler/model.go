package main

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"spate/internal/abc"
	"spate/internal/study"
)

// size is the count of values from N(μ, 1). The paper does not give it.
const size = 50

// The statistics of a sample.
const (
	mean = iota
	median
	least
	greatest
	midrange
)

// summaries are the paper's choices among the statistics.
var summaries = [...]struct {
	name       string
	statistics []int
}{
	{"Mean", []int{mean}},
	{"Median", []int{median}},
	{"Mean and median", []int{mean, median}},
	{"Five summaries", []int{mean, median, least, greatest, midrange}},
}

// simulate returns the statistics of a sample.
func simulate(mu float64, rng *rand.Rand) []float64 {
	y := make([]float64, size)
	for i := range y {
		y[i] = mu + rng.NormFloat64()
	}
	slices.Sort(y)
	return []float64{stat.Mean(y, nil), (y[(size-1)/2] + y[size/2]) / 2, y[0], y[size-1], (y[0] + y[size-1]) / 2}
}

// exact returns the posterior under the flat prior.
func exact(observed []float64) distuv.Normal {
	return distuv.Normal{Mu: observed[mean], Sigma: 1 / math.Sqrt(size)}
}

// kept are the shares of the draws that stay, those nearest to the data.
var kept = [...]float64{1, 0.5, 0.05}

// posteriors are what one run of the reverse sampler gives.
type posteriors struct {
	thinned [len(kept)]abc.Sample
	// adjusted has all the draws, after a linear regression on their gaps.
	adjusted abc.Sample
}

// reverse samples μ from some of the statistics, at the Euclidean distance.
func reverse(ctx context.Context, observed []float64, statistics []int, simulations int, seed uint64) (posteriors, error) {
	choose := func(all []float64) (some []float64) {
		for _, k := range statistics {
			some = append(some, all[k])
		}
		return some
	}
	metric, err := abc.Whitening(study.Diagonal(slices.Repeat([]float64{1}, len(statistics))...), nil)
	if err != nil {
		return posteriors{}, err
	}
	guess, err := abc.NewGaussian([]float64{0}, study.Diagonal(1))
	if err != nil {
		return posteriors{}, err
	}
	flat := func([]float64) float64 { return 0 }
	run, err := abc.Reverse{Approx: guess, Budget: simulations, Keep: 1, Kernel: abc.UniformKernel, Seed: seed}.Run(ctx, abc.Problem{
		Observed: choose(observed), LogPrior: flat, Metric: metric,
		Simulate: abc.Each(seed, func(x []float64, rng *rand.Rand) []float64 { return choose(simulate(x[0], rng)) }),
	})
	if err != nil {
		return posteriors{}, err
	}
	p, draws := posteriors{adjusted: run.Sample}, float64(len(run.Table.Rows))
	for i, share := range kept {
		// One statistic is matched exactly, so no draw is nearer than another.
		if len(statistics) > 1 {
			run.Table.Narrow(int(share * draws))
		}
		p.thinned[i] = run.Table.Unadjusted(flat)
	}
	return p, nil
}

// gap returns the greatest difference between a sample's distribution function and the exact one.
func gap(s abc.Sample, exact distuv.Normal) (worst float64) {
	x, weights := make([]float64, len(s.Draws)), slices.Clone(s.Weights)
	for i, draw := range s.Draws {
		x[i] = draw[0]
	}
	stat.SortWeighted(x, weights)
	below := 0.0
	for i, w := range weights {
		f := exact.CDF(x[i])
		worst, below = max(worst, f-below, below+w-f), below+w
	}
	return worst
}
