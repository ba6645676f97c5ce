package compare

import (
	"fmt"
	"image/color"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"

	"spate/internal/analysis/result"
	"spate/internal/phrase"
	"spate/internal/report"
	"spate/internal/report/artifact"
	"spate/internal/report/chart"
	"spate/internal/report/plots"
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
func (c Comparison) Figures(v report.View) []artifact.Figure {
	var figures []artifact.Figure
	if !slices.ContainsFunc(c, func(run Compared) bool { return !run.Traits().Network }) {
		figures = append(figures, c.coefficientFigure())
	}
	if v.Station != "" {
		figures = append(figures, c.levelFigure(v))
	}
	if f := c.posteriorFigure(v); len(f.Sheet.Panels) > 0 {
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
		sheet := &figures[i].Sheet
		sheet.Key = slices.Concat(key, sheet.Key)
		if len(warned) > 0 {
			sheet.Warning = "Caution: there are warnings on " + phrase.List(warned) + ". Read them before relying on this figure."
		}
	}
	return figures
}

func (c Comparison) coefficientFigure() artifact.Figure {
	f := artifact.Figure{
		Name: "compare-coefficients", Section: artifact.Dependence, Title: "Extremal coefficient against distance",
		Caption: plots.CoefficientMeaning + " The run whose curve follows the dark dots best has the best dependence model.",
		Alt:     "Each run’s extremal coefficient against distance, with its 95% band, over the estimates from each pair of stations.",
	}
	f.Sheet.Key, f.Sheet.Notes = plots.PairKey, []string{"Bands hold 95%. The pairs are those of run A."}
	if slices.ContainsFunc(c, func(run Compared) bool { return run.Directional() }) {
		f.Sheet.Notes[0] += " A model with elliptical storms has two curves: along them and across."
	}
	f.Sheet.Panels = []chart.Panel{chart.NewPlot(plots.CurveHeight, func(p *chart.Plot) {
		plots.PlotPairs(p, c[0].Data, c[0].Pairs(), func(reach float64) {
			for i, run := range c {
				major, minor := run.Axes()
				plots.PlotCurve(p, plots.CurveDistances(reach), plots.CoefficientAlong(run.Result, major), runStyle(i))
				if run.Directional() {
					plots.PlotCurve(p, plots.CurveDistances(reach), plots.CoefficientAlong(run.Result, minor), runStyle(i))
				}
			}
		})
	})}
	return f
}

func (c Comparison) levelFigure(v report.View) artifact.Figure {
	first, s := c[0], c[0].station(v.Station)
	sense, name := plots.TailOf(first.Data), plots.StationName(first.Data.Stations[s])
	f := artifact.Figure{
		Name: "compare-levels", Section: artifact.Stations, Title: "Return levels at station " + name,
		Caption: "Where the bands overlap, the choice between these runs matters little at this station. Where they part, do not rely on one alone.",
		Alt:     "Each run’s return level against return period at station " + name + ", with its 95% band.",
	}
	f.Sheet.Title = "Return levels at station " + plots.DrawnID(first.Data, s)
	f.Sheet.Key = []chart.Entry{{Label: "Observed " + sense.Extremes, Style: plots.ObservedStyle}}
	f.Sheet.Notes = []string{"Bands hold 95%. The observations are those of run A."}
	for i, run := range c {
		if run.HasTrend() {
			f.Sheet.Notes[0] += fmt.Sprintf(" Run %s has a trend, and is shown%s.", Letter(i), plots.InRunYear(run.Result))
		}
	}
	f.Sheet.Panels = []chart.Panel{chart.NewPlot(plots.CurveHeight, func(p *chart.Plot) {
		values := slices.DeleteFunc(first.Observations(s), func(x float64) bool { return !artifact.Finite(x) })
		sense.Sort(values)
		positions := plots.PlottingPositions(len(values))
		lo, hi := min(positions[0], plots.Gumbel(v.Period))-0.15, max(plots.Gumbel(200), plots.Gumbel(v.Period), slices.Max(positions))+0.15
		p.X, p.Y = plots.PeriodAxis(), plots.ValueAxis(first.Data)
		p.X.Fix(lo, hi)
		for i, run := range c {
			plots.PlotCurve(p, floats.Span(make([]float64, 36), lo, hi), func(u float64) result.Summary { return run.Level(v.Station, plots.PeriodOf(u)) }, runStyle(i))
		}
		p.Points(positions, values, plots.ObservedStyle)
	})}
	return f
}

// meaningOf is equal for two runs' parameters only where they are the same quantity: a range
// belongs to its model, and a coefficient to its formula.
func meaningOf(r *result.Result, p result.Parameter) [3]string {
	switch s := r.Spec; {
	case p.Dependence && r.HasCorrelation():
		return [3]string{p.Name, s.Dependence, s.Correlation}
	case p.Dependence:
		return [3]string{p.Name, s.Dependence}
	case strings.HasPrefix(p.Name, "shape."):
		return [3]string{p.Name, s.Shape}
	case strings.HasPrefix(p.Name, "loc."):
		return [3]string{p.Name, s.Loc, s.LocLink}
	case strings.HasPrefix(p.Name, "scale."):
		return [3]string{p.Name, s.Scale, s.ScaleLink}
	}
	return [3]string{p.Name, r.Spec.Margins, r.Spec.Loc + " " + r.Spec.Scale + " " + r.Spec.Shape}
}

func (c Comparison) posteriorFigure(v report.View) artifact.Figure {
	f := artifact.Figure{
		Name: "compare-posteriors", Section: artifact.Posteriors, Title: "Posteriors",
		Caption: "A parameter is shown where it means the same in two runs or more. Methods should agree on where one model’s parameters lie: if they do not, doubt the model or, where robust ABC stands apart, the readings. A pairwise run shows its normal approximation.",
		Alt:     "Density curves of the return level and of the parameters that runs share, one curve for each run.",
	}
	if !slices.ContainsFunc(c, func(run Compared) bool { return run.Traits().Network }) {
		f.Caption = "A parameter is shown where it means the same in two runs or more."
	}
	// draws returns nil for a run that lacks the quantity.
	add := func(title string, log bool, draws func(Compared) weighted.Sample) {
		f.Sheet.Panels = append(f.Sheet.Panels, chart.NewPlot(124, func(p *chart.Plot) {
			p.Title, p.X.Log, p.Y.Bare = title, log, true
			for i, run := range c {
				plots.PlotDensity(p, draws(run), runStyle(i))
			}
		}))
	}
	if v.Station != "" {
		add(plots.LevelName(v.Period)+" at "+plots.DrawnID(c[0].Data, c[0].station(v.Station)), false, func(run Compared) weighted.Sample {
			return run.StationDraws(run.station(v.Station), result.Quantity{Kind: result.Level, Period: v.Period})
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
				j := slices.IndexFunc(other.Parameters, func(q result.Parameter) bool { return !q.Fixed && meaningOf(other.Result, q) == meaning })
				if j < 0 {
					return nil
				}
				return other.ParameterDraws(j)
			})
		}
	}
	f.Sheet.Columns = min(3, len(f.Sheet.Panels))
	return f
}
