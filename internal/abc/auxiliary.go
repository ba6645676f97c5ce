package abc

import (
	"context"
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/diff/fd"
	"gonum.org/v1/gonum/floats"

	"spate/internal/newton"
	"spate/internal/parallel"
)

// Auxiliary is a model with a tractable likelihood p_A(y | φ), which need not be the one that made the
// data (Drovandi 2018, "ABC and indirect inference", sections 3 and 4). It works on a problem whose
// "summaries" are whole data sets. Its functions are called from several goroutines at once.
type Auxiliary struct {
	// LogLikelihood is that of a data set at the unconstrained parameters phi.
	LogLikelihood func(data, phi []float64) float64
	// Score is the gradient of LogLikelihood in phi, or nil for central differences.
	Score func(data, phi []float64) []float64
	// Start is where the fit to the observed data begins.
	Start []float64
}

func (a Auxiliary) score(data, phi []float64) []float64 {
	if a.Score != nil {
		return a.Score(data, phi)
	}
	return fd.Gradient(nil, func(phi []float64) float64 { return a.LogLikelihood(data, phi) }, phi, &fd.Settings{Formula: fd.Central, Step: 1e-4})
}

// Fit maximises the likelihood of some independent data sets, from a start.
func (a Auxiliary) Fit(start []float64, sets ...[]float64) (newton.Maximum, error) {
	best, err := newton.Maximise(func(phi, grad []float64) (sum float64, _ error) {
		clear(grad)
		for _, data := range sets {
			sum += a.LogLikelihood(data, phi)
			floats.Add(grad, a.score(data, phi))
		}
		return sum, nil
	}, start)
	if err == nil && !best.Converged {
		err = errors.New("abc: the auxiliary likelihood has no maximum")
	}
	return best, err
}

// Scored returns the problem of ABC-IS, for any sampler. Its summary is the auxiliary score at the
// observed data's estimate φ̂, and its metric comes from the observed information I:
//
//	S(y) = ∇ log p_A(y | φ̂),  ρ² = S(y)ᵀI⁻¹S(y).
//
// The source is Gleim and Pigorsch (2013), "Approximate Bayesian computation with indirect summary
// statistics".
func (a Auxiliary) Scored(p Problem) (Problem, error) {
	best, err := a.Fit(a.Start, p.Observed)
	if err != nil {
		return Problem{}, err
	}
	scored := Problem{Observed: a.score(p.Observed, best.X), LogPrior: p.LogPrior, Surrogate: p.Surrogate}
	scored.Simulate = func(ctx context.Context, b Batch) ([][]float64, error) {
		sets, err := p.Simulate(ctx, b)
		if err != nil {
			return nil, err
		}
		scores := make([][]float64, len(sets))
		return scores, parallel.For(ctx, 0, len(sets), func(_, i int) error {
			if sets[i] == nil {
				return nil
			}
			if score := a.score(sets[i], best.X); floats.Norm(score, 1) < math.Inf(1) {
				scores[i] = score
			}
			return nil
		})
	}
	scored.Metric, err = Whitening(best.NegHessian, nil)
	return scored, err
}

// Likelihood returns that of pdBIL (Drovandi, Pettitt and Lee 2015, Statistical Science),
//
//	L(θ) = p_A(y_obs | φ̂(θ)),
//
// where φ̂(θ) is the estimate from so many replicates at θ together. Fewer replicates give a wider
// posterior.
func (a Auxiliary) Likelihood(observed []float64, replicates int) (Likelihood, error) {
	anchor, err := a.Fit(a.Start, observed)
	return Likelihood{replicates, func(_ [][]float64, sets [][][]float64) []float64 {
		logs := slices.Repeat([]float64{math.Inf(-1)}, len(sets))
		for i, group := range sets {
			if best, err := a.Fit(anchor.X, group...); err == nil {
				logs[i] = a.LogLikelihood(observed, best.X)
			}
		}
		return logs
	}}, err
}
