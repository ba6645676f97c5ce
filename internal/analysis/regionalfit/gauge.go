package regionalfit

import (
	"slices"

	"github.com/paulmach/orb"
	"github.com/paulmach/orb/planar"
	"gonum.org/v1/gonum/floats/scalar"

	"spate/internal/analysis/result"
	"spate/internal/analysis/spec"
	"spate/internal/dataset"
)

// Within these shares of the distance at which a place is far from any gauge, it is at a gauge, or near one.
const atGauge, nearGauge = 0.002, 0.05

// Gauge implements [result.SiteModel]. A gauge's own site has its place, and any covariates that are given are its own.
func (m *reader) Gauge(p spec.Point) (station int, same bool) {
	at := m.projection.Forward(orb.Point{p.X, p.Y})
	station, least := -1, nearGauge*m.far()
	for s, gauge := range m.gauges {
		distance := planar.Distance(at, gauge)
		if distance <= atGauge*m.far() && m.sharesCovariates(p, s) {
			return s, true
		}
		if distance <= least {
			station, least = s, distance
		}
	}
	return station, false
}

func (m *reader) sharesCovariates(p spec.Point, s int) bool {
	const rounding = 0.02
	used := m.Variables(result.Level)
	return !slices.ContainsFunc(m.result.Data.Covariates, func(c dataset.Covariate) bool {
		value, given := p.Covariates[c.Name]
		return given && slices.Contains(used, c.Name) && !scalar.EqualWithinRel(value, c.Values[s], rounding)
	})
}
