package model

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/diff/fd"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"spate/internal/analysis/spec"
	"spate/internal/extremes/maxstable"
	"spate/internal/extremes/pairwise"
)

// A wrong Jacobian would change the prior without any other sign.
func TestRidgeJacobianMatchesDifferences(t *testing.T) {
	pairs := []pairwise.Pair{{DX: 5}, {DX: 20}, {DX: 40}, {DX: 90}}
	for _, name := range []string{"schlather", "brown-resnick", "extremal-t"} {
		for _, correlation := range maxstable.Correlations {
			family, _ := maxstable.FamilyNamed(name)
			d, err := NewDependence(family, spec.Spec{Correlation: correlation.Name}, spec.Priors{}, 30)
			if err != nil {
				t.Fatal(err)
			}
			x := d.Starts()[6]
			n := len(x)
			covariance := mat.NewSymDense(n, nil)
			for k := range n {
				covariance.SetSym(k, k, 0.2)
			}
			r := NewReparam(d, x, covariance, pairs)
			y := make([]float64, n)
			if y[r.smooth] = (r.arcs[55] + r.arcs[56]) / 2; r.strength != nil {
				y[r.length] = r.strength.at(x)
			}
			jacobian := mat.NewDense(n, n, nil)
			fd.Jacobian(jacobian, func(dst, y []float64) {
				mapped, _ := r.ToModel(y)
				copy(dst, mapped)
			}, y, &fd.JacobianSettings{Formula: fd.Central, Step: 0.01})
			mapped, got := r.ToModel(y)
			if want, _ := mat.LogDet(jacobian); !(math.Abs(got-want) < 0.01) || floats.HasNaN(mapped) {
				t.Errorf("%s, %s: log Jacobian %v at %v, want %v", name, correlation.Name, got, mapped, want)
			}
		}
	}
}
