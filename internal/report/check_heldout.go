package report

import (
	"fmt"
	"slices"

	"github.com/paulmach/orb"

	"spate/internal/analysis/result"
	"spate/internal/phrase"
	"spate/internal/report/artifact"
	"spate/internal/report/chart"
	"spate/internal/report/plots"
)

// plotPrediction lets the band run off the panel, as under a heavy tail it would flatten the data.
func plotPrediction(p *chart.Plot, e result.Envelope, radius float64) {
	plotEnvelope(p, e, radius)
	if shown := slices.Concat(e.Observed, e.Median); len(e.X) > 1 {
		lo, hi := slices.Min(shown), slices.Max(shown)
		p.Y.Fix(lo-0.08*(hi-lo), hi+0.08*(hi-lo))
	}
}

func heldOutFigure(r *result.Result) artifact.Figure {
	const mostShown = 16
	h := r.Checks.HeldOut
	order := worstFirst(len(h.Stations), func(s int) float64 { return -h.Stations[s].P })
	sheet, height := smallPanels(len(order), envelopeKey)
	ids, notes := plots.DrawnIDs(h.Data)
	sheet.Notes = append([]string{plots.ValueAxis(h.Data).Label + ", sorted: predicted across, observed up."}, notes...)
	if len(order) > mostShown {
		sheet.Notes = append(sheet.Notes, fmt.Sprintf("These are the %d worst of %d. All are in %s.", mostShown, len(order), HeldOutFile))
		order = order[:mostShown]
	}
	for _, s := range order {
		sheet.Panels = append(sheet.Panels, chart.NewPlot(height-15, func(p *chart.Plot) {
			if p.Title = ids[s]; h.Missed[s] {
				p.Title += " (missed)"
			}
			plotPrediction(p, h.Stations[s], 1.7)
		}))
	}
	return artifact.Figure{
		Title: "Held-out stations against their predictions", Sheet: sheet,
		Caption: "The fit never saw these stations, so they show what to expect at an ungauged place. The worst come first. A run of dots above the band means that the predictions there are too low; below it, too high.",
		Alt:     "QQ plots of " + phrase.Count(len(order), "held-out station") + ", each on the band of its prediction.",
	}
}

func heldOutGroupFigure(r *result.Result) artifact.Figure {
	h := r.Checks.HeldOut
	extreme := plots.TailOf(h.Data).Extreme
	return artifact.Figure{
		Title: "The yearly " + extreme + " over the held-out stations",
		Caption: "Each dot is a year’s " + extreme + " over all the held-out stations, sorted, which tests the margins and the dependence together. " +
			"Lower scores are better, but only between runs that hold out the same stations.",
		Alt: "QQ plot of the yearly " + extreme + " over the held-out stations, on the band of its prediction.",
		Sheet: chart.Sheet{
			Key:   envelopeKey,
			Notes: []string{fmt.Sprintf("Scores: CRPS %s at a station and %s for the group; log score %s.", phrase.Number(h.CRPS), phrase.Number(h.GroupCRPS), phrase.Number(h.LogScore))},
			Panels: []chart.Panel{chart.NewPlot(checkHeight, func(p *chart.Plot) {
				p.X.Label, p.Y = plots.WithUnit("Predicted", h.Data), plots.ValueAxis(h.Data)
				plotPrediction(p, h.Group, 2.6)
			})},
		},
	}
}

func heldOutMap(r *result.Result) artifact.Figure {
	h, region := r.Checks.HeldOut, plots.RegionOf(r.Data)
	fitted, projection := region.Points, r.Data.Projection()
	var out, missed, hit []orb.Point
	for s, station := range h.Data.Stations {
		if out = append(out, projection.Forward(orb.Point{station.X, station.Y})); h.Missed[s] {
			missed = append(missed, out[s])
		} else {
			hit = append(hit, out[s])
		}
	}
	region.Points = slices.Concat(fitted, out)
	ids, notes := plots.DrawnIDs(h.Data)
	fittedStyle, hitStyle, missStyle := chart.Dot(chart.Grey, 2.6), chart.Dot(chart.Blue, 4), strayStyle
	missStyle.Radius = 4
	return artifact.Figure{
		Title:   "Where the held-out stations lie",
		Caption: "A miss beyond the fitted stations shows the risk of extrapolating. A miss among them shows something local that the surfaces lack.",
		Alt:     fmt.Sprintf("Map of %s and %d held out, with %d missed.", phrase.Count(len(fitted), "fitted station"), len(out), len(missed)),
		Sheet: chart.Sheet{
			Key:   []chart.Entry{{Label: "Fitted", Style: fittedStyle}, {Label: "Held out", Style: hitStyle}, {Label: "Held out and missed", Style: missStyle}},
			Notes: notes,
			Panels: []chart.Panel{chart.NewMap(region, "", func(m *chart.Map) {
				m.Points(fitted, fittedStyle)
				m.Points(hit, hitStyle)
				m.Points(missed, missStyle)
				m.Labels(out, ids)
			})},
		},
	}
}
