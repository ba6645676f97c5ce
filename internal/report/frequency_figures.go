package report

import (
	"image/color"
	"slices"

	"spate/internal/analysis"
	"spate/internal/phrase"
	"spate/internal/report/chart"
	"spate/internal/seq"
	"spate/internal/weighted"
)

// Methods is the section of the figures that lay the methods of a frequency analysis side by side.
const Methods Section = "methods"

// frequencyFigures lists the figures of one station, but for those of its checks.
func frequencyFigures(r *analysis.Result, period float64) []Figure {
	var free []int
	for j, p := range r.Parameters {
		if !p.Fixed {
			free = append(free, j)
		}
	}
	marginals, estimate := marginalsFigure(r, free), "Maximum likelihood"
	if !r.Frequency.Regular {
		estimate = "Most probable value"
	}
	for i, entry := range marginals.sheet.Key {
		if entry.Label == estimateLabel(r) {
			marginals.sheet.Key[i].Label = estimate
		}
	}
	return []Figure{levelCurveFigure(r, 0, period), recordFigure(r), methodCurvesFigure(r), methodsFigure(r, period), marginals, methodPosteriorsFigure(r)}
}

func recordFigure(r *analysis.Result) Figure {
	f := seriesFigure(r.Data)
	f.Name = recordName
	return f
}

// methodStyle tells apart up to six lines, of which the first is the exact posterior's.
func methodStyle(i int) chart.Style {
	if i == 0 {
		return chart.Curve(chart.Blue)
	}
	style := chart.Style{Stroke: []color.NRGBA{chart.Orange, chart.Ink}[(i-1)%2], Width: 1.5}
	if i > 2 {
		style.Dash = []float64{6, 2.5}
	}
	return style
}

func methodCurvesFigure(r *analysis.Result) Figure {
	sense := SenseOf(r.Data)
	f := Figure{
		Name: methodCurvesName, Section: Methods, Title: "Return levels by the usual methods" + inYear(r),
		Caption: "Trust a curve only if it follows the dots. Where the curves part, the choice of method matters. The band is the exact posterior’s 95% interval. " + logPearsonReservation,
		Alt:     "Return level against return period by each method, with the observed " + sense.Extremes + ".",
	}
	shown := func(yield func(int, analysis.FrequencyFit) bool) {
		for i, fit := range r.Frequency.Fits {
			if fit.Simulations == 0 && len(fit.Curve) > 0 && !yield(i, fit) {
				return
			}
		}
	}
	for i, fit := range shown {
		f.sheet.Key = append(f.sheet.Key, chart.Entry{Label: fit.Label, Style: methodStyle(i)})
	}
	f.sheet.Key = append(f.sheet.Key, chart.Entry{Label: "Observed " + sense.Extremes, Style: observedStyle})
	if r.HasTrend() {
		f.sheet.Notes = []string{"The observations are moved along the fitted trend. L-moments, Gumbel and log-Pearson III take no account of it."}
	}
	f.sheet.Panels = []chart.Panel{chart.NewPlot(curveHeight, func(p *chart.Plot) {
		u, values := seq.Map(r.Frequency.CurvePeriods, gumbel), r.Observations(0)
		sense.sort(values)
		p.X, p.Y = periodAxis(), valueAxis(r.Data)
		p.X.Fix(u[0], u[len(u)-1])
		for i, fit := range shown {
			if i > 0 {
				p.Line(u, fit.Curve, methodStyle(i))
				continue
			}
			plotCurve(p, u, func(u float64) analysis.Summary {
				return r.AtStation(0, analysis.Quantity{Kind: analysis.Level, Period: periodOf(u)})
			}, methodStyle(0))
		}
		p.Points(plottingPositions(len(values)), values, observedStyle)
	})}
	return f
}

// shortLabels name the methods where there is little room.
var shortLabels = map[string]string{
	analysis.ExactPosterior: "Exact posterior", analysis.LikelihoodFit: "Max. likelihood", analysis.LMomentsFit: "L-moments",
	analysis.GumbelFit: "Gumbel", analysis.LogPearsonFit: "Log-Pearson III", analysis.ABCLikelihoodFit: "ABC, likelihood",
	analysis.ABCLMomentsFit: "ABC, L-moments", analysis.ABCOrderFit: "ABC, sorted values", analysis.ABCDataFit: "ABC, raw values",
}

func methodsFigure(r *analysis.Result, period float64) Figure {
	i, firm, rough := tabledPeriod(r, period), chart.Dot(chart.Blue, 3.6), chart.Dot(chart.Slate, 3.6)
	rough.Diamond = true
	fits := slices.DeleteFunc(slices.Clone(r.Frequency.Fits), func(f analysis.FrequencyFit) bool { return len(f.Levels) == 0 })
	name := levelName(r.Spec.Periods[i]) + inYear(r)
	f := Figure{
		Name: methodsName, Section: Methods, Title: "The " + name + ", method by method",
		Caption: "Each estimate with its 95% interval. An estimate outside the shaded band disagrees with the exact posterior.",
		Alt:     "The " + name + " and its interval by " + phrase.Count(len(fits), "method") + ".",
	}
	f.sheet.Key = []chart.Entry{{Label: "Estimate", Style: firm}, {Label: "For comparison only", Style: rough}, {Label: "The exact posterior’s interval", Style: intervalStyle}}
	f.sheet.Panels = []chart.Panel{chart.NewPlot(curveHeight, func(p *chart.Plot) {
		n, exact := float64(len(fits)), fits[0].Levels[i]
		p.X.Label, p.Y.Rows = WithUnit(phrase.Capital(name), r.Data), true
		// One very long interval would otherwise crush the rest.
		p.X.Log = !slices.ContainsFunc(fits, func(f analysis.FrequencyFit) bool { return f.Levels[i].Lower <= 0 }) &&
			slices.ContainsFunc(fits, func(f analysis.FrequencyFit) bool { return f.Levels[i].Upper > 5*exact.Lower })
		p.Y.Fix(0.4, n+0.6)
		p.Bar(exact.Lower, exact.Upper, 0.4, n+0.6, chart.Style{Fill: chart.Tint(chart.Blue, 0.14)})
		for k, fit := range fits {
			y, level, style := n-float64(k), fit.Levels[i], firm
			if fit.Rough {
				style = rough
			}
			p.Y.Ticks = append(p.Y.Ticks, chart.Tick{Value: y, Label: shortLabels[fit.Name]})
			p.Line([]float64{level.Lower, level.Upper}, []float64{y, y}, chart.Style{Stroke: style.Fill, Width: 1.6})
			p.Points([]float64{level.Median}, []float64{y}, style)
		}
	})}
	return f
}

func methodPosteriorsFigure(r *analysis.Result) Figure {
	f := Figure{
		Name: methodPosteriorsName, Section: Posteriors, Title: "ABC beside the exact posterior" + inYear(r),
		Caption: "ABC on three estimates should come close to the exact posterior. On the values themselves it is usually far off, since no simulated record matches every year.",
		Alt:     "Density curves of the location, the scale and the shape, from the exact posterior and from ABC with each summary.",
	}
	fits := slices.DeleteFunc(slices.Clone(r.Frequency.Fits), func(f analysis.FrequencyFit) bool { return len(f.Draws[0]) == 0 })
	for i, fit := range fits {
		f.sheet.Key = append(f.sheet.Key, chart.Entry{Label: shortLabels[fit.Name], Style: methodStyle(i)})
	}
	for k, title := range []string{WithUnit("Location", r.Data), WithUnit("Scale", r.Data), "Shape"} {
		if fixed := fits[0].Parameters[k]; fixed.Lower == fixed.Upper {
			continue
		}
		f.sheet.Panels = append(f.sheet.Panels, chart.NewPlot(180, func(p *chart.Plot) {
			p.Title, p.Y.Bare = title, true
			for i, fit := range fits {
				if fit.Rough {
					x, y := weighted.Density(fit.Draws[k], slices.Repeat([]float64{1}, len(fit.Draws[k])))
					p.Backdrop(x, y, methodStyle(i))
					p.Include([]float64{fit.Parameters[k].Median}, y)
					continue
				}
				plotDensity(p, seq.Map(fit.Draws[k], func(x float64) weighted.Value { return weighted.Value{X: x, Weight: 1} }), methodStyle(i))
			}
		}))
	}
	f.sheet.Columns = len(f.sheet.Panels)
	return f
}

// recordQQFigure is the evidence on the fit of one station.
func recordQQFigure(r *analysis.Result) Figure {
	return Figure{
		Title:   "The record against its fitted GEV",
		Caption: "Dots above the band at the right mean that rare years are more severe than the fit allows; below it, less. The band ignores that the GEV was fitted to these same values, so it is generous; the test allows for that.",
		Alt:     "QQ plot of the record, on the band of samples from the fit.",
		sheet: chart.Sheet{Key: envelopeKey, Notes: []string{gumbelScale(r)}, Panels: []chart.Panel{chart.NewPlot(checkHeight, func(p *chart.Plot) {
			p.X.Label, p.Y.Label = "Quantile of the model", "Quantile of the data"
			plotEnvelope(p, gumbelEnvelope(r.Residuals(0)), 2.8)
		})}},
	}
}

// leadingFigure shows the data at the head of a report.
func leadingFigure(r *analysis.Result) Figure {
	if r.Frequency != nil {
		return recordFigure(r)
	}
	return stationMap(r.Data)
}
