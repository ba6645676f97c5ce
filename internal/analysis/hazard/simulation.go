// Package hazard works out joint probabilities, areal levels and losses from a finished run.
package hazard

import (
	"cmp"
	"context"
	"math"
	"math/rand/v2"
	"slices"
	"sync/atomic"

	"github.com/paulmach/orb"
	"gonum.org/v1/gonum/stat"

	"spate/internal/abc"
	"spate/internal/analysis/result"
	"spate/internal/analysis/stream"
	"spate/internal/extremes/risk"
	"spate/internal/extremes/simulate"
	"spate/internal/fault"
	"spate/internal/parallel"
	"spate/internal/seq"
	"spate/internal/weighted"
)

const (
	// riskDraws is how many draws stand for the posterior where each needs a simulation.
	riskDraws = 200
	// usualWork is the count of storm heights that an answer draws at an effort of 1, and mostWork
	// the count beyond which it is refused.
	usualWork, mostWork = 1e8, 3e10
)

// Simulation says how to simulate an answer. The seed is the run's.
type Simulation struct {
	// Year is the one to which the margins refer under a trend.
	Year int
	// Effort multiplies the count of simulations. It is at least 1.
	Effort int
	// Progress is called with the share that is done, from any goroutine.
	Progress func(fraction float64)
}

// Part returns the settings for the part of the work between two fractions.
func (s Simulation) Part(from, to float64) Simulation {
	whole := s.Progress
	s.Progress = func(fraction float64) { whole(from + (to-from)*fraction) }
	return s
}

// size returns how many draws, and how many years in each of a draw's two batches, fit the budget.
func (s Simulation) size(workPerYear float64, least int) (draws, years int, err error) {
	draws, years = riskDraws, min(4000, int(usualWork/(2*riskDraws*workPerYear)))
	if years < least {
		draws, years = max(riskDraws/2, riskDraws*years/least), least
	}
	years *= s.Effort
	if 2*float64(draws*years)*workPerYear > mostWork {
		return 0, 0, fault.Inputf("effort", "This would take too long to simulate. Choose fewer stations, rarer thresholds or less effort.")
	}
	return draws, years, nil
}

// Estimate is the posterior of a number that is simulated under each draw.
type Estimate struct {
	result.Interval
	// Error is the Monte Carlo standard error of the median, and 0 for a closed form. It counts the
	// draws as a random sample, and so errs on the large side.
	Error float64
}

// batches holds two independent estimates of one number under each of some draws.
type batches [][2]float64

// estimate describes the posterior. The batches' differences measure the noise of the simulation,
// and the draws are pulled together until that is no longer part of their spread.
func (b batches) estimate() Estimate {
	there, back := math.Log, math.Exp
	if slices.ContainsFunc(b, func(v [2]float64) bool { return v[0]+v[1] <= 0 }) {
		there = func(x float64) float64 { return x }
		back = there
	}
	sample, finite, noise := make(weighted.Sample, len(b)), []float64{}, 0.0
	for i, v := range b {
		mean := (v[0] + v[1]) / 2
		sample[i] = weighted.Value{X: there(mean), Weight: 1}
		if !math.IsInf(mean, 0) {
			off := there(max(v[0], v[1])) - sample[i].X
			finite, noise = append(finite, sample[i].X), noise+off*off
		}
	}
	raw := result.IntervalOf(sample)
	if math.IsInf(raw.Median, 0) {
		return Estimate{Interval: result.Interval{Lower: back(raw.Lower), Median: raw.Median, Upper: raw.Upper}}
	}
	shrinkage := 1.0
	if total := stat.Variance(finite, nil); total > 0 {
		shrinkage = math.Sqrt(max(0, 1-noise/float64(len(finite))/total))
	}
	end := func(x float64) float64 {
		if math.IsInf(x, 0) {
			return x
		}
		return back(raw.Median + shrinkage*(x-raw.Median))
	}
	// The sample median's rank has the standard deviation 1/(2√n). The slope is taken over three times that.
	reach := 1.5 / math.Sqrt(float64(len(b)))
	above := min(sample.Quantile(0.5+reach), slices.Max(finite))
	return Estimate{result.Interval{Lower: end(raw.Lower), Median: back(raw.Median), Upper: end(raw.Upper)}, (back(above) - back(sample.Quantile(0.5-reach))) / 6}
}

// exactly describes some numbers that have a closed form under each draw.
func exactly(r *result.Result, f func(draw int) []float64) []Estimate {
	var samples []weighted.Sample
	for draw, weight := range r.Weights {
		values := f(draw)
		if samples == nil {
			samples = make([]weighted.Sample, len(values))
		}
		for k, v := range values {
			samples[k] = append(samples[k], weighted.Value{X: v, Weight: weight})
		}
	}
	estimates := make([]Estimate, len(samples))
	for k, sample := range samples {
		estimates[k].Interval = result.IntervalOf(sample)
	}
	return estimates
}

// spreadDraws returns n draws of equal weight, evenly spread over the posterior of key, so that
// whatever goes with key keeps its quantiles.
func spreadDraws(r *result.Result, n int, key func(draw int) float64) []int {
	order, keys := make([]int, len(r.Weights)), make([]float64, len(r.Weights))
	for i := range keys {
		order[i], keys[i] = i, key(i)
	}
	slices.SortStableFunc(order, func(i, j int) int { return cmp.Compare(keys[i], keys[j]) })
	return seq.Pick(order, weighted.Resample(seq.Pick(r.Weights, order), n))
}

// overStorms calls f twice under each draw, and returns the batches of each number that it gives.
// The storms are nil in a run that has no dependence model.
func overStorms(ctx context.Context, r *result.Result, sim Simulation, points []orb.Point, draws []int, f func(draw int, storms risk.Storms, rng *rand.Rand) []float64) ([]batches, error) {
	sources, values := make([]*simulate.Storms, parallel.Workers(r.Spec.Threads)), make([][2][]float64, len(draws))
	var done atomic.Int64
	err := parallel.For(ctx, r.Spec.Threads, len(draws), func(id, i int) error {
		rng := abc.Stream(r.Spec.Seed, stream.Storms, i)
		var storms risk.Storms
		if len(r.Data.Stations) > 1 {
			if sources[id] == nil {
				sources[id] = simulate.NewStorms(points)
			}
			if sources[id].Set(r.Models().Draws[draws[i]], rng) != nil {
				return errUnsimulable
			}
			storms = sources[id].From
		}
		values[i] = [2][]float64{f(draws[i], storms, rng), f(draws[i], storms, rng)}
		sim.Progress(float64(done.Add(1)) / float64(len(draws)))
		return nil
	})
	if err != nil {
		return nil, err
	}
	all := make([]batches, len(values[0][0]))
	for k := range all {
		for _, v := range values {
			all[k] = append(all[k], [2]float64{v[0][k], v[1][k]})
		}
	}
	return all, nil
}

var errUnsimulable = fault.Inputf("", "The fitted dependence cannot be simulated at these places: some of its draws are too extreme for the distances between them. Choose places closer together, or fit again with narrower priors.")
