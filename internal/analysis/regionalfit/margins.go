// Package regionalfit holds the regional margins, under which each gauge keeps its own character and
// borrows strength from the rest. The dependence is fitted first, on ranks, by the run's method. It
// then gives package regional the errors that the stations' records share.
package regionalfit

import (
	"cmp"
	"maps"
	"net/url"
	"slices"
	"strings"

	"spate/internal/analysis/plan"
	"spate/internal/analysis/result"
	"spate/internal/analysis/spec"
	"spate/internal/extremes/regional"
	"spate/internal/fault"
	"spate/internal/phrase"
	"spate/internal/prior"
	"spate/internal/seq"
)

const (
	// The few parameters of the dependence are learnt best from near pairs, and a linear adjustment
	// holds for them over a wide tolerance. Both save most of the simulations.
	partners, keep = 12, 0.4
)

// Margins is the regional margins.
type Margins struct{}

// Info implements [plan.MarginKind].
func (Margins) Info() spec.MarginInfo {
	return spec.MarginInfo{
		Choice: spec.Choice{Value: "regional", Label: "Regional (recommended)", Help: "Each gauge keeps its own character and borrows strength from the rest, through its place and the station table’s columns. It answers between the gauges, and needs no choices."},
		Noun:   "regional margins", BetweenGauges: true, RandomFields: true, Ranked: true, PairwiseFit: true, ByMoments: true, PartialCovariates: true, Recommended: true,
		Partners: partners, Keep: keep, DefaultTerms: defaultTerms, Adopt: adopt,
	}
}

// adopt drops the links, and the priors and fixed values of other margins' coefficients.
func adopt(from spec.Spec, values url.Values) {
	if from.Margins == values.Get("margins") {
		return
	}
	values.Del("loc-link")
	values.Del("scale-link")
	for _, name := range []string{"prior", "fix"} {
		values[name] = slices.DeleteFunc(values[name], func(v string) bool {
			parameter, _, _ := strings.Cut(v, "=")
			return strings.Contains(parameter, ".")
		})
	}
	if from.Independent() {
		values.Del("dependence")
	}
	if from.MethodInfo().Discounts {
		values.Del("method")
		values.Del("summary")
	}
}

// Select refuses a network that is too large, and says what became of the station table's columns.
func (Margins) Select(p *plan.Plan) error {
	n := len(p.Data.Stations)
	if n > regional.MaxStations {
		return fault.Inputf("margins", "margins: the time for regional margins grows as the cube of the stations, so they take at most %s, and this run has %s. Fit a region at a time, or choose at-site margins.", phrase.Integer(regional.MaxStations), phrase.Integer(n))
	}
	if n < 2 {
		return nil
	}
	// Stations that are held out have a say in which columns suit logarithms.
	for k, formula := range []*string{&p.Spec.Loc, &p.Spec.Scale, &p.Spec.Shape} {
		if *formula != "" {
			continue
		}
		*formula = strings.Join(append([]string{"1"}, defaultTerms(cmp.Or(p.Whole, p.Data), spec.SurfaceNames[k])...), "+")
		if k == regional.Index {
			noteUnusedColumns(p)
		}
	}
	if p.Spec.LocLink == "log" || p.Spec.ScaleLink == "log" {
		p.Notef("Regional margins choose their own links, which are logarithms wherever no value is negative. The settings of the links have no effect.")
	}
	p.Spec.LocLink, p.Spec.ScaleLink = "identity", "identity"
	return nil
}

// Parameters implements [plan.MarginKind].
func (Margins) Parameters(p *plan.Plan) []string {
	return seq.Map(regional.Parameters(networkOf(p)), func(p regional.Parameter) string { return p.Name })
}

// Prepare implements [plan.MarginKind].
func (k Margins) Prepare(p *plan.Plan, set spec.Priors) (plan.MarginFitter, error) {
	if err := checkTrends(p.Formulas); err != nil {
		return nil, err
	}
	f := &fitter{plan: p, network: networkOf(p), priors: maps.Clone(set.Given), fixed: maps.Clone(set.Fixed)}
	own := k.Parameters(p)
	maps.DeleteFunc(f.priors, func(name string, _ prior.Prior) bool { return !slices.Contains(own, name) })
	maps.DeleteFunc(f.fixed, func(name string, _ float64) bool { return !slices.Contains(own, name) })
	if err := regional.Validate(f.network, regional.Options{Priors: f.priors, Fixed: f.fixed}); err != nil {
		return nil, err
	}
	noteUnknownTerms(p, f.network)
	warnOfStrayNegatives(p)
	if !f.network.MayBeNegative {
		warnOfZeros(p)
	}
	warnOfFewStations(p)
	f.ranks = rankMargins(p.Data, f.network.IndexTrend)
	leaveOutUnranked(p)
	return f, nil
}

// Open implements [plan.MarginKind].
func (Margins) Open(r *result.Result) result.MarginModel { return newReader(r) }
