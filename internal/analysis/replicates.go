package analysis

import (
	"context"
	"math"
	"slices"

	"github.com/paulmach/orb"
	"gonum.org/v1/gonum/stat"

	"spate/internal/extremes/block"
	"spate/internal/extremes/simulate"
	"spate/internal/kernel"
	"spate/internal/parallel"
	"spate/internal/weighted"
)

// replicate simulates n data sets on the standard Gumbel scale, each under its own draw of the
// dependence parameters, at the points and in the pattern given. It hands each to use with the
// index of its draw, from several goroutines at once.
func (r *Result) replicate(ctx context.Context, round, n int, points []orb.Point, pattern *block.Pattern, use func(i, draw int, z [][]float64)) error {
	models := r.models()
	newSimulator, _, err := simulate.For(models.estimate, points, pattern)
	if err != nil {
		return err
	}
	draws := r.replicateDraws(n)
	workers := make([]*worker, parallel.Workers(r.Spec.Threads))
	return parallel.For(ctx, r.Spec.Threads, n, func(id, i int) error {
		if workers[id] == nil {
			workers[id] = &worker{simulate: newSimulator(), block: block.New(pattern)}
		}
		w, lane := workers[id], i%kernel.Lanes
		w.rng.Seed(r.Spec.Seed, uint64(round), uint64(i))
		if w.simulate(&w.rng, models.draws[draws[i]], w.block, lane) == nil {
			use(i, draws[i], w.block.Lane(lane))
		}
		return nil
	})
}

// replicateDraws returns the draw of each of n replicates.
func (r *Result) replicateDraws(n int) []int { return weighted.Resample(r.Weights, n) }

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

// chance returns the share of replicates, the data among them, that stray at least as far as z.
func chance(z float64, greatest []float64) float64 {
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
func (e ensemble) envelope(x, observed []float64) Envelope {
	env := Envelope{X: x, Observed: observed, P: 1}
	sample := make(weighted.Sample, len(e))
	for k := range observed {
		for i, row := range e {
			sample[i] = weighted.Value{X: row[k], Weight: 1}
		}
		band := intervalOf(sample)
		env.Lower, env.Median, env.Upper = append(env.Lower, band.Lower), append(env.Median, band.Median), append(env.Upper, band.Upper)
	}
	if x == nil {
		env.X = env.Median
	}
	if z, greatest := e.standardise(observed); len(z) > 0 {
		env.P = chance(z[farthest(z)], greatest)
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
