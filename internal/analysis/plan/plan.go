// Package plan checks a spec against the data, and defines what a kind of margins and a method must do with it.
package plan

import (
	"cmp"
	"slices"
	"strings"

	"spate/internal/analysis/checkpoint"
	"spate/internal/analysis/model"
	"spate/internal/analysis/spec"
	"spate/internal/analysis/terms"
	"spate/internal/dataset"
	"spate/internal/extremes/maxstable"
	"spate/internal/extremes/pairwise"
	"spate/internal/extremes/surface"
	"spate/internal/fault"
)

// Plan is a spec that has been checked against the data, and is ready to fit.
type Plan struct {
	Data *dataset.Dataset
	// Whole is the data before the stations HeldOut were taken from it, or nil if none were.
	Whole    *dataset.Dataset
	HeldOut  []int
	Spec     spec.Spec
	Formulas [3]surface.Formula
	Pairs    []pairwise.Pair
	// OmittedPairs holds the stations of the pairs that were chosen, and then left out.
	OmittedPairs [][2]int
	// Candidates are the dependence models to choose among.
	Candidates []*model.Dependence

	// Fitter is nil for a single station.
	Fitter MarginFitter
	// Margins is the response surfaces. It is nil where the dependence is fitted on ranks.
	Margins *model.Margins
	// HeldAt is what a [RankFitter] needs to restore its margins.
	HeldAt [][]float64

	// Checkpoints is nil unless the run's work is kept.
	Checkpoints checkpoint.Store
	// Progress is told how the run advances.
	Progress *checkpoint.Tracker
	Warnings []string
}

// New checks spec against the data. What the user can mend is a [fault.Input].
func New(d *dataset.Dataset, spec spec.Spec) (*Plan, error) {
	if d.Geographic && spec.DistanceUnit != "" && spec.DistanceUnit != "km" {
		return nil, fault.Inputf("distance-unit", "distance-unit: these stations are in degrees, so their distances are always in km. Leave it out.")
	}
	asked := spec
	if err := spec.Resolve(); err != nil {
		return nil, err
	}
	named := *d
	named.Unit, named.DistanceUnit = cmp.Or(spec.Unit, d.Unit), spec.DistanceUnit
	p := &Plan{Data: &named, Spec: spec, Progress: &checkpoint.Tracker{}}
	kind := marginKinds[spec.Margins]
	err := p.chooseData(kind)
	switch {
	case err != nil:
	case len(p.Data.Stations) == 1:
		err = p.planStation(asked)
	default:
		err = p.planNetwork(kind)
	}
	if err != nil {
		return nil, err
	}
	return p, nil
}

func (p *Plan) planNetwork(kind MarginKind) error {
	if err := p.checkPoints(); err != nil {
		return err
	}
	set, err := p.planTerms()
	if err != nil {
		return err
	}
	if err := p.checkOwnValues(); err != nil {
		return err
	}
	if err := p.planDependence(set, kind.Parameters(p)); err != nil {
		return err
	}
	if screener, ok := p.Method().(Screener); ok {
		if err := screener.Screen(p, set); err != nil {
			return err
		}
	}
	p.Fitter, err = kind.Prepare(p, set)
	return err
}

// Ranked reports whether the dependence is fitted on the ranks of each record.
func (p *Plan) Ranked() bool { return p.Spec.MarginInfo().Ranked }

// CoefficientNames names the coefficient of each term of the formulas.
func (p *Plan) CoefficientNames() (names []string) {
	for k, f := range p.Formulas {
		for _, t := range f {
			names = append(names, terms.CoefficientName(k, t))
		}
	}
	return names
}

// BuildMargins returns the plan's formulas as response surfaces for some data, which they must make
// possible. A random field adds to as many of them as fields says.
func (p *Plan) BuildMargins(d *dataset.Dataset, set spec.Priors, fields int) (*model.Margins, error) {
	m, err := model.NewMargins(d, p.Formulas, p.Spec, set, fields)
	if err != nil {
		return nil, err
	}
	if err := m.CheckPriors(p.Formulas); err != nil {
		return nil, err
	}
	_, err = m.Start()
	return m, err
}

// planTerms settles the formulas and the year of the levels, and reads the priors and fixed values.
func (p *Plan) planTerms() (set spec.Priors, err error) {
	if p.Formulas, err = terms.FormulasOf(p.Data, p.Spec); err != nil {
		return set, err
	}
	if p.Whole != nil {
		// The held-out stations need their terms too.
		if _, err := terms.FormulasOf(p.Whole, p.Spec); err != nil {
			return set, err
		}
	}
	p.Spec.Loc, p.Spec.Scale, p.Spec.Shape = p.Formulas[0].String(), p.Formulas[1].String(), p.Formulas[2].String()
	if p.Spec.Year == 0 {
		p.Spec.Year = p.Data.Years[len(p.Data.Years)-1]
	}
	return spec.PriorsOf(p.Spec)
}

// planDependence keeps the families that have every parameter that the user has set.
func (p *Plan) planDependence(set spec.Priors, ofMargins []string) error {
	var known []string
	wanted := slices.DeleteFunc(set.Names(), func(name string) bool { return slices.Contains(ofMargins, name) })
	distance := model.MedianDistance(p.Data.Points())
	var refusal error
	families := maxstable.Families
	if named, ok := maxstable.FamilyNamed(p.Spec.Dependence); ok {
		families = []maxstable.Family{named}
	}
	for _, family := range families {
		var names []string
		for _, parameter := range family.Parameters(maxstable.CorrelationNamed(p.Spec.Correlation)) {
			names = append(names, parameter.Name)
			if !slices.Contains(known, parameter.Name) {
				known = append(known, parameter.Name)
			}
		}
		if slices.ContainsFunc(wanted, func(name string) bool { return !slices.Contains(names, name) }) {
			continue
		}
		if d, err := model.NewDependence(family, p.Spec, set, distance); err == nil {
			p.Candidates = append(p.Candidates, d)
		} else if refusal == nil {
			refusal = err
		}
	}
	for _, name := range wanted {
		if !slices.Contains(known, name) {
			return fault.Inputf(set.Field(name), "%s: this model has no parameter %q. It has %s.", set.Field(name), name, strings.Join(append(known, ofMargins...), ", "))
		}
	}
	switch {
	case len(p.Candidates) > 0:
		return nil
	case refusal != nil:
		return refusal
	}
	return fault.Inputf(set.Field(wanted[0]), "%s: no one dependence model has all of %s. Choose a model, and set only its parameters.", set.Field(wanted[0]), strings.Join(wanted, ", "))
}
