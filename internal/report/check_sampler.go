package report

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/distuv"

	"spate/internal/analysis/result"
	"spate/internal/phrase"
	"spate/internal/report/artifact"
	"spate/internal/report/chart"
	"spate/internal/report/plots"
	"spate/internal/seq"
)

var (
	referenceStyle = chart.Dashed(chart.Ink)
	barStyle       = chart.Style{Fill: chart.Tint(chart.Blue, 0.75)}
	rangeStyle     = chart.Style{Stroke: chart.Blue, Width: 3}
)

// rowsPanel has a row for each name, from the top down. Row i lies at the height −i.
func rowsPanel(names []string, build func(*chart.Plot)) chart.Panel {
	return chart.NewPlot(70+19*float64(len(names)), func(p *chart.Plot) {
		p.Y.Rows = true
		for i, name := range names {
			p.Y.Ticks = append(p.Y.Ticks, chart.Tick{Value: -float64(i), Label: name})
		}
		p.Y.Fix(0.4-float64(len(names)), 0.6)
		build(p)
	})
}

func plotRange(p *chart.Plot, y, from, to float64, s chart.Style) {
	p.Line([]float64{from, to}, []float64{y, y}, s)
}

// plotMark marks a value in row i, in the style of a stray if it failed.
func plotMark(p *chart.Plot, i int, x float64, failed bool) {
	style := plots.ObservedStyle
	if failed {
		style = strayStyle
	}
	style.Radius = 3.4
	p.Points([]float64{x}, []float64{-float64(i)}, style)
}

func spreadFigure(r *result.Result) artifact.Figure {
	checks, against := r.Checks.Spread, "posterior’s"
	if !r.Spec.Simulates() {
		against = "model’s"
	}
	panel := func(title, ratio string, value func(result.SpreadCheck) (float64, bool)) chart.Panel {
		return rowsPanel(seq.Map(checks, func(c result.SpreadCheck) string { return c.Parameter }), func(p *chart.Plot) {
			p.Title, p.X = title, chart.Axis{Label: ratio, Log: true}
			p.Include([]float64{0.4, 2.5}, nil)
			p.Vertical(1, referenceStyle)
			for i, c := range checks {
				x, failed := value(c)
				plotRange(p, -float64(i), 1, x, chart.Style{Stroke: chart.Grey, Width: 1.5})
				plotMark(p, i, x, failed)
			}
		})
	}
	return artifact.Figure{
		Title: "The data’s variability beside the model’s",
		Caption: "A year’s score is how hard it pulls on a parameter. Where the model is right, both ratios are near 1. " +
			"Far to the right, the years differ more than the model expects, and an interval that trusts the model is too narrow.",
		Alt: "For each parameter, the spread of the data’s yearly scores over the model’s, and the width of the sandwich interval over the " + against + ".",
		Sheet: chart.Sheet{
			Columns: 2,
			Key:     []chart.Entry{{Label: "Agreement", Style: referenceStyle}, {Label: "A parameter", Style: plots.ObservedStyle}, {Label: "Sandwich much wider", Style: strayStyle}},
			Panels: []chart.Panel{
				panel("Spread of the yearly scores", "The data’s over the model’s", func(c result.SpreadCheck) (float64, bool) { return c.Scores, false }),
				panel("Width of the 95% interval", "The sandwich’s over the "+against, func(c result.SpreadCheck) (float64, bool) { return c.Width, c.Failed }),
			},
		},
	}
}

func weightsFigure(r *result.Result) artifact.Figure {
	return artifact.Figure{
		Title:   "How evenly the draws share the weight",
		Caption: "The nearer the curve is to the dashed line, the more each draw counts. A curve that leaps at the left means that a few draws decide the posterior, and the ends of its intervals are rough.",
		Alt:     "The cumulative weight of the draws, heaviest first, beside that of equal weights.",
		Sheet: chart.Sheet{
			Key: []chart.Entry{{Label: "This run", Style: densityStyle}, {Label: "Equal weights", Style: referenceStyle}},
			Panels: []chart.Panel{chart.NewPlot(220, func(p *chart.Plot) {
				weights := slices.Sorted(slices.Values(r.Weights))
				slices.Reverse(weights)
				floats.CumSum(weights, weights)
				n, x, y := len(weights), []float64{0}, []float64{0}
				for k := 0; k < n; k += 1 + k/20 {
					x, y = append(x, float64(k+1)), append(y, 100*weights[k])
				}
				p.Subtitle = fmt.Sprintf("%s, worth %s independent ones", phrase.Count(n, "draw"), phrase.Integer(int(r.ESS)))
				p.X.Label, p.Y.Label = "Draws, heaviest first", "Share of the weight (%)"
				p.Line([]float64{0, float64(n)}, []float64{0, 100}, referenceStyle)
				p.Line(append(x, float64(n)), append(y, 100), densityStyle)
			})},
		},
	}
}

func toleranceFigure(r *result.Result) artifact.Figure {
	var free []int
	for j, p := range r.Parameters[:len(r.Checks.Halved)] {
		if !p.Fixed {
			free = append(free, j)
		}
	}
	halved := chart.Style{Stroke: chart.Orange, Width: 1.5}
	return artifact.Figure{
		Title:   "Intervals at the full tolerance and at half",
		Caption: "Each parameter’s 95% interval and median, from all the kept simulations and from the nearer half of them. The two should nearly agree; a clear shift or shrinkage means that the tolerance still shapes the answer.",
		Alt:     "Two 95% intervals for each parameter, one from all the kept simulations and one from the nearer half.",
		Sheet: chart.Sheet{
			Key: []chart.Entry{{Label: "All kept simulations", Style: rangeStyle}, {Label: "The nearer half", Style: halved}},
			Panels: []chart.Panel{rowsPanel(seq.Map(free, func(j int) string { return r.Parameters[j].Name }), func(p *chart.Plot) {
				p.X.Label = "From the median, in widths of the interval"
				for i, j := range free {
					full, axis := r.Parameters[j].Posterior, func(x float64) float64 { return x }
					if r.Parameters[j].Positive {
						axis = math.Log
					}
					at := func(x float64) float64 { return (axis(x) - axis(full.Median)) / (axis(full.Upper) - axis(full.Lower)) }
					half, y := r.Checks.Halved[j], -float64(i)
					plotRange(p, y+0.17, at(full.Lower), at(full.Upper), rangeStyle)
					plotRange(p, y-0.17, at(half.Lower), at(half.Upper), halved)
					p.Points([]float64{0}, []float64{y + 0.17}, chart.Dot(chart.Blue, 2.8))
					p.Points([]float64{at(half.Median)}, []float64{y - 0.17}, strayStyle)
				}
			})},
		},
	}
}

// plotBars draws a histogram over the range from 0 to 1.
func plotBars(p *chart.Plot, heights []float64) {
	n := float64(len(heights))
	for b, h := range heights {
		if h > 0 {
			p.Bar((float64(b)+0.08)/n, (float64(b)+0.92)/n, 0, h, barStyle)
		}
	}
	p.X.Ticks = []chart.Tick{{Value: 0, Label: "0"}, {Value: 0.5, Label: "0.5"}, {Value: 1, Label: "1"}}
	p.X.Fix(0, 1)
}

// rankCounts returns a histogram of ranks, and the counts between which at least 95% of bins lie
// if the ranks are uniform.
func rankCounts(ranks []float64) (counts []float64, lower, upper float64) {
	const bins = 10
	counts = make([]float64, bins)
	for _, rank := range ranks {
		counts[min(bins-1, int(bins*rank))]++
	}
	chance := distuv.Binomial{N: float64(len(ranks)), P: 1.0 / bins}
	for chance.CDF(upper) < 0.975 {
		if upper++; chance.CDF(lower) < 0.025 {
			lower++
		}
	}
	return counts, lower, upper
}

func ranksFigure(r *result.Result) artifact.Figure {
	band := chart.Style{Fill: chart.Tint(chart.Slate, 0.2)}
	sheet, height := smallPanels(len(r.Checks.Ranks), []chart.Entry{{Label: "Simulations, by the rank of the truth", Style: barStyle}, {Label: "95% band for even ranks", Style: band}})
	for _, c := range r.Checks.Ranks {
		sheet.Panels = append(sheet.Panels, chart.NewPlot(height-40, func(p *chart.Plot) {
			if p.Title = c.Parameter; c.Failed {
				p.Title += " (uneven)"
			}
			counts, lower, upper := rankCounts(c.Ranks)
			p.Bar(0, 1, lower, upper, band)
			plotBars(p, counts)
			p.Y.Fix(0, 1.1*max(upper, slices.Max(counts)))
		}))
	}
	return artifact.Figure{
		Title: "Where true values fall in their posteriors", Sheet: sheet,
		Caption: "Simulations near the data are fitted as if they were the data. The bars should be level, with about one in twenty ending outside the band. A U shape means intervals that are too narrow, a hump too wide, and a slope a bias.",
		Alt:     "Histograms of the ranks of the true values of " + phrase.Count(len(r.Checks.Ranks), "parameter") + ", with the band for uniform ranks.",
	}
}

func summariesFigure(r *result.Result) artifact.Figure {
	checks, whole := r.Checks.Summaries, chart.Style{Stroke: chart.Grey, Width: 1.3}
	return artifact.Figure{
		Title:   "The data’s summaries among the simulated ones",
		Caption: "Each row is one summary, named for the parameter that it tells most about. The dashed line should cross every thick bar. Where it does not, the model and priors seldom give data like these.",
		Alt:     "The range of each summary over the kept simulations, about the data’s own value.",
		Sheet: chart.Sheet{
			Key: []chart.Entry{
				{Label: "The data", Style: referenceStyle}, {Label: "All kept", Style: whole}, {Label: "Middle 95%", Style: rangeStyle},
				{Label: "Median", Style: plots.ObservedStyle}, {Label: "Misses the data", Style: strayStyle},
			},
			Panels: []chart.Panel{rowsPanel(seq.Map(checks, func(c result.SummaryCheck) string { return c.Parameter }), func(p *chart.Plot) {
				p.X.Label = "Simulated − observed (standard deviations)"
				p.Vertical(0, referenceStyle)
				for i, c := range checks {
					plotRange(p, -float64(i), c.Min, c.Max, whole)
					plotRange(p, -float64(i), c.Middle.Lower, c.Middle.Upper, rangeStyle)
					plotMark(p, i, c.Middle.Median, c.Failed)
				}
			})},
		},
	}
}

func priorsFigure(r *result.Result) artifact.Figure {
	sheet, height := smallPanels(len(r.Checks.Priors), []chart.Entry{{Label: "Posterior", Style: barStyle}, {Label: "Prior", Style: referenceStyle}})
	for _, c := range r.Checks.Priors {
		sheet.Panels = append(sheet.Panels, chart.NewPlot(height, func(p *chart.Plot) {
			p.Title, p.X.Label, p.Y.Label = c.Parameter, "Quantile of the prior", "Weight (%)"
			if c.Repeats {
				p.Title += " (repeats its prior)"
			} else if c.Presses {
				p.Title += " (at a bound)"
			}
			shares := seq.Map(c.Shares, func(share float64) float64 { return 100 * share })
			plotBars(p, shares)
			p.Horizontal(100/float64(len(shares)), referenceStyle)
			p.Y.Fix(0, 1.1*slices.Max(shares))
		}))
	}
	return artifact.Figure{
		Title: "Each posterior within its prior", Sheet: sheet,
		Caption: "Each prior is cut into twenty equally likely parts, and a bar is the posterior’s weight in one. Bars level with the dashed line have learnt nothing from the data; bars piled at one end may be held back by the prior.",
		Alt:     "Histograms of the posteriors of " + phrase.Count(len(r.Checks.Priors), "parameter") + " over the quantiles of their priors.",
	}
}
