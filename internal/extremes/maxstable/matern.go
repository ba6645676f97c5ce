package maxstable

import "math"

// whittleMatern is ρ₀(x) = 2^(1−s)·x^s·K_s(x)/Γ(s), for s > 0. It is exp(−x) at s = ½.
var whittleMatern = Correlation{
	Name: "whittle-matern", Label: "Whittle–Matérn", MaxSmooth: 20,
	Help:     "Covers rough and smooth fields.",
	Equation: Equation{"2^(1−s) x^(s) Kₛ(x)/Γ(s)", "Kₛ is the modified Bessel function of the second kind."},
	New:      func(s float64) func(float64) float64 { return newMatern(s).at },
}

// matern is the Whittle–Matérn correlation, with all that depends on s alone worked out. The Bessel
// function follows Temme (1975, Journal of Computational Physics): K at the two orders μ and μ + 1,
// where |μ| ≤ ½, and then the recurrence upwards.
type matern struct {
	mu    float64
	steps int // s = mu + steps
	norm  float64
	// even and odd are (1/Γ(1−μ) + 1/Γ(1+μ))/2 and (1/Γ(1−μ) − 1/Γ(1+μ))/(2μ).
	even, odd float64
	// plus and minus are Γ(1+μ) and Γ(1−μ).
	plus, minus float64
}

func newMatern(s float64) *matern {
	steps := math.Floor(s + 0.5)
	mu := s - steps
	m := &matern{mu: mu, steps: int(steps), norm: math.Exp2(1-s) / math.Gamma(s), plus: math.Gamma(1 + mu), minus: math.Gamma(1 - mu)}
	m.even = (1/m.minus + 1/m.plus) / 2
	if q := mu * mu; q < 0.01 {
		// The difference cancels; these are the even coefficients of the Taylor series of 1/Γ.
		m.odd = -(0.5772156649015329 + q*(-0.0420026350340952+q*(-0.0421977345555443+q*(0.0072189432466630-q*0.0002152416741149))))
	} else {
		m.odd = (1/m.minus - 1/m.plus) / (2 * mu)
	}
	return m
}

func (m *matern) at(x float64) float64 {
	var low, high float64
	switch {
	case x < 1e-150:
		return 1
	case x <= 2:
		low, high = m.series(x)
	case x < 740:
		low, high = m.fraction(x)
	default:
		return 0
	}
	// The recurrence runs on x^ν·K_ν, which cannot overflow at small x.
	for i := 1; i <= m.steps; i++ {
		low, high = high, x*x*low+2*(m.mu+float64(i))*high
	}
	return min(1, m.norm*low)
}

// series returns x^ν·K_ν(x) at ν = μ and μ + 1, for x ≤ 2.
func (m *matern) series(x float64) (low, high float64) {
	mu, l := m.mu, math.Log(2/x)
	sigma := mu * l
	grow := math.Exp(sigma)
	sinhc := 1.0
	if sigma != 0 {
		sinhc = math.Sinh(sigma) / sigma
	}
	f := m.plus * m.minus * (m.odd*(grow+1/grow)/2 + m.even*sinhc*l)
	p, q, c := grow*m.plus/2, m.minus/(2*grow), 1.0
	low, high = f, p
	for k := 1.0; k < 40; k++ {
		inverse := 1 / (k*k - mu*mu)
		f = (k*f + p + q) * inverse
		p *= (k + mu) * inverse
		q *= (k - mu) * inverse
		c *= x * x / (4 * k)
		low += c * f
		high += c * (p - k*f)
		if math.Abs(c*f) < 1e-17*math.Abs(low) {
			break
		}
	}
	power := math.Exp2(mu) / grow
	return power * low, power * 2 * high
}

// fraction returns the same as series for x > 2, from Tricomi's function U(μ + ½ + k, 2μ + 1, 2x),
// found by Miller's backward recurrence and normalised by Temme's sum.
func (m *matern) fraction(x float64) (low, high float64) {
	a := 0.25 - m.mu*m.mu
	var ratio, sum float64
	for k := math.Ceil(8 + 180/x); k > 0; k-- {
		c := k*(k-1) + a
		ratio = 1 / (2*(k+x) - (c+2*k)*ratio)
		sum = ratio * c / k * (1 + sum)
	}
	low = math.Sqrt(math.Pi/2) * math.Exp((m.mu-0.5)*math.Log(x)-x) / (1 + sum)
	return low, low * (m.mu + x + 0.5 - a*ratio)
}
