package analysis

import (
	"cmp"
	"slices"
	"strings"
	"time"

	"spate/internal/dataset"
	"spate/internal/fault"
)

// The method and the dependence that the result of one station has. Neither can be asked for.
const (
	ExactPosterior = "exact"
	NoDependence   = "none"
)

// OneStation reports whether a run of spec on the data is a frequency analysis.
func OneStation(d *dataset.Dataset, spec Spec) bool {
	if len(d.Stations) == 1 {
		return true
	}
	p := &plan{data: d, spec: spec}
	return p.exclude() == nil && len(p.data.Stations) == 1
}

// planStation finishes the plan of one station, given the spec as it was asked for.
func (p *plan) planStation(asked Spec) error {
	if err := refuseNetworkSettings(asked); err != nil {
		return err
	}
	d := p.data.WithoutStations(nil)
	if n, distinct := len(d.Years), len(slices.Compact(slices.Sorted(slices.Values(d.Values[0])))); n < dataset.MinYears || distinct < 3 {
		return fault.Inputf("", "Station %s has %d years and %d different values, and a fit needs five years and three values. Add more years; twenty or more give useful intervals.", d.Stations[0].ID, n, distinct)
	}
	p.data = d
	s := &p.spec
	s.Margins, s.Method, s.Sampler, s.Dependence = AtSiteMargins, ExactPosterior, MCMCSampler, NoDependence
	s.Correlation, s.Summary, s.Adjust, s.Kernel, s.Pairs = "", "", "", "", ""
	set, err := p.planTerms()
	if err != nil {
		return err
	}
	var known []string
	for k, f := range p.formulas {
		for _, t := range f {
			known = append(known, coefficientName(k, t))
		}
	}
	for _, name := range set.names() {
		if !slices.Contains(known, name) {
			return fault.Inputf(set.field(name), "%s: the model of one station has no parameter %q. It has %s.", set.field(name), name, strings.Join(known, ", "))
		}
	}
	if len(set.fixes) == len(known) {
		return fault.Inputf("fix", "fix: every parameter is fixed, so there is nothing to estimate. Free one or more.")
	}
	return p.planMargins(set)
}

// refuseNetworkSettings refuses what was asked for and one station cannot heed.
func refuseNetworkSettings(s Spec) error {
	const ownMethods = "one station gets the exact posterior, with the other methods beside it in their usual form"
	for _, setting := range []struct {
		field  string
		given  bool
		reason string
	}{
		{"method", s.Method != ABCScore, s.Method + " works on pairs of stations, and this run has one station. It gets the exact posterior, with maximum likelihood, L-moments and ABC beside it"},
		{"dependence", s.Dependence != Auto, "this run has one station, which says nothing of how places go together"},
		{"sampler", !slices.Contains([]string{"", Auto, MCMCSampler}, s.Sampler), ownMethods},
		{"adjust", cmp.Or(s.Adjust, Auto) != Auto, ownMethods},
		{"kernel", cmp.Or(s.Kernel, defaultKernel) != defaultKernel, ownMethods},
		{"extend", len(s.Extend) > 0, "the posterior of one station is exact and rests on no simulations, so more effort (ess) is what steadies it"},
		{"point", len(s.Points) > 0, "this run has one station, which says nothing of other places"},
	} {
		if setting.given {
			return fault.Inputf(setting.field, "%s: %s. Leave this setting out.", setting.field, setting.reason)
		}
	}
	return nil
}

// stationForecast is rough, from the cost of refitting a simulated value, since such a run takes only seconds.
func (p *plan) stationForecast(threads int) Forecast {
	const perValue = 2 * time.Microsecond
	work := time.Duration(p.spec.stationBudget()*len(p.data.Years)) * perValue
	return Forecast{Work: work, Wall: work / time.Duration(threads), Dependence: NoDependence}
}
