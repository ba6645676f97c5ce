package report

import (
	"fmt"
	"slices"

	"github.com/paulmach/orb"

	"spate/internal/analysis/overview"
	"spate/internal/analysis/result"
	"spate/internal/dataset"
	"spate/internal/extremes/surface"
	"spate/internal/phrase"
	"spate/internal/report/artifact"
	"spate/internal/report/chart"
	"spate/internal/report/plots"
)

func StationMap(d *dataset.Dataset) artifact.Figure {
	region := plots.RegionOf(d)
	ids, notes := plots.DrawnIDs(d)
	return artifact.Figure{
		Name: "stations", Section: artifact.Stations, Title: "The stations",
		Caption: "Each dot is a station, darker for a longer record, and named where there is room. Check that the network has the shape and size that you expect.",
		Alt:     fmt.Sprintf("Map of %s, coloured by length of record.", phrase.Count(len(d.Stations), "station")),
		Sheet: chart.Sheet{Notes: notes, Panels: []chart.Panel{chart.NewMap(region, "Years of record", func(m *chart.Map) {
			m.Whole = true
			m.Values(region.Points, recordLengths(d))
			// In a dense network a name could belong to any of several dots.
			if len(ids) <= 100 {
				m.Labels(region.Points, ids)
			}
		})}},
	}
}

func siteFitMaps(o *overview.Overview) artifact.Figure {
	region := plots.RegionOf(o.Data)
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
			label = plots.WithUnit(label, o.Data)
		}
		sheet.Panels = append(sheet.Panels, chart.NewMap(region, label, func(m *chart.Map) { m.Values(region.Points, columns[k]) }))
	}
	if unfitted > 0 {
		sheet.Notes = []string{fmt.Sprintf("There is no fit at %s. The table of fits gives the reason.", phrase.Count(unfitted, "station"))}
	}
	return artifact.Figure{
		Name: "at-site-fits", Section: artifact.Maps, Title: "Each station’s own GEV fit", Sheet: sheet,
		Caption: "A GEV fitted to each record alone. A steady change of colour across a map suggests a term for that parameter. The shape is hard to tell from one record, so expect it to look patchy.",
		Alt:     "Four maps of the stations, coloured by the location, scale, shape and 100-year level of their own GEV fits.",
	}
}

func runMaps(r *result.Result, period float64) []artifact.Figure {
	region, level, sense := plots.RegionOf(r.Data), plots.LevelName(period), plots.TailOf(r.Data)
	return []artifact.Figure{
		runMap(r, region, "map-return-level", level, result.Quantity{Kind: result.Level, Period: period},
			fmt.Sprintf("The value that is %s at a place with a chance of 1 in %s in a year.", sense.Passed, phrase.Exact(period))),
		runMap(r, region, "map-location", "GEV location", result.Quantity{Kind: result.Location},
			fmt.Sprintf("The size of an ordinary year’s %s: about 63%% of years go %s it.", sense.Extreme, sense.Side)),
		runMap(r, region, "map-scale", "GEV scale", result.Quantity{Kind: result.Scale},
			"How much the "+sense.Extreme+" varies from year to year."),
		runMap(r, region, "map-shape", "GEV shape", result.Quantity{Kind: result.Shape},
			fmt.Sprintf("The weight of the %s tail: above 0 it is heavy, and below 0 the %s have a limit.", sense.Tail, sense.Extremes)),
	}
}

func runMap(r *result.Result, region chart.Region, name, subject string, q result.Quantity, meaning string) artifact.Figure {
	estimate := plots.VocabularyOf(r).Estimate
	f := artifact.Figure{Name: name, Section: artifact.Maps, Title: subject}
	uses := r.MarginModel().Variables(q.Kind)
	if slices.Contains(uses, surface.Year) {
		f.Title += plots.InRunYear(r)
	}
	var build func(*chart.Map)
	if reason := WhyDotsOnly(r, uses); reason != "" {
		f.Caption = meaning + " " + reason
		f.Alt = fmt.Sprintf("Map of the stations, coloured by their %s.", f.Title)
		build = func(m *chart.Map) { m.Values(region.Points, plots.Medians(atStations(r, q))) }
	} else {
		f.Caption = meaning + " Dots are stations, and the colour stops a little beyond the outermost."
		f.Alt = fmt.Sprintf("Map of the %s over the region, with the stations.", f.Title)
		side := plots.CoarseSide
		if r.HasField(q.Kind) {
			side = plots.FineSide
			f.Caption += " The map follows the gauges near them, and returns to the response surface far from any."
		}
		if r.MapsMean(q.Kind) {
			estimate = "posterior mean"
		}
		names := slices.DeleteFunc(r.Interpolated(), func(name string) bool { return !slices.Contains(uses, name) })
		if len(names) > 0 {
			side = plots.FineSide
			f.Sheet.Notes = []string{InterpolationNote(names)}
		}
		build = func(m *chart.Map) {
			m.Surface(side, func(points []orb.Point) []float64 { return r.Surface(points, q) })
			plots.MarkGauges(m, region)
		}
	}
	label := f.Title
	if q.Kind != result.Shape {
		label = plots.WithUnit(label, r.Data)
	}
	f.Sheet.Panels = []chart.Panel{chart.NewMap(region, label+", "+estimate, build)}
	return f
}

// WhyDotsOnly returns the reason why a quantity that depends on some variables is mapped at the stations alone, or "".
func WhyDotsOnly(r *result.Result, uses []string) string {
	if !r.Traits().BetweenGauges {
		return "Each station has its own GEV, so there are no values between the dots."
	}
	own := slices.DeleteFunc(slices.Clone(r.SiteSpecific()), func(name string) bool { return !slices.Contains(uses, name) })
	if len(own) > 0 {
		return "It depends on a site’s own " + phrase.List(own) + ", so there are no values between the dots. For an ungauged site, ask for its design values."
	}
	return ""
}

// InterpolationNote says that a map guesses these covariates.
func InterpolationNote(covariates []string) string {
	return fmt.Sprintf("Between stations this map rests on interpolated values of %s, which may be far from the true ones.", phrase.List(covariates))
}

func atStations(r *result.Result, q result.Quantity) []result.Summary {
	all := make([]result.Summary, len(r.Data.Stations))
	for s := range all {
		all[s] = r.AtStation(s, q)
	}
	return all
}
