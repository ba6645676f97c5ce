package report

import (
	"slices"

	"gonum.org/v1/gonum/floats"

	"spate/internal/analysis/overview"
	"spate/internal/dataset"
	"spate/internal/extremes/gev"
	"spate/internal/report/artifact"
	"spate/internal/report/chart"
	"spate/internal/report/plots"
	"spate/internal/seq"
)

// seriesFigure shows the values of a data set's only station.
func seriesFigure(d *dataset.Dataset) artifact.Figure {
	return artifact.Figure{
		Name: "series", Section: artifact.Stations, Title: "The record",
		Caption: "Each year’s " + plots.TailOf(d).Extreme + ". Look for a drift, a step, or a value far from the rest.",
		Alt:     "The annual " + plots.TailOf(d).Extremes + " against the year.",
		Sheet: chart.Sheet{Panels: []chart.Panel{chart.NewPlot(plots.CurveHeight+15, func(p *chart.Plot) {
			years, values := d.Record(0)
			p.X, p.Y = yearAxis(d), plots.ValueAxis(d)
			p.Points(seq.Map(years, func(year int) float64 { return float64(year) }), values, plots.ObservedStyle)
		})}},
	}
}

// siteCurveFigure shows the GEV fit of a data set's only station.
func siteCurveFigure(o *overview.Overview) artifact.Figure {
	d, fit, sense, curve := o.Data, o.Fits[0], plots.TailOf(o.Data), chart.Curve(chart.Blue)
	return artifact.Figure{
		Name: "at-site-curve", Section: artifact.Stations, Title: "The station’s own return levels",
		Caption: sense.CurveMeaning() + " The curve has no interval: beyond the length of the record it is very uncertain.",
		Alt:     "Return level against return period, with the observed " + sense.Extremes + ".",
		Sheet: chart.Sheet{
			Key: []chart.Entry{{Label: "Maximum likelihood GEV", Style: chart.Style{Stroke: curve.Stroke, Width: curve.Width}}, {Label: "Observed " + sense.Extremes, Style: plots.ObservedStyle}},
			Panels: []chart.Panel{chart.NewPlot(plots.CurveHeight, func(p *chart.Plot) {
				_, values := d.Record(0)
				sense.Sort(values)
				positions := plots.PlottingPositions(len(values))
				shown := append([]float64{plots.Gumbel(1.1), plots.Gumbel(200)}, positions...)
				lo, hi := slices.Min(shown)-0.15, slices.Max(shown)+0.15
				p.X, p.Y = plots.PeriodAxis(), plots.ValueAxis(d)
				p.X.Fix(lo, hi)
				if fit.OK {
					u, dist := floats.Span(make([]float64, 36), lo, hi), gev.Dist{Scale: fit.Scale, Shape: fit.Shape}
					p.Line(u, seq.Map(u, func(u float64) float64 { return fit.Loc + sense.Sign*dist.FromGumbel(u) }), curve)
				} else {
					p.Subtitle = "There is no fit: " + fit.Reason + "."
				}
				p.Points(positions, values, plots.ObservedStyle)
			})},
		},
	}
}
