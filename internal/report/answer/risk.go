package answer

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"spate/internal/analysis/hazard"
	"spate/internal/analysis/result"
	"spate/internal/phrase"
	"spate/internal/report/artifact"
	"spate/internal/report/chart"
	"spate/internal/report/plots"
	"spate/internal/seq"
)

// plotEstimates draws medians within the band of their 95% intervals.
func plotEstimates(p *chart.Plot, x []float64, estimates []hazard.Estimate, style chart.Style) {
	middle := seq.Map(estimates, func(e hazard.Estimate) float64 { return e.Median })
	p.Band(x, seq.Map(estimates, func(e hazard.Estimate) float64 { return e.Lower }), seq.Map(estimates, func(e hazard.Estimate) float64 { return e.Upper }), style)
	p.Line(x, middle, style)
	if len(x) <= 12 {
		p.Points(x, middle, chart.Dot(style.Stroke, 3))
	}
}

// errorNote states the greatest Monte Carlo error among some estimates, as a share of the median.
func errorNote(estimates ...[]hazard.Estimate) string {
	var worst float64
	for _, e := range slices.Concat(estimates...) {
		if e.Median != 0 && artifact.Finite(e.Median) {
			worst = max(worst, e.Error/math.Abs(e.Median))
		}
	}
	return fmt.Sprintf("The Monte Carlo standard error of a median is at most %s%% of it.", phrase.Exact(math.Ceil(1000*worst)/10))
}

func spreadLabel(r *result.Result) string {
	return "median and " + plots.VocabularyOf(r).Interval + " band"
}

// JointFigure draws the chance that at least so many stations pass their thresholds.
func JointFigure(r *result.Result, j *hazard.Joint, when string) artifact.Figure {
	fitted, apart := chart.Curve(chart.Blue), chart.Curve(chart.Orange)
	notes := []string{"The same year need not be the same storm."}
	if j.Draws > 0 {
		notes = append(notes, errorNote(j.AtLeast))
	}
	if n := len(j.AtLeast); n < len(j.Independent) {
		notes = append(notes, fmt.Sprintf("Beyond %s the chance is too small for the simulation to resolve.", phrase.Count(n, "station")))
	}
	counts := make([]float64, len(j.Independent))
	for k := range counts {
		counts[k] = float64(k + 1)
	}
	return artifact.Figure{
		Name: "joint-chances", Title: "The chance that several stations pass their thresholds in one year" + when,
		Caption: "Dependence makes a year with any exceedance rarer than independence would, and a year with many far more common. The vertical axis is logarithmic.",
		Alt:     "The yearly chance against the least number of stations, under the fitted model and under independence.",
		Sheet: chart.Sheet{
			Notes: notes, Key: []chart.Entry{{Label: "Fitted model, " + spreadLabel(r), Style: fitted}, {Label: "If independent", Style: apart}},
			Panels: []chart.Panel{chart.NewPlot(plots.CurveHeight, func(p *chart.Plot) {
				p.X, p.Y = chart.Axis{Label: "At least this many stations", Whole: true}, chart.Axis{Label: "Chance in a year", Log: true}
				top, bottom := max(j.AtLeast[0].Upper, j.Independent[0].Upper), j.AtLeast[len(j.AtLeast)-1].Lower
				if top == 0 {
					p.Message = "The thresholds are beyond the model’s limit."
					return
				}
				// Independent chances soon fall off any useful scale.
				least := j.Independent[len(counts)-1].Lower
				p.Y.Fix(max(top*1e-12, bottom/1000, min(bottom, least)/2), min(1.2, 2*top))
				plotEstimates(p, counts, j.Independent, apart)
				plotEstimates(p, counts[:len(j.AtLeast)], j.AtLeast, fitted)
			})},
		},
	}
}

// AreaFigure draws the return levels of the most extreme value over some places, with any
// simulated years' values of it.
func AreaFigure(r *result.Result, name, where string, a *hazard.AreaLevels, simulated []float64) artifact.Figure {
	sense, finest := plots.TailOf(r.Data), a.Levels[len(a.Levels)-1]
	whole, point, coarse := chart.Curve(chart.Blue), chart.Curve(chart.Orange), chart.Dashed(chart.Blue)
	key := []chart.Entry{{Label: "Anywhere, " + spreadLabel(r), Style: whole}, {Label: "At the worst single point", Style: point}}
	if len(a.Levels) > 1 {
		key = append(key, chart.Entry{Label: "On the grid’s points alone", Style: coarse})
	}
	if simulated != nil {
		key = append(key, chart.Entry{Label: "Simulated years", Style: chart.Dot(chart.Ink, 2)})
	}
	return artifact.Figure{
		Name: name, Title: "Return levels of the " + sense.Extreme + " " + where,
		Caption: "The level that is " + sense.Passed + " somewhere once in so many years on average. It is more extreme than that of any one point, as there are more places for a storm to strike.",
		Alt:     "Return level against return period, for the " + sense.Extreme + " " + where + " and for the worst single point.",
		Sheet: chart.Sheet{Key: key, Notes: []string{errorNote(finest)}, Panels: []chart.Panel{chart.NewPlot(plots.CurveHeight, func(p *chart.Plot) {
			x := seq.Map(a.Periods, plots.Gumbel)
			p.X, p.Y = plots.PeriodAxis(), plots.ValueAxis(r.Data)
			plotEstimates(p, x, a.Point, point)
			plotEstimates(p, x, finest, whole)
			if n := len(a.Levels); n > 1 {
				p.Line(x, seq.Map(a.Levels[n-2], func(e hazard.Estimate) float64 { return e.Median }), coarse)
			}
			values := slices.Clone(simulated)
			sense.Sort(values)
			var xs, ys []float64
			for i, u := range plots.PlottingPositions(len(values)) {
				if u >= x[0] && u <= x[len(x)-1] && (xs == nil || u > xs[len(xs)-1]+0.15) {
					xs, ys = append(xs, u), append(ys, values[i])
				}
			}
			p.Points(xs, ys, chart.Dot(chart.Ink, 2))
		})}},
	}
}

// LossFigure draws the value at risk and the expected shortfall against the return period.
func LossFigure(r *result.Result, l *hazard.Losses, when string) artifact.Figure {
	fitted, apart := chart.Curve(chart.Blue), chart.Curve(chart.Orange)
	panel := func(title string, dependent, independent []hazard.Estimate) chart.Panel {
		return chart.NewPlot(plots.CurveHeight, func(p *chart.Plot) {
			p.Title, p.X, p.Y = title, plots.PeriodAxis(), chart.Axis{Label: "Total payment in a year"}
			if !artifact.Finite(dependent[0].Median) {
				p.Message = "Infinite: the tail is too heavy."
				return
			}
			if !artifact.Finite(dependent[0].Upper) {
				p.Subtitle = "The band has no upper end, so it is left out."
			}
			plotEstimates(p, seq.Map(l.Periods, plots.Gumbel), independent, apart)
			plotEstimates(p, seq.Map(l.Periods, plots.Gumbel), dependent, fitted)
		})
	}
	// Frequent totals can be all but zero, and a share of them says nothing.
	from, _ := slices.BinarySearch(l.Periods, 10)
	note := errorNote(l.Dependent.AtRisk[from:], l.Dependent.Shortfall[from:], l.Independent.AtRisk[from:], l.Independent.Shortfall[from:])
	return artifact.Figure{
		Name: "loss-curves", Title: "The year’s total payment" + when,
		Caption: "The value at risk is the total that is passed once in so many years. The expected shortfall is the mean total in those worst years. The gap between the colours is what assuming independence would miss.",
		Alt:     "Value at risk and expected shortfall against return period, under the fitted model and under independence.",
		Sheet: chart.Sheet{
			Columns: 2, Key: []chart.Entry{{Label: "Fitted model, " + spreadLabel(r), Style: fitted}, {Label: "If independent", Style: apart}},
			Notes: []string{strings.TrimSuffix(note, ".") + ", from 10 years up."},
			Panels: []chart.Panel{
				panel("Value at risk", l.Dependent.AtRisk, l.Independent.AtRisk),
				panel("Expected shortfall", l.Dependent.Shortfall, l.Independent.Shortfall),
			},
		},
	}
}
