package pairwise

import (
	"cmp"
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"spate/internal/newton"
)

// Fit is the maximum of a [Likelihood]. Its matrices are nil where there is nothing to estimate.
type Fit struct {
	newton.Maximum
	// Variability is J, the sum of the outer products of the yearly scores.
	Variability *mat.SymDense
	// Covariance is the sandwich H⁻¹JH⁻¹, where H is the Curvature.
	Covariance *mat.SymDense
	// CLIC is the composite likelihood information criterion, −2ℓ + 2 tr(JH⁻¹) (Varin and Vidoni 2005,
	// Biometrika). It compares only likelihoods of the same values and pairs.
	CLIC float64
}

// Maximise climbs from the best of several starting points.
func (l *Likelihood) Maximise(ctx context.Context, starts [][]float64) (*Fit, error) {
	thin := l.thinned()
	start, err := thin.best(ctx, starts)
	if err != nil {
		return nil, err
	}
	var surrogate newton.Objective
	if share := float64(len(thin.Pairs)) / float64(len(l.Pairs)); share < 0.3 {
		surrogate = func(x, grad []float64) (float64, error) {
			value, err := thin.LogLik(ctx, x, grad)
			floats.Scale(1/share, grad)
			return value / share, err
		}
	}
	best, err := newton.MaximiseWith(func(x, grad []float64) (float64, error) { return l.LogLik(ctx, x, grad) }, surrogate, start)
	if err != nil {
		return nil, err
	}
	fit := &Fit{Maximum: best, CLIC: -2 * best.Value}
	n := l.Len()
	if n == 0 {
		return fit, nil
	}
	_, scores, err := l.Yearly(ctx, best.X)
	if err != nil {
		return nil, err
	}
	fit.Variability = mat.NewSymDense(n, nil)
	for _, score := range scores {
		fit.Variability.SymRankOne(fit.Variability, 1, mat.NewVecDense(n, score))
	}
	var penalty float64
	fit.Covariance, penalty = Sandwich(best.NegHessian, fit.Variability)
	fit.CLIC += 2 * penalty
	return fit, nil
}

// Sandwich returns H⁻¹JH⁻¹ and tr(JH⁻¹), for a positive definite H. The first is the asymptotic
// covariance of the maximum of a composite likelihood (Varin 2008, "On composite marginal
// likelihoods"), and the second its effective number of parameters.
func Sandwich(h, j *mat.SymDense) (covariance *mat.SymDense, trace float64) {
	var inverse, half, whole mat.Dense
	_ = inverse.Inverse(h) // The only error is a warning of ill conditioning, which the result shows as vast variances.
	half.Mul(j, &inverse)
	whole.Mul(&inverse, &half)
	return mat.NewSymDense(h.SymmetricDim(), whole.RawMatrix().Data), mat.Trace(&half)
}

// thinned returns the likelihood of a few hundred pairs, spread evenly over the ranks of distance.
func (l *Likelihood) thinned() *Likelihood {
	sorted := slices.SortedStableFunc(slices.Values(l.Pairs), func(a, b Pair) int { return cmp.Compare(a.Distance(), b.Distance()) })
	thin := *l
	thin.Pairs, thin.geometry = nil, nil
	for i := 0; i < len(sorted); i += 1 + len(sorted)/400 {
		thin.Pairs = append(thin.Pairs, sorted[i])
	}
	return &thin
}

// best returns the likeliest of the starting points.
func (l *Likelihood) best(ctx context.Context, starts [][]float64) ([]float64, error) {
	best, top := starts[0], math.Inf(-1)
	for _, start := range starts {
		value, _, err := l.Yearly(ctx, start)
		if err != nil {
			return nil, err
		}
		if value > top {
			best, top = start, value
		}
	}
	return best, nil
}
