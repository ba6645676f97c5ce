package report

import (
	"image/color"
	"slices"

	"spate/internal/analysis/result"
	"spate/internal/analysis/spec"
	"spate/internal/phrase"
	"spate/internal/report/artifact"
	"spate/internal/report/chart"
	"spate/internal/report/plots"
	"spate/internal/seq"
	"spate/internal/weighted"
)

func (gaugeLayout) figures(r *result.Result, period float64, _ int) []artifact.Figure {
	var free []int
	for j, p := range r.Parameters {
		if !p.Fixed {
			free = append(free, j)
		}
	}
	return []artifact.Figure{levelCurveFigure(r, 0, period), recordFigure(r), methodCurvesFigure(r), methodsFigure(r, period), marginalsFigure(r, free), methodPosteriorsFigure(r)}
}

func recordFigure(r *result.Result) artifact.Figure {
	f := seriesFigure(r.Data)
	f.Name = RecordName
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

func methodCurvesFigure(r *result.Result) artifact.Figure {
	sense := plots.TailOf(r.Data)
	f := artifact.Figure{
		Name: methodCurvesName, Section: artifact.Methods, Title: "Return levels by the usual methods" + plots.InRunYear(r),
		Caption: "Trust a curve only if it follows the dots. Where the curves part, the choice of method matters. The band is the exact posterior’s 95% interval. " + LogPearsonReservation,
		Alt:     "Return level against return period by each method, with the observed " + sense.Extremes + ".",
	}
	shown := func(yield func(int, result.FrequencyFit) bool) {
		for i, fit := range r.Frequency.Fits {
			if fit.Simulations == 0 && len(fit.Curve) > 0 && !yield(i, fit) {
				return
			}
		}
	}
	for i, fit := range shown {
		f.Sheet.Key = append(f.Sheet.Key, chart.Entry{Label: fit.Label, Style: methodStyle(i)})
	}
	f.Sheet.Key = append(f.Sheet.Key, chart.Entry{Label: "Observed " + sense.Extremes, Style: plots.ObservedStyle})
	if r.HasTrend() {
		f.Sheet.Notes = []string{"The observations are moved along the fitted trend. L-moments, Gumbel and log-Pearson III take no account of it."}
	}
	f.Sheet.Panels = []chart.Panel{chart.NewPlot(plots.CurveHeight, func(p *chart.Plot) {
		u, values := seq.Map(r.Frequency.CurvePeriods, plots.Gumbel), r.Observations(0)
		sense.Sort(values)
		p.X, p.Y = plots.PeriodAxis(), plots.ValueAxis(r.Data)
		p.X.Fix(u[0], u[len(u)-1])
		for i, fit := range shown {
			if i > 0 {
				p.Line(u, fit.Curve, methodStyle(i))
				continue
			}
			plots.PlotCurve(p, u, func(u float64) result.Summary {
				return r.AtStation(0, result.Quantity{Kind: result.Level, Period: plots.PeriodOf(u)})
			}, methodStyle(0))
		}
		p.Points(plots.PlottingPositions(len(values)), values, plots.ObservedStyle)
	})}
	return f
}

// shortLabels name the methods where there is little room.
var shortLabels = map[string]string{
	spec.ExactPosterior: "Exact posterior", result.LikelihoodFit: "Max. likelihood", result.LMomentsFit: "L-moments",
	result.GumbelFit: "Gumbel", result.LogPearsonFit: "Log-Pearson III", result.ABCLikelihoodFit: "ABC, likelihood",
	result.ABCLMomentsFit: "ABC, L-moments", result.ABCOrderFit: "ABC, sorted values", result.ABCDataFit: "ABC, raw values",
}

func methodsFigure(r *result.Result, period float64) artifact.Figure {
	i, firm, rough := tabledPeriod(r, period), chart.Dot(chart.Blue, 3.6), chart.Dot(chart.Slate, 3.6)
	rough.Diamond = true
	fits := slices.DeleteFunc(slices.Clone(r.Frequency.Fits), func(f result.FrequencyFit) bool { return len(f.Levels) == 0 })
	name := plots.LevelName(r.Spec.Periods[i]) + plots.InRunYear(r)
	f := artifact.Figure{
		Name: MethodsName, Section: artifact.Methods, Title: "The " + name + ", method by method",
		Caption: "Each estimate with its 95% interval. An estimate outside the shaded band disagrees with the exact posterior.",
		Alt:     "The " + name + " and its interval by " + phrase.Count(len(fits), "method") + ".",
	}
	f.Sheet.Key = []chart.Entry{{Label: "Estimate", Style: firm}, {Label: "For comparison only", Style: rough}, {Label: "The exact posterior’s interval", Style: intervalStyle}}
	f.Sheet.Panels = []chart.Panel{chart.NewPlot(plots.CurveHeight, func(p *chart.Plot) {
		n, exact := float64(len(fits)), fits[0].Levels[i]
		p.X.Label, p.Y.Rows = plots.WithUnit(phrase.Capital(name), r.Data), true
		// One very long interval would otherwise crush the rest.
		p.X.Log = !slices.ContainsFunc(fits, func(f result.FrequencyFit) bool { return f.Levels[i].Lower <= 0 }) &&
			slices.ContainsFunc(fits, func(f result.FrequencyFit) bool { return f.Levels[i].Upper > 5*exact.Lower })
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

func methodPosteriorsFigure(r *result.Result) artifact.Figure {
	f := artifact.Figure{
		Name: methodPosteriorsName, Section: artifact.Posteriors, Title: "ABC beside the exact posterior" + plots.InRunYear(r),
		Caption: "ABC on three estimates should come close to the exact posterior. On the values themselves it is usually far off, since no simulated record matches every year.",
		Alt:     "Density curves of the location, the scale and the shape, from the exact posterior and from ABC with each summary.",
	}
	fits := slices.DeleteFunc(slices.Clone(r.Frequency.Fits), func(f result.FrequencyFit) bool { return len(f.Draws[0]) == 0 })
	for i, fit := range fits {
		f.Sheet.Key = append(f.Sheet.Key, chart.Entry{Label: shortLabels[fit.Name], Style: methodStyle(i)})
	}
	for k, title := range []string{plots.WithUnit("Location", r.Data), plots.WithUnit("Scale", r.Data), "Shape"} {
		if fixed := fits[0].Parameters[k]; fixed.Lower == fixed.Upper {
			continue
		}
		f.Sheet.Panels = append(f.Sheet.Panels, chart.NewPlot(180, func(p *chart.Plot) {
			p.Title, p.Y.Bare = title, true
			for i, fit := range fits {
				if fit.Rough {
					x, y := weighted.Density(fit.Draws[k], slices.Repeat([]float64{1}, len(fit.Draws[k])))
					p.Backdrop(x, y, methodStyle(i))
					p.Include([]float64{fit.Parameters[k].Median}, y)
					continue
				}
				plots.PlotDensity(p, seq.Map(fit.Draws[k], func(x float64) weighted.Value { return weighted.Value{X: x, Weight: 1} }), methodStyle(i))
			}
		}))
	}
	f.Sheet.Columns = len(f.Sheet.Panels)
	return f
}

// recordQQFigure is the evidence on the fit of one station.
func recordQQFigure(r *result.Result) artifact.Figure {
	return artifact.Figure{
		Title:   "The record against its fitted GEV",
		Caption: "Dots above the band at the right mean that rare years are more severe than the fit allows; below it, less. The band ignores that the GEV was fitted to these same values, so it is generous; the test allows for that.",
		Alt:     "QQ plot of the record, on the band of samples from the fit.",
		Sheet: chart.Sheet{Key: envelopeKey, Notes: []string{gumbelScale(r)}, Panels: []chart.Panel{chart.NewPlot(checkHeight, func(p *chart.Plot) {
			p.X.Label, p.Y.Label = "Quantile of the model", "Quantile of the data"
			plotEnvelope(p, gumbelEnvelope(r.Residuals(0)), 2.8)
		})}},
	}
}

// LeadingFigure shows the data at the head of a report.
func LeadingFigure(r *result.Result) artifact.Figure {
	if !r.Traits().Network {
		return recordFigure(r)
	}
	return StationMap(r.Data)
}
