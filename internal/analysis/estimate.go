package analysis

import (
	"cmp"
	"context"
	"math"
	"slices"
	"time"

	"spate/internal/dataset"
	"spate/internal/extremes/pairwise"
	"spate/internal/extremes/surface"
	"spate/internal/parallel"
	"spate/internal/seq"
)

const (
	// The rough fit uses the stations of roughPairs pairs, or of more if it takes that to have
	// roughValues values. Each has roughPartners partners.
	roughPairs, roughValues, roughPartners = 12, 2000, 8
)

// Forecast is how long a run is likely to take on this machine, with nothing else running.
type Forecast struct {
	// Work is the processor time, and Wall that shared among the run's threads.
	Work, Wall time.Duration
	// Dependence is the family that was timed. Under [Auto] it is the one that a rough fit prefers,
	// and the run may choose another.
	Dependence string
}

// EstimateTime forecasts the time of [Run], and refuses what [Validate] does. It times each step of the
// run on the data, at roughly fitted parameters, and multiplies by how often a run takes that step.
func EstimateTime(ctx context.Context, d *dataset.Dataset, spec Spec) (Forecast, error) {
	threads := min(parallel.Workers(spec.Threads), parallel.Workers(0))
	spec.Threads = 1
	start := time.Now()
	p, err := newPlan(d, spec)
	if err != nil {
		return Forecast{}, err
	}
	if len(p.data.Stations) == 1 {
		return p.stationForecast(threads), nil
	}
	serial := time.Since(start).Seconds()
	m, sites, err := p.roughMargins()
	if err != nil {
		return Forecast{}, err
	}
	rough, err := p.roughFits(ctx, m)
	if err != nil {
		return Forecast{}, err
	}
	fits, err := p.fitSeconds(ctx, rough)
	if err != nil {
		return Forecast{}, err
	}
	simulations, err := p.simulationSeconds(rough[0])
	if err != nil {
		return Forecast{}, err
	}
	chains, err := p.chainSeconds(ctx, rough[0])
	if err != nil {
		return Forecast{}, err
	}
	shared := sites + fits + simulations + chains
	duration := func(seconds float64) time.Duration { return time.Duration(min(seconds, 1e9) * float64(time.Second)) }
	return Forecast{duration(serial + shared), duration(serial + shared/float64(threads)), rough[0].dependence.family.Name}, ctx.Err()
}

// roughMargins returns a model of the margins alone, and the seconds that at-site fits would take.
func (p *plan) roughMargins() (m model, seconds float64, err error) {
	if p.sites == nil {
		mode, err := p.margins.mode()
		return model{margins: p.margins, marginsMode: mode.X}, 0, err
	}
	fits := make([][]float64, len(p.sites))
	for s, site := range p.sites {
		start := time.Now()
		mode, err := site.mode()
		if err != nil {
			return m, 0, err
		}
		fits[s], seconds = mode.X, seconds+2*time.Since(start).Seconds()
		if s == len(p.sites)/2 {
			start = time.Now()
			if _, err := p.drawSite(s, mode, mode); err != nil {
				return m, 0, err
			}
			seconds += float64(len(p.sites)) * time.Since(start).Seconds()
		}
	}
	return model{margins: fixedMargins(p.data.Maxima(), p.sites, fits)}, seconds, nil
}

// roughFits returns the candidates, best first, with the margins of m and the dependence that suits
// a few stations. Of each fit, only the coordinates are set.
func (p *plan) roughFits(ctx context.Context, m model) ([]*model, error) {
	stations := p.roughStations()
	points, values := seq.Pick(p.data.Points(), stations), seq.Pick(m.margins.gumbelScale(m.marginsMode), stations)
	few := *p
	few.pairs = pairwise.Choose(points, values, roughPartners)
	models, err := few.fitCandidates(ctx, gumbelMargins(values))
	for i, fitted := range models {
		whole := m
		whole.dependence, whole.fit = fitted.dependence, &pairwise.Fit{}
		whole.fit.X = slices.Concat(fitted.fit.X, m.marginsMode)
		models[i] = &whole
	}
	return models, err
}

// roughStations returns a few stations that show the dependence: the ends of short pairs with many
// years in common, from all over the network.
func (p *plan) roughStations() []int {
	shared := func(pair pairwise.Pair) (years int) {
		for t, y := range p.data.Values[pair.I] {
			if !math.IsNaN(y + p.data.Values[pair.J][t]) {
				years++
			}
		}
		return years
	}
	most := 0
	for _, pair := range p.pairs {
		most = max(most, shared(pair))
	}
	pairs := slices.DeleteFunc(slices.Clone(p.pairs), func(pair pairwise.Pair) bool { return 2*shared(pair) < most })
	slices.SortStableFunc(pairs, func(a, b pairwise.Pair) int { return cmp.Compare(a.Distance(), b.Distance()) })
	var stations []int
	for _, pair := range seq.Thin(pairs[:min(len(pairs), len(p.data.Stations))], max(roughPairs, roughValues/(2*most))) {
		stations = append(stations, pair.I, pair.J)
	}
	slices.Sort(stations)
	return slices.Compact(stations)
}

// gumbelMargins returns the margins of values that are standard Gumbel already.
func gumbelMargins(values [][]float64) *margins {
	m := &margins{Margins: surface.Margins{Years: len(values[0])}, values: values}
	for k, offset := range [3]float64{0, 1, 0} {
		m.Designs[k].Rows, m.Designs[k].Offset = make([][]float64, len(values)), slices.Repeat([]float64{offset}, len(values))
	}
	return m
}
