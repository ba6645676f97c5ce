package diagnose

import (
	"context"
	"math"
	"slices"

	"github.com/paulmach/orb"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/distuv"

	"spate/internal/analysis/plan"
	"spate/internal/analysis/result"
	"spate/internal/analysis/spec"
	"spate/internal/analysis/stream"
	"spate/internal/analysis/terms"
	"spate/internal/extremes/block"
	"spate/internal/extremes/gev"
	"spate/internal/phrase"
	"spate/internal/seq"
)

// prediction is one data set at the held-out stations, as maxima.
type prediction struct {
	values [][]float64
	// logDensity[s][t] is that of the observed value under the replicate's parameters.
	logDensity [][]float64
}

func checkHeldOut(ctx context.Context, c *plan.Fitted) error {
	r, d := c.Result, c.Plan.Whole.OfStations(c.Plan.HeldOut)
	observed := &prediction{values: d.Maxima()}
	places := seq.Map(seq.Indices(len(d.Stations)), func(s int) spec.Point { return terms.StationPoint(d, s) })
	projection := r.Data.Projection()
	points := seq.Map(places, func(p spec.Point) orb.Point { return projection.Forward(orb.Point{p.X, p.Y}) })
	replicates := make([]*prediction, replicateCount)
	joint, err := r.JointMargins(ctx, places, result.Sites, r.ReplicateDraws(len(replicates)))
	if err != nil {
		return err
	}
	byYear := seq.Map(d.Years, joint)
	err = r.Replicate(ctx, stream.HeldOutCheck, len(replicates), points, block.PatternOf(d.Values), func(i, draw int, z [][]float64) {
		p := &prediction{values: z, logDensity: make([][]float64, len(z))}
		for t, distsOf := range byYear {
			for s, dist := range distsOf(draw) {
				z[s][t] = dist.FromGumbel(z[s][t])
				p.logDensity[s] = append(p.logDensity[s], logDensity(dist, observed.values[s][t]))
			}
		}
		replicates[i] = p
	})
	if replicates = slices.DeleteFunc(replicates, func(p *prediction) bool { return p == nil }); err != nil {
		return err
	} else if len(replicates) < 2 {
		return errNoReplicates
	}
	r.Checks.HeldOut = &result.HeldOut{Data: d}
	judgeHeldOut(c, observed, replicates)
	score(r.Checks.HeldOut, observed, replicates)
	return nil
}

// logDensity is floored, so that one value outside the support leaves a score that can still be compared.
func logDensity(d gev.Dist, y float64) float64 {
	const floor = -50
	if v := d.LogProb(y); v > floor {
		return v
	}
	return floor
}

// heldOutAlpha is [alpha] for the two tests of held-out stations, which only some runs make.
const heldOutAlpha = 0.01

func judgeHeldOut(c *plan.Fitted, observed *prediction, replicates []*prediction) {
	const title = "Stations held out"
	h := c.Result.Checks.HeldOut
	// judge returns the envelope of the yearly extremes over some stations, and the strays from it
	// of the data and of each replicate.
	judge := func(stations []int) (result.Envelope, []float64, ensemble) {
		sorted := func(p *prediction) []float64 {
			v := yearlyMaxima(p.values, stations)
			floats.Scale(h.Data.Sign(), v)
			slices.Sort(v)
			return v
		}
		e, data := gather(replicates, sorted), sorted(observed)
		deviations := append(e, data).deviations()
		return e.envelope(nil, data), deviations[len(e)], deviations[:len(e)]
	}
	all := groupsOf(h.Data.Points())[0].Stations
	var data []float64
	simulated := make(ensemble, len(replicates))
	for s := range all {
		env, stray, others := judge(all[s : s+1])
		h.Stations, data = append(h.Stations, env), append(data, stray...)
		for i := range simulated {
			simulated[i] = append(simulated[i], others[i]...)
		}
	}
	z, greatest := simulated.standardise(data)
	var missed []string
	least := 1.0
	for s := range all {
		p := min(PValue(z[2*s], greatest), PValue(z[2*s+1], greatest))
		h.Stations[s].P, h.Missed, least = p, append(h.Missed, p <= heldOutAlpha), min(least, p)
		if h.Missed[s] {
			missed = append(missed, h.Data.Stations[s].ID)
		}
	}
	env, stray, others := judge(all)
	z, greatest = others.standardise(stray)
	h.Group, h.Group.P = env, PValue(z[farthest(z)], greatest)
	switch {
	case len(missed) > 0:
		remedy := "Add terms to the surfaces, or expect the same at ungauged places."
		if !c.Result.Traits().RandomFields {
			remedy = "Add terms to the surfaces or use " + spec.RecommendedMargins().Offer() + ", or else expect the same at ungauged places."
		}
		c.Fail(result.CheckHeldOut, title, remedy, "The predictions miss held-out %s.", phrase.SomeOf("station", missed))
	case h.Group.P <= heldOutAlpha:
		c.Fail(result.CheckHeldOut, title, "Try another dependence model, or add terms to the surfaces.", "The predictions miss the yearly extreme over the held-out stations.")
	case min(least, h.Group.P) < 0.1:
		c.Pass(result.CheckHeldOut, title, "The held-out stations lie near the edge of what the fit predicts, but chance could explain that.")
	default:
		c.Pass(result.CheckHeldOut, title, "The fit predicts the stations that it never saw, and the yearly extreme over them.")
	}
}

// deviations returns two numbers for each row of sorted values: how far it lies above the other rows,
// and how much more steeply it rises. Both come from normal scores of ranks, which heavy tails leave steady.
func (e ensemble) deviations() ensemble {
	deviations := make(ensemble, len(e))
	for i := range deviations {
		deviations[i] = make([]float64, 2)
	}
	for k := range e[0] {
		sorted := slices.Sorted(slices.Values(e.column(k)))
		for i, row := range e {
			rank, _ := slices.BinarySearch(sorted, row[k])
			score := distuv.UnitNormal.Quantile((float64(rank) + 0.5) / float64(len(e)))
			deviations[i][0] += score
			deviations[i][1] += score * (float64(k) - float64(len(row)-1)/2)
		}
	}
	return deviations
}

func score(h *result.HeldOut, observed *prediction, replicates []*prediction) {
	var values, years float64
	n := len(replicates)
	forecast, group, logs := make([]float64, n), make([]float64, n), make([]float64, n)
	for t := range h.Data.Years {
		top := math.Inf(-1)
		for i := range group {
			group[i] = top
		}
		for s, series := range observed.values {
			if math.IsNaN(series[t]) {
				continue
			}
			for i, p := range replicates {
				forecast[i], logs[i] = p.values[s][t], p.logDensity[s][t]
				group[i] = max(group[i], forecast[i])
			}
			h.CRPS += crps(forecast, series[t])
			h.LogScore -= floats.LogSumExp(logs) - math.Log(float64(n))
			top = max(top, series[t])
			values++
		}
		if !math.IsInf(top, -1) {
			h.GroupCRPS += crps(group, top)
			years++
		}
	}
	h.CRPS, h.LogScore, h.GroupCRPS = h.CRPS/values, h.LogScore/values, h.GroupCRPS/years
}

// crps returns E|X − y| − E|X − X′|/2 for a forecast sample X, which it sorts.
func crps(forecast []float64, y float64) float64 {
	slices.Sort(forecast)
	n := float64(len(forecast))
	var sum float64
	for i, x := range forecast {
		sum += math.Abs(x-y)/n - x*(2*float64(i)-n+1)/(n*(n-1))
	}
	return sum
}
