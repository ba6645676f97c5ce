package maxstable

import "math"

// Correlation is a family of correlation functions ρ₀(x), where x is distance over range.
type Correlation struct {
	Name, Label, Help string
	// Equation gives ρ₀, in x and the smoothness s.
	Equation Equation
	// MaxSmooth is the greatest smoothness allowed.
	MaxSmooth float64
	// New returns ρ₀, which falls from 1 at x = 0 towards 0.
	New func(smooth float64) func(x float64) float64
}

// Correlations lists the correlation functions. The first is the default. They are parametrised as in
// the R package SpatialExtremes (Ribatet and others 2013).
var Correlations = []Correlation{whittleMatern, poweredExponential, cauchy}

// CorrelationNamed returns the correlation function of that name, or else the default.
func CorrelationNamed(name string) Correlation {
	for _, c := range Correlations {
		if c.Name == name {
			return c
		}
	}
	return Correlations[0]
}

// poweredExponential is ρ₀(x) = exp(−x^s), which is a correlation for 0 < s ≤ 2.
var poweredExponential = Correlation{
	Name: "powered-exponential", Label: "Powered exponential", MaxSmooth: 2,
	Help:     "From rough fields to Gaussian decay.",
	Equation: Equation{Formula: "exp(−x^(s))"},
	New: func(s float64) func(float64) float64 {
		return func(x float64) float64 { return math.Exp(-math.Pow(x, s)) }
	},
}

// cauchy is ρ₀(x) = (1 + x²)^(−s), for s > 0.
var cauchy = Correlation{
	Name: "cauchy", Label: "Cauchy", MaxSmooth: 20,
	Help:     "Smooth nearby, with a slow decay.",
	Equation: Equation{Formula: "(1 + x^(2))^(−s)"},
	New: func(s float64) func(float64) float64 {
		return func(x float64) float64 { return math.Exp(-s * math.Log1p(x*x)) }
	},
}

// LogReach returns log x where ρ₀(x) = level, to within the bounds ±60.
func (c Correlation) LogReach(smooth, level float64) float64 {
	rho := c.New(smooth)
	lo, hi := -60.0, 60.0
	for range 14 {
		if mid := (lo + hi) / 2; rho(math.Exp(mid)) > level {
			lo = mid
		} else {
			hi = mid
		}
	}
	above, below := rho(math.Exp(lo)), rho(math.Exp(hi))
	if above <= level || below > level {
		return lo
	}
	return lo + (hi-lo)*(above-level)/(above-below)
}

// Field is the Gaussian field behind a model, with correlation (1 − Nugget)·ρ₀(h/Range).
type Field struct {
	Range, Nugget float64
	rho           func(x float64) float64
}

func fieldParameters(c Correlation) []Parameter {
	return []Parameter{
		{Name: "range", Meaning: "Distance over which the correlation decays", Kind: Length},
		{Name: "smooth", Meaning: "Smoothness of a storm", Kind: Smoothness, Max: c.MaxSmooth},
		{Name: "nugget", Meaning: "Share of a storm's variation that is local to a gauge", Kind: Nugget, Max: 1},
	}
}

func newField(c Correlation, theta []float64) Field {
	return Field{Range: theta[0], Nugget: theta[2], rho: c.New(theta[1])}
}

// Structured returns ρ₀(distance/Range), the correlation without the nugget.
func (f Field) Structured(distance float64) float64 { return f.rho(distance / f.Range) }

// GaussianField implements part of [PowerGaussian].
func (f Field) GaussianField() (nugget float64, rho func(distance float64) float64) {
	return f.Nugget, f.Structured
}

// Correlation returns ρ. It stops just short of 1, where a pair would have no density.
func (f Field) Correlation(distance float64) float64 {
	return min((1-f.Nugget)*f.Structured(distance), 1-1e-12)
}

// Pair returns ρ.
func (f Field) Pair(dx, dy float64) float64 { return f.Correlation(math.Hypot(dx, dy)) }
