package maxstable

import (
	"math"
	"sync"

	"gonum.org/v1/gonum/mathext"

	"spate/internal/chebyshev"
)

// MinDF and MaxDF bound the degrees of freedom. Below, storms leave the range of single precision;
// above, the model is Brown–Resnick for all that data can tell.
const MinDF, MaxDF = 0.2, 100

var extremalTFamily = Family{
	Name: "extremal-t", Label: "Extremal-t", Correlated: true, RelativeCost: 2,
	Help:     "Rough storms. Spans the models from Schlather to Brown–Resnick.",
	Equation: Equation{"2F(√[(df + 1)(1 − ρ(h))/(1 + ρ(h))])", "F is Student’s distribution function with df + 1 degrees of freedom, and ρ the correlation within a storm."},
	Parameters: func(c Correlation) []Parameter {
		return append(fieldParameters(c), Parameter{
			Name: "df", Meaning: "Degrees of freedom: the more, the less distant stations depend on each other",
			Kind: DegreesOfFreedom, Min: MinDF, Max: MaxDF,
		})
	},
	New: func(c Correlation, theta []float64) Model { return ExtremalT{newField(c, theta), NewStudent(theta[3])} },
}

// ExtremalT is the model of storms shaped as the positive part of a Gaussian field W of correlation ρ,
// to the power ν = DF (Opitz 2013, "Extremal t processes: elliptical domain of attraction and a
// spectral representation"):
//
//	Z(x) = max ζᵢ·Wᵢ(x)₊^ν/E(W₊^ν),  θ(h) = 2T(√((ν + 1)(1 − ρ(h))/(1 + ρ(h)))).
//
// T is Student's distribution function with ν + 1 degrees of freedom.
type ExtremalT struct {
	Field
	Student *Student
}

// Law returns the [Student] law.
func (m ExtremalT) Law() Law { return m.Student }

// Power implements [PowerGaussian].
func (m ExtremalT) Power() float64 { return m.Student.DF }

// Student is the law with density exp(−P − Q)(PQ + R), where for ν = DF and u₁ ≥ u₂
//
//	q = exp((u₂ − u₁)/ν),  c² = (q − ρ)² + 1 − ρ²,  z₁ = (q − ρ)/c,  z₂ = (1 − ρq)/c,
//	P = e₁F(z₁),  Q = e₂F(z₂),  R = Aq/(cν),  A = e₁C(1 − z₁²)^((ν+1)/2).
//
// F(z) is Student's distribution function with ν + 1 degrees of freedom at z√((ν + 1)/(1 − z²)).
// For z ≥ 0 its tail is 1 − F(z) = C(1 − z²)^((ν+1)/2)·G(z), where G is smooth on all of [0, 1].
type Student struct {
	DF float64
	// LogNorm is log C, and NormSlope its derivative in DF.
	LogNorm, NormSlope float64

	once   sync.Once
	pieces *[tailPieces]struct{ ratio, slope chebyshev.Polynomial }
}

// tailPieces polynomials give G to about 1e-12.
const tailPieces = 48

// NewStudent returns the law for df from [MinDF] to [MaxDF].
func NewStudent(df float64) *Student {
	above, below := df/2+1, (df+1)/2
	return &Student{
		DF:        df,
		LogNorm:   math.Log(math.Gamma(above) / (math.SqrtPi * math.Gamma(below))),
		NormSlope: (mathext.Digamma(above) - mathext.Digamma(below)) / 2,
	}
}

// TailRatio returns G(z) and its derivative in DF, from the series of ₂F₁(1, m; m/2 + 1; (1 − z)/2)/m
// with m = DF + 1, whose terms are all positive.
func (s *Student) TailRatio(z float64) (ratio, slope float64) {
	m, w := s.DF+1, (1-z)/2
	term, logSlope := 1/m, -1/m
	for k := 0.0; term > 1e-16*ratio; k++ {
		ratio += term
		slope += term * logSlope
		above, inverse := m+k, 1/(m/2+1+k)
		term *= w * above * inverse
		logSlope += 1/above - inverse/2
	}
	return ratio, slope
}

func (s *Student) tabulate() {
	s.pieces = new([tailPieces]struct{ ratio, slope chebyshev.Polynomial })
	for i := range s.pieces {
		var ratios, slopes [chebyshev.Knots]float64
		for k, x := range chebyshev.Places {
			ratios[k], slopes[k] = s.TailRatio((float64(i) + 0.5 + x) / tailPieces)
		}
		s.pieces[i].ratio, s.pieces[i].slope = chebyshev.Through(ratios), chebyshev.Through(slopes)
	}
}

// lookUp is [Student.TailRatio] from the table.
func (s *Student) lookUp(z float64) (ratio, slope float64) {
	i := min(uint(int(z*tailPieces)), tailPieces-1)
	piece, x := &s.pieces[i], z*tailPieces-float64(int(i))-0.5
	return piece.ratio.At(x), piece.slope.At(x)
}

// Coefficient returns 2F(√((1 − ρ)/2)).
func (s *Student) Coefficient(rho float64) float64 {
	ratio, _ := s.TailRatio(math.Sqrt((1 - rho) / 2))
	return 2 - 2*ratio*math.Exp(s.LogNorm+(s.DF+1)/2*math.Log((1+rho)/2))
}

// Density implements [Law].
func (s *Student) Density(first, second Value, rho float64) Density {
	s.once.Do(s.tabulate)
	swapped := first.U < second.U
	if swapped {
		first, second = second, first
	}
	nu, perNu, kappa := s.DF, 1/s.DF, (1-rho)*(1+rho)
	delta := (second.U - first.U) * perNu
	q := math.Exp(delta)
	c2 := (q-rho)*(q-rho) + kappa
	ic, logCos := 1/math.Sqrt(c2), math.Log(kappa/c2)/2
	z1, z2 := (q-rho)*ic, (1-rho*q)*ic
	logA := s.LogNorm - first.U + (nu+1)*logCos
	// Where A vanishes, either it no longer counts or P vanishes in proportion, so a floor changes no ratio.
	floored := max(logA, -300)
	A := math.Exp(floored)
	g1, slope1 := s.lookUp(math.Abs(z1))
	g2, slope2 := s.lookUp(z2)
	// k, dP and dQ are R and the derivatives of P and Q in ν, over A.
	k, growth := q*ic*perNu, s.NormSlope+logCos
	P, dP, lost := A*g1, growth*g1+slope1, logA-floored
	if z1 > 0 {
		P, dP, lost = first.E-P, -dP, 0
	}
	dP -= k * delta
	Q, dQ := second.E-A*q*g2, k*delta-q*((growth+delta)*g2+slope2)
	sum := P*Q + A*k
	w := A / sum
	r, g := w*k, perNu-(nu+2)*z1*k
	d := Density{
		Log:    math.Log(sum) + lost - P - Q,
		First:  P - 1 + r*(P-Q-g),
		Second: Q - 1 + r*(Q-P+1+g),
		Pair:   (z2*(A-w*Q) + q*z1*(A-w*P) + r*(rho+(nu+2)*z1*z2)) / kappa,
		DF:     dP*(w*Q-A) + dQ*(w*P-A) + r*(growth-g*delta-perNu),
	}
	if swapped {
		d.First, d.Second = d.Second, d.First
	}
	return d
}

// DF returns a model's degrees of freedom, or 0 if it has none.
func DF(m Model) float64 {
	if law, ok := m.Law().(*Student); ok {
		return law.DF
	}
	return 0
}
