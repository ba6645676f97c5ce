package maxstable

import "math"

var smithFamily = Family{
	Name: "smith", Label: "Smith", RelativeCost: 1,
	Help:     "Smooth elliptical storms. Distant stations become independent.",
	Equation: Equation{"2Φ(a/2),  a^(2) = h^(T)Σ^(−1)h", "Φ is the standard normal distribution function, and Σ has the entries cov11, cov12 and cov22."},
	Parameters: func(Correlation) []Parameter {
		return []Parameter{
			{Name: "cov11", Meaning: "East–west extent of a storm, squared", Kind: Variance},
			{Name: "cov12", Meaning: "Tilt of a storm: positive from south-west to north-east", Kind: Covariance},
			{Name: "cov22", Meaning: "North–south extent of a storm, squared", Kind: Variance},
		}
	},
	New: func(_ Correlation, theta []float64) Model { return Smith{theta[0], theta[1], theta[2]} },
}

// Smith is the model of storms shaped as a normal density with covariance Σ (Smith 1990, "Max-stable
// processes and spatial extremes"). For storms of sizes ζᵢ at centres cᵢ, uniform over the plane,
//
//	Z(x) = max ζᵢ·φ(x − cᵢ; Σ),  θ(h) = 2Φ(a/2),  a² = hᵀΣ⁻¹h.
type Smith struct {
	Cov11, Cov12, Cov22 float64
}

// Pair returns a, where a² = hᵀΣ⁻¹h.
func (m Smith) Pair(dx, dy float64) float64 {
	slope := m.Cov12 / m.Cov11
	rest := dy - slope*dx
	return math.Sqrt(dx*dx/m.Cov11 + rest*rest/(m.Cov22-slope*m.Cov12))
}

// Law returns [HuslerReiss].
func (Smith) Law() Law { return HuslerReiss{} }

// Tilt returns the direction of a storm's long axis, in radians anticlockwise from east.
func (m Smith) Tilt() float64 { return math.Atan2(2*m.Cov12, m.Cov11-m.Cov22) / 2 }

// HuslerReiss is the law with density exp(−P − Q)(PQ + R), where
//
//	w = a/2 + (u₂ − u₁)/a,  v = a − w,  P = e₁Φ(w),  Q = e₂Φ(v),  R = e₁φ(w)/a.
//
// Here uᵢ are the values on the standard Gumbel scale, and eᵢ = exp(−uᵢ). The source is Hüsler and
// Reiss (1989), "Maxima of normal random vectors: between independence and complete dependence".
type HuslerReiss struct{}

// Coefficient returns 2Φ(a/2).
func (HuslerReiss) Coefficient(a float64) float64 { return 2 * normalCDF(a/2) }

// Density implements [Law].
func (HuslerReiss) Density(first, second Value, a float64) Density {
	// With the larger value first, only w can be negative.
	swapped := first.U < second.U
	if swapped {
		first, second = second, first
	}
	w := a/2 + (second.U-first.U)/a
	v := a - w
	P, Q := first.E*normalCDF(w), second.E*normalCDF(v)
	logR := -first.U - w*w/2 - logSqrt2Pi
	R := math.Exp(logR) / a
	var r, logSum float64
	if w > -25 {
		r, logSum = R/(P*Q+R), math.Log(P*Q+R)
	} else {
		// PQ and R both underflow, but their ratio is known from the series of the Mills ratio.
		x := 1 / (w * w)
		mills := (1 - x*(1-3*x*(1-5*x*(1-7*x)))) / -w
		r = 1 / (1 + a*mills*Q)
		logSum = logR - math.Log(a*r)
	}
	d := Density{
		Log:    logSum - P - Q,
		First:  P - 1 + r*(1+P-Q-v/a),
		Second: Q - 1 + r*(1+Q-P-w/a),
		Pair:   r*(v*Q+w*P-(w*v+1)/a) - a*R,
	}
	if swapped {
		d.First, d.Second = d.Second, d.First
	}
	return d
}

const logSqrt2Pi = 0.9189385332046728

func normalCDF(x float64) float64 { return math.Erfc(-x/math.Sqrt2) / 2 }
