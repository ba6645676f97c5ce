package plots

import (
	"cmp"
	"math"

	"github.com/paulmach/orb/planar"

	"spate/internal/analysis/overview"
	"spate/internal/analysis/result"
	"spate/internal/dataset"
	"spate/internal/report/artifact"
	"spate/internal/report/chart"
	"spate/internal/seq"
)

var (
	binStyle = chart.Dot(chart.Ink, 3.2)
	PairKey  = []chart.Entry{
		{Label: "A pair of stations", Style: chart.Style{Fill: chart.Tint(chart.Slate, 0.5), Radius: 2}},
		{Label: "Mean by distance", Style: binStyle},
	}
)

func DistanceAxis(d *dataset.Dataset, reach float64) chart.Axis {
	a := chart.Axis{Label: "Distance (" + DistanceUnit(d) + ")"}
	a.Fix(0, reach)
	return a
}

// NetworkReach returns the length of an axis that shows every distance between stations.
func NetworkReach(d *dataset.Dataset) float64 { return 1.02 * cmp.Or(NetworkWidth(d), 1) }

// NetworkWidth returns the greatest distance between stations.
func NetworkWidth(d *dataset.Dataset) float64 {
	points, farthest := d.Points(), 0.0
	for i, p := range points {
		for _, q := range points[:i] {
			farthest = max(farthest, planar.DistanceSquared(p, q))
		}
	}
	return math.Sqrt(farthest)
}

// PlotPairs draws the data's extremal coefficients. What model draws lies over the pairs and under their means.
func PlotPairs(p *chart.Plot, d *dataset.Dataset, pairs []overview.Pair, model func(reach float64)) {
	reach := NetworkReach(d)
	p.X, p.Y = DistanceAxis(d, reach), chart.Axis{Label: "Extremal coefficient"}
	// The more pairs, the fainter each, so that the cloud shows where they crowd.
	crowd := math.Sqrt(float64(len(pairs)) + 1)
	p.Points(
		seq.Map(pairs, func(pair overview.Pair) float64 { return pair.Distance }),
		seq.Map(pairs, func(pair overview.Pair) float64 { return pair.Estimate }),
		chart.Style{Fill: chart.Tint(chart.Slate, max(0.04, min(0.6, 12/crowd))), Radius: max(1.1, min(2.6, 1+30/crowd))})
	for _, limit := range []float64{1, 2} {
		p.Horizontal(limit, chart.Dashed(chart.Grey))
	}
	model(reach)
	distances, means := binnedMeans(pairs, reach)
	p.Points(distances, means, binStyle)
}

// binnedMeans averages the pairs in bins of equal width up to reach, leaving out bins with too few.
func binnedMeans(pairs []overview.Pair, reach float64) (distances, means []float64) {
	const fewest = 3
	bins := make([]struct{ n, distance, estimate float64 }, max(1, min(20, len(pairs)/15)))
	for _, p := range pairs {
		if artifact.Finite(p.Estimate) {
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

// CurveDistances crowds near 0, where curves are steep, but leaves out 0, where a nugget makes them jump.
func CurveDistances(reach float64) []float64 {
	distances := make([]float64, 48)
	for i := range distances {
		distances[i] = reach * max(1e-6, math.Pow(float64(i)/float64(len(distances)-1), 2))
	}
	return distances
}

// CoefficientAlong returns the extremal coefficient as a function of distance in one direction.
func CoefficientAlong(r *result.Result, angle float64) func(float64) result.Summary {
	sin, cos := math.Sincos(angle)
	return func(d float64) result.Summary { return r.ExtremalCoefficient(d*cos, d*sin) }
}
