// Package eta forecasts how long a run will take.
package eta

import (
	"cmp"
	"context"
	"math"
	"slices"
	"time"

	"spate/internal/analysis/abcfit"
	"spate/internal/analysis/diagnose"
	"spate/internal/analysis/model"
	"spate/internal/analysis/plan"
	"spate/internal/analysis/spec"
	"spate/internal/dataset"
	"spate/internal/extremes/pairwise"
	"spate/internal/parallel"
	"spate/internal/seq"
)

const (
	// The rough fit uses the stations of pilotPairs pairs, or of more if it takes that to have
	// pilotValues values. Each has pilotPartners partners.
	pilotPairs, pilotValues, pilotPartners = 12, 2000, 8
)

// RunTime is how long a run is likely to take on this machine, with nothing else running.
type RunTime struct {
	// Work is the processor time, and Wall that shared among the run's threads.
	Work, Wall time.Duration
	// Dependence is the family that was timed. Under [spec.Auto] it is the one that a rough fit prefers,
	// and the run may choose another.
	Dependence string
}

// Forecast forecasts the time of a run, and refuses what the run would. It times each step of the
// run on the data, at roughly fitted parameters, and multiplies by how often a run takes that step.
func Forecast(ctx context.Context, d *dataset.Dataset, spec spec.Spec) (RunTime, error) {
	threads := min(parallel.Workers(spec.Threads), parallel.Workers(0))
	spec.Threads = 1
	start := time.Now()
	p, err := plan.New(d, spec)
	if err != nil {
		return RunTime{}, err
	}
	if len(p.Data.Stations) == 1 {
		return stationRunTime(p, threads), nil
	}
	serial := time.Since(start).Seconds()
	m, margins, err := p.Fitter.Pilot()
	if err != nil {
		return RunTime{}, err
	}
	pilots, err := pilotFits(ctx, p, m)
	if err != nil {
		return RunTime{}, err
	}
	fits, err := fitSeconds(ctx, p, pilots)
	if err != nil {
		return RunTime{}, err
	}
	draws, err := drawSeconds(ctx, p, pilots[0])
	if err != nil {
		return RunTime{}, err
	}
	shared := margins + fits + draws
	duration := func(seconds float64) time.Duration { return time.Duration(min(seconds, 1e9) * float64(time.Second)) }
	return RunTime{duration(serial + shared), duration(serial + shared/float64(threads)), pilots[0].Dependence.Family.Name}, ctx.Err()
}

// pilotFits returns the candidates, best first, with the margins of m and the dependence that suits
// a few stations. Of each fit, only the coordinates are set.
func pilotFits(ctx context.Context, p *plan.Plan, m model.Model) ([]*model.Model, error) {
	stations := pilotStations(p)
	points, values := seq.Pick(p.Data.Points(), stations), seq.Pick(m.Margins.GumbelScale(m.MarginsMode), stations)
	few := *p
	few.Pairs = pairwise.Choose(points, values, pilotPartners)
	models, err := few.FitCandidates(ctx, model.GumbelMargins(values))
	for i, fitted := range models {
		whole := m
		whole.Dependence, whole.Fit = fitted.Dependence, &pairwise.Fit{}
		whole.Fit.X = slices.Concat(fitted.Fit.X, m.MarginsMode)
		models[i] = &whole
	}
	return models, err
}

// pilotStations returns a few stations that show the dependence: the ends of short pairs with many
// years in common, from all over the network.
func pilotStations(p *plan.Plan) []int {
	shared := func(pair pairwise.Pair) (years int) {
		for t, y := range p.Data.Values[pair.I] {
			if !math.IsNaN(y + p.Data.Values[pair.J][t]) {
				years++
			}
		}
		return years
	}
	most := 0
	for _, pair := range p.Pairs {
		most = max(most, shared(pair))
	}
	pairs := slices.DeleteFunc(slices.Clone(p.Pairs), func(pair pairwise.Pair) bool { return 2*shared(pair) < most })
	slices.SortStableFunc(pairs, func(a, b pairwise.Pair) int { return cmp.Compare(a.Distance(), b.Distance()) })
	var stations []int
	for _, pair := range seq.Thin(pairs[:min(len(pairs), len(p.Data.Stations))], max(pilotPairs, pilotValues/(2*most))) {
		stations = append(stations, pair.I, pair.J)
	}
	slices.Sort(stations)
	return slices.Compact(stations)
}

// stationRunTime is rough, from the cost of refitting a simulated value, since such a run takes only seconds.
func stationRunTime(p *plan.Plan, threads int) RunTime {
	const perValue = 2 * time.Microsecond
	work := time.Duration(p.Spec.StationBudget()*len(p.Data.Years)) * perValue
	return RunTime{Work: work, Wall: work / time.Duration(threads), Dependence: spec.NoDependence}
}

// A fit takes about this many values of the likelihood for each parameter.
const valuesPerParameter = 3

// fitSeconds returns the time to maximise the likelihood of every candidate.
func fitSeconds(ctx context.Context, p *plan.Plan, models []*model.Model) (seconds float64, err error) {
	for _, m := range models {
		one, err := p.LikelihoodSeconds(ctx, m)
		if err != nil {
			return 0, err
		}
		seconds += valuesPerParameter * float64(len(m.Fit.X)) * one
	}
	return seconds, nil
}

// drawSeconds returns the time of the sampler and the checks.
func drawSeconds(ctx context.Context, p *plan.Plan, m *model.Model) (float64, error) {
	var sampler plan.Costed = p.Method()
	if own, ok := p.Fitter.(plan.Costed); ok {
		sampler = own
	}
	work, err := sampler.Cost(ctx, p, m)
	if err != nil || p.Spec.Checks == spec.NoChecks {
		return work.Seconds, err
	}
	if work.Field > 0 {
		return work.Seconds + diagnose.CheckSeconds(m, work), nil
	}
	scores, err := abcfit.TimeScores(p, m)
	return work.Seconds + scores.Seconds + diagnose.CheckSeconds(m, scores), err
}
