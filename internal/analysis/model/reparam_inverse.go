package model

import (
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// Jacobian returns the derivatives of the model's coordinates in the sampler's, of which the reparameterisation
// touches at most the first so many.
func (r Reparam) Jacobian(x []float64, dependence int) *mat.Dense {
	const h = 1e-3
	slopes := mat.NewDense(len(x), len(x), nil)
	for k := range x {
		if k >= dependence {
			slopes.Set(k, k, 1)
			continue
		}
		near := slices.Clone(x)
		near[k] = x[k] + h
		up, _ := r.ToModel(near)
		near[k] = x[k] - h
		down, _ := r.ToModel(near)
		floats.Sub(up, down)
		floats.Scale(1/(2*h), up)
		slopes.SetCol(k, up)
	}
	return slopes
}

// Invert is the exact inverse of [Reparam.ToModel], or nil if it finds none. The curvature adjustment magnifies
// any error in the maximum, so Newton's method mends what [Reparam.ToSampler] leaves.
func (r Reparam) Invert(target []float64, dependence int) []float64 {
	x, n := r.ToSampler(target), len(target)
	for range 20 {
		gap, _ := r.ToModel(x)
		if floats.Sub(gap, target); floats.Norm(gap, 2) < 1e-6 {
			return x
		}
		var step mat.VecDense
		if floats.HasNaN(gap) || step.SolveVec(r.Jacobian(x, dependence), mat.NewVecDense(n, gap)) != nil || floats.HasNaN(step.RawVector().Data) {
			return nil
		}
		floats.Sub(x, step.RawVector().Data)
	}
	return nil
}
