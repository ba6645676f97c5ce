package report

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"spate/internal/analysis"
	"spate/internal/phrase"
	"spate/internal/report/chart"
	"spate/internal/seq"
)

// gumbel is the reduced variate of a return period. Against it, a shape of 0 gives a straight line.
func gumbel(period float64) float64 { return -math.Log(-math.Log1p(-1 / period)) }

// periodOf is the inverse of gumbel.
func periodOf(u float64) float64 { return -1 / math.Expm1(-math.Exp(-u)) }

// plottingPositions returns the reduced variates of n values, the rarest last, by Gringorten's formula.
func plottingPositions(n int) []float64 {
	positions := make([]float64, n)
	for i := range positions {
		positions[i] = -math.Log(-math.Log((float64(i+1) - 0.44) / (float64(n) + 0.12)))
	}
	return positions
}

func periodAxis() chart.Axis {
	a := chart.Axis{Label: "Return period (years)"}
	// Powers of ten come first, so that they are the ones kept where labels crowd.
	for _, t := range []float64{10, 100, 1000, 1e4, 1e5, 1e6, 2, 1.1, 5, 20, 50, 200, 500, 2000, 5000} {
		a.Ticks = append(a.Ticks, chart.Tick{Value: gumbel(t), Label: phrase.Exact(t)})
	}
	return a
}

func levelCurveFigure(r *analysis.Result, s int, period float64) Figure {
	station, name := r.Data.Stations[s], drawnID(r.Data, s)
	curve, sense := chart.Curve(chart.Blue), SenseOf(r.Data)
	chosen := chart.Style{Fill: chart.Orange, Stroke: chart.White, Width: 1, Radius: 3.6, Diamond: true}
	f := Figure{
		Name: "return-level-curve", Section: Stations,
		Title:   "Return levels at station " + stationName(station) + inYear(r),
		Caption: sense.curveMeaning() + " The band is for the curve, not the dots: the " + sense.Most + " few often stray from it, but a steady gap means that the model misses this station.",
		Alt:     fmt.Sprintf("Return level against return period at station %s, with its 95%% band and the observed %s.", stationName(station), sense.Extremes),
	}
	if name != station.ID {
		f.sheet.Notes = append(f.sheet.Notes, numberedNote)
	} else if chart.CanDraw(station.Name) {
		name = stationName(station)
	} else {
		f.sheet.Notes = append(f.sheet.Notes, "The station’s name has letters that this font lacks, so only its ID is shown.")
	}
	f.sheet.Title = "Return levels at station " + name + inYear(r)
	if r.HasTrend() {
		f.sheet.Notes = append(f.sheet.Notes, fmt.Sprintf("The observed %s are moved along the fitted trend to %d.", sense.Extremes, r.Spec.Year))
	}
	f.sheet.Key = []chart.Entry{
		{Label: bandLabel(r), Style: curve}, {Label: "Observed " + sense.Extremes, Style: observedStyle}, {Label: levelName(period), Style: chosen},
	}
	level := func(t float64) analysis.Summary {
		return r.AtStation(s, analysis.Quantity{Kind: analysis.Level, Period: t})
	}
	f.sheet.Panels = []chart.Panel{chart.NewPlot(curveHeight+15, func(p *chart.Plot) {
		values := slices.DeleteFunc(slices.Clone(r.Observations(s)), func(v float64) bool { return !finite(v) })
		sense.sort(values)
		positions := plottingPositions(len(values))
		shown := slices.Concat(positions, seq.Map(r.Spec.Periods, gumbel), []float64{gumbel(1.1), gumbel(period)})
		lo, hi := slices.Min(shown)-0.15, slices.Max(shown)+0.15
		p.X, p.Y = periodAxis(), valueAxis(r.Data)
		p.X.Fix(lo, hi)
		plotCurve(p, floats.Span(make([]float64, 36), lo, hi), func(u float64) analysis.Summary { return level(periodOf(u)) }, curve)
		p.Points(positions, values, observedStyle)
		at := level(period)
		p.Points([]float64{gumbel(period)}, []float64{at.Median}, chosen)
		p.Subtitle = fmt.Sprintf("%s: %s (%s to %s)", levelName(period), phrase.Number(at.Median), phrase.Number(at.Lower), phrase.Number(at.Upper))
		if !finite(at.Median) {
			p.Subtitle = "The model gives no levels at this station."
		}
	})}
	return f
}
