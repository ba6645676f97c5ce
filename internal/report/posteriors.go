package report

import (
	"fmt"
	"math"
	"slices"

	"spate/internal/analysis/result"
	"spate/internal/phrase"
	"spate/internal/report/artifact"
	"spate/internal/report/chart"
	"spate/internal/report/plots"
	"spate/internal/seq"
	"spate/internal/weighted"
)

var (
	priorStyle    = chart.Dashed(chart.Slate)
	estimateStyle = chart.Style{Stroke: chart.Orange, Width: 1.6}
	intervalStyle = chart.Style{Fill: chart.Tint(chart.Blue, 0.2)}
	densityStyle  = chart.Style{Stroke: chart.Blue, Width: 1.8}
)

func column(r *result.Result, j int) []float64 {
	return seq.Map(r.Draws, func(draw []float64) float64 { return draw[j] })
}

// estimateLabel names the estimate that stands beside a posterior.
func estimateLabel(r *result.Result) string {
	switch traits := r.Traits(); {
	case traits.PointEstimate:
		return "Estimate"
	case traits.Network:
		return "Pairwise estimate"
	case r.Frequency.Regular:
		return "Maximum likelihood"
	}
	return "Most probable value"
}

// marginalsFigure has a panel for each of the parameters with these indices.
func marginalsFigure(r *result.Result, free []int) artifact.Figure {
	v := plots.VocabularyOf(r)
	f := artifact.Figure{
		Name: marginalsName, Section: artifact.Posteriors, Title: phrase.Capital(v.Distribution) + " of each parameter",
		Caption: "Values are more plausible where the curve is higher. These curves come from the normal approximation with sandwich errors, which tends to be too narrow.",
		Alt:     fmt.Sprintf("Density curves of the %s of %s.", v.Distribution, phrase.Count(len(free), "parameter")),
	}
	f.Sheet.Key = []chart.Entry{
		{Label: phrase.Capital(v.Distribution), Style: densityStyle},
		{Label: v.Interval + " interval", Style: intervalStyle},
	}
	if r.Traits().Estimates {
		f.Sheet.Key = append(f.Sheet.Key, chart.Entry{Label: estimateLabel(r), Style: estimateStyle})
	}
	if !r.Traits().PointEstimate {
		f.Caption = "Values are more plausible where the curve is higher. A prior that lies flat along the axis has left the answer to the data; a posterior that follows its prior has learnt little from them."
		f.Sheet.Key = append(f.Sheet.Key, chart.Entry{Label: "Prior", Style: priorStyle})
	}
	if r.Traits().RandomFields {
		f.Caption += " A field’s sill is the variance of places about the surface, its range the distance over which they stray together, and any nugget the variance of a site’s own effect. Each can offset the others, so all are wide."
	}
	f.Sheet.Columns = 3
	if len(free) == 4 {
		f.Sheet.Columns = 2
	}
	height := 124.0
	if len(free) <= 4 {
		height = 180
	}
	for _, j := range free {
		f.Sheet.Panels = append(f.Sheet.Panels, chart.NewPlot(height, func(p *chart.Plot) {
			p.Title = plots.ParameterLabel(r, r.Parameters[j].Name)
			plotMarginal(p, r.Parameters[j], column(r, j), r.Weights)
			if r.Traits().Estimates {
				p.Vertical(r.Parameters[j].Estimate, estimateStyle)
			}
		}))
	}
	return f
}

func plotMarginal(p *chart.Plot, parameter result.Parameter, draws, weights []float64) {
	s := parameter.Posterior
	p.Subtitle = fmt.Sprintf("%s (%s to %s)", phrase.Number(s.Median), phrase.Number(s.Lower), phrase.Number(s.Upper))
	p.X.Log, p.Y.Bare = parameter.Positive, true
	prior := parameter.PriorCurve
	if parameter.Positive {
		// On a log axis, area is probability only for the density of the logarithm.
		draws, prior.Y = seq.Map(draws, math.Log), slices.Clone(prior.Y)
		for i, x := range prior.X {
			prior.Y[i] *= x
		}
	}
	x, y := weighted.Density(draws, weights)
	if x == nil {
		p.Vertical(s.Median, densityStyle)
		return
	}
	if parameter.Positive {
		x = seq.Map(x, math.Exp)
	}
	from, _ := slices.BinarySearch(x, s.Lower)
	to, _ := slices.BinarySearch(x, s.Upper)
	p.Band(x[from:to], make([]float64, to-from), y[from:to], intervalStyle)
	p.Backdrop(prior.X, prior.Y, priorStyle)
	p.Line(x, y, densityStyle)
	p.Y.Fix(0, 1.08*slices.Max(y))
}

// jointFigure has a panel for each two of the parameters with these indices.
func jointFigure(r *result.Result, dependence []int) artifact.Figure {
	const dots = 2000
	v := plots.VocabularyOf(r)
	cloud := chart.Style{Fill: chart.Tint(chart.Blue, 0.22), Radius: 1.6}
	estimate := chart.Style{Fill: chart.Orange, Stroke: chart.White, Width: 1, Radius: 3.6, Diamond: true}
	f := artifact.Figure{
		Name: jointName, Section: artifact.Posteriors, Title: "Joint " + v.Distribution + " of the dependence parameters",
		Caption: "Each dot is a plausible pair of values. A slanting or curved cloud means that one parameter can make up for the other, so that the data fix the two together better than either alone.",
		Alt:     "Scatter plots of draws of " + phrase.List(seq.Map(dependence, func(j int) string { return r.Parameters[j].Name })) + ", two at a time.",
	}
	f.Sheet.Key = []chart.Entry{
		{Label: "Draw from the " + v.Distribution, Style: chart.Style{Fill: chart.Tint(chart.Blue, 0.6), Radius: 2}},
	}
	if r.Traits().Estimates {
		f.Sheet.Key = append(f.Sheet.Key, chart.Entry{Label: estimateLabel(r), Style: estimate})
	}
	f.Sheet.Columns = 3
	height := 210.0
	if len(dependence) == 2 {
		height = plots.CurveHeight
	} else {
		cloud.Radius = 1.2
	}
	for k, i := range dependence {
		for _, j := range dependence[k+1:] {
			f.Sheet.Panels = append(f.Sheet.Panels, chart.NewPlot(height, func(p *chart.Plot) {
				a, b := r.Parameters[i], r.Parameters[j]
				p.X, p.Y = chart.Axis{Label: plots.ParameterLabel(r, a.Name), Log: a.Positive}, chart.Axis{Label: plots.ParameterLabel(r, b.Name), Log: b.Positive}
				picks := weighted.Resample(r.Weights, dots)
				p.Points(
					seq.Map(picks, func(n int) float64 { return r.Draws[n][i] }),
					seq.Map(picks, func(n int) float64 { return r.Draws[n][j] }), cloud)
				if r.Traits().Estimates {
					p.Points([]float64{a.Estimate}, []float64{b.Estimate}, estimate)
				}
			}))
		}
	}
	return f
}
