// Package robust has estimating equations for GEV margins to which a wild value adds nothing, and
// keeps such a value out of the pairs that it is in.
//
// Values are on the standard Gumbel scale of some reference margins, where u is about the logarithm
// of the return period.
//
// The equations serve as the summary of ABC, after Ruli, Sartori and Ventura (2019), "Robust
// approximate Bayesian inference".
package robust

import (
	"math"

	"gonum.org/v1/gonum/mat"

	"spate/internal/extremes/gev"
)

// A value has full trust from lowTrusted to highTrusted, which leaves out 0.4% of sound values
// below and 0.7% above. It has none beyond lowWild or highWild, where 1 in 21,000 and 1 in 1,100 lie.
const lowWild, lowTrusted, highTrusted, highWild = -2.3, -1.7, 5, 7

// Trust falls smoothly from 1 for an ordinary value to 0 for a wild one. It is 1 − 3z² + 2z³, where z
// runs from 0 to 1 between the trusted limit and the wild one.
func Trust(u float64) float64 {
	z := max(0, (u-highTrusted)/(highWild-highTrusted), (u-lowTrusted)/(lowWild-lowTrusted))
	if z >= 1 {
		return 0
	}
	return 1 - z*z*(3-2*z)
}

// Rule is a way to weigh the score of a value, before its [Trust] is applied.
type Rule int

const (
	// Huber caps the length of the score s at 4, in the metric of its own variance V (Hampel,
	// Ronchetti, Rousseeuw and Stahel 1986, "Robust Statistics"):
	//
	//	w = min(1, 4/√(sᵀV⁻¹s)).
	Huber Rule = iota
	// Tsallis weighs the score by a power of the density f, as the gradient of Tsallis's score does.
	// That is the density power divergence of Basu, Harris, Hjort and Jones (1998, Biometrika):
	//
	//	w = f^(γ − 1),  γ = 1.1.
	Tsallis
)

const (
	huberBound   = 4
	tsallisGamma = 1.1
	// nodes is the number of steps in an integral over the values that have any trust.
	nodes = 200
)

// equations are ψ(u) = w(u)·(s(u) − a), where s is the score of the GEV's location, scale and shape
// at scale 1, w is the weight, and a makes the mean of ψ zero. A value of no weight is then the
// same as a gap.
type equations struct {
	rule  Rule
	shape float64
	// precision is the inverse variance of the trusted score, and sensitivity is E[ψsᵀ].
	precision, sensitivity [3][3]float64
	centre                 [3]float64
}

func newEquations(rule Rule, shape float64) *equations {
	// Beyond these the score's variance is all in one tail. Any shape leaves the equations unbiased.
	e := &equations{rule: rule, shape: max(-0.4, min(0.8, shape))}
	variance := mat.NewSymDense(3, nil)
	integrate(func(u, mass float64) {
		s := e.score(u)
		variance.SymRankOne(variance, mass*Trust(u), mat.NewVecDense(3, s[:]))
	})
	var precision mat.Dense
	_ = precision.Inverse(variance) // It is well conditioned at every shape allowed.
	for k := range e.precision {
		copy(e.precision[k][:], precision.RawRowView(k))
	}
	var total float64
	integrate(func(u, mass float64) {
		s := e.score(u)
		w := mass * e.weight(u, s)
		total += w
		for k := range s {
			e.centre[k] += w * s[k]
		}
	})
	for k := range e.centre {
		e.centre[k] /= total
	}
	integrate(func(u, mass float64) {
		for k, psi := range e.psi(u) {
			for l, s := range e.score(u) {
				e.sensitivity[k][l] += mass * psi * s
			}
		}
	})
	return e
}

// integrate visits the nodes of the midpoint rule, each with its mass under the standard Gumbel law.
func integrate(visit func(u, mass float64)) {
	const step = (highWild - lowWild) / nodes
	for i := range nodes {
		u := lowWild + (float64(i)+0.5)*step
		visit(u, step*math.Exp(-u-math.Exp(-u)))
	}
}

func (e *equations) score(u float64) (s [3]float64) {
	s[0], s[1], s[2] = gev.Dist{Scale: 1, Shape: e.shape}.Gradient(u, math.Expm1(-u), 1)
	return s
}

func (e *equations) weight(u float64, s [3]float64) float64 {
	if e.rule == Tsallis {
		return Trust(u) * math.Exp((tsallisGamma-1)*(-(1+e.shape)*u-math.Exp(-u)))
	}
	var squared float64
	for k, row := range e.precision {
		squared += s[k] * (row[0]*s[0] + row[1]*s[1] + row[2]*s[2])
	}
	return Trust(u) * min(1, huberBound/math.Sqrt(squared))
}

func (e *equations) psi(u float64) (psi [3]float64) {
	if Trust(u) == 0 {
		return psi
	}
	s := e.score(u)
	w := e.weight(u, s)
	for k := range psi {
		psi[k] = w * (s[k] - e.centre[k])
	}
	return psi
}
