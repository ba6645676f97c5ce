// Package latentfit holds the latent margins, which add Gaussian processes to the response surfaces (Ribatet,
// Cooley and Davison, 2012, Bayesian inference from composite likelihoods, with an application to spatial extremes).
package latentfit

import (
	"net/url"
	"slices"
	"strings"
	"sync"

	"spate/internal/analysis/plan"
	"spate/internal/analysis/result"
	"spate/internal/analysis/spec"
	"spate/internal/analysis/surfacefit"
	"spate/internal/dataset"
	"spate/internal/fault"
	"spate/internal/phrase"
	"spate/internal/seq"
)

const (
	// latentPartners is how many partners each station chooses by default.
	latentPartners = 12
	// maxLatentValues bounds the stations times the fields, since a sweep's cost grows as its cube.
	maxLatentValues = 500
	// minLatentStations is the fewest from which a sill and a range can be learnt at all.
	minLatentStations = 5
	// shortForLatent is the record under which a station's own estimate is far from normal.
	shortForLatent = 15
)

// Margins is the latent margins.
type Margins struct{}

// Info implements [plan.MarginKind].
func (Margins) Info() spec.MarginInfo {
	return spec.MarginInfo{
		Choice: spec.Choice{Value: spec.LatentMargins, Label: "Latent processes", Help: "The GEV follows the landscape around its surfaces, so each station keeps its own character and uncertainty grows away from the gauges. Slower."},
		Noun:   "latent margins", BetweenGauges: true, RandomFields: true,
		Defaults: map[string]string{"method": spec.CompositeCurvature}, Partners: latentPartners, Sampler: spec.AdaptiveGibbs,
		FormNote: "Latent margins have a method of their own, which takes the place of ABC-cs: the curvature-adjusted composite posterior, by adaptive Gibbs sampling. The effort is that of every station’s 100-year level.",
		Resolve:  resolveLatent, RefuseElsewhere: refuseWithoutLatent, Adopt: adoptForLatent,
	}
}

func resolveLatent(s *spec.Spec) error {
	switch {
	case s.Method != spec.CompositeCurvature && s.Method != spec.CompositeUnadjusted:
		return fault.Inputf("method", "method: %s cannot fit latent margins, which have parameters for every station and are sampled one station at a time. Use %s, or choose other margins.", s.Method, spec.CompositeCurvature)
	case !slices.Contains([]string{"", spec.Auto, spec.AdaptiveGibbs}, s.Sampler):
		return fault.Inputf("sampler", "sampler: %s cannot fit latent margins, which have parameters for every station and are sampled one station at a time. Leave it out, or choose %s.", s.Sampler, spec.AdaptiveGibbs)
	}
	s.Sampler = spec.AdaptiveGibbs
	s.ScaleLink = "log"
	return nil
}

func refuseWithoutLatent(s spec.Spec) error {
	switch {
	case s.LatentShape == spec.Yes:
		return fault.Inputf("latent-shape", "latent-shape: only latent margins have a process to give the shape. Choose those margins, or leave it out.")
	case s.Independent():
		return fault.Inputf("dependence", "dependence: independent is there to compare with under latent margins. With %s margins it would count every station's years as new ones, and give intervals that are far too narrow. Choose latent margins, or another dependence model.", s.Margins)
	}
	return nil
}

func adoptForLatent(from spec.Spec, values url.Values) {
	for _, name := range []string{"summary", "sampler", "adjust", "kernel", "groups", "simulations", "extend", "keep"} {
		values.Del(name)
	}
	// A prior or a fixed value on the scale's coefficients would mean something else under the log link.
	for _, name := range []string{"prior", "fix"} {
		values[name] = slices.DeleteFunc(values[name], func(v string) bool { return from.ScaleLink != "log" && strings.HasPrefix(v, "scale.") })
	}
	values.Set("scale-link", "log")
}

// Parameters implements [plan.MarginKind].
func (Margins) Parameters(p *plan.Plan) []string {
	return append(p.CoefficientNames(), processNames(p.Spec)...)
}

// Prepare implements [plan.MarginKind].
func (Margins) Prepare(p *plan.Plan, set spec.Priors) (_ plan.MarginFitter, err error) {
	p.Margins, err = p.BuildMargins(p.Data, set, latentFields(p.Spec))
	if err != nil {
		return nil, err
	}
	processes, err := planProcesses(p, set)
	return &latentFitter{p, processes}, err
}

// Open implements [plan.MarginKind].
func (Margins) Open(r *result.Result) result.MarginModel {
	return latentReader{surfacefit.NewReader(r), sync.OnceValue(func() *kriging { return newKriging(r, seq.Indices(len(r.Draws))) })}
}

// Select refuses a network that latent margins cannot serve.
func (Margins) Select(p *plan.Plan) error {
	fields, n := latentFields(p.Spec), len(p.Data.Stations)
	var few, short []string
	for s, station := range p.Data.Stations {
		switch _, values := p.Data.Record(s); {
		case len(slices.Compact(slices.Sorted(slices.Values(values)))) < dataset.MinYears:
			few = append(few, station.ID)
		case len(values) < shortForLatent:
			short = append(short, station.ID)
		}
	}
	switch {
	case n < minLatentStations:
		return fault.Inputf("margins", "margins: latent margins learn how the GEV varies between stations, which takes at least %d, and this run has %d. Choose surface or at-site margins.", minLatentStations, n)
	case n*fields > maxLatentValues:
		return fault.Inputf("margins", "margins: the time for latent margins grows as the cube of the stations, so with %d processes they take at most %d, and this run has %d. Fit a region at a time, or choose surface margins.", fields, maxLatentValues/fields, n)
	case len(few) > 0:
		return fault.Inputf("exclude-stations", "Latent margins give each station a GEV of its own, which takes at least %d different values, and there are fewer at %s. Choose surface margins, or leave these out with exclude-stations: %s.", dataset.MinYears, phrase.SomeOf("station", few), strings.Join(few, ","))
	case len(short) > 0:
		p.Warnf("There are under %d years at %s, where latent margins allow only roughly for the error of so short a record. Compare with a run that leaves them out.", shortForLatent, phrase.SomeOf("station", short))
	}
	return nil
}
