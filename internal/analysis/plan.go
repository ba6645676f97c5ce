package analysis

import (
	"cmp"
	"slices"
	"strings"

	"spate/internal/dataset"
	"spate/internal/extremes/maxstable"
	"spate/internal/extremes/pairwise"
	"spate/internal/extremes/surface"
	"spate/internal/fault"
)

// plan is a spec that has been checked against the data, and is ready to fit.
type plan struct {
	data *dataset.Dataset
	// whole is the data before the stations heldOut were taken from it, or nil if none were.
	whole    *dataset.Dataset
	heldOut  []int
	spec     Spec
	formulas [3]surface.Formula
	pairs    []pairwise.Pair
	// margins is the response surfaces. Under at-site margins on a network it is nil, and sites has one entry a station.
	margins *margins
	sites   []*margins
	// siteFits has the coordinates of each of sites, once they are fitted.
	siteFits [][]float64
	// processes is empty unless the margins are latent.
	processes []process
	// ledger is nil unless the run's work is kept.
	ledger Ledger
	// candidates are the dependence models to choose among.
	candidates []*dependence
	warnings   []string
}

// Validate reports, as a [fault.Input], what would keep spec from running on the data.
func Validate(d *dataset.Dataset, spec Spec) error {
	_, err := newPlan(d, spec)
	return err
}

func newPlan(d *dataset.Dataset, spec Spec) (*plan, error) {
	if d.Geographic && spec.DistanceUnit != "" && spec.DistanceUnit != "km" {
		return nil, fault.Inputf("distance-unit", "distance-unit: these stations are in degrees, so their distances are always in km. Leave it out.")
	}
	asked := spec
	if err := spec.resolveLatent(); err != nil {
		return nil, err
	}
	if err := spec.resolveMethod(); err != nil {
		return nil, err
	}
	named := *d
	named.Unit, named.DistanceUnit = cmp.Or(spec.Unit, d.Unit), spec.DistanceUnit
	p := &plan{data: &named, spec: spec}
	if err := p.chooseData(); err != nil {
		return nil, err
	}
	if err := p.admitLatent(); err != nil {
		return nil, err
	}
	if len(p.data.Stations) == 1 {
		if err := p.planStation(asked); err != nil {
			return nil, err
		}
		return p, nil
	}
	if err := p.checkPoints(); err != nil {
		return nil, err
	}
	set, err := p.planTerms()
	if err != nil {
		return nil, err
	}
	if err := p.planDependence(set); err != nil {
		return nil, err
	}
	if err := p.setAsideWild(set); err != nil {
		return nil, err
	}
	if err := p.planMargins(set); err != nil {
		return nil, err
	}
	if err := p.planProcesses(set); err != nil {
		return nil, err
	}
	return p, nil
}

// planTerms settles the formulas and the year of the levels, and reads the priors and fixed values.
func (p *plan) planTerms() (set settings, err error) {
	if p.formulas, err = formulasOf(p.data, p.spec); err != nil {
		return set, err
	}
	if p.whole != nil {
		// The held-out stations need their terms too.
		if _, err := formulasOf(p.whole, p.spec); err != nil {
			return set, err
		}
	}
	p.spec.Loc, p.spec.Scale, p.spec.Shape = p.formulas[0].String(), p.formulas[1].String(), p.formulas[2].String()
	if p.spec.Year == 0 {
		p.spec.Year = p.data.Years[len(p.data.Years)-1]
	}
	return settingsOf(p.spec)
}

// planDependence keeps the families that have every parameter that the user has set.
func (p *plan) planDependence(set settings) error {
	var surfaces, known []string
	for k, f := range p.formulas {
		for _, t := range f {
			surfaces = append(surfaces, coefficientName(k, t))
		}
	}
	surfaces = append(surfaces, p.spec.processNames()...)
	wanted := slices.DeleteFunc(set.names(), func(name string) bool { return slices.Contains(surfaces, name) })
	distance := medianDistance(p.data.Points())
	var refusal error
	families := maxstable.Families
	if named, ok := maxstable.FamilyNamed(p.spec.Dependence); ok {
		families = []maxstable.Family{named}
	}
	for _, family := range families {
		var names []string
		for _, parameter := range family.Parameters(maxstable.CorrelationNamed(p.spec.Correlation)) {
			names = append(names, parameter.Name)
			if !slices.Contains(known, parameter.Name) {
				known = append(known, parameter.Name)
			}
		}
		if slices.ContainsFunc(wanted, func(name string) bool { return !slices.Contains(names, name) }) {
			continue
		}
		if d, err := newDependence(family, p.spec, set, distance); err == nil {
			p.candidates = append(p.candidates, d)
		} else if refusal == nil {
			refusal = err
		}
	}
	for _, name := range wanted {
		if !slices.Contains(known, name) {
			return fault.Inputf(set.field(name), "%s: this model has no parameter %q. It has %s.", set.field(name), name, strings.Join(append(known, surfaces...), ", "))
		}
	}
	switch {
	case len(p.candidates) > 0:
		return nil
	case refusal != nil:
		return refusal
	}
	return fault.Inputf(set.field(wanted[0]), "%s: no one dependence model has all of %s. Choose a model, and set only its parameters.", set.field(wanted[0]), strings.Join(wanted, ", "))
}

func (p *plan) planMargins(set settings) error {
	build := func(d *dataset.Dataset) (*margins, error) {
		m, err := newMargins(d, p.formulas, p.spec, set)
		if err != nil {
			return nil, err
		}
		if err := m.checkPriors(p.formulas); err != nil {
			return nil, err
		}
		_, err = m.start()
		return m, err
	}
	var err error
	if p.spec.Margins != AtSiteMargins || len(p.data.Stations) == 1 {
		p.margins, err = build(p.data)
		return err
	}
	p.sites = make([]*margins, len(p.data.Stations))
	for s := range p.sites {
		if p.sites[s], err = build(p.data.OfStations([]int{s})); err != nil {
			if input, ok := fault.AsInput(err); ok {
				return fault.Inputf(input.Field, "Station %s: %s", p.data.Stations[s].ID, input.Message)
			}
			return err
		}
	}
	return nil
}

// checkPriors refuses a prior that leaves a constant scale no positive value.
func (m *margins) checkPriors(formulas [3]surface.Formula) error {
	c := m.coefficients[len(formulas[0])]
	if _, hi := c.prior.Support(); c.own && len(formulas[1]) == 1 && !m.Designs[1].Log && hi <= 0 {
		return fault.Inputf("prior", "prior for %s: %s is impossible, since the scale must be above 0. Give a prior within that.", c.name, c.prior)
	}
	return nil
}
