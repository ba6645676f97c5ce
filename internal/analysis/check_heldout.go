package analysis

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/paulmach/orb"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/distuv"

	"spate/internal/abc"
	"spate/internal/analysis/stream"
	"spate/internal/extremes/block"
	"spate/internal/extremes/gev"
	"spate/internal/fault"
	"spate/internal/phrase"
)

// holdOut takes from the data the stations that are to be predicted instead of fitted.
func (p *plan) holdOut() error {
	d := p.data
	out, err := stationsNamed(d, "hold-out", p.spec.HoldOut)
	if err != nil || len(out)+p.spec.HoldOutRandom == 0 {
		return err
	}
	field, want := "hold-out", len(out)+p.spec.HoldOutRandom
	if p.spec.HoldOutRandom > 0 {
		field = "hold-out-random"
	}
	if p.spec.Margins == AtSiteMargins {
		return fault.Inputf(field, "%s: at-site margins say nothing of a station that is held out. Use response surfaces or %s, or hold none out.", field, latentOffer)
	}
	if len(d.Stations)-want < 2 {
		return fault.Inputf(field, "%s: holding out %d of %d stations leaves fewer than two to fit. Hold out fewer; a fifth is usual.", field, want, len(d.Stations))
	}
	for _, s := range abc.Stream(p.spec.Seed, stream.HoldOut, 0).Perm(len(d.Stations)) {
		if len(out) < want && !slices.Contains(out, s) {
			out = append(out, s)
		}
	}
	slices.Sort(out)
	p.whole, p.heldOut, p.data = d, out, d.WithoutStations(out)
	p.data.Notes = append(slices.Clone(d.Notes), fmt.Sprintf("This run holds out %s, to test its predictions.", phrase.AllOf("station", d.IDs(out))))
	return nil
}

// prediction is one data set at the held-out stations, as maxima.
type prediction struct {
	values [][]float64
	// logDensity[s][t] is that of the observed value under the replicate's parameters.
	logDensity [][]float64
}

func (c *checker) heldOut(ctx context.Context) error {
	r, d := c.result, c.plan.whole.OfStations(c.plan.heldOut)
	observed := &prediction{values: d.Maxima()}
	points := make([]orb.Point, len(d.Stations))
	places := make([][]place, len(d.Stations))
	m, v, longitude := r.margins(), variablesOf(d), longitudeOf(r.Data)
	xName, _ := d.Axes()
	for s, station := range d.Stations {
		points[s], v[xName][s] = r.Data.Projection().Forward(orb.Point{station.X, station.Y}), longitude(station.X)
		for _, year := range d.Years {
			places[s] = append(places[s], m.placeOf(v, s, year))
		}
	}
	replicates := make([]*prediction, replicateCount)
	shifts, err := r.jointShifts(ctx, points, r.replicateDraws(len(replicates)))
	if err != nil {
		return err
	}
	err = r.replicate(ctx, stream.HeldOutCheck, len(replicates), points, block.PatternOf(d.Values), func(i, draw int, z [][]float64) {
		p := &prediction{values: z, logDensity: make([][]float64, len(z))}
		for s := range z {
			for t, u := range z[s] {
				dist := m.dist(&places[s][t], gevDraw{m.surfaces.draws[draw], shifts[draw][s]})
				z[s][t], p.logDensity[s] = dist.FromGumbel(u), append(p.logDensity[s], logDensity(dist, observed.values[s][t]))
			}
		}
		replicates[i] = p
	})
	if replicates = slices.DeleteFunc(replicates, func(p *prediction) bool { return p == nil }); err != nil {
		return err
	} else if len(replicates) < 2 {
		return errNoReplicates
	}
	r.Checks.HeldOut = &HeldOut{Data: d}
	c.judgeHeldOut(observed, replicates)
	r.Checks.HeldOut.score(observed, replicates)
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

// heldOutAlarm is [alarm] for the two tests of held-out stations, which only some runs make.
const heldOutAlarm = 0.01

func (c *checker) judgeHeldOut(observed *prediction, replicates []*prediction) {
	const title = "Stations held out"
	h := c.result.Checks.HeldOut
	// judge returns the envelope of the yearly extremes over some stations, and the strays from it
	// of the data and of each replicate.
	judge := func(stations []int) (Envelope, []float64, ensemble) {
		sorted := func(p *prediction) []float64 {
			v := yearlyMaxima(p.values, stations)
			floats.Scale(h.Data.Sign(), v)
			slices.Sort(v)
			return v
		}
		e, data := gather(replicates, sorted), sorted(observed)
		strays := append(e, data).strays()
		return e.envelope(nil, data), strays[len(e)], strays[:len(e)]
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
		p := min(chance(z[2*s], greatest), chance(z[2*s+1], greatest))
		h.Stations[s].P, h.Missed, least = p, append(h.Missed, p <= heldOutAlarm), min(least, p)
		if h.Missed[s] {
			missed = append(missed, h.Data.Stations[s].ID)
		}
	}
	env, stray, others := judge(all)
	z, greatest = others.standardise(stray)
	h.Group, h.Group.P = env, chance(z[farthest(z)], greatest)
	switch {
	case len(missed) > 0:
		remedy := "Add terms to the surfaces, or expect the same at ungauged places."
		if c.result.Latent == nil {
			remedy = "Add terms to the surfaces or use " + latentOffer + ", or else expect the same at ungauged places."
		}
		c.fail(CheckHeldOut, title, remedy, "The predictions miss held-out %s.", phrase.SomeOf("station", missed))
	case h.Group.P <= heldOutAlarm:
		c.fail(CheckHeldOut, title, "Try another dependence model, or add terms to the surfaces.", "The predictions miss the yearly extreme over the held-out stations.")
	case min(least, h.Group.P) < 0.1:
		c.pass(CheckHeldOut, title, "The held-out stations lie near the edge of what the fit predicts, but chance could explain that.")
	default:
		c.pass(CheckHeldOut, title, "The fit predicts the stations that it never saw, and the yearly extreme over them.")
	}
}

// strays returns two numbers for each row of sorted values: how far it lies above the other rows,
// and how much more steeply it rises. Both come from normal scores of ranks, which heavy tails leave steady.
func (e ensemble) strays() ensemble {
	strays := make(ensemble, len(e))
	for i := range strays {
		strays[i] = make([]float64, 2)
	}
	for k := range e[0] {
		sorted := slices.Sorted(slices.Values(e.column(k)))
		for i, row := range e {
			rank, _ := slices.BinarySearch(sorted, row[k])
			score := distuv.UnitNormal.Quantile((float64(rank) + 0.5) / float64(len(e)))
			strays[i][0] += score
			strays[i][1] += score * (float64(k) - float64(len(row)-1)/2)
		}
	}
	return strays
}

func (h *HeldOut) score(observed *prediction, replicates []*prediction) {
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
