package maxstable

import "math"

var schlatherFamily = Family{
	Name: "schlather", Label: "Schlather", Correlated: true, RelativeCost: 2,
	Help:       "Rough storms that cover the whole region. Distant stations stay somewhat dependent.",
	Equation:   Equation{"1 + √[(1 − ρ(h))/2]", "ρ is the correlation within a storm."},
	Parameters: fieldParameters,
	New:        func(c Correlation, theta []float64) Model { return Schlather{newField(c, theta)} },
}

// Schlather is the model of storms shaped as the positive part of a Gaussian field W of correlation ρ
// (Schlather 2002, "Models for stationary max-stable random fields"):
//
//	Z(x) = max ζᵢ·√(2π)·Wᵢ(x)₊,  θ(h) = 1 + √((1 − ρ(h))/2).
type Schlather struct{ Field }

// Law returns [ExtremalGaussian].
func (Schlather) Law() Law { return ExtremalGaussian{} }

// Power implements [PowerGaussian].
func (Schlather) Power() float64 { return 1 }

// ExtremalGaussian is the law with density exp(−P − Q)(PQ + R), where
//
//	d₁ = e₁ − ρe₂,  d₂ = e₂ − ρe₁,  c² = d₁² + (1 − ρ²)e₂²,  b = e₁e₂/c,
//	P = e₁(1 + d₁/c)/2,  Q = e₂(1 + d₂/c)/2,  R = (1 − ρ²)b²/(2c).
type ExtremalGaussian struct{}

// Coefficient returns 1 + √((1 − ρ)/2).
func (ExtremalGaussian) Coefficient(rho float64) float64 { return 1 + math.Sqrt((1-rho)/2) }

// Density implements [Law].
func (ExtremalGaussian) Density(first, second Value, rho float64) Density {
	e1, e2 := first.E, second.E
	k := (1 - rho) * (1 + rho)
	d1, d2 := e1-rho*e2, e2-rho*e1
	c2 := d1*d1 + k*e2*e2
	c := math.Sqrt(c2)
	// plus returns c + d without cancellation, from c² − d² = k·e².
	plus := func(d, e float64) float64 {
		if d < 0 {
			return k * e * e / (c - d)
		}
		return c + d
	}
	b := e1 * e2 / c
	P, Q, R := e1*plus(d1, e2)/(2*c), e2*plus(d2, e1)/(2*c), k*b*b/(2*c)
	sum := P*Q + R
	r := R / sum
	return Density{
		Log:    math.Log(sum) - P - Q,
		First:  P - 1 + r*(P-Q-1+3*e1*d1/c2),
		Second: Q - 1 + r*(Q-P-1+3*e2*d2/c2),
		Pair:   b/2 - b*(e2*d2*Q+e1*d1*P)/(2*c2*sum) + r*(3*b/c-2*rho/k),
	}
}
