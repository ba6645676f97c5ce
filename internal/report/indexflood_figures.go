package report

import (
	"fmt"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"

	"spate/internal/analysis/result"
	"spate/internal/extremes/indexflood"
	"spate/internal/report/artifact"
	"spate/internal/report/chart"
	"spate/internal/report/plots"
	"spate/internal/seq"
)

func indexFloodFigures(r *result.Result, period float64) []artifact.Figure {
	if r.IndexFlood == nil {
		return nil
	}
	if !r.IndexFlood.Analysis.RatioScale {
		return []artifact.Figure{ratioDiagram(r)}
	}
	return []artifact.Figure{bothLevelsFigure(r, period), growthFigure(r), ratioDiagram(r)}
}

var siteStyle = chart.Style{Fill: chart.Tint(chart.Slate, 0.55), Radius: 2.2}

func bothLevelsFigure(r *result.Result, period float64) artifact.Figure {
	name := plots.LevelName(period)
	return artifact.Figure{
		Name: indexFloodName, Section: artifact.LMoments, Title: "The " + name + " by both methods",
		Caption: "Where the methods agree, the dots lie on the dashed line. A dot off it is a station whose record, or whose neighbourhood, has a steeper or a flatter growth curve than the network’s.",
		Alt:     "Scatter plot of the run’s " + name + " at each station, with its 95% interval, against the index-flood method’s.",
		Sheet: chart.Sheet{
			Key: []chart.Entry{{Label: "A station", Style: plots.ObservedStyle}, {Label: "The run’s 95% interval", Style: predictionStyle}, {Label: "Agreement", Style: referenceStyle}},
			Panels: []chart.Panel{chart.NewPlot(plots.CurveHeight, func(p *chart.Plot) {
				var x, y []float64
				for s, own := range atStations(r, result.Quantity{Kind: result.Level, Period: period}) {
					if level := r.IndexFlood.Analysis.Level(s, period); artifact.Finite(level) {
						x, y = append(x, level), append(y, own.Median)
						p.Line([]float64{level, level}, []float64{own.Lower, own.Upper}, predictionStyle)
					}
				}
				log := plots.SpansDecades(slices.Concat(x, y))
				p.X = chart.Axis{Label: plots.WithUnit("Index-flood method", r.Data), Log: log}
				p.Y = chart.Axis{Label: plots.WithUnit("This run"+plots.InRunYear(r), r.Data), Log: log}
				ends := []float64{slices.Min(x), slices.Max(x)}
				p.Line(ends, ends, referenceStyle)
				p.Points(x, y, plots.ObservedStyle)
			})},
		},
	}
}

func growthFigure(r *result.Result) artifact.Figure {
	a, tail := &r.IndexFlood.Analysis, plots.TailOf(r.Data)
	curve, own := chart.Style{Stroke: chart.Orange, Width: 2.2}, chart.Style{Stroke: chart.Tint(chart.Blue, 0.3), Width: 0.8}
	values := chart.Style{Fill: chart.Tint(chart.Ink, 0.25), Radius: 1.3}
	return artifact.Figure{
		Name: growthCurveName, Section: artifact.LMoments, Title: "Growth curves",
		Caption: "Every value is divided by its station’s mean. The index-flood method gives all stations the orange curve. The run gives each its own, and they fan out as far as the records bear out.",
		Alt:     "Growth factor against return period: the regional curve, each station’s own from the run, and the observed " + tail.Extremes + ".",
		Sheet: chart.Sheet{
			Key: []chart.Entry{{Label: "Index-flood method", Style: curve}, {Label: "This run, a station", Style: chart.Style{Stroke: chart.Blue, Width: 1}}, {Label: "Observed " + tail.Extremes, Style: siteStyle}},
			Panels: []chart.Panel{chart.NewPlot(plots.CurveHeight, func(p *chart.Plot) {
				const mostStations = 100
				u := floats.Span(make([]float64, 36), plots.Gumbel(1.02), plots.Gumbel(max(200, slices.Max(r.Spec.Periods)))+0.15)
				p.X, p.Y = plots.PeriodAxis(), chart.Axis{Label: "Annual " + tail.Extreme + " over the station’s mean"}
				p.X.Fix(u[0], u[len(u)-1])
				used := slices.DeleteFunc(seq.Indices(len(a.Sites)), func(s int) bool { return a.Sites[s].LeftOut })
				if len(used) > mostStations {
					p.Subtitle = fmt.Sprintf("%d of the %d stations are drawn.", mostStations, len(used))
				}
				for _, s := range seq.Thin(used, mostStations) {
					mean, dist := a.Sites[s].Mean, r.MarginModel().Typical(s)(r.Spec.Year)
					p.Line(u, seq.Map(u, func(u float64) float64 { return max(0, r.Sign()*dist.FromGumbel(u)) / mean }), own)
					record := r.Observations(s)
					tail.Sort(record)
					floats.Scale(1/mean, record)
					p.Points(plots.PlottingPositions(len(record)), record, values)
				}
				p.Line(u, seq.Map(u, func(u float64) float64 { return a.GrowthFactor(plots.PeriodOf(u)) }), curve)
			})},
		},
	}
}

func ratioDiagram(r *result.Result) artifact.Figure {
	a := &r.IndexFlood.Analysis
	average := chart.Style{Fill: chart.Orange, Stroke: chart.Ink, Width: 1, Radius: 4.5, Diamond: true}
	styles := map[indexflood.Family]chart.Style{
		indexflood.GEV: {Stroke: chart.Blue, Width: 2.2},
		indexflood.GLO: {Stroke: chart.Ink, Width: 1.1},
		indexflood.GNO: {Stroke: chart.Ink, Width: 1.1, Dash: []float64{6, 2.5}},
		indexflood.PE3: {Stroke: chart.Ink, Width: 1.1, Dash: []float64{1.5, 2}},
		indexflood.GPA: {Stroke: chart.Grey, Width: 1.6},
	}
	key := []chart.Entry{{Label: "A station", Style: siteStyle}, {Label: "Network average", Style: average}}
	for _, family := range indexflood.Families() {
		key = append(key, chart.Entry{Label: string(family), Style: styles[family]})
	}
	names := seq.Map(indexflood.Families(), func(f indexflood.Family) string { return string(f) + ": " + f.Name() })
	return artifact.Figure{
		Name: ratiosName, Section: artifact.LMoments, Title: "L-moment ratio diagram",
		Caption: "A distribution suits the network if its curve passes near the average. Single stations scatter widely, as their records are short.",
		Alt:     "L-kurtosis against L-skewness for each station and for the network, with the curves of five distributions.",
		Sheet: chart.Sheet{Key: key, Notes: []string{strings.Join(names, "; ") + "."}, Panels: []chart.Panel{chart.NewPlot(plots.CurveHeight, func(p *chart.Plot) {
			sites := slices.DeleteFunc(slices.Clone(a.Sites), func(s indexflood.Site) bool { return s.LeftOut })
			x := seq.Map(sites, func(s indexflood.Site) float64 { return s.Ratios.Skewness })
			p.X.Label, p.Y.Label = "L-skewness", "L-kurtosis"
			p.Points(x, seq.Map(sites, func(s indexflood.Site) float64 { return s.Ratios.Kurtosis }), siteStyle)
			skewness := floats.Span(make([]float64, 40), max(-0.9, slices.Min(x)-0.04), min(0.9, slices.Max(x)+0.04))
			for _, family := range indexflood.Families() {
				p.Line(skewness, seq.Map(skewness, family.Kurtosis), styles[family])
			}
			p.Points([]float64{a.Regional.Skewness}, []float64{a.Regional.Kurtosis}, average)
		})}},
	}
}
