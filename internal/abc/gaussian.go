package abc

import (
	"errors"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// Gaussian is a multivariate normal distribution, used as a proposal.
type Gaussian struct {
	Mean       []float64
	Covariance *mat.SymDense
	// root is the lower Cholesky factor of the covariance.
	root mat.TriDense
	// logRootDet is the log determinant of root.
	logRootDet float64
}

// NewGaussian returns the distribution, or an error if the covariance is not positive definite.
func NewGaussian(mean []float64, covariance *mat.SymDense) (*Gaussian, error) {
	var chol mat.Cholesky
	if floats.HasNaN(mean) || !chol.Factorize(covariance) {
		return nil, errors.New("abc: a proposal's covariance is not positive definite")
	}
	g := &Gaussian{Mean: mean, Covariance: covariance, logRootDet: chol.LogDet() / 2}
	chol.LTo(&g.root)
	return g, nil
}

// Draw returns a draw with the standard deviations multiplied by inflation.
func (g *Gaussian) Draw(rng *rand.Rand, inflation float64) []float64 {
	x := slices.Clone(g.Mean)
	for j := range x {
		z := inflation * rng.NormFloat64()
		for i := j; i < len(x); i++ {
			x[i] += g.root.At(i, j) * z
		}
	}
	return x
}

// Standardise returns the coordinates of x in which the distribution is standard normal.
func (g *Gaussian) Standardise(x []float64) []float64 {
	z := floats.SubTo(make([]float64, len(x)), x, g.Mean)
	for i := range z {
		for j := range i {
			z[i] -= g.root.At(i, j) * z[j]
		}
		z[i] /= g.root.At(i, i)
	}
	return z
}

// Moments returns the mean and covariance of the rows. Nil weights are equal.
func Moments(rows [][]float64, weights []float64) ([]float64, *mat.SymDense) {
	if weights == nil {
		weights = slices.Repeat([]float64{1}, len(rows))
	}
	n, total := len(rows[0]), floats.Sum(weights)
	// Working from the first row makes the variance of a constant exactly 0.
	mean, upper, centred := make([]float64, n), make([]float64, n*n), make([]float64, n)
	for i, row := range rows {
		floats.AddScaled(mean, weights[i]/total, floats.SubTo(centred, row, rows[0]))
	}
	floats.Add(mean, rows[0])
	for i, row := range rows {
		floats.SubTo(centred, row, mean)
		for j, c := range centred {
			floats.AddScaled(upper[j*n+j:(j+1)*n], c*weights[i]/total, centred[j:])
		}
	}
	return mean, mat.NewSymDense(n, upper)
}
