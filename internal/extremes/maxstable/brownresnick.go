package maxstable

import "math"

var brownResnickFamily = Family{
	Name: "brown-resnick", Label: "Brown–Resnick", RelativeCost: 2,
	Help:     "Rough storms. Distant stations become independent.",
	Equation: Equation{"2Φ(a/2),  a^(2) = 2(‖h‖/range)^(smooth)", "Φ is the standard normal distribution function."},
	Parameters: func(Correlation) []Parameter {
		return []Parameter{
			{Name: "range", Meaning: "Distance at which the extremal coefficient reaches 1.52", Kind: Length},
			{Name: "smooth", Meaning: "Smoothness of a storm", Kind: Smoothness, Max: 2},
		}
	},
	New: func(_ Correlation, theta []float64) Model { return BrownResnick{theta[0], theta[1]} },
}

// BrownResnick is the model of storms whose logarithm is a Gaussian field W with stationary increments
// and the semivariogram γ (Kabluchko, Schlather and de Haan 2009, "Stationary max-stable fields
// associated to negative definite functions"). With W(0) = 0,
//
//	Z(x) = max ζᵢ·exp(Wᵢ(x) − γ(x)),  θ(h) = 2Φ(√(γ(h)/2)).
type BrownResnick struct {
	Range, Smooth float64
}

// Semivariogram returns γ = (distance/Range)^Smooth.
func (m BrownResnick) Semivariogram(distance float64) float64 {
	return math.Pow(distance/m.Range, m.Smooth)
}

// Pair returns a, where a² = 2γ.
func (m BrownResnick) Pair(dx, dy float64) float64 {
	return math.Sqrt(2 * m.Semivariogram(math.Hypot(dx, dy)))
}

// Law returns [HuslerReiss].
func (BrownResnick) Law() Law { return HuslerReiss{} }
