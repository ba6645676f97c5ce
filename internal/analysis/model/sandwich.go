package model

import (
	"math"

	"gonum.org/v1/gonum/mat"

	"spate/internal/analysis/result"
)

// SandwichWithPriors returns the covariance V(I + PV)⁻¹, for the sandwich V and the priors' precision P.
// In that form V may be singular.
func (m *Model) SandwichWithPriors() *mat.SymDense {
	n := len(m.Fit.X)
	precision, _ := PrecisionOf(m.GaussianPriors(m.Fit.X), n)
	var shrink, covariance mat.Dense
	shrink.Mul(m.Fit.Covariance, precision)
	for k := range n {
		shrink.Set(k, k, shrink.At(k, k)+1)
	}
	if covariance.Solve(&shrink, m.Fit.Covariance) != nil {
		return m.Fit.Covariance
	}
	return mat.NewSymDense(n, covariance.RawMatrix().Data)
}

// SandwichOverPosterior returns the ratio of the widths of the two intervals of parameter j.
func (m *Model) SandwichOverPosterior(j int, p result.Parameter) float64 {
	lower, upper := m.confidence(j, p.Estimate, p.StdErr)
	return Ratio(p.Width(result.Interval{Lower: lower, Upper: upper}), p.Width(p.Posterior.Interval()))
}

func Ratio(a, b float64) float64 {
	if r := a / b; r < math.MaxFloat64 {
		return r
	}
	return 1
}
