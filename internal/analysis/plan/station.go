package plan

import (
	"cmp"
	"slices"
	"strings"

	"spate/internal/analysis/spec"
	"spate/internal/dataset"
	"spate/internal/fault"
)

// OneStation reports whether a run of spec on the data is a frequency analysis.
func OneStation(d *dataset.Dataset, spec spec.Spec) bool {
	if len(d.Stations) == 1 {
		return true
	}
	p := &Plan{Data: d, Spec: spec}
	return p.exclude() == nil && len(p.Data.Stations) == 1
}

// planStation finishes the plan of one station, given the spec as it was asked for.
func (p *Plan) planStation(asked spec.Spec) error {
	if err := refuseNetworkSettings(asked); err != nil {
		return err
	}
	d := p.Data.WithoutStations(nil)
	if n, distinct := len(d.Years), len(slices.Compact(slices.Sorted(slices.Values(d.Values[0])))); n < dataset.MinYears || distinct < 3 {
		return fault.Inputf("", "Station %s has %d years and %d different values, and a fit needs five years and three values. Add more years; twenty or more give useful intervals.", d.Stations[0].ID, n, distinct)
	}
	p.Data = d
	s := &p.Spec
	s.Margins, s.Method, s.Sampler, s.Dependence = spec.AtSiteMargins, spec.ExactPosterior, spec.MCMCSampler, spec.NoDependence
	s.Correlation, s.Summary, s.Adjust, s.Kernel, s.Pairs = "", "", "", "", ""
	set, err := p.planTerms()
	if err != nil {
		return err
	}
	known := p.CoefficientNames()
	for _, name := range set.Names() {
		if !slices.Contains(known, name) {
			return fault.Inputf(set.Field(name), "%s: the model of one station has no parameter %q. It has %s.", set.Field(name), name, strings.Join(known, ", "))
		}
	}
	if len(set.Fixed) == len(known) {
		return fault.Inputf("fix", "fix: every parameter is fixed, so there is nothing to estimate. Free one or more.")
	}
	p.Margins, err = p.BuildMargins(p.Data, set, 0)
	return err
}

// refuseNetworkSettings refuses what was asked for and one station cannot heed.
func refuseNetworkSettings(s spec.Spec) error {
	const ownMethods = "one station gets the exact posterior, with the other methods beside it in their usual form"
	for _, setting := range []struct {
		field  string
		given  bool
		reason string
	}{
		{"method", s.Method != spec.ABCScore, s.Method + " works on pairs of stations, and this run has one station. It gets the exact posterior, with maximum likelihood, L-moments and ABC beside it"},
		{"dependence", s.Dependence != spec.Auto, "this run has one station, which says nothing of how places go together"},
		{"sampler", !slices.Contains([]string{"", spec.Auto, spec.MCMCSampler}, s.Sampler), ownMethods},
		{"adjust", cmp.Or(s.Adjust, spec.Auto) != spec.Auto, ownMethods},
		{"kernel", cmp.Or(s.Kernel, spec.DefaultKernel) != spec.DefaultKernel, ownMethods},
		{"extend", len(s.Extend) > 0, "the posterior of one station is exact and rests on no simulations, so more effort (ess) is what steadies it"},
		{"point", len(s.Points) > 0, "this run has one station, which says nothing of other places"},
	} {
		if setting.given {
			return fault.Inputf(setting.field, "%s: %s. Leave this setting out.", setting.field, setting.reason)
		}
	}
	return nil
}
