package abc

import (
	"errors"
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// ErrNoInformation is returned where no summary varies from one simulation to the next.
var ErrNoInformation = errors.New("abc: the summaries do not vary")

// Metric measures how far one summary lies from another.
type Metric struct {
	// Rows take a difference of summaries to uncorrelated components of variance 1.
	Rows [][]float64
	// Weights says how much each component's square counts in the distance.
	Weights []float64
	// Summaries says which summary each component stands for.
	Summaries []int
}

// Mahalanobis returns the metric that whitens the covariance of some simulated summaries. With
// weights of 1 and that covariance Σ, the distance is ρ² = (s − s_obs)ᵀΣ⁻¹(s − s_obs).
//
// Components are taken from the last summary to the first, so each is what its summary adds to
// those after it, and has that summary's weight; nil weights are 1. A summary that adds nothing
// is left out.
func Mahalanobis(summaries [][]float64, weights []float64) (*Metric, error) {
	if len(summaries) < 2 {
		return nil, ErrNoInformation
	}
	_, covariance := Moments(summaries, nil)
	return Whitening(covariance, weights)
}

// Whitening is [Mahalanobis] for a covariance that is known.
func Whitening(covariance *mat.SymDense, weights []float64) (*Metric, error) {
	n := covariance.SymmetricDim()
	inner := func(a, b []float64) float64 {
		return mat.Inner(mat.NewVecDense(n, a), covariance, mat.NewVecDense(n, b))
	}
	m := &Metric{}
	for k := n - 1; k >= 0; k-- {
		row := make([]float64, n)
		row[k] = 1
		for _, earlier := range m.Rows {
			floats.AddScaled(row, -inner(earlier, row), earlier)
		}
		var terms float64
		for j, v := range row {
			terms += v * v * covariance.At(j, j)
		}
		// What is left below this share of its terms' variance is the rounding of float32 summaries.
		if variance := inner(row, row); variance > 1e-10*terms && variance > 1e-60 {
			floats.Scale(1/math.Sqrt(variance), row)
			weight := 1.0
			if weights != nil {
				weight = weights[k]
			}
			m.Rows = append(m.Rows, row)
			m.Weights = append(m.Weights, weight)
			m.Summaries = append(m.Summaries, k)
		}
	}
	if len(m.Rows) == 0 {
		return nil, ErrNoInformation
	}
	return m, nil
}

// Whiten returns the components of a difference of summaries.
func (m *Metric) Whiten(difference []float64) []float64 {
	z := make([]float64, len(m.Rows))
	for i, row := range m.Rows {
		z[i] = floats.Dot(row, difference)
	}
	return z
}

// Length returns the distance that whitened components make.
func (m *Metric) Length(z []float64) float64 {
	var sum float64
	for i, v := range z {
		sum += m.Weights[i] * v * v
	}
	return math.Sqrt(sum)
}
