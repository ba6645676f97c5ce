package indexflood

import (
	"math"

	"gonum.org/v1/gonum/mathext"
	"gonum.org/v1/gonum/stat/distuv"
)

// Family is a distribution of three parameters, which is a curve on the L-moment ratio diagram.
// Its value is the usual abbreviation, and is stored in an [Analysis].
type Family string

// The families.
const (
	GLO Family = "GLO"
	GEV Family = "GEV"
	GNO Family = "GNO"
	PE3 Family = "PE3"
	GPA Family = "GPA"
)

// Families returns the five candidates of Hosking and Wallis, in their order.
func Families() []Family { return []Family{GLO, GEV, GNO, PE3, GPA} }

// Name returns the name in full, as it stands within a sentence.
func (f Family) Name() string {
	switch f {
	case GLO:
		return "generalised logistic"
	case GEV:
		return "generalised extreme value"
	case GNO:
		return "generalised normal"
	case PE3:
		return "Pearson type III"
	case GPA:
		return "generalised Pareto"
	}
	return string(f)
}

// Kurtosis returns the L-kurtosis τ₄ of the family's member whose L-skewness is τ₃, to within 1e-6.
// It is NaN unless −1 < τ₃ < 1. Two have closed forms:
//
//	GLO: τ₄ = (1 + 5τ₃²)/6,  GPA: τ₄ = τ₃(1 + 5τ₃)/(5 + τ₃)
func (f Family) Kurtosis(skewness float64) float64 {
	if math.IsNaN(skewness) || math.Abs(skewness) >= 1 {
		return math.NaN()
	}
	switch f {
	case GLO:
		return (1 + 5*skewness*skewness) / 6
	case GEV:
		_, kurtosis := kappaRatios(kappaShape(skewness, 0), 0)
		return kurtosis
	case GNO:
		return lognormalKurtosis(math.Abs(skewness))
	case PE3:
		return gammaKurtosis(math.Abs(skewness))
	case GPA:
		return skewness * (1 + 5*skewness) / (5 + skewness)
	}
	return math.NaN()
}

// LeastKurtosis returns (5τ₃² − 1)/4, below which no distribution lies. A short record may.
func LeastKurtosis(skewness float64) float64 { return (5*skewness*skewness - 1) / 4 }

// lognormalKurtosis returns τ₄ of exp(σz), for a standard normal z and the σ that gives this τ₃ ≥ 0.
func lognormalKurtosis(skewness float64) float64 {
	ratios := func(sigma float64) (float64, float64) {
		return integrateRatios(-9, sigma+9, func(z float64) (survival, slope float64) {
			return distuv.UnitNormal.CDF(-z), math.Exp(sigma * z)
		})
	}
	sigma := bisect(0, 10, func(sigma float64) bool {
		t3, _ := ratios(sigma)
		return t3 < skewness
	})
	_, kurtosis := ratios(sigma)
	return kurtosis
}

// gammaKurtosis returns τ₄ of the gamma distribution whose shape a gives this τ₃ ≥ 0. With I the
// regularised incomplete beta function,
//
//	τ₃ = 6 I(1/3; a, 2a) − 3
func gammaKurtosis(skewness float64) float64 {
	if skewness < 1e-3 {
		// The shape is over 1e5 here, and τ₄ is within 3e-7 of the normal distribution's.
		return 30/math.Pi*math.Atan(math.Sqrt2) - 9
	}
	a := math.Exp(bisect(-20, 12, func(logShape float64) bool {
		a := math.Exp(logShape)
		return 6*mathext.RegIncBeta(a, 2*a, 1.0/3)-3 > skewness
	}))
	// The limits of t = log x leave out less than 1e-9 of each integral.
	lo := math.Log(a+1) - 9/math.Sqrt(a+1) - 25/(a+1)
	hi := math.Log(a + 9*math.Sqrt(a) + 35)
	_, kurtosis := integrateRatios(lo, hi, func(t float64) (survival, slope float64) {
		x := math.Exp(t)
		return mathext.GammaIncRegComp(a, x), x
	})
	return kurtosis
}

// integrateRatios returns τ₃ and τ₄ of a variable x(t), given its survival function S and dx/dt up
// to a factor, from
//
//	λ₂ = ∫ w dx,  λ₃ = ∫ w (1 − 2S) dx,  λ₄ = ∫ w (1 − 5w) dx,  w = S(1 − S)
//
// The integrands are smooth and vanish at lo and hi, so the trapezoidal rule converges geometrically.
func integrateRatios(lo, hi float64, at func(t float64) (survival, slope float64)) (skewness, kurtosis float64) {
	const steps = 150
	var l2, l3, l4 float64
	for i := 1; i < steps; i++ {
		s, slope := at(lo + (hi-lo)*float64(i)/steps)
		w := s * (1 - s)
		l2 += w * slope
		l3 += w * (1 - 2*s) * slope
		l4 += w * (1 - 5*w) * slope
	}
	return l3 / l2, l4 / l2
}
