package terms

import (
	"math"
	"slices"

	"github.com/paulmach/orb"
	"gonum.org/v1/gonum/stat"

	"spate/internal/dataset"
	"spate/internal/extremes/surface"
	"spate/internal/geo"
	"spate/internal/seq"
)

// inverseDistance interpolates with weights of distance⁻⁴, which keeps to the stations' own range
// and, in two dimensions, lets the near ones outweigh any number of far ones. It passes over NaN.
func inverseDistance(stations []orb.Point, values []float64, at orb.Point) float64 {
	var sum, total float64
	for s, p := range stations {
		if math.IsNaN(values[s]) {
			continue
		}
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

// CovariatesAmong returns, once each, those of some variables that are neither a coordinate nor the year.
func CovariatesAmong(d *dataset.Dataset, variables []string) (names []string) {
	x, y := d.Axes()
	for _, name := range variables {
		if name != x && name != y && name != surface.Year && !slices.Contains(names, name) {
			names = append(names, name)
		}
	}
	return names
}

// interpolant is a station column, with what is known of the error of interpolating it.
type interpolant struct {
	// stations and values leave out the stations that lack it.
	stations []orb.Point
	values   []float64
	// variance is that of the values. Error is the mean square of the misses when each is interpolated
	// from the others, at the mean distance spacing from the nearest of them.
	variance, meanSquareError, spacing float64
	lo, hi                             float64
}

// mostValidated bounds the stations that are interpolated from the others, since each costs a pass over all.
const mostValidated = 300

func newInterpolant(stations []orb.Point, column []float64) *interpolant {
	known := slices.DeleteFunc(seq.Indices(len(column)), func(s int) bool { return math.IsNaN(column[s]) })
	in := &interpolant{stations: seq.Pick(stations, known), values: seq.Pick(column, known)}
	if len(known) < 2 {
		return in
	}
	in.variance = stat.Variance(in.values, nil)
	in.lo, in.hi = slices.Min(in.values), slices.Max(in.values)
	others, tested := slices.Clone(in.values), seq.Thin(seq.Indices(len(known)), mostValidated)
	for _, s := range tested {
		others[s] = math.NaN()
		miss := inverseDistance(in.stations, others, in.stations[s]) - in.values[s]
		others[s] = in.values[s]
		in.meanSquareError += miss * miss / float64(len(tested))
		in.spacing += min(geo.Nearest(in.stations[:s], in.stations[s]), geo.Nearest(in.stations[s+1:], in.stations[s])) / float64(len(tested))
	}
	return in
}

// skill returns the share of the column's variance that interpolation explains.
func (in *interpolant) skill() float64 { return 1 - in.meanSquareError/in.variance }

// at returns the value at a point, and its standard error. The error's variance grows in proportion
// to the distance from the nearest station, as under a linear variogram, up to that of guessing.
func (in *interpolant) at(p orb.Point) (value, stdErr float64) {
	variance := max(in.variance, in.meanSquareError)
	if in.spacing > 0 {
		variance = min(variance, in.meanSquareError*geo.Nearest(in.stations, p)/in.spacing)
	}
	return inverseDistance(in.stations, in.values, p), math.Sqrt(variance)
}

// bound keeps a plausible value near the stations' range, and positive if they all are.
func (in *interpolant) bound(value float64) float64 {
	margin := (in.hi - in.lo) / 4
	lo := in.lo - margin
	if in.lo > 0 {
		lo = max(lo, in.lo/2)
	}
	return max(lo, min(in.hi+margin, value))
}
