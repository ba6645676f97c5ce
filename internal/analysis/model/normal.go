package model

import (
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"spate/internal/abc"
	"spate/internal/analysis/stream"
)

const (
	// NormalDrawCount is how many draws stand for a normal approximation.
	NormalDrawCount = 4000
	// maxNormalSD caps the spread along a direction that the data do not pin down, so that draws stay finite.
	maxNormalSD = 5
)

// standardDraws returns n standard normal vectors whose mean and covariance are exactly right.
func standardDraws(n, dimension int, rng *rand.Rand) [][]float64 {
	draws := make([][]float64, n)
	for i := range draws {
		draws[i] = make([]float64, dimension)
		for k := range draws[i] {
			draws[i][k] = rng.NormFloat64()
		}
	}
	if g, err := abc.NewGaussian(abc.Moments(draws, nil)); err == nil {
		for i, z := range draws {
			draws[i] = g.Standardise(z)
		}
	}
	return draws
}

// NormalDraws returns those of n draws around a valid mean that are valid too.
// The covariance may be singular, as a sandwich from few years is.
func NormalDraws(mean []float64, covariance *mat.SymDense, n int, rng *rand.Rand, valid func([]float64) bool) [][]float64 {
	var eigen mat.EigenSym
	if len(mean) == 0 || !eigen.Factorize(covariance, true) {
		return [][]float64{mean}
	}
	var vectors mat.Dense
	eigen.VectorsTo(&vectors)
	axes := make([][]float64, len(mean))
	for k, variance := range eigen.Values(nil) {
		axes[k] = mat.Col(nil, k, &vectors)
		floats.Scale(min(math.Sqrt(max(variance, 0)), maxNormalSD), axes[k])
	}
	var draws [][]float64
	for _, z := range standardDraws(n, len(mean), rng) {
		x := slices.Clone(mean)
		for k, axis := range axes {
			floats.AddScaled(x, z[k], axis)
		}
		if valid(x) {
			draws = append(draws, x)
		}
	}
	if len(draws) == 0 {
		return [][]float64{mean}
	}
	return draws
}

// Approximate stands in for a posterior by the normal approximation to the pairwise estimate.
func (m *Model) Approximate(seed uint64) abc.Sample {
	draws := NormalDraws(m.Fit.X, m.Fit.Covariance, NormalDrawCount, abc.Stream(seed, stream.Normal, 0), func(x []float64) bool { return m.Theta(x) != nil })
	n := len(draws)
	return abc.Sample{Draws: draws, Weights: slices.Repeat([]float64{1 / float64(n)}, n), ESS: float64(n)}
}

// Inverse returns the inverse of a positive definite matrix.
func Inverse(a *mat.SymDense) *mat.SymDense {
	var b mat.Dense
	_ = b.Inverse(a) // The only error is a warning of ill conditioning, which shows as vast variances.
	return mat.NewSymDense(a.SymmetricDim(), b.RawMatrix().Data)
}
