package abc

import (
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// Regression is a linear prediction of parameters from summaries.
type Regression struct {
	// Slopes has a row for each parameter.
	Slopes [][]float64
}

// Regress fits parameters to summaries by weighted least squares; nil weights are equal.
// Ridge is added to the diagonal of the summaries' correlation matrix.
func Regress(summaries, parameters [][]float64, weights []float64, ridge float64) Regression {
	q, p := len(summaries[0]), len(parameters[0])
	joined := make([][]float64, len(summaries))
	for i := range joined {
		joined[i] = slices.Concat(summaries[i], parameters[i])
	}
	_, covariance := Moments(joined, weights)
	gram := mat.NewSymDense(q, nil)
	gram.CopySym(covariance)
	for j := range q {
		gram.SetSym(j, j, gram.At(j, j)*(1+max(ridge, 1e-9))+1e-100)
	}
	var chol mat.Cholesky
	solvable := chol.Factorize(gram)
	r := Regression{Slopes: make([][]float64, p)}
	for k := range r.Slopes {
		r.Slopes[k] = make([]float64, q)
		if solvable {
			// The only error is a warning of ill conditioning, which the ridge has already bounded.
			_ = chol.SolveVecTo(mat.NewVecDense(q, r.Slopes[k]), mat.NewVecDense(q, mat.Col(nil, q+k, covariance)[:q]))
		}
	}
	return r
}

// Apply returns the change in the parameters that goes with a change in the summaries.
func (r Regression) Apply(summary []float64) []float64 {
	x := make([]float64, len(r.Slopes))
	for k, slopes := range r.Slopes {
		x[k] = floats.Dot(slopes, summary)
	}
	return x
}

// Project returns the regression that turns many summaries into one for each parameter, Bs, which
// estimates E(θ | s) up to a constant (semi-automatic ABC; Fearnhead and Prangle 2012, Journal of the
// Royal Statistical Society B).
//
// Least squares leans on slight contrasts between summaries, in which real data can differ wildly from
// every simulation, and would then send the posterior far from where the summaries themselves point.
// So the ridge is raised until the data's projection lies among the simulations'.
func Project(summaries, parameters [][]float64, observed []float64) Regression {
	const firstRidge, lastRidge = 0.01, 5
	for ridge := firstRidge; ; ridge *= 2 {
		r := Regress(summaries, parameters, nil, ridge)
		projected := make([][]float64, len(summaries))
		for i, s := range summaries {
			projected[i] = r.Apply(s)
		}
		approx, err := NewGaussian(Moments(projected, nil))
		if err != nil || ridge > lastRidge {
			return r
		}
		distance := floats.Norm(approx.Standardise(r.Apply(observed)), 2)
		further := 0
		for _, x := range projected {
			if floats.Norm(approx.Standardise(x), 2) >= distance {
				further++
			}
		}
		// One simulation in a hundred must lie as far out as the data.
		if 100*further >= len(projected) {
			return r
		}
	}
}
