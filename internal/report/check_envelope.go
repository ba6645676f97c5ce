package report

import (
	"fmt"

	"spate/internal/analysis/result"
	"spate/internal/report/artifact"
	"spate/internal/report/chart"
	"spate/internal/report/plots"
)

const (
	checkHeight = 270
	smallHeight = 150
	strayDots   = " About one dot in twenty strays by chance, and neighbours stray together."
)

var (
	envelopeStyle = chart.Style{Stroke: chart.Blue, Width: 1.3, Fill: chart.Tint(chart.Blue, 0.2)}
	// strayStyle differs from observedStyle in shape as well as in colour.
	strayStyle  = chart.Style{Fill: chart.Orange, Stroke: chart.White, Width: 0.7, Radius: 2.8, Diamond: true}
	envelopeKey = []chart.Entry{
		{Label: "The model: median and 95% band", Style: envelopeStyle}, {Label: "The data", Style: plots.ObservedStyle}, {Label: "Outside the band", Style: strayStyle},
	}
)

// plotEnvelope draws the data's statistics on the model's band, with markers of the given radius.
func plotEnvelope(p *chart.Plot, e result.Envelope, radius float64) {
	p.Band(e.X, e.Lower, e.Upper, envelopeStyle)
	p.Line(e.X, e.Median, envelopeStyle)
	if len(e.X) == 1 {
		p.Line([]float64{e.X[0], e.X[0]}, []float64{e.Lower[0], e.Upper[0]}, chart.Style{Stroke: envelopeStyle.Fill, Width: 24})
		p.Line([]float64{0.97 * e.X[0], 1.03 * e.X[0]}, []float64{e.Median[0], e.Median[0]}, envelopeStyle)
	}
	for i, style := range []chart.Style{plots.ObservedStyle, strayStyle} {
		var x, y []float64
		for k, v := range e.Observed {
			if strays := v < e.Lower[k] || v > e.Upper[k]; strays == (i == 1) {
				x, y = append(x, e.X[k]), append(y, v)
			}
		}
		style.Radius, style.Width = radius, radius/5
		p.Points(x, y, style)
	}
}

func pairsCheckFigure(r *result.Result) artifact.Figure {
	return binsFigure(r, r.Checks.Pairs, "pairs", 2, "Distance")
}

func tripletsCheckFigure(r *result.Result) artifact.Figure {
	return binsFigure(r, r.Checks.Triplets, "triplets", 3, "Mean distance within the triplet")
}

func binsFigure(r *result.Result, e result.Envelope, sets string, size int, distance string) artifact.Figure {
	return artifact.Figure{
		Title: "Extremal coefficients of " + sets + ", beside the model’s",
		Caption: fmt.Sprintf("Each dot pools %s of about the same size: 1 means that their extremes always come together, and %d that they are independent. "+
			"Above the band, stations go together less than the model allows; below it, more.", sets, size) + strayDots,
		Alt: "The binned extremal coefficients of " + sets + " against distance, on the band of data simulated from the fit.",
		Sheet: chart.Sheet{Key: envelopeKey, Panels: []chart.Panel{chart.NewPlot(checkHeight, func(p *chart.Plot) {
			p.X.Label, p.Y.Label = distance+" ("+plots.DistanceUnit(r.Data)+")", "Extremal coefficient"
			p.Include([]float64{0}, []float64{1})
			plotEnvelope(p, e, 3.2)
		})}},
	}
}

// smallPanels returns a sheet for n panels of one kind, and the height of each.
func smallPanels(n int, key []chart.Entry) (chart.Sheet, float64) {
	sheet := chart.Sheet{Key: key, Columns: 3, Compact: n > 2}
	switch {
	case n <= 2:
		return sheet, 220
	case n == 4:
		sheet.Columns = 2
	case n > 9:
		sheet.Columns = 4
	}
	return sheet, smallHeight
}

// gumbelScale explains the axes of a QQ plot on the Gumbel scale.
func gumbelScale(r *result.Result) string {
	return "Both axes are on the standard Gumbel scale, with the " + plots.TailOf(r.Data).Most + " values at the top right."
}

func groupsFigure(r *result.Result) artifact.Figure {
	extreme := plots.TailOf(r.Data).Extreme
	sheet, height := smallPanels(len(r.Checks.Groups), envelopeKey)
	sheet.Notes = []string{gumbelScale(r)}
	for _, g := range r.Checks.Groups {
		sheet.Panels = append(sheet.Panels, chart.NewPlot(height+20, func(p *chart.Plot) {
			p.Title, p.X.Label, p.Y.Label = fmt.Sprintf("%s (%d)", g.Name, len(g.Stations)), "Model", "Data"
			plotEnvelope(p, g.Envelope, 1.9)
		}))
	}
	return artifact.Figure{
		Title: "The yearly " + extreme + " over groups of stations", Sheet: sheet,
		Caption: "Each dot is a year’s most extreme value in a group, from each station’s ranks, sorted. Dots above the band mean that somewhere in the group " +
			"is hit more often than the model expects; below it, less often. Ranks fix the top dot, so judge by the rest.",
		Alt: "QQ plots of the yearly " + extreme + " over groups of stations, on the band of data simulated from the fit.",
	}
}
