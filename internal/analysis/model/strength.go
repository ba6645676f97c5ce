package model

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/diff/fd"

	"spate/internal/extremes/maxstable"
)

// strength gives the sampler, in place of the range, a number that fixes the extremal coefficient
// at a typical distance, which the data know whatever the other parameters are. Under Brown–Resnick
// it is log γ there, which is log(−log ρ₀) for the powered exponential. Under extremal-t it is
// log(−log ρ₀) plus about log(df + 1), since df·(1 − ρ) is what counts.
type strength struct {
	d           *Dependence
	correlation maxstable.Correlation
	// length is the position of the range, and logDistance the typical distance in that coordinate.
	length      int
	logDistance float64
}

// parameterAt returns the parameter of a kind at the coordinates x, or 0 if the family has none.
func (d *Dependence) parameterAt(kind maxstable.Kind, x []float64) float64 {
	j := slices.IndexFunc(d.Parameters, func(p maxstable.Parameter) bool { return p.Kind == kind })
	if j < 0 {
		return 0
	}
	if k := slices.Index(d.Free, j); k >= 0 {
		p := d.Parameters[j]
		return p.Min + (p.Max-p.Min)/(1+math.Exp(-x[k]))
	}
	return d.Fixed[j]
}

// newStrength returns the strength that suits the coordinates x, or nil if the model has no use for one.
func newStrength(d *Dependence, x, distances []float64) *strength {
	s := &strength{d: d, correlation: d.Correlation, length: d.Position(maxstable.Length)}
	switch d.Model(x).(type) {
	case maxstable.BrownResnick:
		s.correlation = maxstable.CorrelationNamed("powered-exponential")
	case maxstable.ExtremalT:
	default:
		return nil
	}
	if s.length < 0 {
		return nil
	}
	// Near pairs tell the most. The distance stays where the correlation is neither 0 nor 1.
	reach := func(level float64) float64 {
		return x[s.length] + s.correlation.LogReach(d.parameterAt(maxstable.Smoothness, x), level)
	}
	s.logDistance = max(reach(1-1e-6), min(reach(0.05), math.Log(distances[len(distances)/3]/d.distance)))
	return s
}

// factor returns what df multiplies −log ρ₀ by. The divisor allows for the heavier tails of Student's distribution.
func (s *strength) factor(x []float64) float64 {
	m := s.d.parameterAt(maxstable.DegreesOfFreedom, x) + 1
	heavier := 1 + 0.4/m
	return m / (heavier * heavier)
}

// at returns the strength at the model's coordinates x.
func (s *strength) at(x []float64) float64 {
	rho := s.correlation.New(s.d.parameterAt(maxstable.Smoothness, x))
	return math.Log(-s.factor(x) * math.Log(rho(math.Exp(s.logDistance-x[s.length]))))
}

func (s *strength) gradient(x []float64) []float64 {
	return fd.Gradient(nil, s.at, x, &fd.Settings{Formula: fd.Central, Step: 1e-3})
}

// toModel turns the strength in x into the model's coordinate of the range, and returns the log
// Jacobian of that, which is -Inf if no range has that strength.
func (s *strength) toModel(x []float64) float64 {
	level := math.Exp(-math.Exp(x[s.length]) / s.factor(x))
	length := s.logDistance - s.correlation.LogReach(s.d.parameterAt(maxstable.Smoothness, x), level)
	const h = 1e-2
	x[s.length] = length - h
	slope := s.at(x)
	x[s.length] = length + h
	slope = (slope - s.at(x)) / (2 * h)
	x[s.length] = length
	if !(slope > 0) {
		return math.Inf(-1)
	}
	return -math.Log(slope)
}
