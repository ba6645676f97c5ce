package model

import (
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"spate/internal/newton"
)

// GaussianPrior is a normal approximation to a prior: that Contrast·x has this mean and standard deviation.
// Unlike the prior, it is smooth and positive everywhere, so a search can climb it.
type GaussianPrior struct {
	Contrast []float64
	Mean, SD float64
}

// joinPriors returns priors about two vectors as priors about the first followed by the second.
func joinPriors(first []GaussianPrior, firstLen int, second []GaussianPrior, secondLen int) []GaussianPrior {
	var all []GaussianPrior
	for _, b := range first {
		all = append(all, GaussianPrior{slices.Concat(b.Contrast, make([]float64, secondLen)), b.Mean, b.SD})
	}
	for _, b := range second {
		all = append(all, GaussianPrior{slices.Concat(make([]float64, firstLen), b.Contrast), b.Mean, b.SD})
	}
	return all
}

// Penalise returns f plus weight times the log density of the priors.
func Penalise(f newton.Objective, priors []GaussianPrior, weight float64) newton.Objective {
	return func(x, grad []float64) (float64, error) {
		value, err := f(x, grad)
		for _, b := range priors {
			z := (floats.Dot(b.Contrast, x) - b.Mean) / b.SD
			value -= weight * z * z / 2
			floats.AddScaled(grad, -weight*z/b.SD, b.Contrast)
		}
		return value, err
	}
}

// PrecisionOf returns the precision matrix P of priors about n coordinates, and P times their mean.
func PrecisionOf(priors []GaussianPrior, n int) (*mat.SymDense, *mat.VecDense) {
	precision, information := mat.NewSymDense(n, nil), mat.NewVecDense(n, nil)
	for _, b := range priors {
		on := mat.NewVecDense(n, b.Contrast)
		precision.SymRankOne(precision, 1/(b.SD*b.SD), on)
		information.AddScaledVec(information, b.Mean/(b.SD*b.SD), on)
	}
	return precision, information
}
