package model

import (
	"math"

	"gonum.org/v1/gonum/mat"
)

// Allowed returns coordinates near the maximum at which the prior is positive, if it can find any.
func (m *Model) Allowed() []float64 { return m.AllowedNear(m.Fit.X, m.Fit.NegHessian) }

// AllowedNear is [Model.Allowed] for a maximum at top, of the given curvature.
func (m *Model) AllowedNear(top []float64, curvature *mat.SymDense) []float64 {
	x, n := top, len(top)
	priors := m.GaussianPriors(x)
	for try := 0; try < 8 && math.IsInf(m.LogPrior(x), -1); try++ {
		for i, b := range priors {
			if math.Abs(mat.Dot(mat.NewVecDense(n, b.Contrast), mat.NewVecDense(n, x))-b.Mean) > b.SD {
				priors[i].SD /= 10
			}
		}
		precision, information := PrecisionOf(priors, n)
		precision.AddSym(precision, curvature)
		var data mat.VecDense
		data.MulVec(curvature, mat.NewVecDense(n, top))
		information.AddVec(information, &data)
		information.MulVec(Inverse(precision), information)
		x = information.RawVector().Data
	}
	return x
}
