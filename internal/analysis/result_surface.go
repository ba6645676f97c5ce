package analysis

import (
	"context"
	"math"
	"slices"

	"github.com/paulmach/orb"

	"spate/internal/extremes/surface"
	"spate/internal/parallel"
	"spate/internal/seq"
	"spate/internal/weighted"
)

// Bounds on points times draws. Beyond them, fewer draws stand for the posterior.
const (
	// MapWork keeps a picture quick.
	MapWork = 6_000_000
	// GridWork is for numbers that are exported.
	GridWork = 40_000_000
)

// Surface returns the posterior median of a quantity at points of the plane, in the year Spec.Year.
// It is NaN where [Result.Intervals] is.
func (r *Result) Surface(points []orb.Point, q Quantity) []float64 {
	projection := r.Data.Projection()
	places := make([]Point, len(points))
	for i, p := range points {
		given := projection.Inverse(p)
		places[i] = Point{X: given[0], Y: given[1]}
	}
	medians := make([]float64, len(points))
	for i, v := range r.overPoints(places, q, r.Spec.Year, MapWork, false) {
		medians[i] = v.Median
	}
	return medians
}

// Intervals describes a quantity at many points in a year, within a bound on the work. It is NaN
// where a term has no value or the scale is not positive, and under at-site margins.
func (r *Result) Intervals(points []Point, q Quantity, year, work int) []Interval {
	return r.overPoints(points, q, year, work, true)
}

// overPoints is [Result.Intervals], which can spare the bounds.
func (r *Result) overPoints(points []Point, q Quantity, year, work int, bounds bool) []Interval {
	values := slices.Repeat([]Interval{{math.NaN(), math.NaN(), math.NaN()}}, len(points))
	if len(r.Sites) > 0 {
		return values
	}
	m, read, typical := r.margins(), q.reader(r.Data.Sign()), r.typicalSurfaces()
	draws, chosen, pairwise := m.surfaces, seq.Indices(len(r.Draws)), r.Spec.Method == Pairwise
	if n := max(400, work/max(1, len(points))); n < len(draws.draws) {
		chosen = weighted.Resample(draws.weights, n)
		draws = coefficientDraws{draws: seq.Pick(draws.draws, chosen)}
	}
	var fields *kriging
	if r.HasField(q.Kind) {
		fields = r.newKriging(chosen)
	}
	projection := r.Data.Projection()
	describe := func(from, to int) {
		marginAt, draws := r.marginFinder(year), draws
		var sample weighted.Sample
		for i := from; i < to; i++ {
			p, v := marginAt(points[i]).terms, &values[i]
			d := m.dist(&p, typical)
			if !usable(d) {
				continue
			}
			if v.Median = read(d); pairwise && !bounds {
				continue
			}
			if fields != nil {
				draws.shifts = func() []shift { return fields.at(projection.Forward(orb.Point{points[i].X, points[i].Y})) }
			}
			sample = draws.sampleDraws(sample, func(c gevDraw) float64 { return read(m.dist(&p, c)) })
			if !pairwise {
				v.Median = sample.Quantile(0.5)
			}
			if bounds {
				v.Lower, v.Upper = min(v.Median, sample.Quantile(0.025)), max(v.Median, sample.Quantile(0.975))
			}
		}
	}
	const chunk = 256
	if err := parallel.For(context.Background(), r.Spec.Threads, (len(points)+chunk-1)/chunk, func(_, k int) error {
		describe(k*chunk, min(len(points), (k+1)*chunk))
		return nil
	}); err != nil {
		panic(err) // It can only be a panic, from another goroutine.
	}
	return values
}

// Interpolated lists the station columns that [Result.Surface] has to interpolate between stations.
func (r *Result) Interpolated() []string {
	x, y := r.Data.Axes()
	var names []string
	for _, f := range r.margins().formulas {
		for _, name := range f.Variables() {
			if name != x && name != y && name != surface.Year && !slices.Contains(names, name) {
				names = append(names, name)
			}
		}
	}
	return names
}

// inverseDistance interpolates with weights of distance⁻⁴, which keeps to the stations' own range
// and, in two dimensions, lets the near ones outweigh any number of far ones.
func inverseDistance(stations []orb.Point, values []float64, at orb.Point) float64 {
	var sum, total float64
	for s, p := range stations {
		square := (p[0]-at[0])*(p[0]-at[0]) + (p[1]-at[1])*(p[1]-at[1])
		if square == 0 {
			return values[s]
		}
		w := 1 / (square * square)
		sum += w * values[s]
		total += w
	}
	return sum / total
}
