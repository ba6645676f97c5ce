package model

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"spate/internal/analysis/result"
	"spate/internal/extremes/maxstable"
	"spate/internal/prior"
)

// Parameters describes the model's parameters, given draws of them on the user's scale.
func (m *Model) Parameters(draws [][]float64, weights []float64, bayesian bool) []result.Parameter {
	var all []result.Parameter
	for j, p := range m.Dependence.Parameters {
		all = append(all, result.Parameter{
			Name: p.Name, Meaning: p.Meaning, Dependence: true, Fixed: !slices.Contains(m.Dependence.Free, j),
			Positive: p.Kind != maxstable.Covariance && p.Kind != maxstable.Nugget,
		})
	}
	for _, c := range m.Margins.Coefficients {
		all = append(all, result.Parameter{Name: c.Name, Meaning: c.Meaning, Fixed: c.Contrast == nil})
	}
	estimate := m.Theta(m.Fit.X)
	for j := range all {
		p := &all[j]
		p.Estimate = estimate[j]
		p.Posterior = result.Summary{Mean: p.Estimate, Lower: p.Estimate, Median: p.Estimate, Upper: p.Estimate}
		if p.Fixed {
			continue
		}
		p.StdErr = m.StandardError(j, m.Fit.Covariance)
		if !bayesian {
			p.Posterior.SD = p.StdErr
			p.Posterior.Lower, p.Posterior.Upper = m.confidence(j, p.Estimate, p.StdErr)
			continue
		}
		sample := result.Column(draws, weights, j)
		p.Posterior = result.Summarise(sample)
		var density func(float64) float64
		p.Prior, density = m.MarginalPrior(j)
		p.PriorCurve = Tabulate(density, sample.Quantile(0), sample.Quantile(1), p.Positive)
	}
	return all
}

// StandardError returns that of parameter j, by the delta method, given the covariance of the coordinates.
func (m *Model) StandardError(j int, covariance *mat.SymDense) float64 {
	const h = 1e-6
	gradient := mat.NewVecDense(len(m.Fit.X), nil)
	centre := m.Theta(m.Fit.X)[j]
	for k := range m.Fit.X {
		for _, step := range []float64{h, -h} {
			x := slices.Clone(m.Fit.X)
			x[k] += step
			if theta := m.Theta(x); theta != nil {
				gradient.SetVec(k, (theta[j]-centre)/step)
				break
			}
		}
	}
	return math.Sqrt(max(0, mat.Inner(gradient, covariance, gradient)))
}

// confidence returns the 95% sandwich interval of parameter j. That of a bounded parameter is
// symmetric in its coordinate, so that it stays within the bounds.
func (m *Model) confidence(j int, estimate, stdErr float64) (lower, upper float64) {
	d := m.Dependence
	k := slices.Index(d.Free, j)
	if k < 0 || d.Parameters[j].Kind == maxstable.Covariance {
		return estimate - result.Z975*stdErr, estimate + result.Z975*stdErr
	}
	factor := math.Exp(result.Z975 * min(math.Sqrt(max(0, m.Fit.Covariance.At(k, k))), maxNormalSD))
	if top := d.Parameters[j].Max; top > 0 {
		bottom, odds := d.Parameters[j].Min, math.Exp(-m.Fit.X[k])
		return bottom + (top-bottom)/(1+odds*factor), bottom + (top-bottom)/(1+odds/factor)
	}
	return estimate / factor, estimate * factor
}

// MarginalPrior returns the prior of free parameter j, in words and as a density.
func (m *Model) MarginalPrior(j int) (string, func(float64) float64) {
	densityOf := func(p prior.Prior) func(float64) float64 {
		return func(x float64) float64 { return math.Exp(p.LogProb(x)) }
	}
	d := m.Dependence
	if j < len(d.Parameters) {
		if d.UniformCorrelation(j) {
			return "correlation uniform(-1, 1)", d.covarianceDensity(j)
		}
		return d.Priors[j].String(), densityOf(d.Priors[j])
	}
	j -= len(d.Parameters)
	c := m.Margins.Coefficients[j]
	if c.base == 0 && slices.Equal(c.Contrast, c.about) {
		return c.prior.String(), densityOf(c.prior)
	}
	// The prior is about the surface's mean, so the intercept has that of the slopes in it too.
	precision, information := PrecisionOf(m.Margins.GaussianPriors(), len(c.Contrast))
	on := mat.NewVecDense(len(c.Contrast), c.Contrast)
	covariance := Inverse(precision)
	implied := prior.Normal(mat.Inner(on, covariance, information), math.Sqrt(mat.Inner(on, covariance, on)))
	return c.prior.String() + " for the mean over the network", densityOf(implied)
}

// covarianceDensity averages the uniform density of covariance j over the priors of its variances.
func (d *Dependence) covarianceDensity(j int) func(float64) float64 {
	const n = 120
	var values [2][]float64
	for side, k := range [2]int{j - 1, j + 1} {
		values[side] = []float64{d.Fixed[k]}
		if slices.Contains(d.Free, k) {
			values[side] = floats.Span(make([]float64, n), 0.5/n, 1-0.5/n)
			for i, q := range values[side] {
				values[side][i] = d.Priors[k].Quantile(q)
			}
		}
	}
	return func(x float64) float64 {
		var sum float64
		for _, a := range values[0] {
			for _, b := range values[1] {
				if a*b > x*x {
					sum += 0.5 / math.Sqrt(a*b)
				}
			}
		}
		return sum / float64(len(values[0])*len(values[1]))
	}
}

// Tabulate returns f from somewhat below lo to somewhat above hi.
func Tabulate(f func(float64) float64, lo, hi float64, logScale bool) result.Curve {
	const n = 200
	c := result.Curve{X: make([]float64, n), Y: make([]float64, n)}
	if logScale {
		margin := math.Pow(hi/lo, 0.3)
		floats.LogSpan(c.X, lo/margin, hi*margin)
	} else {
		floats.Span(c.X, lo-0.3*(hi-lo), hi+0.3*(hi-lo))
	}
	for i, x := range c.X {
		if y := f(x); y < math.MaxFloat64 {
			c.Y[i] = y
		}
	}
	return c
}
