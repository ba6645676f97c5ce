package result

import (
	"context"
	"math"
	"slices"

	"github.com/paulmach/orb"

	"spate/internal/analysis/spec"
	"spate/internal/parallel"
	"spate/internal/weighted"
)

// Bounds on points times draws. Beyond them, fewer draws stand for the posterior.
const (
	// MapWork keeps a picture quick.
	MapWork = 6_000_000
	// GridWork is for numbers that are exported.
	GridWork = 40_000_000
)

// MapsMean reports whether [Result.Surface] gives the posterior mean of a kind of quantity. A random field
// of shapes varies so little that the steps of a sample median would show as ragged contours.
func (r *Result) MapsMean(kind Kind) bool { return kind == Shape && r.HasField(kind) }

// Surface returns the posterior median of a quantity at points of the plane, or its mean, in the year
// Spec.Year. It is NaN where [Result.Intervals] is.
func (r *Result) Surface(points []orb.Point, q Quantity) []float64 {
	projection := r.Data.Projection()
	places := make([]spec.Point, len(points))
	for i, p := range points {
		given := projection.Inverse(p)
		places[i] = spec.Point{X: given[0], Y: given[1]}
	}
	medians := make([]float64, len(points))
	for i, v := range r.overPoints(places, q, r.Spec.Year, MapWork, false) {
		medians[i] = v.Median
	}
	return medians
}

// Intervals describes a quantity at many points in a year, within a bound on the work. It is NaN
// where a term has no value or the scale is not positive, and under at-site margins.
func (r *Result) Intervals(points []spec.Point, q Quantity, year, work int) []Interval {
	return r.overPoints(points, q, year, work, true)
}

// overPoints is [Result.Intervals], which can spare the bounds.
func (r *Result) overPoints(points []spec.Point, q Quantity, year, work int, bounds bool) []Interval {
	values := slices.Repeat([]Interval{{math.NaN(), math.NaN(), math.NaN()}}, len(points))
	m, ok := r.MarginModel().(SpatialModel)
	if !ok {
		return values
	}
	var chosen []int
	if n := max(400, work/max(1, len(points))); n < len(r.Draws) {
		chosen = weighted.Resample(r.Weights, n)
	}
	drawsAt, read, pointEstimate := m.AtPoints(year, chosen, q.Kind), r.reader(q), r.Traits().PointEstimate
	mean := !bounds && r.MapsMean(q.Kind)
	describe := func(from, to int) {
		var sample weighted.Sample
		for i := from; i < to; i++ {
			draws, v := drawsAt(points[i]), &values[i]
			if !draws.Usable() {
				continue
			}
			v.Median = read(draws.Centre)
			if pointEstimate && !bounds {
				continue
			}
			sample = draws.sample(sample, read)
			if mean {
				v.Median = Summarise(sample).Mean
			} else if !pointEstimate {
				v.Median = sample.Quantile(0.5)
			}
			if bounds {
				v.Lower, v.Upper = min(v.Median, sample.Quantile(0.025)), max(v.Median, sample.Quantile(0.975))
			}
		}
	}
	const chunk = 256
	err := parallel.For(context.Background(), r.Spec.Threads, (len(points)+chunk-1)/chunk, func(_, k int) error {
		describe(k*chunk, min(len(points), (k+1)*chunk))
		return nil
	})
	if err != nil {
		panic(err) // It can only be a panic, from another goroutine.
	}
	return values
}
