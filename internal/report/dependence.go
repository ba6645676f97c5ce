package report

import (
	"cmp"
	"fmt"
	"math"

	"github.com/paulmach/orb/planar"

	"spate/internal/analysis"
	"spate/internal/dataset"
	"spate/internal/phrase"
	"spate/internal/report/chart"
	"spate/internal/seq"
)

const (
	curveHeight        = 340
	coefficientMeaning = "The extremal coefficient is 1 where two stations always have their extremes in the same years, and 2 where they are independent."
)

var (
	binStyle = chart.Dot(chart.Ink, 3.2)
	pairKey  = []chart.Entry{
		{Label: "A pair of stations", Style: chart.Style{Fill: chart.Tint(chart.Slate, 0.5), Radius: 2}},
		{Label: "Mean by distance", Style: binStyle},
	}
)

func distanceAxis(d *dataset.Dataset, reach float64) chart.Axis {
	a := chart.Axis{Label: "Distance (" + DistanceUnit(d) + ")"}
	a.Fix(0, reach)
	return a
}

// networkReach returns the length of an axis that shows every distance between stations.
func networkReach(d *dataset.Dataset) float64 { return 1.02 * cmp.Or(networkWidth(d), 1) }

// networkWidth returns the greatest distance between stations.
func networkWidth(d *dataset.Dataset) float64 {
	points, farthest := d.Points(), 0.0
	for i, p := range points {
		for _, q := range points[:i] {
			farthest = max(farthest, planar.DistanceSquared(p, q))
		}
	}
	return math.Sqrt(farthest)
}

// plotPairs draws the data's extremal coefficients. What model draws lies over the pairs and under their means.
func plotPairs(p *chart.Plot, d *dataset.Dataset, pairs []analysis.Pair, model func(reach float64)) {
	reach := networkReach(d)
	p.X, p.Y = distanceAxis(d, reach), chart.Axis{Label: "Extremal coefficient"}
	// The more pairs, the fainter each, so that the cloud shows where they crowd.
	crowd := math.Sqrt(float64(len(pairs)) + 1)
	p.Points(
		seq.Map(pairs, func(pair analysis.Pair) float64 { return pair.Distance }),
		seq.Map(pairs, func(pair analysis.Pair) float64 { return pair.Estimate }),
		chart.Style{Fill: chart.Tint(chart.Slate, max(0.04, min(0.6, 12/crowd))), Radius: max(1.1, min(2.6, 1+30/crowd))})
	for _, limit := range []float64{1, 2} {
		p.Horizontal(limit, chart.Dashed(chart.Grey))
	}
	model(reach)
	distances, means := binnedMeans(pairs, reach)
	p.Points(distances, means, binStyle)
}

// binnedMeans averages the pairs in bins of equal width up to reach, leaving out bins with too few.
func binnedMeans(pairs []analysis.Pair, reach float64) (distances, means []float64) {
	const fewest = 3
	bins := make([]struct{ n, distance, estimate float64 }, max(1, min(20, len(pairs)/15)))
	for _, p := range pairs {
		if finite(p.Estimate) {
			b := &bins[min(len(bins)-1, int(p.Distance/reach*float64(len(bins))))]
			b.n, b.distance, b.estimate = b.n+1, b.distance+p.Distance, b.estimate+p.Estimate
		}
	}
	for _, b := range bins {
		if b.n >= fewest {
			distances, means = append(distances, b.distance/b.n), append(means, b.estimate/b.n)
		}
	}
	return distances, means
}

func pairFigure(o *analysis.Overview) Figure {
	return Figure{
		Name: "pair-coefficients", Section: Dependence, Title: "Extremal coefficients against distance",
		Caption: coefficientMeaning + " Single pairs are noisy, and may stray beyond those limits: follow the means, and see at what distance they level off." + listedPairsNote(o.Data),
		Alt:     fmt.Sprintf("Scatter plot of the extremal coefficients of %s of stations against their distance.", phrase.Count(len(o.Pairs), "pair")),
		sheet: chart.Sheet{Key: pairKey, Panels: []chart.Panel{chart.NewPlot(curveHeight, func(p *chart.Plot) {
			plotPairs(p, o.Data, o.Pairs, func(float64) {})
			if len(o.Pairs) == 0 {
				p.Message = "No two stations have enough years in common."
			}
		})}},
	}
}

// plotCurve draws the medians as a line within the band of the 95% intervals.
func plotCurve(p *chart.Plot, x []float64, at func(float64) analysis.Summary, style chart.Style) {
	y := seq.Map(x, at)
	p.Band(x,
		seq.Map(y, func(s analysis.Summary) float64 { return s.Lower }),
		seq.Map(y, func(s analysis.Summary) float64 { return s.Upper }), style)
	p.Line(x, medians(y), style)
}

// curveDistances crowds near 0, where curves are steep, but leaves out 0, where a nugget makes them jump.
func curveDistances(reach float64) []float64 {
	distances := make([]float64, 48)
	for i := range distances {
		distances[i] = reach * max(1e-6, math.Pow(float64(i)/float64(len(distances)-1), 2))
	}
	return distances
}

// coefficientAlong returns the extremal coefficient as a function of distance in one direction.
func coefficientAlong(r *analysis.Result, angle float64) func(float64) analysis.Summary {
	sin, cos := math.Sincos(angle)
	return func(d float64) analysis.Summary { return r.ExtremalCoefficient(d*cos, d*sin) }
}

func bandLabel(r *analysis.Result) string {
	v := vocabularyOf(r)
	return phrase.Capital(v.estimate) + " and " + v.interval + " band"
}

func coefficientFigure(r *analysis.Result) Figure {
	f := Figure{
		Name: "extremal-coefficient", Section: Dependence, Title: "Extremal coefficient against distance",
		Caption: coefficientMeaning + " Where the model suits the data, its curve follows the dark dots.",
		Alt:     "The fitted extremal coefficient against distance, with its 95% band, over the estimates from pairs of stations.",
	}
	angles, curves := []float64{0}, []chart.Entry{{Label: bandLabel(r), Style: chart.Curve(chart.Blue)}}
	if r.Directional() {
		major, minor := r.Axes()
		across := chart.Curve(chart.Orange)
		across.Dash = []float64{6, 2.5}
		angles, curves = []float64{major, minor}, []chart.Entry{
			{Label: "Along storms (" + compass(major) + ")", Style: chart.Curve(chart.Blue)},
			{Label: "Across (" + compass(minor) + ")", Style: across},
		}
		f.Caption = coefficientMeaning + " The model’s storms are ellipses, so it has one curve along them and one across. Where it suits the data, the dark dots lie between the two."
		f.sheet.Notes = []string{bandLabel(r) + " in each direction."}
	}
	if r.Spec.Independent() {
		f.Caption = coefficientMeaning + " This model has 2 at every distance. Dark dots below that show the dependence that it leaves out."
		curves[0].Label = "Independence"
	}
	f.Caption += listedPairsNote(r.Data)
	f.sheet.Key = append(curves, pairKey...)
	f.sheet.Panels = []chart.Panel{chart.NewPlot(curveHeight, func(p *chart.Plot) {
		plotPairs(p, r.Data, r.Pairs(), func(reach float64) {
			for i, angle := range angles {
				plotCurve(p, curveDistances(reach), coefficientAlong(r, angle), curves[i].Style)
			}
		})
	})}
	return f
}

func correlationFigure(r *analysis.Result) Figure {
	style := chart.Curve(chart.Blue)
	return Figure{
		Name: correlationName, Section: Dependence,
		Title:   analysis.FieldNamed("correlation").LabelOf(r.Spec.Correlation) + " correlation function",
		Caption: "How alike one storm is at two places, against their distance. The data often fix this curve better than they fix the range and the smoothness, which can offset each other.",
		Alt:     "The fitted correlation against distance, with its 95% band.",
		sheet: chart.Sheet{
			Key: []chart.Entry{{Label: bandLabel(r), Style: style}},
			Panels: []chart.Panel{chart.NewPlot(curveHeight-40, func(p *chart.Plot) {
				reach := networkReach(r.Data)
				p.X, p.Y = distanceAxis(r.Data, reach), chart.Axis{Label: "Correlation"}
				p.Y.Fix(0, 1.02)
				plotCurve(p, curveDistances(reach), r.Correlation, style)
			})},
		},
	}
}
