package answer

import (
	"fmt"
	"slices"

	"github.com/paulmach/orb"

	"spate/internal/analysis/result"
	"spate/internal/phrase"
	"spate/internal/report/artifact"
	"spate/internal/report/chart"
	"spate/internal/report/plots"
	"spate/internal/seq"
)

// Lattice is Columns × Rows points of the plane, row by row from the south-west.
type Lattice struct {
	Origin        orb.Point
	Spacing       float64
	Columns, Rows int
}

// Points lists the lattice's points.
func (l Lattice) Points() []orb.Point {
	points := make([]orb.Point, l.Columns*l.Rows)
	for i := range points {
		points[i] = orb.Point{l.Origin[0] + float64(i%l.Columns)*l.Spacing, l.Origin[1] + float64(i/l.Columns)*l.Spacing}
	}
	return points
}

// between interpolates values at the lattice's points.
func (l Lattice) between(values []float64, p orb.Point) float64 {
	split := func(offset float64, n int) (int, float64) {
		x := max(0, min(float64(n-1), offset/l.Spacing))
		i := min(int(x), n-2)
		return i, x - float64(i)
	}
	i, s := split(p[0]-l.Origin[0], l.Columns)
	j, t := split(p[1]-l.Origin[1], l.Rows)
	below, above := values[j*l.Columns+i:], values[(j+1)*l.Columns+i:]
	return (1-t)*((1-s)*below[0]+s*below[1]) + t*((1-s)*above[0]+s*above[1])
}

// RankedField is a simulated year on a [Lattice], chosen for its severity within an area.
type RankedField struct {
	// Period is the return period of Peak, the most extreme value in the area, whose Monte Carlo standard error is Error.
	Period, Peak, Error float64
	Values              []float64
}

// FieldsFigure maps some simulated years on one colour scale, with the area by which they were ranked.
func FieldsFigure(r *result.Result, lattice Lattice, area orb.MultiPolygon, fields []RankedField, years int, when string) artifact.Figure {
	region, sense := plots.RegionOf(r.Data), plots.TailOf(r.Data)
	stations, bound := region.Points, area.Bound()
	region.Points = slices.Concat(stations, []orb.Point{bound.Min, bound.Max, bound.LeftTop(), bound.RightBottom()})
	sheet := chart.Sheet{Columns: min(2, len(fields)), Notes: []string{
		fmt.Sprintf("Chosen from %s by the %s within the orange outline. Each is one of many patterns that are as severe there. Colours are interpolated between points %s %s apart.",
			phrase.Count(years, "simulated year"), sense.Extreme, phrase.Number(lattice.Spacing), plots.DistanceUnit(r.Data)),
		"± is the Monte Carlo standard error of the level at that return period.",
	}}
	var edges []orb.LineString
	for _, ring := range slices.Concat(area...) {
		edges = append(edges, orb.LineString(ring))
	}
	for _, f := range fields {
		label := plots.WithUnit(fmt.Sprintf("1 year in %s: %s ± %s in the area", phrase.Exact(f.Period), phrase.Number(f.Peak), phrase.Number(f.Error)), r.Data)
		sheet.Panels = append(sheet.Panels, chart.NewMap(region, label, func(m *chart.Map) {
			for _, other := range fields {
				m.Span(other.Values)
			}
			m.Surface(4*max(lattice.Columns, lattice.Rows), func(points []orb.Point) []float64 {
				return seq.Map(points, func(p orb.Point) float64 { return lattice.between(f.Values, p) })
			})
			m.Points(stations, chart.Style{Fill: chart.White, Stroke: chart.Ink, Width: 0.5, Radius: 1.2})
			m.Lines(edges, chart.Style{Stroke: chart.Orange, Width: 1.8})
		}))
	}
	return artifact.Figure{
		Name: "simulated-fields", Title: "Simulated years of rising severity" + when, Sheet: sheet,
		Caption: "Each map is one year’s " + sense.Extremes + ", which need not come from one storm. A year that is rare within the outline can be ordinary elsewhere, and the other way about.",
		Alt:     fmt.Sprintf("%s of simulated annual %s, with the stations and the area.", phrase.Count(len(fields), "map"), sense.Extremes),
	}
}
