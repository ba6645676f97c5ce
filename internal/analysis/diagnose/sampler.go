package diagnose

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"spate/internal/abc"
	"spate/internal/analysis/plan"
	"spate/internal/analysis/result"
	"spate/internal/analysis/spec"
	"spate/internal/chain"
	"spate/internal/extremes/maxstable"
	"spate/internal/phrase"
	"spate/internal/seq"
	"spate/internal/weighted"
)

// coordinateNames returns the free parameter that each coordinate stands for, or is nearest to.
func coordinateNames(c *plan.Fitted) []string {
	return seq.Map(c.Model.Free(), func(j int) string { return c.Result.Parameters[j].Name })
}

const groupPrefix = "group "

// summaryNames names n summaries for their coordinates, or for their groups of triplets.
func summaryNames(c *plan.Fitted, n int) []string {
	names := coordinateNames(c)
	if c.Plan.Spec.Summary != spec.GroupsSummary {
		return names
	}
	margins := names[len(c.Model.Dependence.Free):]
	groups := make([]string, n-len(margins))
	for k := range groups {
		groups[k] = fmt.Sprint(groupPrefix, k+1)
	}
	return append(groups, margins...)
}

const moreSimulations = "Run again with more simulations, or fix a parameter that the data say little about."

// maxBoundaryMass is the share of a posterior that may lie near the edge of rejection's region.
const maxBoundaryMass = 0.02

// maxParetoShape is the k above which importance sampling is unreliable, whatever its effective size
// (Vehtari, Simpson, Gelman, Yao and Gabry, 2024, Pareto smoothed importance sampling).
const maxParetoShape = 0.7

func checkSampleSize(c *plan.Fitted) {
	const title = "Effective sample size"
	s := c.ABC
	asked, ess := c.Plan.Spec, math.Floor(s.ESS)
	switch {
	case s.BoundaryMass > maxBoundaryMass:
		c.Fail(result.CheckESS, title, "Use another sampler, or an adjustment.", "The posterior presses on the edge of the region to which plain rejection cuts the prior, so intervals may be cut short.")
	case asked.Simulations == 0 && s.ESS < float64(asked.ESS):
		c.Fail(result.CheckESS, title, moreSimulations, "The effective sample size reached only %.0f of the %d asked for before the limit on simulations, so the ends of intervals are rough.", ess, asked.ESS)
	case asked.Simulations > 0 && s.ESS < 200:
		c.Fail(result.CheckESS, title, moreSimulations, "The effective sample size is only %.0f, so the ends of intervals are rough.", ess)
	case s.ParetoShape > maxParetoShape:
		c.Fail(result.CheckESS, title, "Run again with another seed or the sequential Monte Carlo sampler, and compare the intervals.",
			"The importance weights have a heavy tail (Pareto k is %.2f, and should be under %.1f), so the posterior reaches beyond what was simulated and its intervals may be cut short.", s.ParetoShape, maxParetoShape)
	case s.Chains != nil || asked.Sampler == spec.RejectionSampler:
		// Whether chains agree has a check of its own, and rejection has nothing to settle.
		c.Pass(result.CheckESS, title, "The sampler's draws are worth %.0f independent ones.", ess)
	case !s.Converged:
		c.Fail(result.CheckESS, title, moreSimulations, "The sampler stopped while the posterior was still moving from round to round, so intervals may be misplaced or too narrow.")
	default:
		c.Pass(result.CheckESS, title, "The sampler settled in %d rounds, and its draws are worth %.0f independent ones.", s.Rounds, ess)
	}
}

func checkTolerance(c *plan.Fitted) {
	const title = "Stability at half the tolerance"
	s := c.ABC
	if s.Table == nil {
		return
	}
	half := s.Table.Halved().Adjusted(s.Problem.LogPrior)
	if half.ESS < 10 || s.ESS < chain.MinDiagnosticESS && s.Table.Adjustment != abc.NoAdjustment {
		return
	}
	var moved, coarse []string
	c.Result.Checks.Halved, moved = compare(c, s, half)
	if s.Table.Adjustment == abc.NoAdjustment {
		// In many dimensions half of the simulations lie nearly as far out as all, and are as coarse.
		linear := *s.Table
		linear.Adjustment = abc.Linear
		if adjusted := linear.Adjusted(s.Problem.LogPrior); adjusted.ESS >= 10 {
			_, coarse = compare(c, s, adjusted)
		}
	}
	switch {
	case len(coarse) > 0:
		c.Fail(result.CheckTolerance, title, "Run again with the linear adjustment, a smaller share kept or fewer free parameters.", "The posterior of %s changes when it is adjusted for the gap between the simulations and the data, so without that it is too coarse.", phrase.SomeOf("parameter", coarse))
	case len(moved) > 0:
		c.Fail(result.CheckTolerance, title, "Run again with a smaller share kept.", "The posterior of %s changes when only the nearer half of the simulations is kept, so the approximation is too coarse.", phrase.SomeOf("parameter", moved))
	default:
		c.Pass(result.CheckTolerance, title, "Keeping only the nearer half of the simulations changes no interval much.")
	}
}

// compare returns each parameter's interval under another sample from the same table, and the names
// of those that differ from the posterior's by more than chance.
func compare(c *plan.Fitted, s *plan.Sampled, other abc.Sample) (intervals []result.Interval, moved []string) {
	draws := s.Reparam.AllToModel(other.Draws)
	for i, x := range draws {
		draws[i] = c.Model.Theta(x)
	}
	// The states of chains are worth less than their weights say.
	ess := other.ESS * min(1, s.ESS/weighted.ESS(s.Weights))
	// Three standard errors of a median, in widths of the interval; about thrice that serves for a width.
	noise := 1 / math.Sqrt(ess)
	for j, p := range c.Result.Parameters[:len(draws[0])] {
		narrow := result.IntervalOf(result.Column(draws, other.Weights, j))
		intervals = append(intervals, narrow)
		width := p.Width(p.Posterior.Interval())
		if !p.Fixed && (math.Abs(p.OnAxis(narrow.Median)-p.OnAxis(p.Posterior.Median)) > (0.08+noise)*width || math.Abs(math.Log(p.Width(narrow)/width)) > 0.2+3*noise) {
			moved = append(moved, p.Name)
		}
	}
	return intervals, moved
}

func checkCoverage(c *plan.Fitted) {
	const title, tests = "Coverage on simulated data", 120
	s := c.ABC
	if s.Table == nil || s.ESS < chain.MinDiagnosticESS {
		return
	}
	names := coordinateNames(c)
	var failed []string
	for k, ranks := range s.Table.Ranks(tests) {
		slices.Sort(ranks)
		n := float64(len(ranks))
		var gap float64
		for i, r := range ranks {
			gap = max(gap, r-float64(i)/n, float64(i+1)/n-r)
		}
		// ABC is never exact, and a gap of 0.04, a shift of a tenth of a standard deviation, does no harm.
		// The chance of the rest is bounded as by Dvoretzky, Kiefer and Wolfowitz, and shared among the coordinates.
		gap = max(0, gap-0.04)
		check := result.RankCheck{Parameter: names[k], Ranks: ranks, Failed: 2*math.Exp(-2*n*gap*gap) < alpha/float64(len(names))}
		if check.Failed {
			failed = append(failed, names[k])
		}
		c.Result.Checks.Ranks = append(c.Result.Checks.Ranks, check)
	}
	if len(failed) == 0 {
		c.Pass(result.CheckCoverage, title, "When simulations near the data are taken for the data, their true parameters fall evenly within their posteriors.")
		return
	}
	c.Fail(result.CheckCoverage, title, "Run again with a smaller share kept, or compare with the other ABC method.", "On simulations near the data, the intervals for %s do not cover the truth as often as they claim.", phrase.SomeOf("parameter", failed))
}

func checkSummaries(c *plan.Fitted) {
	const title = "The data among the simulations"
	s := c.ABC
	if s.Table == nil {
		return
	}
	names := summaryNames(c, len(s.Problem.Observed))
	var outside []string
	for k, summary := range slices.Backward(s.Problem.Metric.Summaries) {
		sample := make(weighted.Sample, len(s.Table.Rows))
		for i, row := range s.Table.Rows {
			sample[i] = weighted.Value{X: row.Offset[k], Weight: 1}
		}
		check := result.SummaryCheck{Parameter: names[summary], Min: sample.Quantile(0), Max: sample.Quantile(1), Middle: result.IntervalOf(sample)}
		if check.Failed = check.Middle.Lower > 0 || check.Middle.Upper < 0; check.Failed {
			outside = append(outside, check.Parameter)
		}
		c.Result.Checks.Summaries = append(c.Result.Checks.Summaries, check)
	}
	if len(outside) == 0 {
		c.Pass(result.CheckSummaries, title, "Each summary of the data lies well among those of the simulations that were kept.")
		return
	}
	c.Fail(result.CheckSummaries, title, "Widen the priors, or try another model.", "The data's summary for %s lies outside nearly all the simulated ones, so the posterior is an extrapolation.", summariesNamed(outside))
}

// summariesNamed lists summaries in words, the groups of triplets apart from the parameters.
func summariesNamed(names []string) string {
	var groups, parameters, lists []string
	for _, name := range names {
		if number, ok := strings.CutPrefix(name, groupPrefix); ok {
			groups = append(groups, number)
		} else {
			parameters = append(parameters, name)
		}
	}
	if groups != nil {
		lists = append(lists, phrase.SomeOf("triplet group", groups))
	}
	if parameters != nil {
		lists = append(lists, phrase.SomeOf("parameter", parameters))
	}
	return strings.Join(lists, " and for ")
}

func checkPriors(c *plan.Fitted) {
	const title = "What the priors decide"
	r, d := c.Result, c.Model.Dependence
	var repeats, presses []string
	for j, p := range r.Parameters {
		given, own := c.Model.OwnPrior(j)
		// The default priors of the surfaces are far too wide to matter, and cov12 has none of its own.
		if p.Fixed || !own && (!p.Dependence || d.UniformCorrelation(j)) {
			continue
		}
		lo, hi := given.Support()
		if p.Dependence && lo == 0 && d.Parameters[j].Kind != maxstable.Covariance {
			lo = math.Inf(-1) // 0 is the end of what is possible, and no choice of the user's.
		}
		check := result.PriorCheck{Parameter: p.Name, Shares: make([]float64, 20)}
		margin := (p.Posterior.Upper - p.Posterior.Lower) / 10
		var low, high float64
		for i, theta := range r.Draws {
			check.Shares[min(19, int(20*given.CDF(theta[j])))] += r.Weights[i]
			if theta[j] < lo+margin {
				low += r.Weights[i]
			} else if theta[j] > hi-margin {
				high += r.Weights[i]
			}
		}
		var below, gap float64
		for b, share := range check.Shares {
			below += share
			gap = max(gap, math.Abs(below-float64(b+1)/20))
		}
		// Half of a normal distribution puts 17% this near to its bound, and a flat one 9.5%.
		check.Repeats = gap < 0.1
		check.Presses = !check.Repeats && max(low, high) > 0.13
		if check.Repeats {
			repeats = append(repeats, p.Name)
		} else if check.Presses {
			presses = append(presses, p.Name)
		}
		r.Checks.Priors = append(r.Checks.Priors, check)
	}
	switch {
	case len(presses) > 0:
		c.Fail(result.CheckPriors, title, "Widen the prior or, if the bound is the model's own, try another model.", "The posterior of %s presses on a bound of its prior, so the data would go further.", phrase.SomeOf("parameter", presses))
	case len(repeats) > 0:
		c.Fail(result.CheckPriors, title, "Make sure that the prior says what you believe.", "The posterior of %s only repeats its prior: the data add nothing to it.", phrase.SomeOf("parameter", repeats))
	case len(r.Checks.Priors) > 0:
		c.Pass(result.CheckPriors, title, "The data have moved each parameter from its prior, and none presses on a bound.")
	}
}
