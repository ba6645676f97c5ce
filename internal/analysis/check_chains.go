package analysis

import (
	"math"

	"spate/internal/chain"
	"spate/internal/phrase"
)

// chains judges the convergence of the Markov chains, if there are any.
func (c *checker) chains() {
	const title = "Convergence of the chains"
	chains, spec := c.result.Chains, c.plan.spec
	if chains == nil {
		return
	}
	// Where data are simulated, the effective size that was asked for has a check of its own.
	remedy, enough := moreSimulations, float64(minDiagnosticESS)
	if !spec.Simulates() {
		remedy, enough = "Raise the effort, which lets the chains run for longer, or fix a parameter that the data say little about.", spec.parameterESS()
		if spec.Sampler != MCMCSampler && spec.Margins != LatentMargins {
			remedy = "Use the MCMC sampler, which needs far fewer values of the likelihood, or raise the effort."
		}
	}
	var apart, slow []string
	leastLevel := math.Inf(1)
	for _, q := range chains.Quantities {
		if q.Level {
			leastLevel = min(leastLevel, q.ESS)
		}
		if q.Disagrees() {
			apart = append(apart, q.Name)
		}
		if q.ESS < enough && !q.Level {
			slow = append(slow, q.Name)
		}
	}
	switch rHat, ess := chains.Worst(); {
	case len(apart) > 0:
		c.fail(CheckChains, title, remedy, "The chains have not converged: they disagree on %s (R-hat is up to %.2f, and should be under %.2f), so the intervals are not to be used.", phrase.SomeOf("parameter", apart), rHat, chain.MaxRHat)
	case len(slow) > 0:
		c.fail(CheckChains, title, remedy, "The chains agree, but stopped with an effective size as low as %.0f for %s, short of %.0f, so the ends of intervals are rough.", math.Floor(ess), phrase.SomeOf("parameter", slow), enough)
	case leastLevel < float64(spec.ESS):
		c.fail(CheckChains, title, remedy, "The chains agree, but stopped with an effective size as low as %.0f for a station's %d-year level, short of %d, so the ends of intervals are rough.", math.Floor(leastLevel), judgedPeriod, spec.ESS)
	case spec.Margins == LatentMargins:
		c.pass(CheckChains, title, "The %d chains agree: R-hat is at most %.3f, and the effective size is at least %.0f for every station's %d-year level and %.0f for every parameter.", chains.Count, rHat, math.Floor(leastLevel), judgedPeriod, math.Floor(ess))
	default:
		c.pass(CheckChains, title, "The %d chains agree: R-hat is at most %.3f, and every parameter has an effective size of at least %.0f.", chains.Count, rHat, math.Floor(ess))
	}
}
