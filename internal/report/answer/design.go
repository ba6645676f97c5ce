package answer

import (
	"fmt"
	"slices"

	"github.com/paulmach/orb"
	"gonum.org/v1/gonum/floats"

	"spate/internal/analysis/result"
	"spate/internal/analysis/spec"
	"spate/internal/phrase"
	"spate/internal/report/artifact"
	"spate/internal/report/chart"
	"spate/internal/report/plots"
	"spate/internal/seq"
)

// maxCurves is how many places a figure of curves has room for.
const maxCurves = 6

// Design holds the margins of some places in one year.
type Design struct {
	Result  *result.Result
	Year    int
	Periods []float64
	Places  []spec.Point
	// Margins has an entry for each place.
	Margins []result.Margin
}

func (d Design) names() []string {
	names := make([]string, len(d.Places))
	for i, p := range d.Places {
		if names[i] = p.ID; !chart.CanDraw(p.ID) {
			names[i] = fmt.Sprintf("place no. %d", i+1)
		}
	}
	return names
}

// Curves draws the return levels of the first few places, and a value across them if it is finite.
func (d Design) Curves(value float64) artifact.Figure {
	r, curve, given := d.Result, chart.Curve(chart.Blue), chart.Dashed(chart.Orange)
	f := artifact.Figure{
		Name: "level-curves", Section: artifact.Stations, Title: "Return levels" + plots.InYear(r, d.Year),
		Caption: "The level that is " + plots.TailOf(r.Data).Passed + " once in so many years on average. The band allows for the uncertainty of the parameters, but takes the model to be right.",
		Alt:     "Return level against return period at each place, with its 95% band.",
	}
	f.Sheet.Key = []chart.Entry{{Label: plots.BandLabel(r), Style: curve}}
	if artifact.Finite(value) {
		f.Sheet.Key = append(f.Sheet.Key, chart.Entry{Label: "Given value, " + phrase.Exact(value), Style: given})
	}
	shown, height := min(len(d.Places), maxCurves), plots.CurveHeight+15.0
	if shown > 1 {
		f.Sheet.Columns, height = 2, 220
	}
	if shown < len(d.Places) {
		f.Sheet.Notes = append(f.Sheet.Notes, fmt.Sprintf("These are the first %d of %s. The table has them all.", shown, phrase.Count(len(d.Places), "place")))
	}
	if names := result.InterpolatedIn(d.Margins[:shown]); names != nil {
		f.Sheet.Notes = append(f.Sheet.Notes, fmt.Sprintf("Where not given, values of %s are interpolated between the stations, which widens the band.", phrase.List(names)))
	}
	lo, hi := plots.Gumbel(min(1.1, slices.Min(d.Periods)))-0.15, plots.Gumbel(max(100, slices.Max(d.Periods)))+0.15
	for i, name := range d.names()[:shown] {
		f.Sheet.Panels = append(f.Sheet.Panels, chart.NewPlot(height, func(p *chart.Plot) {
			p.Title, p.X, p.Y = name, plots.PeriodAxis(), plots.ValueAxis(r.Data)
			p.X.Fix(lo, hi)
			plots.PlotCurve(p, floats.Span(make([]float64, 36), lo, hi), func(u float64) result.Summary {
				return d.Margins[i].Summary(result.Quantity{Kind: result.Level, Period: plots.PeriodOf(u)})
			}, curve)
			if artifact.Finite(value) {
				p.Line([]float64{lo, hi}, []float64{value, value}, given)
			}
		}))
	}
	return f
}

var placeStyle = chart.Style{Fill: chart.Orange, Stroke: chart.Ink, Width: 0.8, Radius: 3.6, Diamond: true}

// Map shows the places among the stations.
func (d Design) Map() artifact.Figure {
	region, projection := plots.RegionOf(d.Result.Data), d.Result.Data.Projection()
	gauges := region.Points
	places := seq.Map(d.Places, func(p spec.Point) orb.Point { return projection.Forward(orb.Point{p.X, p.Y}) })
	region.Points = slices.Concat(gauges, places)
	return artifact.Figure{
		Name: "places", Section: artifact.Maps, Title: "Where the places lie",
		Caption: "Check that each place is where you meant. Levels are surest among the stations.",
		Alt:     fmt.Sprintf("Map of %s among the stations.", phrase.Count(len(places), "place")),
		Sheet: chart.Sheet{
			Key: []chart.Entry{{Label: "Station", Style: plots.GaugeStyle}, {Label: "Chosen place", Style: placeStyle}},
			Panels: []chart.Panel{chart.NewMap(region, "", func(m *chart.Map) {
				m.Points(gauges, plots.GaugeStyle)
				m.Points(places, placeStyle)
				if len(places) <= 100 {
					m.Labels(places, d.names())
				}
			})},
		},
	}
}
