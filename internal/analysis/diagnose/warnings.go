package diagnose

import (
	"math"
	"slices"

	"spate/internal/analysis/plan"
	"spate/internal/analysis/result"
	"spate/internal/analysis/spec"
	"spate/internal/phrase"
	"spate/internal/prior"
)

// WarnOfResult warns of priors that the data contradict, and of a trend that is carried too far.
func WarnOfResult(c *plan.Fitted) {
	p, m, r := c.Plan, c.Model, c.Result
	if !r.Traits().PointEstimate {
		for j, parameter := range r.Parameters {
			if own, ok := m.OwnPrior(j); ok && conflicts(own, parameter) {
				p.Warnf("The prior %s for %s is at odds with the data, which point to %.4g ± %.2g. The posterior is then a compromise that is hard to compute; check the prior and its units.", own, parameter.Name, parameter.Estimate, parameter.StdErr)
			}
		}
	}
	if !r.HasTrend() {
		return
	}
	first, last := p.Data.Years[0], p.Data.Years[len(p.Data.Years)-1]
	if year := p.Spec.Year; year < first || year > last {
		p.Warnf("Levels for %d carry the trend beyond the record, %d to %d, and their intervals assume that it holds. Compare them with those for %d.", year, first, last, last)
	}
	var lost []string
	for s, station := range p.Data.Stations {
		if r.AtStation(s, result.Quantity{Kind: result.Scale}).Lower <= 0 {
			lost = append(lost, station.ID)
		}
	}
	if len(lost) > 0 {
		p.Warnf("By %d the trend may take the scale to zero at %s, so the levels there are not to be used. Use the log link for the scale.", p.Spec.Year, phrase.SomeOf("station", lost))
	}
}

// conflicts reports whether the pairwise estimate lies over three standard errors from all but
// the far tails of the prior.
func conflicts(own prior.Prior, p result.Parameter) bool {
	nearest := max(own.Quantile(0.005), min(own.Quantile(0.995), p.Estimate))
	if p.Positive {
		return math.Abs(math.Log(nearest/p.Estimate)) > 3*p.StdErr/p.Estimate
	}
	return math.Abs(nearest-p.Estimate) > 3*max(p.StdErr, 0.01*(own.Quantile(0.995)-own.Quantile(0.005)))
}

// warnIfCondemned puts that verdict before every other warning, so that it leads wherever they are shown.
func warnIfCondemned(c *plan.Fitted) {
	if reason := c.Result.Condemned(); reason != "" {
		warning := result.DoNotUse + ". " + reason + " Run the recommended analysis, with " + spec.RecommendedMargins().Offer() + "."
		c.Plan.Warnings = slices.Insert(c.Plan.Warnings, 0, warning)
		c.Result.Checks.VerdictWarnings = 1
	}
}
