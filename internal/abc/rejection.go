package abc

import (
	"context"
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/distuv"
)

// Rejection is plain ABC (Pritchard and others 1999, Molecular Biology and Evolution). It draws θ from
// the prior and simulates s, and gives θ the weight
//
//	w ∝ K(ρ(s, s_obs)/h),
//
// where the tolerance h keeps the share Keep of simulations. It needs no Guess.
type Rejection struct {
	Settings
	// Prior returns n draws from the problem's prior.
	Prior func(rng *rand.Rand, n int) [][]float64
}

// Run draws from the posterior.
func (r Rejection) Run(ctx context.Context, p Problem) (*Posterior, error) {
	posterior := &Posterior{Table: r.table(p.LogPrior), Converged: true}
	t := posterior.Table
	// The first round sets the tolerance, which later ones can only lower.
	return r.runRounds(posterior, int(float64(roundRows+p.regressionRows())/r.Keep), func(n int) error {
		end := posterior.Simulations + n
		kept := max(2*p.regressionRows(), int(r.Keep*float64(end)))
		for posterior.Simulations < end {
			b := Batch{Round: r.FirstRound, First: posterior.Simulations}
			b.Parameters = r.Prior(Stream(r.Seed, b.Round, b.First), min(end-b.First, batchLimit))
			rows, err := p.rows(ctx, b)
			if err != nil {
				return err
			}
			// Narrowing after each batch spares the table a whole round of rows, of which few would stay.
			t.add(rows...)
			t.Narrow(kept)
			posterior.Simulations += len(b.Parameters)
		}
		if len(t.Rows) >= p.regressionRows() {
			posterior.Sample = t.Adjusted(p.LogPrior)
		}
		return nil
	})
}

// Region is an ellipsoid about a guess at the posterior. A vague prior that is cut to it gives
// [Rejection] a chance in many dimensions.
type Region struct {
	Approx *Gaussian
	// Radius is in standard deviations of the guess.
	Radius float64
}

// RegionAbout returns the region that is half as wide again as the one that holds 99.9% of the guess.
func RegionAbout(guess *Gaussian) Region {
	const coverage, margin = 0.999, 1.5
	return Region{guess, margin * math.Sqrt(distuv.ChiSquared{K: float64(len(guess.Mean))}.Quantile(coverage))}
}

// relativeRadius returns how far out x lies, where the edge is 1.
func (r Region) relativeRadius(x []float64) float64 {
	return floats.Norm(r.Approx.Standardise(x), 2) / r.Radius
}

// Truncate returns a log density cut to the region, and a way to draw from it. The density must be
// positive at the centre. The draws come from a thinned Markov chain, which needs no bound on it.
func (r Region) Truncate(logDensity func([]float64) float64) (cut func([]float64) float64, draw func(rng *rand.Rand, n int) [][]float64) {
	cut = func(x []float64) float64 {
		if r.relativeRadius(x) > 1 {
			return math.Inf(-1)
		}
		return logDensity(x)
	}
	return cut, func(rng *rand.Rand, n int) [][]float64 {
		return Metropolis(cut, r.Approx, n, 4+2*len(r.Approx.Mean), rng)
	}
}

// BoundaryMass returns the share of a sample's weight that lies in the outer fifth of the radius.
func (r Region) BoundaryMass(s Sample) (share float64) {
	for i, x := range s.Draws {
		if r.relativeRadius(x) > 0.8 {
			share += s.Weights[i]
		}
	}
	return share
}
