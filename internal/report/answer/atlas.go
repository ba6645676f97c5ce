// Package answer draws the figures and grids of the answers to questions.
package answer

import (
	"fmt"
	"math"
	"slices"
	"sync"

	"github.com/paulmach/orb"
	"github.com/paulmach/orb/project"

	"spate/internal/analysis/result"
	"spate/internal/geo"
	"spate/internal/phrase"
	"spate/internal/report/artifact"
	"spate/internal/report/chart"
	"spate/internal/report/plots"
	"spate/internal/seq"
)

// Atlas is a quantity with its interval, to be mapped and exported as grids.
type Atlas struct {
	Result *result.Result
	// Name is the stem of the files' names.
	Name string
	// At gives the quantity at places in the stations' own coordinates, within a bound on the work.
	// It is nil where the quantity is known at the stations alone.
	At func(places []orb.Point, work int) []result.Interval
	// NonSmooth is true where the quantity is not a smooth function of the coordinates.
	NonSmooth bool
	// Stations has the quantity at each station.
	Stations []result.Interval
	// DotsOnly is the sentence that says why At is nil.
	DotsOnly   string
	Contours   bool
	Catchments []geo.Area
	// Notes go under each map.
	Notes []string
}

// facet is one number of an interval.
type facet struct {
	name, column string
	of           func(result.Interval) float64
}

var facets = [4]facet{
	{"median", "q50", func(v result.Interval) float64 { return v.Median }},
	{"lower", "q2.5", func(v result.Interval) float64 { return v.Lower }},
	{"upper", "q97.5", func(v result.Interval) float64 { return v.Upper }},
	{"width", "width", func(v result.Interval) float64 { return v.Upper - v.Lower }},
}

func facetWords(r *result.Result) [4]string {
	return [4]string{plots.VocabularyOf(r).Estimate, "lower 95% bound", "upper 95% bound", "width of the 95% interval"}
}

var catchmentStyle = chart.Style{Stroke: chart.Orange, Width: 1.6}

// surface returns the function that gives the quantity on a map's grid. Every map of an atlas has
// the same grid, so it is worked out once.
func (a Atlas) surface() func(plane []orb.Point) []result.Interval {
	var once sync.Once
	var values []result.Interval
	return func(plane []orb.Point) []result.Interval {
		once.Do(func() { values = a.At(seq.Map(plane, a.Result.Data.Projection().Inverse), result.MapWork) })
		return values
	}
}

// sheet returns a map with the atlas's catchments and notes.
func (a Atlas) sheet(region chart.Region, label string, build func(*chart.Map)) chart.Sheet {
	sheet := chart.Sheet{Notes: slices.Clone(a.Notes), Panels: []chart.Panel{chart.NewMap(region, label, func(m *chart.Map) {
		m.Contours = a.Contours
		var outlines []orb.LineString
		for _, area := range a.Catchments {
			for _, ring := range slices.Concat(area.Shape...) {
				outlines = append(outlines, project.LineString(orb.LineString(ring).Clone(), a.Result.Data.Projection().Forward))
			}
		}
		m.Lines(outlines, catchmentStyle)
		build(m)
	})}}
	if len(a.Catchments) > 0 {
		sheet.Key = []chart.Entry{{Label: "Catchment", Style: catchmentStyle}}
	}
	if a.Result.Data.Geographic {
		sheet.Notes = append(sheet.Notes, "Any borders and coasts are from Natural Earth.")
	}
	return sheet
}

// LevelMaps draws a return level in a year: its middle, its two bounds, and their distance apart.
func (a Atlas) LevelMaps(period float64, year int) []artifact.Figure {
	r, region, surface := a.Result, plots.RegionOf(a.Result.Data), a.surface()
	subject, side := plots.LevelName(period)+plots.InYear(r, year), plots.CoarseSide
	if a.NonSmooth {
		side = plots.FineSide
	}
	reading := " Dots are stations. The colour stops a little beyond the outermost, and is grey far from any."
	if a.At == nil {
		reading = " " + a.DotsOnly
	}
	meanings := [4]string{
		fmt.Sprintf("The value that is %s at a place with a chance of 1 in %s in a year.", plots.TailOf(r.Data).Passed, phrase.Exact(period)),
		"The low end of each place’s own interval. Each map has its own colour scale.",
		"The high end of each place’s own interval. Each map has its own colour scale.",
		"The upper bound less the lower: the level is least sure where this is darkest.",
	}
	var figures []artifact.Figure
	for k, words := range facetWords(r) {
		figures = append(figures, artifact.Figure{
			Name: a.Name + "-" + facets[k].name, Section: artifact.Maps, Title: subject + ": " + words,
			Caption: meanings[k] + reading, Alt: fmt.Sprintf("Map of the %s: %s.", subject, words),
			Sheet: a.sheet(region, plots.WithUnit(plots.LevelName(period), r.Data)+", "+words, func(m *chart.Map) {
				if a.At == nil {
					m.Values(region.Points, seq.Map(a.Stations, facets[k].of))
					return
				}
				m.Surface(side, func(plane []orb.Point) []float64 { return seq.Map(surface(plane), facets[k].of) })
				plots.MarkGauges(m, region)
			}),
		})
	}
	return figures
}

// DependenceMap draws the extremal coefficient with station s, under the records' own estimates.
func (a Atlas) DependenceMap(s int, estimates []float64) artifact.Figure {
	d, surface := a.Result.Data, a.surface()
	region := plots.RegionOf(d)
	f := artifact.Figure{
		Name: a.Name, Section: artifact.Dependence, Title: "Dependence on station " + plots.StationName(d.Stations[s]),
		Caption: "The extremal coefficient with the ringed station: 1 where extremes always come in the same years, and 2 where they are unrelated. The ground is the model, and the discs are what each pair of records says, which is noisy.",
		Alt:     fmt.Sprintf("Map of the extremal coefficient between station %s and every other place.", d.Stations[s].ID),
	}
	f.Sheet = a.sheet(region, "Extremal coefficient, "+plots.VocabularyOf(a.Result).Estimate, func(m *chart.Map) {
		m.Surface(plots.FineSide, func(plane []orb.Point) []float64 { return seq.Map(surface(plane), facets[0].of) })
		m.Values(region.Points, seq.Map(estimates, func(x float64) float64 { return max(1, min(2, x)) }))
		m.Single(region.Points[s:s+1], []string{plots.DrawnID(d, s)})
	})
	f.Sheet.Title = "Dependence on station " + plots.DrawnID(d, s)
	f.Sheet.Notes = append([]string{"1 is complete dependence and 2 is none. Discs are the estimates from each pair of records."}, f.Sheet.Notes...)
	return f
}

// Extent returns the box, in the stations' own coordinates, of all that a map colours. Its
// longitudes have no jump.
func (a Atlas) Extent() orb.Bound {
	d := a.Result.Data
	box := project.Ring(plots.RegionOf(d).Outline(), d.Projection().Inverse).Bound()
	if turn := d.Stations[0].X - d.Projection().Unwrap(d.Stations[0].X); math.Abs(turn) > 180 {
		box.Min[0], box.Max[0] = box.Min[0]+turn, box.Max[0]+turn
	}
	return box
}

// Contains returns the test of whether a map colours a place in the stations' own coordinates.
func (a Atlas) Contains() func(orb.Point) bool {
	covers, projection := plots.RegionOf(a.Result.Data).Covers(), a.Result.Data.Projection()
	return func(p orb.Point) bool { return covers(projection.Forward(p)) }
}
