package report

import (
	"fmt"
	"slices"

	"gonum.org/v1/gonum/floats"

	"spate/internal/analysis/result"
	"spate/internal/phrase"
	"spate/internal/report/artifact"
	"spate/internal/report/chart"
	"spate/internal/report/plots"
	"spate/internal/seq"
)

func levelCurveFigure(r *result.Result, s int, period float64) artifact.Figure {
	station, name := r.Data.Stations[s], plots.DrawnID(r.Data, s)
	curve, sense := chart.Curve(chart.Blue), plots.TailOf(r.Data)
	chosen := chart.Style{Fill: chart.Orange, Stroke: chart.White, Width: 1, Radius: 3.6, Diamond: true}
	f := artifact.Figure{
		Name: "return-level-curve", Section: artifact.Stations,
		Title:   "Return levels at station " + plots.StationName(station) + plots.InRunYear(r),
		Caption: sense.CurveMeaning() + " The band is for the curve, not the dots: the " + sense.Most + " few often stray from it, but a steady gap means that the model misses this station.",
		Alt:     fmt.Sprintf("Return level against return period at station %s, with its 95%% band and the observed %s.", plots.StationName(station), sense.Extremes),
	}
	if name != station.ID {
		f.Sheet.Notes = append(f.Sheet.Notes, plots.NumberedNote)
	} else if chart.CanDraw(station.Name) {
		name = plots.StationName(station)
	} else {
		f.Sheet.Notes = append(f.Sheet.Notes, "The station’s name has letters that this font lacks, so only its ID is shown.")
	}
	f.Sheet.Title = "Return levels at station " + name + plots.InRunYear(r)
	if r.HasTrend() {
		f.Sheet.Notes = append(f.Sheet.Notes, fmt.Sprintf("The observed %s are moved along the fitted trend to %d.", sense.Extremes, r.Spec.Year))
	}
	f.Sheet.Key = []chart.Entry{
		{Label: plots.BandLabel(r), Style: curve}, {Label: "Observed " + sense.Extremes, Style: plots.ObservedStyle}, {Label: plots.LevelName(period), Style: chosen},
	}
	level := func(t float64) result.Summary {
		return r.AtStation(s, result.Quantity{Kind: result.Level, Period: t})
	}
	f.Sheet.Panels = []chart.Panel{chart.NewPlot(plots.CurveHeight+15, func(p *chart.Plot) {
		values := slices.DeleteFunc(slices.Clone(r.Observations(s)), func(v float64) bool { return !artifact.Finite(v) })
		sense.Sort(values)
		positions := plots.PlottingPositions(len(values))
		shown := slices.Concat(positions, seq.Map(r.Spec.Periods, plots.Gumbel), []float64{plots.Gumbel(1.1), plots.Gumbel(period)})
		lo, hi := slices.Min(shown)-0.15, slices.Max(shown)+0.15
		p.X, p.Y = plots.PeriodAxis(), plots.ValueAxis(r.Data)
		p.X.Fix(lo, hi)
		plots.PlotCurve(p, floats.Span(make([]float64, 36), lo, hi), func(u float64) result.Summary { return level(plots.PeriodOf(u)) }, curve)
		p.Points(positions, values, plots.ObservedStyle)
		at := level(period)
		p.Points([]float64{plots.Gumbel(period)}, []float64{at.Median}, chosen)
		p.Subtitle = fmt.Sprintf("%s: %s (%s to %s)", plots.LevelName(period), phrase.Number(at.Median), phrase.Number(at.Lower), phrase.Number(at.Upper))
		if !artifact.Finite(at.Median) {
			p.Subtitle = "The model gives no levels at this station."
		}
	})}
	return f
}
