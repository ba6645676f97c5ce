package frequency

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"spate/internal/newton"
)

// BFGS returns the maximum of f near start, or nil if it finds none. It takes quasi-Newton steps
// from a guess at the inverse curvature, and so refits a simulated record several times faster than
// [newton.Maximise], which measures the curvature afresh.
func BFGS(f newton.Objective, start []float64, covariance *mat.SymDense) []float64 {
	const maxSteps, enough = 100, 1e-7
	n := len(start)
	vector := func() []float64 { return make([]float64, n) }
	x, next, grad, nextGrad, step, hy := slices.Clone(start), vector(), vector(), vector(), vector(), vector()
	h := make([][]float64, n)
	for i := range h {
		h[i] = mat.Row(nil, i, covariance)
	}
	times := func(into, v []float64) {
		for i, row := range h {
			into[i] = floats.Dot(row, v)
		}
	}
	value, err := f(x, grad)
	if err != nil || math.IsInf(value, 0) {
		return nil
	}
	for range maxSteps {
		times(step, grad)
		gain := floats.Dot(step, grad)
		if gain < enough {
			return x
		}
		for halvings := 0; ; halvings++ {
			v, err := f(floats.AddTo(next, x, step), nextGrad)
			if err != nil || halvings > 30 {
				return nil
			}
			if v > value+1e-4*floats.Dot(step, grad) {
				value = v
				break
			}
			floats.Scale(0.5, step)
		}
		// The update is that of Broyden, Fletcher, Goldfarb and Shanno.
		floats.Sub(grad, nextGrad)
		if sy := floats.Dot(step, grad); sy > 0 {
			times(hy, grad)
			outer := 1 + floats.Dot(hy, grad)/sy
			for i, row := range h {
				floats.AddScaled(row, (outer*step[i]-hy[i])/sy, step)
				floats.AddScaled(row, -step[i]/sy, hy)
			}
		}
		x, next, grad, nextGrad = next, x, nextGrad, grad
	}
	return nil
}

// profileDrop is half the 95% quantile of χ² with one degree of freedom.
const profileDrop = 1.920729410347062

// Profile returns the 95% profile-likelihood interval of a quantity (Coles 2001, "An Introduction to
// Statistical Modeling of Extreme Values"): its least and greatest values among the parameters θ with
//
//	ℓ(θ) > ℓ(best) − χ²₁(0.95)/2.
//
// The covariance is the inverse curvature at best, the maximum.
func Profile(logLik func([]float64) float64, best []float64, covariance *mat.SymDense, quantity func([]float64) float64) (lower, upper float64) {
	n := len(best)
	floor := logLik(best) - profileDrop
	var eigen mat.EigenSym
	var axes mat.Dense
	eigen.Factorize(covariance, true)
	eigen.VectorsTo(&axes)
	variances := eigen.Values(nil)
	x, ray := make([]float64, n), make([]float64, n)
	// edge returns the quantity where a ray from the maximum leaves the region. Its direction is in
	// standard errors along the axes of the covariance.
	edge := func(direction []float64) float64 {
		clear(ray)
		length := floats.Norm(direction, 2)
		for k, d := range direction {
			floats.AddScaled(ray, d/length*math.Sqrt(variances[k]), mat.Col(x, k, &axes))
		}
		inside := func(r float64) bool { return logLik(floats.AddScaledTo(x, best, r, ray)) > floor }
		near, far := 0.0, 2.0
		for far < 1000 && inside(far) {
			near, far = far, 2*far
		}
		return quantity(floats.AddScaledTo(x, best, bisect(near, far, 15, inside), ray))
	}
	extreme := func(sign float64) float64 {
		direction, top := make([]float64, n), math.Inf(-1)
		for size := 1.0; size > 0.01; {
			from, moved := slices.Clone(direction), false
			for k := range 2 * n {
				trial := slices.Clone(from)
				trial[k/2] += size * float64(1-2*(k%2))
				if floats.Norm(trial, 2) < 1e-9 {
					continue
				}
				floats.Scale(1/floats.Norm(trial, 2), trial)
				if v := sign * edge(trial); v > top {
					direction, top, moved = trial, v, true
				}
			}
			if !moved {
				size /= 2
			}
		}
		return sign * top
	}
	return extreme(-1), extreme(1)
}

// AndersonDarling measures how far some values are from a sample of the standard Gumbel distribution
// F, with most weight on the tails (Anderson and Darling 1954, "A test of goodness of fit"). For
// ascending values,
//
//	A² = −n − Σ (2i − 1)[log F(uᵢ) + log(1 − F(uₙ₊₁₋ᵢ))]/n.
func AndersonDarling(u []float64) float64 {
	u = slices.Sorted(slices.Values(u))
	n := float64(len(u))
	var sum float64
	for i, v := range u {
		e, rank := math.Exp(-v), float64(2*i+1)
		sum += -rank*e + (2*n-rank)*math.Log(-math.Expm1(-e))
	}
	return -n - sum/n
}
