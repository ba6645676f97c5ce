package indexflood

import (
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/mathext"

	"spate/internal/extremes/gev"
)

// The search for a kappa distribution ends at these shapes, where it is all but two points of mass.
const (
	maxK = 1e4
	maxH = 20
)

// kappa is the four-parameter kappa distribution, with Hosking's sign of k:
//
//	x(F) = ξ + α/k (1 − ((1 − Fʰ)/h)ᵏ)
//
// It is the generalised logistic at h = −1, the GEV at h = 0 and the generalised Pareto at h = 1.
// With the gᵣ of [logMoment], its L-moments are
//
//	λ₁ = ξ + α(1 − g₁)/k,  τ₃ = (−g₁ + 3g₂ − 2g₃)/(g₁ − g₂)
//	λ₂ = α(g₁ − g₂)/k,     τ₄ = (g₁ − 6g₂ + 10g₃ − 5g₄)/(g₁ − g₂)
//
// It is held by λ₁ and λ₂, because ξ and α/k grow vast with k and then cancel.
type kappa struct {
	mean, scale float64
	k, h        float64
}

// fitKappa returns the kappa distribution with these L-moments and h ≥ −1. There is none above the
// curve of the generalised logistic, nor close to the least L-kurtosis that any distribution can have.
func fitKappa(l gev.LMoments) (d kappa, found bool) {
	if l.Kurtosis >= GLO.Kurtosis(l.Skewness) {
		return kappa{}, false
	}
	const tolerance = 1e-6
	h := bisect(-1, maxH, func(h float64) bool {
		skewness, kurtosis := kappaRatios(kappaShape(l.Skewness, h), h)
		return math.Abs(skewness-l.Skewness) < tolerance && kurtosis > l.Kurtosis
	})
	k := kappaShape(l.Skewness, h)
	skewness, kurtosis := kappaRatios(k, h)
	found = math.Hypot(skewness-l.Skewness, kurtosis-l.Kurtosis) < tolerance
	return kappa{mean: l.Mean, scale: l.Scale, k: k, h: h}, found
}

// logistic returns the generalised logistic distribution with this mean, L-scale and L-skewness.
func logistic(l gev.LMoments) kappa {
	return kappa{mean: l.Mean, scale: l.Scale, k: -l.Skewness, h: -1}
}

// kappaShape returns the k that gives an L-skewness at h. The L-moments exist for k > −1 and hk > −1.
func kappaShape(skewness, h float64) float64 {
	highest := float64(maxK)
	if h < 0 {
		highest = min(highest, -1/h)
	}
	return bisect(-1, highest, func(k float64) bool {
		t3, _ := kappaRatios(k, h)
		return t3 > skewness
	})
}

// kappaRatios returns τ₃ and τ₄.
func kappaRatios(k, h float64) (skewness, kurtosis float64) {
	d2, d3, d4 := kappaDifferences(k, h)
	return 2*d3/d2 - 3, 6 - (10*d3-5*d4)/d2
}

// kappaDifferences returns dᵣ = (g₁ − gᵣ)/(k g₁) for r = 2, 3 and 4. They have limits at k = 0.
func kappaDifferences(k, h float64) (d2, d3, d4 float64) {
	first := logMoment(1, k, h)
	standard := gev.Dist{Scale: 1, Shape: -k}
	d := func(r float64) float64 { return standard.FromGumbel(first - logMoment(r, k, h)) }
	return d(2), d(3), d(4)
}

// logMoment returns (log gᵣ)/k, where
//
//	gᵣ = Γ(1 + k) Γ(1 + r/h) / (hᵏ Γ(1 + r/h + k))   if h > 0
//	gᵣ = Γ(1 + k) / rᵏ                               if h = 0
//	gᵣ = Γ(1 + k) Γ(−r/h − k) / ((−h)ᵏ Γ(−r/h))      if h < 0
func logMoment(r, k, h float64) float64 {
	switch {
	case h > 0:
		return logGammaSlope(1, k) - math.Log(h) - logGammaSlope(1+r/h, k)
	case h < 0:
		return logGammaSlope(1, k) - math.Log(-h) - logGammaSlope(-r/h, -k)
	default:
		return logGammaSlope(1, k) - math.Log(r)
	}
}

// logGammaSlope returns (log Γ(x + step) − log Γ(x))/step. Where the difference would cancel, the
// derivative at the midpoint is good to 1e-9.
func logGammaSlope(x, step float64) float64 {
	if math.Abs(step) < 1e-4*x {
		return mathext.Digamma(x + step/2)
	}
	to, _ := math.Lgamma(x + step)
	from, _ := math.Lgamma(x)
	return (to - from) / step
}

// sampler returns a function that fills values with an independent sample, in ascending order so
// that it is cheap to sort. The logarithms of ordered uniform variates have independent exponential
// spacings (Rényi's representation), and in terms of u = −log((1 − Fʰ)/h) the quantile function is
// that of a GEV:
//
//	x = λ₁ + λ₂/d₂ (1 − exp(−k(u + (log g₁)/k)))/k
func (d kappa) sampler(rng *rand.Rand) func(values []float64) {
	d2, _, _ := kappaDifferences(d.k, d.h)
	shift := logMoment(1, d.k, d.h)
	outer := gev.Dist{Loc: d.mean, Scale: d.scale / d2, Shape: -d.k}
	inner := gev.Dist{Scale: 1, Shape: -d.h}
	// With a pass for each step, the processor can work on several values at once.
	return func(values []float64) {
		var minusLogF float64
		for i := len(values); i > 0; i-- {
			minusLogF += rng.ExpFloat64() / float64(i)
			values[i-1] = inner.FromGumbel(minusLogF)
		}
		for i, x := range values {
			values[i] = -math.Log(x)
		}
		for i, u := range values {
			values[i] = outer.FromGumbel(u + shift)
		}
	}
}

// bisect returns the point between lo and hi at which below turns false, or the nearer end.
func bisect(lo, hi float64, below func(float64) bool) float64 {
	for hi-lo > 1e-11 {
		middle := (lo + hi) / 2
		if below(middle) {
			lo = middle
		} else {
			hi = middle
		}
	}
	return (lo + hi) / 2
}
