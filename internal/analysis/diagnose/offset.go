package diagnose

import (
	"github.com/paulmach/orb"
	"gonum.org/v1/gonum/stat"

	"spate/internal/extremes/maxstable"
	"spate/internal/seq"
)

// offset is how far the data's extremal coefficients lie above the model's, over all the bins, and its p-value.
type offset struct{ size, p float64 }

// pairsOffset tests for a curve that is too high or too low as a whole.
//
// The envelope of the bins is slow to see that. Each replicate has its own draw of the parameters, so
// the envelope holds the posterior's spread as well as the sampling error. But the posterior was
// fitted to these very data, and a sound one sits on them. So here the data's distance from the
// posterior's mean curve is set against each replicate's distance from the curve of its own draw.
func pairsOffset(observed *TestStatistics, replicates []*TestStatistics) offset {
	if len(observed.Pairs) == 0 {
		return offset{p: 1}
	}
	curves := gather(replicates, func(f *TestStatistics) []float64 { return []float64{f.modelPairs} }).column(0)
	misses := gather(replicates, func(f *TestStatistics) []float64 { return []float64{stat.Mean(f.Pairs, nil) - f.modelPairs} })
	miss := stat.Mean(observed.Pairs, nil) - stat.Mean(curves, nil)
	z, greatest := misses.standardise([]float64{miss})
	return offset{size: miss - stat.Mean(misses.column(0), nil), p: PValue(z[0], greatest)}
}

// meanCoefficient returns a model's extremal coefficient, averaged over a few pairs of each bin.
func (st *dependenceStatistics) meanCoefficient(m maxstable.Model, points []orb.Point) (mean float64) {
	const perBin = 8
	for _, bin := range st.Pairs {
		some := seq.Thin(bin, perBin)
		for _, pair := range some {
			a, b := points[pair.Stations[0]], points[pair.Stations[1]]
			mean += maxstable.Coefficient(m, a[0]-b[0], a[1]-b[1]) / float64(len(some)*len(st.Pairs))
		}
	}
	return mean
}
