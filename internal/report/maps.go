package report

import (
	"fmt"
	"slices"
	"sync"

	"github.com/paulmach/orb"

	"spate/internal/analysis"
	"spate/internal/dataset"
	"spate/internal/extremes/surface"
	"spate/internal/geo"
	"spate/internal/phrase"
	"spate/internal/report/chart"
	"spate/internal/seq"
)

// The sides of the grid on which a map is worked out. A function of the coordinates alone is smooth,
// and a coarse one serves.
const smoothSide, roughSide = 48, 110

func regionOf(d *dataset.Dataset) chart.Region {
	region := chart.Region{Points: d.Points(), Unit: DistanceUnit(d)}
	if d.Geographic {
		region.Projection, region.Borders = d.Projection(), geo.Borders
	}
	far := sync.OnceValue(func() float64 { return geo.Far(region.Points) })
	region.Distance = func(p orb.Point) float64 { return geo.Nearest(region.Points, p) / far() }
	return region
}

func stationMap(d *dataset.Dataset) Figure {
	region := regionOf(d)
	ids, notes := drawnIDs(d)
	return Figure{
		Name: "stations", Section: Stations, Title: "The stations",
		Caption: "Each dot is a station, darker for a longer record, and named where there is room. Check that the network has the shape and size that you expect.",
		Alt:     fmt.Sprintf("Map of %s, coloured by length of record.", phrase.Count(len(d.Stations), "station")),
		sheet: chart.Sheet{Notes: notes, Panels: []chart.Panel{chart.NewMap(region, "Years of record", func(m *chart.Map) {
			m.Whole = true
			m.Values(region.Points, recordLengths(d))
			// In a dense network a name could belong to any of several dots.
			if len(ids) <= 100 {
				m.Labels(region.Points, ids)
			}
		})}},
	}
}

func siteFitMaps(o *analysis.Overview) Figure {
	region := regionOf(o.Data)
	columns := make([][]float64, len(siteFitLabels))
	unfitted := 0
	for _, fit := range o.Fits {
		for k, v := range siteFitValues(fit) {
			columns[k] = append(columns[k], v)
		}
		if !fit.OK {
			unfitted++
		}
	}
	sheet := chart.Sheet{Columns: 2}
	for k, label := range siteFitLabels {
		if label != "Shape" {
			label = WithUnit(label, o.Data)
		}
		sheet.Panels = append(sheet.Panels, chart.NewMap(region, label, func(m *chart.Map) { m.Values(region.Points, columns[k]) }))
	}
	if unfitted > 0 {
		sheet.Notes = []string{fmt.Sprintf("There is no fit at %s. The table of fits gives the reason.", phrase.Count(unfitted, "station"))}
	}
	return Figure{
		Name: "at-site-fits", Section: Maps, Title: "Each station’s own GEV fit", sheet: sheet,
		Caption: "A GEV fitted to each record alone. A steady change of colour across a map suggests a term for that parameter. The shape is hard to tell from one record, so expect it to look patchy.",
		Alt:     "Four maps of the stations, coloured by the location, scale, shape and 100-year level of their own GEV fits.",
	}
}

func runMaps(r *analysis.Result, period float64) []Figure {
	region, level, sense := regionOf(r.Data), levelName(period), SenseOf(r.Data)
	return []Figure{
		runMap(r, region, "map-return-level", level, analysis.Quantity{Kind: analysis.Level, Period: period},
			fmt.Sprintf("The value that is %s at a place with a chance of 1 in %s in a year.", sense.Passed, phrase.Exact(period))),
		runMap(r, region, "map-location", "GEV location", analysis.Quantity{Kind: analysis.Location},
			fmt.Sprintf("The size of an ordinary year’s %s: about 63%% of years go %s it.", sense.Extreme, sense.side)),
		runMap(r, region, "map-scale", "GEV scale", analysis.Quantity{Kind: analysis.Scale},
			"How much the "+sense.Extreme+" varies from year to year."),
		runMap(r, region, "map-shape", "GEV shape", analysis.Quantity{Kind: analysis.Shape},
			fmt.Sprintf("The weight of the %s tail: above 0 it is heavy, and below 0 the %s have a limit.", sense.tail, sense.Extremes)),
	}
}

func runMap(r *analysis.Result, region chart.Region, name, subject string, q analysis.Quantity, meaning string) Figure {
	estimate := vocabularyOf(r).estimate
	f := Figure{Name: name, Section: Maps, Title: subject}
	uses := variablesBehind(r.Spec, q.Kind)
	if slices.Contains(uses, surface.Year) {
		f.Title += inYear(r)
	}
	var build func(*chart.Map)
	if r.Spec.Margins == analysis.AtSiteMargins {
		f.Caption = meaning + " Each station has its own GEV, so there are no values between the dots."
		f.Alt = fmt.Sprintf("Map of the stations, coloured by their %s.", f.Title)
		build = func(m *chart.Map) { m.Values(region.Points, medians(atStations(r, q))) }
	} else {
		f.Caption = meaning + " Dots are stations, and the colour stops a little beyond the outermost."
		f.Alt = fmt.Sprintf("Map of the %s over the region, with the stations.", f.Title)
		side := smoothSide
		if r.HasField(q.Kind) {
			side = roughSide
			f.Caption += " The map follows the gauges near them, and returns to the response surface far from any."
		}
		names := slices.DeleteFunc(r.Interpolated(), func(name string) bool { return !slices.Contains(uses, name) })
		if len(names) > 0 {
			side = roughSide
			f.sheet.Notes = []string{InterpolationNote(names)}
		}
		build = func(m *chart.Map) {
			m.Surface(side, func(points []orb.Point) []float64 { return r.Surface(points, q) })
			markGauges(m, region)
		}
	}
	label := f.Title
	if q.Kind != analysis.Shape {
		label = WithUnit(label, r.Data)
	}
	f.sheet.Panels = []chart.Panel{chart.NewMap(region, label+", "+estimate, build)}
	return f
}

func markGauges(m *chart.Map, region chart.Region) {
	style := gaugeStyle
	if len(region.Points) > 150 {
		style.Radius = 1.4
	}
	m.Points(region.Points, style)
}

var gaugeStyle = chart.Style{Fill: chart.White, Stroke: chart.Ink, Width: 0.8, Radius: 2.2}

// InterpolationNote says that a map guesses these covariates.
func InterpolationNote(covariates []string) string {
	return fmt.Sprintf("Between stations this map rests on interpolated values of %s, which may be far from the true ones.", phrase.List(covariates))
}

// variablesBehind returns the variables on which a kind of quantity depends.
func variablesBehind(spec analysis.Spec, kind analysis.Kind) []string {
	var names []string
	for k, text := range []string{analysis.Location: spec.Loc, analysis.Scale: spec.Scale, analysis.Shape: spec.Shape} {
		if formula, err := surface.Parse(text); err == nil && (kind == analysis.Level || kind == analysis.Kind(k)) {
			names = append(names, formula.Variables()...)
		}
	}
	return names
}

func atStations(r *analysis.Result, q analysis.Quantity) []analysis.Summary {
	all := make([]analysis.Summary, len(r.Data.Stations))
	for s := range all {
		all[s] = r.AtStation(s, q)
	}
	return all
}

func medians(all []analysis.Summary) []float64 {
	return seq.Map(all, func(s analysis.Summary) float64 { return s.Median })
}
