package regionalfit

import (
	"cmp"
	"context"
	"math"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/paulmach/orb"
	"gonum.org/v1/gonum/floats"

	"spate/internal/analysis/result"
	"spate/internal/analysis/spec"
	"spate/internal/analysis/terms"
	"spate/internal/dataset"
	"spate/internal/extremes/gev"
	"spate/internal/extremes/regional"
	"spate/internal/extremes/surface"
	"spate/internal/geo"
	"spate/internal/seq"
)

// reader is the [result.FieldModel] of regional margins.
type reader struct {
	result    *result.Result
	posterior *regional.Posterior
	// formulas are whole, and spatial has each without its intercept and its trend.
	formulas, spatial [3]surface.Formula
	locator           *terms.Locator
	projection        dataset.Projection
	gauges            []orb.Point
	// far is the distance beyond which a place is far from any gauge.
	far func() float64
	// last spares the kriging where one place is asked about many times, in bounded memory.
	last atomic.Pointer[kriged]
}

// kriged is the departures at a point in every draw.
type kriged struct {
	at         orb.Point
	departures []regional.Departure
}

func newReader(r *result.Result) *reader {
	m := &reader{result: r, posterior: r.Regional, projection: r.Data.Projection(), gauges: r.Data.Points()}
	for k, text := range [3]string{r.Spec.Loc, r.Spec.Scale, r.Spec.Shape} {
		m.formulas[k], _ = surface.Parse(text) // A result holds only formulas that have parsed.
		m.spatial[k] = spatial(m.formulas[k])
	}
	m.far = sync.OnceValue(func() float64 { return geo.Far(m.gauges) })
	m.locator = terms.NewLocator(r.Data, m.Variables(result.Level))
	return m
}

// Variables implements [result.MarginModel]. The shape follows from the L-skewness alone, and the rest from all three summaries.
func (m *reader) Variables(kind result.Kind) []string {
	if kind == result.Shape {
		return m.formulas[regional.LSkewness].Variables()
	}
	return slices.Concat(seq.Map(m.formulas[:], surface.Formula.Variables)...)
}

func (*reader) HasField(result.Kind) bool { return true }

// NonNegative implements [result.Floored].
func (m *reader) NonNegative() bool { return m.posterior.Logarithmic }

func (m *reader) AtStation(s, year int) result.GEVDraws {
	// A table or a curve reads the same draws for period after period.
	dists := sync.OnceValue(func() func(int) gev.Dist {
		all := seq.Map(seq.Indices(m.posterior.Draws()), func(draw int) gev.Dist { return m.posterior.Station(s, draw, float64(year)) })
		return func(draw int) gev.Dist { return all[draw] }
	})
	return result.GEVDraws{Centre: m.Typical(s)(year), Count: m.posterior.Draws(), Dists: dists}
}

// Typical implements [result.MarginModel], by the posterior mean of each summary.
func (m *reader) Typical(s int) func(year int) gev.Dist {
	p := m.posterior
	var mean, trend regional.Summaries
	for draw := range p.Draws() {
		now, next := p.StationSummaries(s, draw, p.ReferenceYear), p.StationSummaries(s, draw, p.ReferenceYear+1)
		for k := range mean {
			mean[k] += now[k] / float64(p.Draws())
			trend[k] += (next[k] - now[k]) / float64(p.Draws())
		}
	}
	return func(year int) gev.Dist {
		at := mean
		floats.AddScaled(at[:], float64(year)-p.ReferenceYear, trend[:])
		return p.GEV(at)
	}
}

func (m *reader) termsAt(at terms.Located) (rows [3][]float64) {
	for k, f := range m.spatial {
		rows[k] = at.Row(f, 0)
	}
	return rows
}

// AtPoints implements [result.SpatialModel]. The margins' draws are their own, so of those listed only the count matters.
func (m *reader) AtPoints(year int, listed []int, _ result.Kind) func(spec.Point) result.GEVDraws {
	p := m.posterior
	draws := seq.Thin(seq.Indices(p.Draws()), cmp.Or(len(listed), p.Draws()))
	return func(point spec.Point) result.GEVDraws {
		if listed == nil {
			if s, same := m.Gauge(point); same {
				return m.AtStation(s, year)
			}
		}
		at := m.locator.Locate(point)
		central, rows := m.termsAt(at), terms.ByDraw(at, m.termsAt)
		g := result.GEVDraws{Count: len(draws), Interpolated: at.Interpolated, Centre: gev.Dist{Loc: math.NaN()}}
		if sum := floats.Sum(slices.Concat(central[:]...)); !math.IsNaN(sum) && !math.IsInf(sum, 0) {
			g.Centre = p.Dist(0, central, regional.Departure{}, float64(year))
		}
		g.Dists = func() func(int) gev.Dist {
			departures := m.departures(at.Plane, draws)
			return func(i int) gev.Dist { return p.Dist(draws[i], rows(i), departures[i], float64(year)) }
		}
		return g
	}
}

func (m *reader) departures(at orb.Point, draws []int) []regional.Departure {
	if len(draws) < m.posterior.Draws() {
		return m.posterior.Departures(at, draws)
	}
	last := m.last.Load()
	if last == nil || last.at != at {
		last = &kriged{at, m.posterior.Departures(at, draws)}
		m.last.Store(last)
	}
	return last.departures
}

func (m *reader) Joint(ctx context.Context, points []spec.Point, support result.Support, draws []int) (result.JointDists, error) {
	p, located := m.posterior, seq.Map(points, m.locator.Locate)
	own := slices.Compact(slices.Sorted(slices.Values(seq.Map(draws, func(draw int) int { return draw % p.Draws() }))))
	departures, err := p.JointDepartures(ctx, seq.Map(located, func(at terms.Located) orb.Point { return at.Plane }), own, support == result.Sites)
	rows := seq.Map(located, func(at terms.Located) func(int) [3][]float64 { return terms.ByDraw(at, m.termsAt) })
	return func(year int) func(int) []gev.Dist {
		return func(draw int) []gev.Dist {
			draw %= p.Draws()
			k, _ := slices.BinarySearch(own, draw)
			return seq.Map(seq.Indices(len(points)), func(i int) gev.Dist { return p.Dist(draw, rows[i](draw), departures[k][i], float64(year)) })
		}
	}, err
}
