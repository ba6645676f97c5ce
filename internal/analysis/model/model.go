// Package model maps unconstrained coordinates to a dependence model and response surfaces, with their priors.
package model

import (
	"context"
	"math"
	"slices"

	"spate/internal/extremes/pairwise"
	"spate/internal/newton"
	"spate/internal/prior"
)

// Model is one dependence family and the margins, with their pairwise fit. Its coordinates are
// those of the dependence followed by those of the margins.
type Model struct {
	Dependence *Dependence
	// Margins has no coefficients where the dependence is fitted on ranks.
	Margins *Margins
	// MarginsMode is the coordinates of the margins that suit the values taken as independent.
	MarginsMode []float64
	// Hyperpriors are those of any parameters that follow the coefficients, such as the sills of random fields.
	Hyperpriors []Hyperprior
	Likelihood  *pairwise.Likelihood
	Fit         *pairwise.Fit
}

// Hyperprior is the prior of a parameter that is not among the coordinates.
type Hyperprior struct {
	Prior prior.Prior
	// Own is true where the user gave it.
	Own bool
}

func (m *Model) Split(x []float64) (dependence, margins []float64) {
	return x[:len(m.Dependence.Free)], x[len(m.Dependence.Free):]
}

// Theta returns all the parameters at x on the user's scale, or nil where there is no model.
func (m *Model) Theta(x []float64) []float64 {
	d, c := m.Split(x)
	theta, _ := m.Dependence.theta(d)
	if theta == nil || !m.Margins.Valid(c) {
		return nil
	}
	return append(theta, m.Margins.Theta(c)...)
}

func (m *Model) LogPrior(x []float64) float64 {
	d, c := m.Split(x)
	return m.Dependence.logPrior(d) + m.Margins.LogPrior(c)
}

func (m *Model) GaussianPriors(x []float64) []GaussianPrior {
	d, c := m.Split(x)
	return joinPriors(m.Dependence.gaussianPriors(d), len(d), m.Margins.GaussianPriors(), len(c))
}

// Regular reports whether the maximum is one that the data pin down, inside the domain.
func (m *Model) Regular() bool {
	d, _ := m.Split(m.Fit.X)
	if !m.Fit.Converged || len(m.Dependence.AtEdge(d)) > 0 {
		return false
	}
	for k := range d {
		if math.Sqrt(m.Fit.Covariance.At(k, k)) > 2.5 {
			return false
		}
	}
	return true
}

// Anchor returns the point at which simulated data are scored, and the likelihood's curvature
// there. It is the maximum, unless that is at an edge or on a plateau, where scores say little:
// then the priors pull it in. Any point gives a valid summary.
func (m *Model) Anchor(ctx context.Context) (newton.Maximum, error) {
	if m.Regular() {
		return m.Fit.Maximum, nil
	}
	logLik := func(x, grad []float64) (float64, error) { return m.Likelihood.LogLik(ctx, x, grad) }
	// The pairwise likelihood counts each value many times over, so the priors must count as often.
	priors, weight := m.GaussianPriors(m.Fit.X), m.Likelihood.Reuse()
	best, err := newton.Maximise(Penalise(logLik, priors, weight), m.Fit.X)
	if err != nil {
		return best, err
	}
	precision, _ := PrecisionOf(priors, len(best.X))
	precision.ScaleSym(-weight, precision)
	best.NegHessian.AddSym(best.NegHessian, precision)
	return best, nil
}

// OwnPrior returns the prior that the user gave parameter j, if any.
func (m *Model) OwnPrior(j int) (prior.Prior, bool) {
	d := m.Dependence
	if j < len(d.Parameters) {
		return d.Priors[j], d.own[j] && slices.Contains(d.Free, j)
	}
	j -= len(d.Parameters)
	if j >= len(m.Margins.Coefficients) {
		h := m.Hyperpriors[j-len(m.Margins.Coefficients)]
		return h.Prior, h.Own
	}
	c := m.Margins.Coefficients[j]
	return c.prior, c.own
}
