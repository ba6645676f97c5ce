package surfacefit

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"spate/internal/analysis/result"
	"spate/internal/analysis/spec"
	"spate/internal/analysis/terms"
	"spate/internal/extremes/gev"
	"spate/internal/extremes/surface"
	"spate/internal/seq"
)

// Shift is what random fields add to the linear predictors at one place, by [result.Kind].
type Shift [3]float64

// Place holds the terms of the three formulas at one point in one year.
type Place [3][]float64

// CoefficientDraws is the estimate and the draws of the coefficients of a GEV.
type CoefficientDraws struct {
	Estimate []float64
	Draws    [][]float64
	// weights is nil where they are equal.
	weights []float64
}

// Reader reads GEV distributions from the coefficients of a result's three formulas:
//
//	g(θₖ) = Σⱼ βₖⱼ·termₖⱼ,  for θ = (location, scale, shape) and the identity or log link g.
type Reader struct {
	Result    *result.Result
	formulas  [3]surface.Formula
	logs      [3]bool
	sign      float64
	variables terms.Variables
	Locator   *terms.Locator
	// Shared holds the coefficients among the result's parameters, if there are any.
	Shared CoefficientDraws
}

func NewReader(r *result.Result) *Reader {
	m := &Reader{Result: r, logs: spec.LogLinks(r.Spec), sign: r.Sign(), variables: terms.VariablesOf(r.Data)}
	for k, text := range [3]string{r.Spec.Loc, r.Spec.Scale, r.Spec.Shape} {
		m.formulas[k], _ = surface.Parse(text) // A result holds only formulas that have parsed.
	}
	m.Locator = terms.NewLocator(r.Data, m.Variables(result.Level))
	if first := slices.IndexFunc(r.Parameters, func(p result.Parameter) bool { return !p.Dependence }); first >= 0 {
		m.Shared.weights = r.Weights
		m.Shared.Estimate = seq.Map(r.Parameters[first:], func(p result.Parameter) float64 { return p.Estimate })
		m.Shared.Draws = seq.Map(r.Draws, func(theta []float64) []float64 { return theta[first:] })
	}
	return m
}

// Variables implements [result.MarginModel].
func (m *Reader) Variables(kind result.Kind) (names []string) {
	for k, f := range m.formulas {
		if kind == result.Level || kind == result.Kind(k) {
			names = append(names, f.Variables()...)
		}
	}
	return names
}

// Station returns the terms at station s in a year.
func (m *Reader) Station(s, year int) *Place {
	var p Place
	for k, f := range m.formulas {
		p[k] = m.variables.Row(f, s, year)
	}
	return &p
}

// Point returns the terms at any point in a year.
func (m *Reader) Point(at terms.Located, year int) *Place {
	var p Place
	for k, f := range m.formulas {
		p[k] = at.Row(f, year)
	}
	return &p
}

// Dist returns the distribution of the maxima at a place. Beyond the data a scale can fall below 0, and is held there.
func (m *Reader) Dist(p *Place, coefficients []float64, v Shift) gev.Dist {
	for k, row := range p {
		for j, x := range row {
			v[k] += x * coefficients[j]
		}
		if m.logs[k] {
			v[k] = math.Exp(min(v[k], 100))
		}
		coefficients = coefficients[len(row):]
	}
	return gev.Dist{Loc: m.sign * v[0], Scale: max(v[1], 0), Shape: max(-10, min(10, v[2]))}
}

// Draws returns the posterior at a place that no field shifts, with some coefficients for its centre.
func (m *Reader) Draws(p *Place, c CoefficientDraws, centre []float64) result.GEVDraws {
	dist := func(draw int) gev.Dist { return m.Dist(p, c.Draws[draw], Shift{}) }
	return result.GEVDraws{
		Centre: m.Dist(p, centre, Shift{}), Count: len(c.Draws), Weights: c.weights,
		Dists: func() func(int) gev.Dist { return dist }, Linear: [3]bool{!m.logs[0], !m.logs[1], !m.logs[2]},
	}
}

// PointDraws is [Reader.Draws] at any point in a year, where fields, which may be nil, gives the shift in each draw.
func (m *Reader) PointDraws(at terms.Located, year int, c CoefficientDraws, centre []float64, fields func() []Shift) result.GEVDraws {
	g := m.Draws(m.Point(at, year), c, centre)
	g.Interpolated = at.Interpolated
	placeIn := m.PointByDraw(at, year)
	plain := func(draw int) gev.Dist { return m.Dist(placeIn(draw), c.Draws[draw], Shift{}) }
	g.Dists = func() func(int) gev.Dist {
		if fields == nil {
			return plain
		}
		shifts := fields()
		return func(draw int) gev.Dist { return m.Dist(placeIn(draw), c.Draws[draw], shifts[draw]) }
	}
	return g
}

// PointByDraw is [Reader.Point] with the error of any interpolated covariate: see [terms.ByDraw].
func (m *Reader) PointByDraw(at terms.Located, year int) func(draw int) *Place {
	return terms.ByDraw(at, func(at terms.Located) *Place { return m.Point(at, year) })
}

// Subset returns the shared coefficients of some draws, with equal weights, or of all if none are listed.
func (m *Reader) Subset(draws []int) CoefficientDraws {
	if draws == nil {
		return m.Shared
	}
	return CoefficientDraws{Estimate: m.Shared.Estimate, Draws: seq.Pick(m.Shared.Draws, draws)}
}

// Central returns the coefficients that stand for all the draws: their mean, or else the point estimate.
func (m *Reader) Central(c CoefficientDraws) []float64 {
	if m.Result.Traits().PointEstimate {
		return c.Estimate
	}
	mean := make([]float64, len(c.Estimate))
	for i, draw := range c.Draws {
		weight := 1 / float64(len(c.Draws))
		if c.weights != nil {
			weight = c.weights[i]
		}
		floats.AddScaled(mean, weight, draw)
	}
	return mean
}

// TypicalOf is [result.MarginModel.Typical] for a station with these coefficients and this shift.
func (m *Reader) TypicalOf(s int, c CoefficientDraws, v Shift) func(year int) gev.Dist {
	centre := m.Central(c)
	return func(year int) gev.Dist { return m.Dist(m.Station(s, year), centre, v) }
}
