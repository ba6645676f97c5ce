package report

import (
	"slices"

	"gonum.org/v1/gonum/floats"

	"spate/internal/analysis"
	"spate/internal/dataset"
	"spate/internal/extremes/gev"
	"spate/internal/report/chart"
	"spate/internal/seq"
)

// seriesFigure shows the values of a data set's only station.
func seriesFigure(d *dataset.Dataset) Figure {
	return Figure{
		Name: "series", Section: Stations, Title: "The record",
		Caption: "Each year’s " + SenseOf(d).Extreme + ". Look for a drift, a step, or a value far from the rest.",
		Alt:     "The annual " + SenseOf(d).Extremes + " against the year.",
		sheet: chart.Sheet{Panels: []chart.Panel{chart.NewPlot(curveHeight+15, func(p *chart.Plot) {
			years, values := d.Record(0)
			p.X, p.Y = yearAxis(d), valueAxis(d)
			p.Points(seq.Map(years, func(year int) float64 { return float64(year) }), values, observedStyle)
		})}},
	}
}

// siteCurveFigure shows the GEV fit of a data set's only station.
func siteCurveFigure(o *analysis.Overview) Figure {
	d, fit, sense, curve := o.Data, o.Fits[0], SenseOf(o.Data), chart.Curve(chart.Blue)
	return Figure{
		Name: "at-site-curve", Section: Stations, Title: "The station’s own return levels",
		Caption: sense.curveMeaning() + " The curve has no interval: beyond the length of the record it is very uncertain.",
		Alt:     "Return level against return period, with the observed " + sense.Extremes + ".",
		sheet: chart.Sheet{
			Key: []chart.Entry{{Label: "Maximum likelihood GEV", Style: chart.Style{Stroke: curve.Stroke, Width: curve.Width}}, {Label: "Observed " + sense.Extremes, Style: observedStyle}},
			Panels: []chart.Panel{chart.NewPlot(curveHeight, func(p *chart.Plot) {
				_, values := d.Record(0)
				sense.sort(values)
				positions := plottingPositions(len(values))
				shown := append([]float64{gumbel(1.1), gumbel(200)}, positions...)
				lo, hi := slices.Min(shown)-0.15, slices.Max(shown)+0.15
				p.X, p.Y = periodAxis(), valueAxis(d)
				p.X.Fix(lo, hi)
				if fit.OK {
					u, dist := floats.Span(make([]float64, 36), lo, hi), gev.Dist{Scale: fit.Scale, Shape: fit.Shape}
					p.Line(u, seq.Map(u, func(u float64) float64 { return fit.Loc + sense.sign*dist.FromGumbel(u) }), curve)
				} else {
					p.Subtitle = "There is no fit: " + fit.Reason + "."
				}
				p.Points(positions, values, observedStyle)
			})},
		},
	}
}
