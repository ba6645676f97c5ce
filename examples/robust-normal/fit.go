package main

import (
	"context"
	"math"
	"math/rand/v2"

	"spate/internal/abc"
	"spate/internal/study"
)

// size is the count of observations in both of the paper's examples.
const size = 50

// model is a way to simulate data, with a prior and a full likelihood.
type model struct {
	simulate func(theta []float64, rng *rand.Rand) []float64
	logPrior func(theta []float64) float64
	// full returns the exact posterior.
	full func(ctx context.Context, data []float64) (study.Grid, error)
	// truth makes the data, and spread is a rough posterior variance for each parameter.
	truth, spread []float64
	// theta takes the coordinates of a rule to the parameters.
	theta func(phi []float64) []float64
}

// rule is a named scoring rule. Its negated total plays the part of an auxiliary log-likelihood,
// whose gradient is the paper's estimating function.
type rule struct {
	name string
	abc.Auxiliary
}

// fit returns the ABC posterior whose summary is a rule's estimating function at the data's estimate.
func (m model) fit(ctx context.Context, r rule, data []float64, ess float64, seed uint64) (*abc.Posterior, error) {
	estimate, err := r.Fit(r.Start, data)
	if err != nil {
		return nil, err
	}
	guess, err := abc.NewGaussian(m.theta(estimate.X), study.Diagonal(m.spread...))
	if err != nil {
		return nil, err
	}
	problem, err := r.Scored(abc.Problem{Observed: data, LogPrior: m.logPrior, Simulate: abc.Each(seed, func(theta []float64, rng *rand.Rand) []float64 {
		if math.IsInf(m.logPrior(theta), -1) {
			return nil
		}
		return m.simulate(theta, rng)
	})})
	if err != nil {
		return nil, err
	}
	return abc.Adaptive{Approx: guess, TargetESS: ess, Budget: int(200 * ess), Keep: 0.1, Seed: seed}.Run(ctx, problem)
}

// tsallis returns the negated Tsallis score (the paper's equation 1) of a q-variate normal whose
// covariance has the log determinant logDet, summed over observations at these squared Mahalanobis
// distances. It is divided by a constant that gives it about the curvature of a log-likelihood.
func tsallis(gamma, q, logDet float64, squares []float64) (sum float64) {
	a := gamma - 1
	for _, d2 := range squares {
		sum += math.Pow(gamma, q/2+1)/a*math.Exp(-a*d2/2) - 1
	}
	return sum * math.Exp(-a*logDet/2)
}
