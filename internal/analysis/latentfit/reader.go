package latentfit

import (
	"context"
	"slices"
	"sync"

	"github.com/paulmach/orb"
	"gonum.org/v1/gonum/floats"

	"spate/internal/analysis/result"
	"spate/internal/analysis/spec"
	"spate/internal/analysis/surfacefit"
	"spate/internal/analysis/terms"
	"spate/internal/extremes/gev"
	"spate/internal/seq"
)

// latentReader is the [result.FieldModel] of latent margins.
type latentReader struct {
	*surfacefit.Reader
	// kriging is that of all the draws, which is set up when it is first needed.
	kriging func() *kriging
}

func (m latentReader) AtStation(s, year int) result.GEVDraws {
	p := m.Station(s, year)
	g := m.Draws(p, m.Shared, m.Shared.Estimate)
	dist := func(draw int) gev.Dist { return m.Dist(p, m.Shared.Draws[draw], atStation(m.Result.Latent, s, draw)) }
	g.Dists = func() func(int) gev.Dist { return dist }
	return g
}

func (m latentReader) Typical(s int) func(int) gev.Dist {
	var mean surfacefit.Shift
	for draw, weight := range m.Result.Weights {
		fields := atStation(m.Result.Latent, s, draw)
		floats.AddScaled(mean[:], weight, fields[:])
	}
	return m.TypicalOf(s, m.Shared, mean)
}

func (m latentReader) HasField(kind result.Kind) bool {
	return slices.ContainsFunc(m.Result.Latent.Fields, func(f result.LatentField) bool { return kind == result.Level || f.Kind == kind })
}

func (m latentReader) AtPoints(year int, draws []int, kind result.Kind) func(spec.Point) result.GEVDraws {
	coefficients, centre, fields := m.Subset(draws), m.Central(m.Shared), m.kriging
	if draws != nil {
		fields = sync.OnceValue(func() *kriging { return newKriging(m.Result, draws) })
	}
	return func(p spec.Point) result.GEVDraws {
		at := m.Locator.Locate(p)
		var shifts func() []surfacefit.Shift
		if m.HasField(kind) {
			shifts = func() []surfacefit.Shift { return fields().at(at.Plane) }
		}
		return m.PointDraws(at, year, coefficients, centre, shifts)
	}
}

func (m latentReader) Joint(ctx context.Context, points []spec.Point, _ result.Support, draws []int) (result.JointDists, error) {
	located := seq.Map(points, m.Locator.Locate)
	shifts, err := jointShifts(ctx, m.Result, seq.Map(located, func(at terms.Located) orb.Point { return at.Plane }), draws)
	return func(year int) func(int) []gev.Dist {
		rows := seq.Map(located, func(at terms.Located) func(int) *surfacefit.Place { return m.PointByDraw(at, year) })
		return func(draw int) []gev.Dist {
			dists := make([]gev.Dist, len(rows))
			for i, row := range rows {
				dists[i] = m.Dist(row(draw), m.Shared.Draws[draw], shifts[draw][i])
			}
			return dists
		}
	}, err
}
