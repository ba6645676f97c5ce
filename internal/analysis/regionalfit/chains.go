package regionalfit

import (
	"context"
	"math"
	"slices"

	"spate/internal/analysis/plan"
	"spate/internal/analysis/result"
	"spate/internal/chain"
	"spate/internal/extremes/regional"
	"spate/internal/seq"
)

// checkChains judges the sampler of the margins by what it is for: the rare level at each station.
func checkChains(_ context.Context, c *plan.Fitted) error {
	const title = "Convergence of the regional margins"
	r, p := c.Result, c.Result.Regional
	worst, least := 1.0, math.Inf(1)
	for s := range r.Data.Stations {
		levels := seq.Map(seq.Indices(p.Draws()), func(draw int) float64 {
			return p.Station(s, draw, float64(r.Spec.Year)).ReturnLevel(result.JudgedPeriod)
		})
		if slices.Min(levels) == slices.Max(levels) {
			continue
		}
		d := chain.Diagnose(slices.Collect(slices.Chunk(levels, p.Draws()/regional.Chains)))
		worst, least = max(worst, d.RHat), min(least, d.ESS)
	}
	// The worst of hundreds of stations' R-hats passes the usual bound by chance, where the chains are short.
	const maxRHat = 1.1
	if worst >= maxRHat || least < chain.MinDiagnosticESS/2 {
		c.Fail(result.CheckMarginChains, title, "Raise the effort, which lets them run for longer.",
			"The chains of the margins disagree on some stations' %d-year levels (R-hat is up to %.2f, and the effective size as low as %.0f), so their intervals are rough.", result.JudgedPeriod, worst, math.Floor(least))
		return nil
	}
	c.Pass(result.CheckMarginChains, title, "The %d chains agree on every station's %d-year level: R-hat is at most %.3f, and the effective size is at least %.0f.", regional.Chains, result.JudgedPeriod, worst, math.Floor(min(least, float64(p.Draws()))))
	return nil
}
