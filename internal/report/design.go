package report

import (
	"fmt"
	"slices"

	"github.com/paulmach/orb"
	"gonum.org/v1/gonum/floats"

	"spate/internal/analysis"
	"spate/internal/phrase"
	"spate/internal/report/chart"
	"spate/internal/seq"
)

// maxCurves is how many places a figure of curves has room for.
const maxCurves = 6

// Design holds the margins of some places in one year.
type Design struct {
	Result  *analysis.Result
	Year    int
	Periods []float64
	Places  []analysis.Point
	// Margins has an entry for each place.
	Margins []analysis.Margin
}

// InYear qualifies a quantity that changes with time, and is otherwise empty.
func InYear(r *analysis.Result, year int) string {
	if r.HasTrend() {
		return fmt.Sprintf(" in %d", year)
	}
	return ""
}

// IntervalWords names the middle and the 95% interval of a run's estimates.
func IntervalWords(r *analysis.Result) (middle, interval string) {
	v := vocabularyOf(r)
	return v.estimate, v.interval + " interval"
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
func (d Design) Curves(value float64) Figure {
	r, curve, given := d.Result, chart.Curve(chart.Blue), chart.Dashed(chart.Orange)
	f := Figure{
		Name: "level-curves", Section: Stations, Title: "Return levels" + InYear(r, d.Year),
		Caption: "The level that is " + SenseOf(r.Data).Passed + " once in so many years on average. The band allows for the uncertainty of the parameters, but takes the model to be right.",
		Alt:     "Return level against return period at each place, with its 95% band.",
	}
	f.sheet.Key = []chart.Entry{{Label: bandLabel(r), Style: curve}}
	if finite(value) {
		f.sheet.Key = append(f.sheet.Key, chart.Entry{Label: "Given value, " + phrase.Exact(value), Style: given})
	}
	shown, height := min(len(d.Places), maxCurves), curveHeight+15.0
	if shown > 1 {
		f.sheet.Columns, height = 2, 220
	}
	if shown < len(d.Places) {
		f.sheet.Notes = append(f.sheet.Notes, fmt.Sprintf("These are the first %d of %s. The table has them all.", shown, phrase.Count(len(d.Places), "place")))
	}
	if names := analysis.InterpolatedIn(d.Margins[:shown]); names != nil {
		f.sheet.Notes = append(f.sheet.Notes, fmt.Sprintf("Where not given, values of %s are interpolated between the stations.", phrase.List(names)))
	}
	lo, hi := gumbel(min(1.1, slices.Min(d.Periods)))-0.15, gumbel(max(100, slices.Max(d.Periods)))+0.15
	for i, name := range d.names()[:shown] {
		f.sheet.Panels = append(f.sheet.Panels, chart.NewPlot(height, func(p *chart.Plot) {
			p.Title, p.X, p.Y = name, periodAxis(), valueAxis(r.Data)
			p.X.Fix(lo, hi)
			plotCurve(p, floats.Span(make([]float64, 36), lo, hi), func(u float64) analysis.Summary {
				return d.Margins[i].Summary(analysis.Quantity{Kind: analysis.Level, Period: periodOf(u)})
			}, curve)
			if finite(value) {
				p.Line([]float64{lo, hi}, []float64{value, value}, given)
			}
		}))
	}
	return f
}

var placeStyle = chart.Style{Fill: chart.Orange, Stroke: chart.Ink, Width: 0.8, Radius: 3.6, Diamond: true}

// Map shows the places among the stations.
func (d Design) Map() Figure {
	region, projection := regionOf(d.Result.Data), d.Result.Data.Projection()
	gauges := region.Points
	places := seq.Map(d.Places, func(p analysis.Point) orb.Point { return projection.Forward(orb.Point{p.X, p.Y}) })
	region.Points = slices.Concat(gauges, places)
	return Figure{
		Name: "places", Section: Maps, Title: "Where the places lie",
		Caption: "Check that each place is where you meant. Levels are surest among the stations.",
		Alt:     fmt.Sprintf("Map of %s among the stations.", phrase.Count(len(places), "place")),
		sheet: chart.Sheet{
			Key: []chart.Entry{{Label: "Station", Style: gaugeStyle}, {Label: "Chosen place", Style: placeStyle}},
			Panels: []chart.Panel{chart.NewMap(region, "", func(m *chart.Map) {
				m.Points(gauges, gaugeStyle)
				m.Points(places, placeStyle)
				if len(places) <= 100 {
					m.Labels(places, d.names())
				}
			})},
		},
	}
}
