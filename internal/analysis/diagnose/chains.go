package diagnose

import (
	"cmp"
	"math"

	"spate/internal/analysis/plan"
	"spate/internal/analysis/result"
	"spate/internal/analysis/spec"
	"spate/internal/chain"
	"spate/internal/phrase"
)

// CheckChains judges the convergence of a result's Markov chains.
func CheckChains(c *plan.Fitted) {
	const title = "Convergence of the chains"
	chains, s := c.Result.Chains, c.Plan.Spec
	// Where data are simulated, the effective size that was asked for has a check of its own.
	remedy, enough := moreSimulations, float64(chain.MinDiagnosticESS)
	if !s.Simulates() {
		remedy = "Raise the effort, which lets the chains run for longer, or fix a parameter that the data say little about."
		enough = cmp.Or(c.ParameterESS, float64(s.ESS))
		if s.Sampler != spec.MCMCSampler && s.MarginInfo().Sampler == "" {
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
		c.Fail(result.CheckChains, title, remedy, "The chains have not converged: they disagree on %s (R-hat is up to %.2f, and should be under %.2f), so the intervals are not to be used.", phrase.SomeOf("parameter", apart), rHat, chain.MaxRHat)
	case len(slow) > 0:
		c.Fail(result.CheckChains, title, remedy, "The chains agree, but stopped with an effective size as low as %.0f for %s, short of %.0f, so the ends of intervals are rough.", math.Floor(ess), phrase.SomeOf("parameter", slow), enough)
	case leastLevel < float64(s.ESS):
		c.Fail(result.CheckChains, title, remedy, "The chains agree, but stopped with an effective size as low as %.0f for a station's %d-year level, short of %d, so the ends of intervals are rough.", math.Floor(leastLevel), result.JudgedPeriod, s.ESS)
	case !math.IsInf(leastLevel, 1):
		c.Pass(result.CheckChains, title, "The %d chains agree: R-hat is at most %.3f, and the effective size is at least %.0f for every station's %d-year level and %.0f for every parameter.", chains.Count, rHat, math.Floor(leastLevel), result.JudgedPeriod, math.Floor(ess))
	default:
		c.Pass(result.CheckChains, title, "The %d chains agree: R-hat is at most %.3f, and every parameter has an effective size of at least %.0f.", chains.Count, rHat, math.Floor(ess))
	}
}
