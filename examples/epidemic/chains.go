package main

import (
	"context"
	"math/rand/v2"
	"slices"
	"sync"
	"time"

	"spate/internal/abc"
	"spate/internal/study"
)

// accepted is the share of simulations within the tolerance, as in the paper's plain chain.
const accepted = 0.025

// scoredProblem has the approximation's score for its summary, and the last count for its cheap one.
func scoredProblem(record []float64, seed uint64) (abc.Problem, error) {
	return abc.Auxiliary{LogLikelihood: lnaLogLikelihood, Start: truth}.Scored(abc.Problem{
		Observed: record, LogPrior: logPrior, Simulate: abc.Each(seed, simulate),
		Surrogate: &abc.Problem{
			Observed: record[days-1:],
			Metric:   &abc.Metric{Rows: [][]float64{{1}}, Weights: []float64{1}},
			// The same seed gives a draw the same outbreak under both summaries.
			Simulate: abc.Each(seed, func(x []float64, rng *rand.Rand) []float64 { return simulate(x, rng)[days-1:] }),
		},
	})
}

// surrogateTolerance is the paper's: a last count within 20 of the record's is near.
const surrogateTolerance = 20.5

// chains is a run of ABC-MCMC, with what it cost after the warm-up, which is never lazy.
type chains struct {
	*abc.Posterior
	scores int
	cpu    time.Duration
}

// steps counts the moves that all the chains have tried since the warm-up.
func (c chains) steps() (n float64) {
	for _, row := range c.Table.Rows {
		n += row.Weight
	}
	return n
}

// runChains samples as the paper does, with a uniform kernel and no adjustment.
func runChains(ctx context.Context, p abc.Problem, lazy bool, budget int, seed uint64) (chains, error) {
	guess, err := abc.NewGaussian(truth, study.Diagonal(priorSD*priorSD/4, priorSD*priorSD/4))
	if err != nil {
		return chains{}, err
	}
	counted, scores := p, 0
	counted.Simulate = func(ctx context.Context, b abc.Batch) ([][]float64, error) {
		for _, x := range b.Parameters {
			if x != nil {
				scores++
			}
		}
		return p.Simulate(ctx, b)
	}
	var warm time.Duration
	// The first forecast comes as the warm-up ends.
	restartCounts := sync.OnceFunc(func() { scores, warm = 0, study.CPUTime() })
	posterior, err := abc.MCMC{Lazy: lazy, SurrogateTolerance: surrogateTolerance, Settings: abc.Settings{
		Approx: guess, Budget: budget, Keep: accepted, Kernel: abc.UniformKernel, Adjustment: abc.NoAdjustment, Seed: seed,
		Expect: func(int) { restartCounts() },
	}}.Run(ctx, counted)
	return chains{posterior, scores, study.CPUTime() - warm}, err
}

// matchLastCount is rejection ABC on the last count alone, which it matches exactly.
func matchLastCount(ctx context.Context, p abc.Problem, budget int, seed uint64) (*abc.Posterior, error) {
	cheap := *p.Surrogate
	cheap.LogPrior = logPrior
	posterior, err := abc.Rejection{
		Settings: abc.Settings{Budget: budget, Keep: 0.02, Kernel: abc.UniformKernel, Adjustment: abc.NoAdjustment, Seed: seed},
		Prior: func(rng *rand.Rand, n int) [][]float64 {
			draws := make([][]float64, n)
			for i := range draws {
				draws[i] = []float64{truth[0] + priorSD*rng.NormFloat64(), truth[1] + priorSD*rng.NormFloat64()}
			}
			return draws
		},
	}.Run(ctx, cheap)
	if err != nil {
		return nil, err
	}
	t := posterior.Table
	t.Rows = slices.DeleteFunc(t.Rows, func(r abc.Row) bool { return r.Distance > 0 })
	posterior.Sample = t.Unadjusted(logPrior)
	return posterior, nil
}
