// Package abc is approximate Bayesian computation for any model that can be simulated.
// Parameters are unconstrained vectors, and data are known only through their summaries.
//
// For a prior π, a summary s with density p(s | θ), a distance ρ and a [Kernel] K of tolerance h, the
// samplers draw from
//
//	π_h(θ | s_obs) ∝ π(θ) ∫ K(ρ(s, s_obs)/h) p(s | θ) ds,
//
// and then apply an [Adjustment] for h not being 0 (Erhardt and Sisson, "Modelling extremes using
// approximate Bayesian computation", section 2). The samplers of a [Likelihood] have no tolerance.
// The main sources are listed in docs/methods.md.
package abc

import (
	"context"
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"

	"spate/internal/parallel"
)

// Batch is a run of consecutive draws in one round of a sampler.
type Batch struct {
	Round, First int
	Parameters   [][]float64
}

// Simulator returns the summaries of one data set for each of a batch's parameter vectors, or nil
// in place of one that has no model or whose parameters are nil. Draw i must take its randomness from the seed, the round and
// First + i alone, so that the way in which work is shared out never changes a result.
type Simulator func(ctx context.Context, b Batch) ([][]float64, error)

// Problem is what a sampler needs to know of a model and its data.
type Problem struct {
	// Observed is the summary of the real data.
	Observed []float64
	// LogPrior is the log prior density, up to a constant.
	LogPrior func(x []float64) float64
	Simulate Simulator
	Metric   *Metric
	// Distance, if not nil, says how far a summary is from the observed one, in place of the
	// metric's length. The regression adjustment still works on the metric's components.
	Distance func(summary []float64) float64
	// Surrogate, if not nil, is the same problem under a summary that costs less. A draw of the same
	// round and number is the same data set in both. Only its Observed, Simulate and Metric are used.
	Surrogate *Problem
}

// offset returns a summary less the observed one, whitened.
func (p Problem) offset(summary []float64) []float64 {
	return p.Metric.Whiten(floats.SubTo(make([]float64, len(summary)), summary, p.Observed))
}

// row returns a simulation as a row of a [ReferenceTable].
func (p Problem) row(round int, parameters, summary []float64) Row {
	r := Row{Round: round, Parameters: parameters, Offset: p.offset(summary), Weight: 1}
	if p.Distance != nil {
		r.Distance = p.Distance(summary)
	} else {
		r.Distance = p.Metric.Length(r.Offset)
	}
	return r
}

// rows simulates a batch, and returns a row for each draw that has a model.
func (p Problem) rows(ctx context.Context, b Batch) ([]Row, error) {
	summaries, err := p.Simulate(ctx, b)
	if err != nil {
		return nil, err
	}
	var rows []Row
	for i, summary := range summaries {
		if summary != nil {
			rows = append(rows, p.row(b.Round, b.Parameters[i], summary))
		}
	}
	return rows, nil
}

// minESS is the least effective size of a sample that is returned as a posterior.
const minESS = 10

// regressionRows is the fewest rows with which the regression does not fit their noise and shrink the posterior.
func (p Problem) regressionRows() int { return 4 * (len(p.Metric.Rows) + 1) }

// Each returns the simulator that calls one for each draw, on all cores, with that draw's stream.
func Each(seed uint64, one func(x []float64, rng *rand.Rand) []float64) Simulator {
	return func(ctx context.Context, b Batch) ([][]float64, error) {
		summaries := make([][]float64, len(b.Parameters))
		return summaries, parallel.For(ctx, 0, len(summaries), func(_, i int) error {
			if b.Parameters[i] != nil {
				// A sampler with the same seed draws its proposals from the unmixed one.
				summaries[i] = one(b.Parameters[i], Stream(mix(seed), b.Round, b.First+i))
			}
			return nil
		})
	}
}

// Stream returns the random numbers of one draw.
func Stream(seed uint64, round, draw int) *rand.Rand {
	return rand.New(rand.NewPCG(mix(seed), mix(mix(seed+uint64(round))^uint64(draw))))
}

// mix is the output function of SplitMix64, which takes neighbouring numbers far apart.
func mix(x uint64) uint64 {
	x += 0x9e3779b97f4a7c15
	x = (x ^ x>>30) * 0xbf58476d1ce4e5b9
	x = (x ^ x>>27) * 0x94d049bb133111eb
	return x ^ x>>31
}
