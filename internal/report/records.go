package report

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"spate/internal/dataset"
	"spate/internal/phrase"
	"spate/internal/report/artifact"
	"spate/internal/report/chart"
	"spate/internal/report/plots"
	"spate/internal/seq"
)

func recordLengths(d *dataset.Dataset) []float64 {
	lengths := make([]float64, len(d.Stations))
	for s := range lengths {
		years, _ := d.Record(s)
		lengths[s] = float64(len(years))
	}
	return lengths
}

func yearAxis(d *dataset.Dataset) chart.Axis {
	a := chart.Axis{Label: "Year", Whole: true}
	a.Fix(float64(d.Years[0])-0.5, float64(d.Years[len(d.Years)-1])+0.5)
	return a
}

func recordChart(d *dataset.Dataset) artifact.Figure {
	const maxNamed = 80
	n, first, last := len(d.Stations), d.Years[0], d.Years[len(d.Years)-1]
	sense := plots.TailOf(d)
	recorded, rarest := chart.Style{Fill: chart.Sky}, chart.Style{Fill: chart.Ink}
	// Rows too thin to name are too thin to part.
	height, half := 560.0, 0.5
	var ids, notes []string
	if n <= maxNamed {
		height, half = 50+float64(n)*max(10, min(20, 400/float64(n))), 0.38
		ids, notes = plots.DrawnIDs(d)
	}
	panel := chart.NewPlot(height, func(p *chart.Plot) {
		p.X, p.Y = yearAxis(d), chart.Axis{Rows: true}
		if ids == nil {
			p.Y = chart.Axis{Bare: true, Label: phrase.Count(n, "station") + ", by first year"}
		}
		p.Y.Fix(-float64(n)+0.4, 0.6)
		for row, s := range byFirstYear(d) {
			y := -float64(row)
			if ids != nil {
				p.Y.Ticks = append(p.Y.Ticks, chart.Tick{Value: y, Label: ids[s]})
			}
			bar := func(from, to int, style chart.Style) {
				p.Bar(float64(from)-0.5, float64(to)+0.5, y-half, y+half, style)
			}
			years, values := d.Record(s)
			start := 0
			for t, year := range years {
				if t+1 == len(years) || years[t+1] != year+1 {
					bar(years[start], year, recorded)
					start = t + 1
				}
			}
			if len(values) > 0 {
				year := years[slices.Index(values, sense.Rarest(values))]
				bar(year, year, rarest)
			}
		}
	})
	return artifact.Figure{
		Name: "records", Section: artifact.Stations, Title: "Who recorded when",
		Caption: "One row for each station, blank in the years that it missed. Gaps do no harm. Dark marks that line up show a year in which many stations had their " + sense.Most + " value.",
		Alt:     fmt.Sprintf("Chart of the years, from %d to %d, in which each of %s has a value.", first, last, phrase.Count(n, "station")),
		Sheet: chart.Sheet{
			Key:    []chart.Entry{{Label: "Year with a value", Style: recorded}, {Label: "The station’s " + sense.Most, Style: rarest}},
			Panels: []chart.Panel{panel}, Notes: notes,
		},
	}
}

// byFirstYear returns the stations in the order in which their records begin.
func byFirstYear(d *dataset.Dataset) []int {
	order := make([]int, len(d.Stations))
	for s := range order {
		order[s] = s
	}
	begins := seq.Map(d.Values, func(values []float64) int {
		return slices.IndexFunc(values, func(v float64) bool { return !math.IsNaN(v) })
	})
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(begins[a], begins[b]) })
	return order
}
