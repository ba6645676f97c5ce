package result

import (
	"math"
	"sync"

	"spate/internal/analysis/overview"
	"spate/internal/extremes/maxstable"
	"spate/internal/seq"
	"spate/internal/weighted"
)

// DependenceModels is the dependence model at the estimate and at each draw.
type DependenceModels struct {
	estimate maxstable.Model
	Draws    []maxstable.Model
}

func (r *Result) Models() *DependenceModels {
	r.derived.modelsOnce.Do(func() {
		family, _ := maxstable.FamilyNamed(r.Spec.Dependence)
		correlation := maxstable.CorrelationNamed(r.Spec.Correlation)
		estimate := make([]float64, len(r.Parameters))
		for j, p := range r.Parameters {
			estimate[j] = p.Estimate
		}
		m := &DependenceModels{estimate: family.New(correlation, estimate)}
		for _, theta := range r.Draws {
			m.Draws = append(m.Draws, family.New(correlation, theta))
		}
		r.derived.models = m
	})
	return r.derived.models
}

// OverModels describes f of the dependence model.
func (r *Result) OverModels(f func(maxstable.Model) float64) Summary {
	m := r.Models()
	sample := make(weighted.Sample, len(m.Draws))
	for i, model := range m.Draws {
		sample[i] = weighted.Value{X: f(model), Weight: r.Weights[i]}
	}
	return r.summariseAround(sample, f(m.estimate))
}

// Pairs returns the data's own extremal coefficients, after any trend is taken out.
func (r *Result) Pairs() []overview.Pair {
	r.derived.pairsOnce.Do(func() {
		values := make([][]float64, len(r.Data.Stations))
		for s := range values {
			values[s] = r.Detrended(s)
		}
		r.derived.pairs = overview.PairsOf(r.Data, values)
	})
	return r.derived.pairs
}

// ExtremalCoefficient describes the model's coefficient for two points (dx, dy) apart.
func (r *Result) ExtremalCoefficient(dx, dy float64) Summary {
	return r.OverModels(func(m maxstable.Model) float64 { return maxstable.Coefficient(m, dx, dy) })
}

// Directional reports whether the dependence differs by direction.
func (r *Result) Directional() bool {
	_, ok := r.Models().estimate.(maxstable.Directional)
	return ok
}

// Axes returns the directions of a typical storm's long and short axes, in radians anticlockwise
// from east, for a [Result.Directional] model.
func (r *Result) Axes() (major, minor float64) {
	if r.Directional() {
		family, _ := maxstable.FamilyNamed(r.Spec.Dependence)
		medians := seq.Map(r.Parameters, func(p Parameter) float64 { return p.Posterior.Median })
		major = family.New(maxstable.CorrelationNamed(r.Spec.Correlation), medians).(maxstable.Directional).Tilt()
	}
	return major, major + math.Pi/2
}

// correlated is a model built on a Gaussian field.
type correlated interface {
	Correlation(distance float64) float64
}

// HasCorrelation reports whether the model has a correlation function.
func (r *Result) HasCorrelation() bool {
	_, ok := r.Models().estimate.(correlated)
	return ok
}

// Correlation describes the correlation function at a distance, where [Result.HasCorrelation].
func (r *Result) Correlation(distance float64) Summary {
	return r.OverModels(func(m maxstable.Model) float64 { return m.(correlated).Correlation(distance) })
}

// tableNodes is how many distances or directions are worked out for a table of many pairs.
// Interpolation between them is good to about 1e-4.
const tableNodes = 180

// PairCoefficients returns the model's extremal coefficient for each pair.
func (r *Result) PairCoefficients(pairs []overview.Pair) []Interval {
	intervals := make([]Interval, len(pairs))
	at := func(p overview.Pair) Interval { return r.ExtremalCoefficient(p.DX, p.DY).Interval() }
	switch {
	case len(pairs) <= tableNodes:
	case r.Directional():
		at = r.byDirection()
	default:
		at = r.byDistance(pairs)
	}
	for i, p := range pairs {
		intervals[i] = at(p)
	}
	return intervals
}

// byDirection serves a directional model, whose coefficient rises with a number that is proportional to distance.
func (r *Result) byDirection() func(overview.Pair) Interval {
	table := newIntervalTable(0, math.Pi, func(angle float64) Summary {
		sin, cos := math.Sincos(angle)
		return r.OverModels(func(m maxstable.Model) float64 { return m.Pair(cos, sin) })
	})
	law := r.Models().estimate.Law()
	return func(p overview.Pair) Interval {
		a := table.at(math.Mod(math.Atan2(p.DY, p.DX)+math.Pi, math.Pi))
		return Interval{law.Coefficient(a.Lower * p.Distance), law.Coefficient(a.Median * p.Distance), law.Coefficient(a.Upper * p.Distance)}
	}
}

func (r *Result) byDistance(pairs []overview.Pair) func(overview.Pair) Interval {
	lo, hi := math.MaxFloat64, math.SmallestNonzeroFloat64
	for _, p := range pairs {
		if p.Distance > 0 {
			lo, hi = min(lo, p.Distance), max(hi, p.Distance)
		}
	}
	table := newIntervalTable(math.Log(lo), math.Log(hi)+1e-9, func(x float64) Summary { return r.ExtremalCoefficient(math.Exp(x), 0) })
	together := r.ExtremalCoefficient(0, 0).Interval()
	return func(p overview.Pair) Interval {
		if p.Distance == 0 {
			return together
		}
		return table.at(math.Log(p.Distance))
	}
}

// intervalTable interpolates linearly between evenly spaced nodes.
type intervalTable struct {
	from, step float64
	nodes      [tableNodes + 1]Interval
}

func newIntervalTable(from, to float64, f func(float64) Summary) *intervalTable {
	t := &intervalTable{from: from, step: (to - from) / tableNodes}
	for i := range t.nodes {
		t.nodes[i] = f(from + float64(i)*t.step).Interval()
	}
	return t
}

func (t *intervalTable) at(x float64) Interval {
	position := (x - t.from) / t.step
	i := max(0, min(tableNodes-1, int(position)))
	a, b, w := t.nodes[i], t.nodes[i+1], position-float64(i)
	return Interval{a.Lower + w*(b.Lower-a.Lower), a.Median + w*(b.Median-a.Median), a.Upper + w*(b.Upper-a.Upper)}
}

// ForgetModels drops what [Result.Models] has worked out. It is for a fit that is still adding to the draws.
func (r *Result) ForgetModels() { r.derived.modelsOnce = sync.Once{} }
