package diagnose

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"spate/internal/analysis/result"
	"spate/internal/weighted"
)

// ensemble holds one vector of statistics for each replicate.
type ensemble [][]float64

func (e ensemble) column(k int) []float64 {
	column := make([]float64, len(e))
	for i, row := range e {
		column[i] = row[k]
	}
	return column
}

// standardise returns how many standard deviations each observed statistic lies from the
// replicates' mean, and the greatest such size within each replicate, ascending. The data count
// as one more replicate, so that under the model they are exchangeable with the rest.
func (e ensemble) standardise(observed []float64) (z, greatest []float64) {
	z, greatest = make([]float64, len(observed)), make([]float64, len(e))
	for k, v := range observed {
		column := e.column(k)
		mean, sd := stat.MeanStdDev(append(column, v), nil)
		if !(sd > 1e-9*(1+math.Abs(mean))) {
			continue
		}
		z[k] = (v - mean) / sd
		for i, x := range column {
			greatest[i] = max(greatest[i], math.Abs(x-mean)/sd)
		}
	}
	slices.Sort(greatest)
	return z, greatest
}

// PValue returns the share of replicates, the data among them, that stray at least as far as z.
func PValue(z float64, greatest []float64) float64 {
	below, _ := slices.BinarySearch(greatest, math.Abs(z))
	return float64(len(greatest)-below+1) / float64(len(greatest)+1)
}

// farthest returns the index of the z of greatest size.
func farthest(z []float64) int {
	worst := 0
	for k := range z {
		if math.Abs(z[k]) > math.Abs(z[worst]) {
			worst = k
		}
	}
	return worst
}

// envelope lays the observed statistics beside the replicates'. A nil x stands for their median.
func (e ensemble) envelope(x, observed []float64) result.Envelope {
	env := result.Envelope{X: x, Observed: observed, P: 1}
	sample := make(weighted.Sample, len(e))
	for k := range observed {
		for i, row := range e {
			sample[i] = weighted.Value{X: row[k], Weight: 1}
		}
		band := result.IntervalOf(sample)
		env.Lower, env.Median, env.Upper = append(env.Lower, band.Lower), append(env.Median, band.Median), append(env.Upper, band.Upper)
	}
	if x == nil {
		env.X = env.Median
	}
	if z, greatest := e.standardise(observed); len(z) > 0 {
		env.P = PValue(z[farthest(z)], greatest)
	}
	return env
}

// gather returns one vector of statistics from each replicate.
func gather[T any](replicates []*T, statistics func(*T) []float64) ensemble {
	var e ensemble
	for _, r := range replicates {
		if r != nil {
			e = append(e, statistics(r))
		}
	}
	return e
}

// yearlyMaxima returns, ascending, the greatest value among some stations in each year in which
// any of them has one.
func yearlyMaxima(values [][]float64, stations []int) []float64 {
	maxima := slices.Repeat([]float64{math.Inf(-1)}, len(values[0]))
	for _, s := range stations {
		for t, v := range values[s] {
			if v > maxima[t] {
				maxima[t] = v
			}
		}
	}
	maxima = slices.DeleteFunc(maxima, func(v float64) bool { return math.IsInf(v, -1) })
	slices.Sort(maxima)
	return maxima
}
