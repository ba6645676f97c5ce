package abc

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"spate/internal/weighted"
)

// Adjustment says how a draw is moved to where it would be had its summary been the observed one.
type Adjustment int

// The adjustments.
const (
	// Linear is local-linear regression (Beaumont, Zhang and Balding 2002, Genetics), with one term c
	// for curvature in the distance d:
	//
	//	θ* = θ − B(s − s_obs) − c·d².
	//
	// B is fitted by least squares with the kernel's weights.
	Linear Adjustment = iota
	// NoAdjustment leaves the draws as they are.
	NoAdjustment
	// Heteroscedastic also rescales the residuals about the mean m of Linear's θ* (Blum and François
	// 2010, Statistics and Computing):
	//
	//	θ** = m + (θ* − m)·σ(s_obs)/σ(s),
	//
	// where log σ² is linear in s, and is fitted to the log squares of the residuals.
	Heteroscedastic
	// Ridge shrinks the slopes β of Linear, with the penalty λ = qσ²/‖β‖² for q standardised summaries
	// and the residual variance σ² (Hoerl, Kennard and Baldwin 1975, Communications in Statistics).
	Ridge
)

// Kernel says how a simulation's weight K(u) falls with u, its distance over the tolerance. Each is 0
// from u = 1 on.
type Kernel int

// The kernels.
const (
	// EpanechnikovKernel is 1 − u², as in Beaumont, Zhang and Balding (2002, Genetics).
	EpanechnikovKernel Kernel = iota
	// UniformKernel is 1, as in Pritchard and others (1999, Molecular Biology and Evolution).
	UniformKernel
	// GaussianKernel is exp(−9u²/2), which has a third of the tolerance for its standard deviation.
	GaussianKernel
)

// at returns the weight at u tolerances, for u below 1.
func (k Kernel) at(u float64) float64 {
	switch k {
	case UniformKernel:
		return 1
	case GaussianKernel:
		return math.Exp(-4.5 * u * u)
	default:
		return 1 - u*u
	}
}

// adjustedDraws returns the rows' parameters after the adjustment.
func (t *ReferenceTable) adjustedDraws() [][]float64 {
	if t.Adjustment == NoAdjustment {
		return parametersOf(t.Rows)
	}
	offsets, draws := make([][]float64, len(t.Rows)), make([][]float64, len(t.Rows))
	quadratic := t.quadraticTerm()
	weights := t.kernel()
	for i, r := range t.Rows {
		offsets[i] = r.Offset
		draws[i] = floats.AddScaledTo(make([]float64, len(r.Parameters)), r.Parameters, -r.Distance*r.Distance, quadratic)
	}
	regression := Regress(offsets, draws, weights, 0)
	if t.Adjustment == Ridge {
		regression = ridgeRegression(regression, offsets, draws, weights)
	}
	for i, offset := range offsets {
		floats.Sub(draws[i], regression.Apply(offset))
	}
	if t.Adjustment == Heteroscedastic {
		rescale(offsets, draws, weights)
	}
	return draws
}

// ridgeRegression returns the ridge regression in which each parameter's ridge is qσ²/(n‖β‖²), for its
// least-squares slopes β on q standardised summaries.
func ridgeRegression(plain Regression, offsets, draws [][]float64, weights []float64) Regression {
	_, covariance := Moments(offsets, weights)
	q, n := float64(len(offsets[0])), weighted.ESS(weights)
	r := Regression{Slopes: make([][]float64, len(plain.Slopes))}
	for k, slopes := range plain.Slopes {
		targets, residuals := make([][]float64, len(draws)), make([][]float64, len(draws))
		for i, x := range draws {
			targets[i], residuals[i] = x[k:k+1], []float64{x[k] - floats.Dot(slopes, offsets[i])}
		}
		size := 1e-100
		for j, slope := range slopes {
			size += slope * slope * covariance.At(j, j)
		}
		_, noise := Moments(residuals, weights)
		r.Slopes[k] = Regress(offsets, targets, weights, q*noise.At(0, 0)/(n*size)).Slopes[0]
	}
	return r
}

// rescale gives adjusted draws, in place, the spread that they would have at an offset of 0.
func rescale(offsets, draws [][]float64, weights []float64) {
	mean, covariance := Moments(draws, weights)
	logSquares := make([][]float64, len(draws))
	for i, x := range draws {
		logSquares[i] = make([]float64, len(x))
		for k, v := range x {
			// The floor keeps a residual near 0 from deciding the fit.
			logSquares[i][k] = math.Log((v-mean[k])*(v-mean[k]) + 1e-4*covariance.At(k, k) + 1e-300)
		}
	}
	logVariance := Regress(offsets, logSquares, weights, 0)
	for i, x := range draws {
		for k, excess := range logVariance.Apply(offsets[i]) {
			x[k] = mean[k] + (x[k]-mean[k])*math.Exp(-excess/2)
		}
	}
}

// quadraticTerm returns how each parameter changes with the squared distance, beyond what is linear in
// the summaries.
//
// In many dimensions the rows lie in a shell about the data, and a plane through the shell misses
// the centre of a curved surface. For a GEV, any error in the location looks like a greater scale,
// so a plane alone puts the scale too low by up to 0.4 of its posterior standard deviation. A slope
// within two standard errors of 0 is dropped, as it would add more noise than it removes bias.
func (t *ReferenceTable) quadraticTerm() []float64 {
	const minSquaredT = 2 * 2
	rows := slices.Concat(t.Rows, t.Outer)
	offsets, targets := make([][]float64, len(rows)), make([][]float64, len(rows))
	for i, r := range rows {
		offsets[i], targets[i] = r.Offset, append(slices.Clip(r.Parameters), r.Distance*r.Distance)
	}
	linear := Regress(offsets, targets, nil, 0)
	for i, offset := range offsets {
		floats.Sub(targets[i], linear.Apply(offset))
	}
	_, left := Moments(targets, nil)
	p := len(rows[0].Parameters)
	slopes := make([]float64, p)
	for k := range slopes {
		// The square of the slope's t statistic is about n times that of the partial correlation.
		square := float64(len(rows)) * left.At(k, p) * left.At(k, p) / (left.At(k, k) * left.At(p, p))
		if square > minSquaredT {
			slopes[k] = (1 - minSquaredT/square) * left.At(k, p) / left.At(p, p)
		}
	}
	return slopes
}
