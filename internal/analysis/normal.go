package analysis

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
	// normalDrawCount is how many draws stand for a normal approximation.
	normalDrawCount = 4000
	// maxNormalSD caps the spread along a direction that the data do not pin down, so that draws stay finite.
	maxNormalSD = 5
	// z975 is the 97.5% quantile of the standard normal distribution.
	z975 = 1.959963984540054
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

// normalDraws returns those of n draws around a valid mean that are valid too.
// The covariance may be singular, as a sandwich from few years is.
func normalDraws(mean []float64, covariance *mat.SymDense, n int, rng *rand.Rand, valid func([]float64) bool) [][]float64 {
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

// approximate stands in for a posterior by the normal approximation to the pairwise estimate.
func (m *model) approximate(seed uint64) abc.Sample {
	draws := normalDraws(m.fit.X, m.fit.Covariance, normalDrawCount, abc.Stream(seed, stream.Normal, 0), func(x []float64) bool { return m.theta(x) != nil })
	n := len(draws)
	return abc.Sample{Draws: draws, Weights: slices.Repeat([]float64{1 / float64(n)}, n), ESS: float64(n)}
}
