package composite

import (
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat/distuv"

	"spate/internal/abc"
)

// student is a multivariate t distribution. Its tails are heavier than those of the normal
// approximation that it stands for, so a chain that proposes from it does not stick in them.
type student struct {
	centre    []float64
	precision *mat.SymDense
	// root is the symmetric root of the precision's inverse.
	root *mat.SymDense
}

// df grows with the dimension, as the share of proposals that are accepted would otherwise fall.
func (s student) df() float64 { return 6 + float64(len(s.centre)) }

// around returns a normal draw about x, with the standard deviations multiplied by scale.
func (s student) around(rng *rand.Rand, x []float64, scale float64) []float64 {
	z := make([]float64, len(x))
	for i := range z {
		z[i] = scale * rng.NormFloat64()
	}
	return floats.AddTo(z, x, times(s.root, z))
}

func (s student) logDensity(x []float64) float64 {
	return -(s.df() + float64(len(x))) / 2 * math.Log1p(quadratic(s.precision, x, s.centre)/s.df())
}

// independenceProposal proposes a draw that takes no account of x, and returns the log of Hastings' ratio.
func (s student) independenceProposal(rng *rand.Rand, x []float64) ([]float64, float64) {
	next := s.around(rng, s.centre, math.Sqrt(s.df()/distuv.ChiSquared{K: s.df(), Src: rng}.Rand()))
	return next, s.logDensity(x) - s.logDensity(next)
}

// propose mostly makes an independence proposal, which gives nearly independent draws where the target
// is nearly normal. Otherwise it takes a step of a random walk, which goes where those seldom do.
func (s student) propose(rng *rand.Rand, x []float64) ([]float64, float64) {
	const walkShare = 0.2
	if rng.Float64() < walkShare {
		// The step varies, from shortestStep of the optimal one upwards.
		const shortestStep = 0.3
		return s.around(rng, x, (shortestStep+rng.Float64())*abc.OptimalScale/math.Sqrt(float64(len(x)))), 0
	}
	return s.independenceProposal(rng, x)
}

// accepts is false for a ratio that is NaN.
func accepts(rng *rand.Rand, logRatio float64) bool { return -rng.ExpFloat64() < logRatio }

// quadratic returns (x − centre)ᵀM(x − centre). It is the samplers' inner loop, so it allocates nothing.
func quadratic(m *mat.SymDense, x, centre []float64) (sum float64) {
	for i := range x {
		row := m.At(i, i) * (x[i] - centre[i])
		for j := range i {
			row += 2 * m.At(j, i) * (x[j] - centre[j])
		}
		sum += row * (x[i] - centre[i])
	}
	return sum
}

// conditional is what a normal distribution says of a block, given the other coordinates.
type conditional struct {
	block []int
	mean  []float64
	whole *mat.SymDense
	// precision is the block's part of the whole precision, covariance its inverse, and root the root of that.
	precision, covariance, root *mat.SymDense
}

// conditionals needs a precision that is positive definite.
func conditionals(mean []float64, precision *mat.SymDense, blocks [][]int) []conditional {
	all := make([]conditional, len(blocks))
	for b, block := range blocks {
		var own mat.SymDense
		own.SubsetSym(precision, block)
		all[b] = conditional{block, mean, precision, &own, power(&own, -1), power(&own, -0.5)}
	}
	return all
}

func (c conditional) given(x []float64) student {
	own := part(c.mean, c.block)
	gradient := part(times(c.whole, minus(with(x, c.block, own), c.mean)), c.block)
	return student{minus(own, times(c.covariance, gradient)), c.precision, c.root}
}
