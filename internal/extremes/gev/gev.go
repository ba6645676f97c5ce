// Package gev is the generalised extreme value distribution, in the notation of Coles (2001), "An
// Introduction to Statistical Modeling of Extreme Values".
package gev

import "math"

// Dist is the GEV distribution, with the statisticians' sign: Shape > 0 is the heavy tail.
//
//	F(y) = exp(−exp(−u)),  u = log(1 + ξ(y − μ)/σ)/ξ
//
// u is the value on the standard Gumbel scale.
type Dist struct {
	Loc, Scale, Shape float64
}

// ToGumbel returns u. Below the support it is -Inf, and above it +Inf.
func (d Dist) ToGumbel(y float64) float64 {
	t := (y - d.Loc) / d.Scale
	switch x := d.Shape * t; {
	case x <= -1:
		return math.Copysign(math.Inf(1), t)
	case math.Abs(x) < 1e-8:
		return t * (1 - x/2)
	default:
		return math.Log1p(x) / d.Shape
	}
}

// FromGumbel is the inverse of [Dist.ToGumbel].
func (d Dist) FromGumbel(u float64) float64 {
	x := d.Shape * u
	if math.Abs(x) < 1e-8 {
		return d.Loc + d.Scale*u*(1+x/2)
	}
	return d.Loc + d.Scale*math.Expm1(x)/d.Shape
}

// CDF returns F(y).
func (d Dist) CDF(y float64) float64 { return math.Exp(-math.Exp(-d.ToGumbel(y))) }

// Quantile returns the y with F(y) = p.
func (d Dist) Quantile(p float64) float64 { return d.FromGumbel(-math.Log(-math.Log(p))) }

// ReturnLevel returns the level that is exceeded with chance 1/period in a year.
//
//	μ + σ(exp(ξu) − 1)/ξ,  u = −log(−log(1 − 1/period))
func (d Dist) ReturnLevel(period float64) float64 { return d.FromGumbel(GumbelLevel(period)) }

// GumbelLevel returns the return level of the standard Gumbel distribution.
func GumbelLevel(period float64) float64 { return -math.Log(-math.Log1p(-1 / period)) }

// LogProb returns the log density, which is -Inf outside the support.
func (d Dist) LogProb(y float64) float64 {
	u := d.ToGumbel(y)
	if d.Scale <= 0 || math.IsInf(u, 0) {
		return math.Inf(-1)
	}
	return d.LogJacobian(u) - u - math.Exp(-u)
}

// LogJacobian returns log ∂u/∂y = −log σ − ξu.
func (d Dist) LogJacobian(u float64) float64 { return -math.Log(d.Scale) - d.Shape*u }

// Gradient returns the derivatives in μ, σ and ξ of g(u) + count·LogJacobian(u) at a fixed y, given
// y's value u on the Gumbel scale and slope = g′(u).
func (d Dist) Gradient(u, slope, count float64) (loc, scale, shape float64) {
	x := d.Shape * u
	// first = (1 − e⁻ˣ)/x and second = (x − 1 + e⁻ˣ)/x², by their series near 0.
	second := 0.5 - x*(1.0/6-x*(1.0/24-x/120))
	if math.Abs(x) > 1e-3 {
		second = (x + math.Expm1(-x)) / (x * x)
	}
	first := 1 - x*second
	slope -= count * d.Shape
	return -slope * (1 - x*first) / d.Scale,
		-(slope*u*first + count) / d.Scale,
		-slope*u*u*second - count*u
}
