package report

import (
	"fmt"
	"image/color"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"

	"spate/internal/analysis"
	"spate/internal/phrase"
	"spate/internal/report/chart"
	"spate/internal/seq"
	"spate/internal/weighted"
)

// runStyle tells runs apart by three colours, each firm and then dashed.
func runStyle(i int) chart.Style {
	colour := []color.NRGBA{chart.Blue, chart.Orange, chart.Ink}[i%3]
	style := chart.Curve(colour)
	style.Fill = chart.Tint(colour, 0.11)
	if i >= 3 {
		style.Dash = []float64{6, 2.5}
	}
	return style
}

// Figures lists the comparison's figures. The view's station is one of [Comparison.Stations], or
// is empty where there are none.
func (c Comparison) Figures(v View) []Figure {
	var figures []Figure
	if !slices.ContainsFunc(c, func(run Compared) bool { return run.Frequency != nil }) {
		figures = append(figures, c.coefficientFigure())
	}
	if v.Station != "" {
		figures = append(figures, c.levelFigure(v))
	}
	if f := c.posteriorFigure(v); len(f.sheet.Panels) > 0 {
		figures = append(figures, f)
	}
	var key []chart.Entry
	var warned []string
	for i, run := range c {
		key = append(key, chart.Entry{Label: c.Label(i), Style: runStyle(i)})
		if len(run.Warnings) > 0 {
			warned = append(warned, Letter(i))
		}
	}
	for i := range figures {
		sheet := &figures[i].sheet
		sheet.Key = slices.Concat(key, sheet.Key)
		if len(warned) > 0 {
			sheet.Warning = "Caution: there are warnings on " + phrase.List(warned) + ". Read them before relying on this figure."
		}
	}
	return figures
}

func (c Comparison) coefficientFigure() Figure {
	f := Figure{
		Name: "compare-coefficients", Section: Dependence, Title: "Extremal coefficient against distance",
		Caption: coefficientMeaning + " The run whose curve follows the dark dots best has the best dependence model.",
		Alt:     "Each run’s extremal coefficient against distance, with its 95% band, over the estimates from each pair of stations.",
	}
	f.sheet.Key, f.sheet.Notes = pairKey, []string{"Bands hold 95%. The pairs are those of run A."}
	if slices.ContainsFunc(c, func(run Compared) bool { return run.Directional() }) {
		f.sheet.Notes[0] += " A model with elliptical storms has two curves: along them and across."
	}
	f.sheet.Panels = []chart.Panel{chart.NewPlot(curveHeight, func(p *chart.Plot) {
		plotPairs(p, c[0].Data, c[0].Pairs(), func(reach float64) {
			for i, run := range c {
				major, minor := run.Axes()
				plotCurve(p, curveDistances(reach), coefficientAlong(run.Result, major), runStyle(i))
				if run.Directional() {
					plotCurve(p, curveDistances(reach), coefficientAlong(run.Result, minor), runStyle(i))
				}
			}
		})
	})}
	return f
}

func (c Comparison) levelFigure(v View) Figure {
	first, s := c[0], c[0].station(v.Station)
	sense, name := SenseOf(first.Data), stationName(first.Data.Stations[s])
	f := Figure{
		Name: "compare-levels", Section: Stations, Title: "Return levels at station " + name,
		Caption: "Where the bands overlap, the choice between these runs matters little at this station. Where they part, do not rely on one alone.",
		Alt:     "Each run’s return level against return period at station " + name + ", with its 95% band.",
	}
	f.sheet.Title = "Return levels at station " + drawnID(first.Data, s)
	f.sheet.Key = []chart.Entry{{Label: "Observed " + sense.Extremes, Style: observedStyle}}
	f.sheet.Notes = []string{"Bands hold 95%. The observations are those of run A."}
	for i, run := range c {
		if run.HasTrend() {
			f.sheet.Notes[0] += fmt.Sprintf(" Run %s has a trend, and is shown%s.", Letter(i), inYear(run.Result))
		}
	}
	f.sheet.Panels = []chart.Panel{chart.NewPlot(curveHeight, func(p *chart.Plot) {
		values := slices.DeleteFunc(first.Observations(s), func(x float64) bool { return !finite(x) })
		sense.sort(values)
		positions := plottingPositions(len(values))
		lo, hi := min(positions[0], gumbel(v.Period))-0.15, max(gumbel(200), gumbel(v.Period), slices.Max(positions))+0.15
		p.X, p.Y = periodAxis(), valueAxis(first.Data)
		p.X.Fix(lo, hi)
		for i, run := range c {
			plotCurve(p, floats.Span(make([]float64, 36), lo, hi), func(u float64) analysis.Summary { return run.Level(v.Station, periodOf(u)) }, runStyle(i))
		}
		p.Points(positions, values, observedStyle)
	})}
	return f
}

// meaningOf is equal for two runs' parameters only where they are the same quantity: a range
// belongs to its model, and a coefficient to its formula.
func meaningOf(r *analysis.Result, p analysis.Parameter) [3]string {
	switch s := r.Spec; {
	case p.Dependence && r.HasCorrelation():
		return [3]string{p.Name, s.Dependence, s.Correlation}
	case p.Dependence:
		return [3]string{p.Name, s.Dependence}
	case strings.HasPrefix(p.Name, "loc."):
		return [3]string{p.Name, s.Loc, s.LocLink}
	case strings.HasPrefix(p.Name, "scale."):
		return [3]string{p.Name, s.Scale, s.ScaleLink}
	}
	return [3]string{p.Name, r.Spec.Shape}
}

func (c Comparison) posteriorFigure(v View) Figure {
	f := Figure{
		Name: "compare-posteriors", Section: Posteriors, Title: "Posteriors",
		Caption: "A parameter is shown where it means the same in two runs or more. Methods should agree on where one model’s parameters lie: if they do not, doubt the model or, where robust ABC stands apart, the readings. A pairwise run shows its normal approximation.",
		Alt:     "Density curves of the return level and of the parameters that runs share, one curve for each run.",
	}
	if !slices.ContainsFunc(c, func(run Compared) bool { return run.Frequency == nil }) {
		f.Caption = "A parameter is shown where it means the same in two runs or more."
	}
	// draws returns nil for a run that lacks the quantity.
	add := func(title string, log bool, draws func(Compared) weighted.Sample) {
		f.sheet.Panels = append(f.sheet.Panels, chart.NewPlot(124, func(p *chart.Plot) {
			p.Title, p.X.Log, p.Y.Bare = title, log, true
			for i, run := range c {
				plotDensity(p, draws(run), runStyle(i))
			}
		}))
	}
	if v.Station != "" {
		add(levelName(v.Period)+" at "+drawnID(c[0].Data, c[0].station(v.Station)), false, func(run Compared) weighted.Sample {
			return run.StationDraws(run.station(v.Station), analysis.Quantity{Kind: analysis.Level, Period: v.Period})
		})
	}
	seen := map[[3]string]int{}
	for _, run := range c {
		for _, p := range run.Parameters {
			if p.Fixed {
				continue
			}
			meaning := meaningOf(run.Result, p)
			if seen[meaning]++; seen[meaning] != min(2, len(c)) {
				continue
			}
			add(p.Name, p.Positive, func(other Compared) weighted.Sample {
				j := slices.IndexFunc(other.Parameters, func(q analysis.Parameter) bool { return !q.Fixed && meaningOf(other.Result, q) == meaning })
				if j < 0 {
					return nil
				}
				return other.ParameterDraws(j)
			})
		}
	}
	f.sheet.Columns = min(3, len(f.sheet.Panels))
	return f
}

// plotDensity draws the density of a sample, or on a log axis that of its logarithm.
func plotDensity(p *chart.Plot, sample weighted.Sample, style chart.Style) {
	values := seq.Map(sample, func(v weighted.Value) float64 { return v.X })
	if p.X.Log {
		values = seq.Map(values, math.Log)
	}
	x, y := weighted.Density(values, seq.Map(sample, func(v weighted.Value) float64 { return v.Weight }))
	if p.X.Log {
		x = seq.Map(x, math.Exp)
	}
	p.Band(x, make([]float64, len(x)), y, style)
	p.Line(x, y, style)
}
