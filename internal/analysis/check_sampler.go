package analysis

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"spate/internal/abc"
	"spate/internal/extremes/maxstable"
	"spate/internal/phrase"
	"spate/internal/weighted"
)

// coordinateNames returns the free parameter that each coordinate stands for, or is nearest to.
func (c *checker) coordinateNames() []string {
	var names []string
	for _, p := range c.result.Parameters {
		if !p.Fixed {
			names = append(names, p.Name)
		}
	}
	return names
}

const groupPrefix = "group "

// summaryNames names n summaries for their coordinates, or for their groups of triplets.
func (c *checker) summaryNames(n int) []string {
	names := c.coordinateNames()
	if c.plan.spec.Summary != GroupsSummary {
		return names
	}
	margins := names[len(c.model.dependence.free):]
	groups := make([]string, n-len(margins))
	for k := range groups {
		groups[k] = fmt.Sprint(groupPrefix, k+1)
	}
	return append(groups, margins...)
}

const moreSimulations = "Run again with more simulations, or fix a parameter that the data say little about."

// mostPressure is the share of a posterior that may lie near the edge of rejection's region.
const mostPressure = 0.02

// maxParetoShape is the k above which importance sampling is unreliable, whatever its effective size
// (Vehtari, Simpson, Gelman, Yao and Gabry, 2024, Pareto smoothed importance sampling).
const maxParetoShape = 0.7

func (c *checker) sampleSize(s *sampled) {
	const title = "Effective sample size"
	spec, ess := c.plan.spec, math.Floor(s.ESS)
	switch {
	case s.pressure > mostPressure:
		c.fail(CheckESS, title, "Use another sampler, or an adjustment.", "The posterior presses on the edge of the region to which plain rejection cuts the prior, so intervals may be cut short.")
	case spec.Simulations == 0 && s.ESS < float64(spec.ESS):
		c.fail(CheckESS, title, moreSimulations, "The effective sample size reached only %.0f of the %d asked for before the limit on simulations, so the ends of intervals are rough.", ess, spec.ESS)
	case spec.Simulations > 0 && s.ESS < 200:
		c.fail(CheckESS, title, moreSimulations, "The effective sample size is only %.0f, so the ends of intervals are rough.", ess)
	case s.ParetoShape > maxParetoShape:
		c.fail(CheckESS, title, "Run again with another seed or the sequential Monte Carlo sampler, and compare the intervals.",
			"The importance weights have a heavy tail (Pareto k is %.2f, and should be under %.1f), so the posterior reaches beyond what was simulated and its intervals may be cut short.", s.ParetoShape, maxParetoShape)
	case s.Chains != nil || spec.Sampler == RejectionSampler:
		// Whether chains agree has a check of its own, and rejection has nothing to settle.
		c.pass(CheckESS, title, "The sampler's draws are worth %.0f independent ones.", ess)
	case !s.Settled:
		c.fail(CheckESS, title, moreSimulations, "The sampler stopped while the posterior was still moving from round to round, so intervals may be misplaced or too narrow.")
	default:
		c.pass(CheckESS, title, "The sampler settled in %d rounds, and its draws are worth %.0f independent ones.", s.Rounds, ess)
	}
}

// onAxis returns a parameter's value on the scale on which its intervals are compared.
func (p Parameter) onAxis(x float64) float64 {
	if p.Positive {
		return math.Log(x)
	}
	return x
}

func (p Parameter) width(i Interval) float64 { return p.onAxis(i.Upper) - p.onAxis(i.Lower) }

// minDiagnosticESS is the effective sample size below which the sampler's own noise swamps its checks.
const minDiagnosticESS = 100

func (c *checker) tolerance(s *sampled) {
	const title = "Stability at half the tolerance"
	if s.Table == nil {
		return
	}
	half := s.Table.Halved().Adjusted(s.problem.LogPrior)
	if half.ESS < 10 || s.ESS < minDiagnosticESS && s.Table.Adjustment != abc.NoAdjustment {
		return
	}
	var moved, coarse []string
	c.result.Checks.Halved, moved = c.compare(s, half)
	if s.Table.Adjustment == abc.NoAdjustment {
		// In many dimensions half of the simulations lie nearly as far out as all, and are as coarse.
		linear := *s.Table
		linear.Adjustment = abc.Linear
		if adjusted := linear.Adjusted(s.problem.LogPrior); adjusted.ESS >= 10 {
			_, coarse = c.compare(s, adjusted)
		}
	}
	switch {
	case len(coarse) > 0:
		c.fail(CheckTolerance, title, "Run again with the linear adjustment, a smaller share kept or fewer free parameters.", "The posterior of %s changes when it is adjusted for the gap between the simulations and the data, so without that it is too coarse.", phrase.SomeOf("parameter", coarse))
	case len(moved) > 0:
		c.fail(CheckTolerance, title, "Run again with a smaller share kept.", "The posterior of %s changes when only the nearer half of the simulations is kept, so the approximation is too coarse.", phrase.SomeOf("parameter", moved))
	default:
		c.pass(CheckTolerance, title, "Keeping only the nearer half of the simulations changes no interval much.")
	}
}

// compare returns each parameter's interval under another sample from the same table, and the names
// of those that differ from the posterior's by more than chance.
func (c *checker) compare(s *sampled, other abc.Sample) (intervals []Interval, moved []string) {
	draws := s.ridge.bendAll(other.Draws)
	for i, x := range draws {
		draws[i] = c.model.theta(x)
	}
	// The states of chains are worth less than their weights say.
	ess := other.ESS * min(1, s.ESS/weighted.ESS(s.Weights))
	// Three standard errors of a median, in widths of the interval; about thrice that serves for a width.
	noise := 1 / math.Sqrt(ess)
	for j, p := range c.result.Parameters {
		narrow := intervalOf(column(draws, other.Weights, j))
		intervals = append(intervals, narrow)
		width := p.width(p.Posterior.Interval())
		if !p.Fixed && (math.Abs(p.onAxis(narrow.Median)-p.onAxis(p.Posterior.Median)) > (0.08+noise)*width || math.Abs(math.Log(p.width(narrow)/width)) > 0.2+3*noise) {
			moved = append(moved, p.Name)
		}
	}
	return intervals, moved
}

func (c *checker) coverage(s *sampled) {
	const title, tests = "Coverage on simulated data", 120
	if s.Table == nil || s.ESS < minDiagnosticESS {
		return
	}
	names := c.coordinateNames()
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
		check := RankCheck{Parameter: names[k], Ranks: ranks, Failed: 2*math.Exp(-2*n*gap*gap) < alarm/float64(len(names))}
		if check.Failed {
			failed = append(failed, names[k])
		}
		c.result.Checks.Ranks = append(c.result.Checks.Ranks, check)
	}
	if len(failed) == 0 {
		c.pass(CheckCoverage, title, "When simulations near the data are taken for the data, their true parameters fall evenly within their posteriors.")
		return
	}
	c.fail(CheckCoverage, title, "Run again with a smaller share kept, or compare with the other ABC method.", "On simulations near the data, the intervals for %s do not cover the truth as often as they claim.", phrase.SomeOf("parameter", failed))
}

func (c *checker) summaries(s *sampled) {
	const title = "The data among the simulations"
	if s.Table == nil {
		return
	}
	names := c.summaryNames(len(s.problem.Observed))
	var outside []string
	for k, summary := range slices.Backward(s.problem.Metric.Summaries) {
		sample := make(weighted.Sample, len(s.Table.Rows))
		for i, row := range s.Table.Rows {
			sample[i] = weighted.Value{X: row.Offset[k], Weight: 1}
		}
		check := SummaryCheck{Parameter: names[summary], Min: sample.Quantile(0), Max: sample.Quantile(1), Middle: intervalOf(sample)}
		if check.Failed = check.Middle.Lower > 0 || check.Middle.Upper < 0; check.Failed {
			outside = append(outside, check.Parameter)
		}
		c.result.Checks.Summaries = append(c.result.Checks.Summaries, check)
	}
	if len(outside) == 0 {
		c.pass(CheckSummaries, title, "Each summary of the data lies well among those of the simulations that were kept.")
		return
	}
	c.fail(CheckSummaries, title, "Widen the priors, or try another model.", "The data's summary for %s lies outside nearly all the simulated ones, so the posterior is an extrapolation.", summariesNamed(outside))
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

func (c *checker) priors() {
	const title = "What the priors decide"
	r, d := c.result, c.model.dependence
	var repeats, presses []string
	for j, p := range r.Parameters {
		given, own := c.model.ownPrior(j)
		// The default priors of the surfaces are far too wide to matter, and cov12 has none of its own.
		if p.Fixed || !own && (!p.Dependence || d.uniformCorrelation(j)) {
			continue
		}
		lo, hi := given.Support()
		if p.Dependence && lo == 0 && d.parameters[j].Kind != maxstable.Covariance {
			lo = math.Inf(-1) // 0 is the end of what is possible, and no choice of the user's.
		}
		check := PriorCheck{Parameter: p.Name, Shares: make([]float64, 20)}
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
		c.fail(CheckPriors, title, "Widen the prior or, if the bound is the model's own, try another model.", "The posterior of %s presses on a bound of its prior, so the data would go further.", phrase.SomeOf("parameter", presses))
	case len(repeats) > 0:
		c.fail(CheckPriors, title, "Make sure that the prior says what you believe.", "The posterior of %s only repeats its prior: the data add nothing to it.", phrase.SomeOf("parameter", repeats))
	case len(r.Checks.Priors) > 0:
		c.pass(CheckPriors, title, "The data have moved each parameter from its prior, and none presses on a bound.")
	}
}
