package analysis

import (
	"fmt"
	"math"
	"slices"

	"spate/internal/phrase"
	"spate/internal/prior"
)

func (p *plan) warnf(format string, args ...any) {
	p.warnings = append(p.warnings, fmt.Sprintf(format, args...))
}

// warnOfRecord warns of what the method and the length of the record tell before any fit.
func (p *plan) warnOfRecord() {
	if p.spec.Method == CompositeUnadjusted {
		remedy := "the curvature adjustment, or ABC-cs"
		if p.spec.Margins == LatentMargins {
			remedy = "the curvature adjustment"
		}
		p.warnf("The unadjusted composite posterior counts each value many times over, so its intervals are far too narrow. Never design with it: use %s.", remedy)
	}
	if years := len(p.data.Years); years < 20 {
		p.warnf("The record has only %d years, so long return periods rest more on the model than on the data. Use the whole interval, not its middle.", years)
	}
}

func (p *plan) warnOfFit(m *model) {
	p.warnOfRecord()
	years, bayesian := len(p.data.Years), p.spec.Method != Pairwise
	remedy := "Use ABC-cs, whose priors steady such a fit."
	if bayesian {
		remedy = "The posterior does not rely on them."
	}
	d, _ := m.split(m.fit.X)
	switch edges := m.dependence.atEdge(d); {
	case len(edges) > 0:
		p.warnf("The pairwise likelihood is greatest at the edge of what is possible for %s, so the pairwise estimates' errors are not to be trusted. %s", phrase.SomeOf("parameter", edges), remedy)
	case !m.fit.Converged:
		p.warnf("The search for the maximum pairwise likelihood did not converge, so the pairwise estimates, their errors and the CLIC are not to be trusted. %s", remedy)
	case !m.regular() && !bayesian:
		p.warnf("The data say little about the dependence parameters, so their sandwich errors are rough. %s", remedy)
	}
	if bayesian {
		return
	}
	if years < 3*len(m.fit.X) {
		p.warnf("Sandwich errors for %d parameters from %d years tend to be too small. Use ABC-cs for intervals.", len(m.fit.X), years)
	}
	if p.sites != nil && len(d) > 0 {
		p.warnf("Sandwich errors of the dependence take each station's fit as exact, and tend to be too small. Use ABC-cs for their intervals.")
	}
	if len(p.spec.Priors) > 0 {
		p.warnf("The pairwise method takes no account of priors, except that one for the nugget frees it. Use ABC-cs to apply them.")
	}
}

func (p *plan) warnOfResult(m *model, r *Result) {
	p.warnOfAdjustment(m, r)
	if p.spec.Method != Pairwise {
		for j, parameter := range r.Parameters {
			if own, ok := m.ownPrior(j); ok && conflicts(own, parameter) {
				p.warnf("The prior %s for %s is at odds with the data, which point to %.4g ± %.2g. The posterior is then a compromise that is hard to compute; check the prior and its units.", own, parameter.Name, parameter.Estimate, parameter.StdErr)
			}
		}
	}
	if !r.HasTrend() {
		return
	}
	first, last := p.data.Years[0], p.data.Years[len(p.data.Years)-1]
	if year := p.spec.Year; year < first || year > last {
		p.warnf("Levels for %d carry the trend beyond the record, %d to %d, and their intervals assume that it holds. Compare them with those for %d.", year, first, last, last)
	}
	var lost []string
	for s, station := range p.data.Stations {
		if r.AtStation(s, Quantity{Kind: Scale}).Lower <= 0 {
			lost = append(lost, station.ID)
		}
	}
	if len(lost) > 0 {
		p.warnf("By %d the trend may take the scale to zero at %s, so the levels there are not to be used. Use the log link for the scale.", p.spec.Year, phrase.SomeOf("station", lost))
	}
}

// warnOfAdjustment names the intervals that an adjustment has left well short of the sandwich's.
// Only the overall curvature adjustment matches the sandwich for every parameter.
func (p *plan) warnOfAdjustment(m *model, r *Result) {
	const limit = 1.25
	if r.Chains == nil || r.Latent != nil || p.spec.Method != CompositeMagnitude && (p.spec.Method != CompositeCurvature || p.spec.Sampler != AdaptiveGibbs) {
		return
	}
	withPriors := m.sandwichWithPriors()
	var narrow []string
	var worst float64
	for _, j := range m.free() {
		parameter := r.Parameters[j]
		// What the priors narrow is no fault of the adjustment.
		if short := m.sandwichOverPosterior(j, parameter); short > limit && ratio(m.standardError(j, withPriors), parameter.Posterior.SD) > limit {
			narrow, worst = append(narrow, parameter.Name), max(worst, short)
		}
	}
	if len(narrow) > 0 {
		p.warnf("This adjustment leaves the intervals for %s too narrow: the sandwich's are up to %.1f times as wide. Use the curvature adjustment with the MCMC sampler, or ABC-cs.", phrase.SomeOf("parameter", narrow), worst)
	}
}

// ownPrior returns the prior that the user gave parameter j, if any.
func (m *model) ownPrior(j int) (prior.Prior, bool) {
	d := m.dependence
	if j < len(d.parameters) {
		return d.priors[j], d.own[j] && slices.Contains(d.free, j)
	}
	j -= len(d.parameters)
	if j >= len(m.margins.coefficients) {
		h := hyperparameters(m.processes)[j-len(m.margins.coefficients)]
		return h.prior, h.own
	}
	c := m.margins.coefficients[j]
	return c.prior, c.own
}

// conflicts reports whether the pairwise estimate lies over three standard errors from all but
// the far tails of the prior.
func conflicts(own prior.Prior, p Parameter) bool {
	nearest := max(own.Quantile(0.005), min(own.Quantile(0.995), p.Estimate))
	if p.Positive {
		return math.Abs(math.Log(nearest/p.Estimate)) > 3*p.StdErr/p.Estimate
	}
	return math.Abs(nearest-p.Estimate) > 3*max(p.StdErr, 0.01*(own.Quantile(0.995)-own.Quantile(0.005)))
}
