package gauge

import (
	"context"
	"fmt"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"

	"spate/internal/abc"
	"spate/internal/analysis/diagnose"
	"spate/internal/analysis/model"
	"spate/internal/analysis/plan"
	"spate/internal/analysis/result"
	"spate/internal/analysis/spec"
	"spate/internal/analysis/stream"
	"spate/internal/dataset"
	"spate/internal/frequency"
	"spate/internal/parallel"
	"spate/internal/phrase"
)

const (
	shortRecord = 20
	// maxReach is the longest return period that passes, in lengths of the record.
	maxReach = 4
	// fitReplicates records are simulated to judge the fit, which fails by chance with fitAlpha.
	fitReplicates, fitAlpha = 999, 0.02
	// maxInfluence is the share of the level's distance from the location that one value may account for.
	maxInfluence = 1.0 / 3
)

func (s *station) check(ctx context.Context) error {
	c := &plan.Fitted{Plan: s.Plan, Model: s.model(), Result: s.result}
	diagnose.WarnIfUnchecked(c)
	if s.Spec.Checks != spec.NoChecks {
		if err := s.checkFit(ctx, c); err != nil {
			return err
		}
		if err := s.checkInfluence(c); err != nil {
			return err
		}
	}
	s.checkMethods(c)
	s.checkLength(c)
	diagnose.CheckChains(c)
	diagnose.WarnOfResult(c)
	if !s.result.Frequency.Regular {
		s.Warnf("The likelihood has no regular maximum, so the posterior leans on the prior for the shape. Look for repeated or capped values, and try another prior to see how much it matters.")
	}
	longest := len(s.Spec.Periods) - 1
	if s.Data.Minima && slices.Min(s.Data.Values[0]) >= 0 && s.result.Frequency.Fits[0].Levels[longest].Median < 0 {
		s.Warnf("The %s-year level is below zero, though no value is. If the quantity cannot be negative, read such levels as zero, or use log-Pearson III.", phrase.Exact(s.Spec.Periods[longest]))
	}
	return nil
}

// headline returns the index of the period that the checks speak of: 100 years, or else the longest.
func (s *station) headline() int {
	if i := slices.Index(s.Spec.Periods, 100); i >= 0 {
		return i
	}
	return len(s.Spec.Periods) - 1
}

func (s *station) checkLength(c *plan.Fitted) {
	const length, reach = "Length of the record", "Return periods against the record"
	n := len(s.Data.Years)
	if n < shortRecord {
		c.Fail(result.CheckRecord, length, "Use the whole interval, not its middle, and add neighbouring gauges if there are any.",
			"The record has only %d years, so long return periods rest more on the model and its priors than on the data.", n)
	} else {
		c.Pass(result.CheckRecord, length, "The record has %d years, and %d are the fewest that give useful intervals.", n, shortRecord)
	}
	if i := slices.IndexFunc(s.Spec.Periods, func(t float64) bool { return t > float64(maxReach*n) }); i >= 0 {
		c.Fail(result.CheckReach, reach, "Their levels hold only if the GEV does that far out: use their intervals, or pool neighbouring gauges.",
			"Return periods of %s years or more are over %d times the %d years of the record.", phrase.Exact(s.Spec.Periods[i]), maxReach, n)
	} else {
		c.Pass(result.CheckReach, reach, "No return period is over %d times the %d years of the record.", maxReach, n)
	}
}

// checkFit compares the Anderson–Darling statistic with that of records simulated from the fit and fitted in the same way.
func (s *station) checkFit(ctx context.Context, c *plan.Fitted) error {
	const title = "Fit of the GEV"
	misfit := func(m *model.Margins, x []float64) float64 {
		u := make([]float64, m.Years)
		for t, y := range m.Values[0] {
			u[t] = m.At(x, 0, t).ToGumbel(y)
		}
		return frequency.AndersonDarling(u)
	}
	priors, covariance := s.Margins.GaussianPriors(), model.Inverse(s.mode.NegHessian)
	statistics := make([]float64, fitReplicates)
	err := parallel.For(ctx, s.Spec.Threads, len(statistics), func(_, i int) error {
		m := s.simulate(s.mode.X, abc.Stream(s.Spec.Seed, stream.GaugeFit, i))
		statistics[i] = math.NaN()
		if x := frequency.BFGS(model.Penalise(m.IndependenceLogLik, priors, 1), s.mode.X, covariance); x != nil {
			statistics[i] = misfit(m, x)
		}
		return nil
	})
	if err != nil {
		return err
	}
	observed := misfit(s.Margins, s.mode.X)
	if statistics = dataset.WithoutGaps(statistics); len(statistics) < fitReplicates/4 {
		c.Fail(result.CheckFit, title, "Judge it by eye, from the values against the return-level curve.", "The fit could not be tested, since most records simulated from it have no fit of their own.")
		return nil
	}
	p := diagnose.PValue(observed, slices.Sorted(slices.Values(statistics)))
	if p <= fitAlpha {
		c.Fail(result.CheckFit, title, "Look for a trend, a change of gauge, rounded values or two kinds of storm, and do not rely on the rare levels until you have.",
			"The GEV fits the record poorly (Anderson–Darling statistic %.2f, p = %.3g).", observed, p)
	} else {
		c.Pass(result.CheckFit, title, "The record is as close to the GEV as records simulated from it (Anderson–Darling statistic %.2f, p = %.3g).", observed, p)
	}
	return nil
}

// checkInfluence draws the posterior again without the value that is rarest under the fit.
func (s *station) checkInfluence(c *plan.Fitted) error {
	const title = "Weight of the rarest value"
	if len(s.Data.Years) <= dataset.MinYears {
		return nil
	}
	t, i := floats.MaxIdx(s.result.Detrended(0)), s.headline()
	rest := *s.Margins
	rest.Values = [][]float64{slices.Clone(rest.Values[0])}
	rest.Values[0][t] = math.NaN()
	draws, err := walk(&rest, s.mode, 4000, abc.Stream(s.Spec.Seed, stream.GaugeInfluence, 0))
	if err != nil {
		return err
	}
	exact, period := s.result.Frequency.Fits[0], s.Spec.Periods[i]
	level := func(period float64) result.Interval {
		return result.IntervalOf(sampleOf(abc.Sample{Draws: draws}, s.reader(result.Quantity{Kind: result.Level, Period: period})))
	}
	f := &result.Influence{Year: s.Data.Years[t], Value: s.Data.Values[0][t], Period: period, With: exact.Levels[i], Without: level(period)}
	s.result.Frequency.Influence = f
	moves := fmt.Sprintf("without %s in %d, the %s-year level goes from %s to %s.", rounded(f.Value), f.Year, phrase.Exact(period), rounded(f.With.Median), rounded(f.Without.Median))
	// The distance from the location does not depend on where the scale of the values has its zero.
	if math.Abs(f.With.Median-f.Without.Median) > maxInfluence*max(math.Abs(f.With.Median-exact.Parameters[0].Median), exact.Parameters[1].Median) {
		c.Fail(result.CheckInfluence, title, "Check that value at its source. If it is real, keep it: it is the best evidence there is on rare years.", "One value dominates the fit: %s", moves)
	} else {
		c.Pass(result.CheckInfluence, title, "No one value dominates the fit: %s", moves)
	}
	return nil
}

func (s *station) checkMethods(c *plan.Fitted) {
	const title = "Agreement of the methods"
	fits, i := s.result.Frequency.Fits, s.headline()
	exact, compared := fits[0].Levels[i], 0
	var apart []string
	for _, fit := range fits[1:] {
		if fit.Levels == nil || fit.Rough {
			continue
		}
		compared++
		if level := fit.Levels[i].Median; level < exact.Lower || level > exact.Upper {
			apart = append(apart, fmt.Sprintf("%s (%s)", rounded(level), fit.Label))
		}
	}
	period, interval := phrase.Exact(s.Spec.Periods[i]), rounded(exact.Lower)+" to "+rounded(exact.Upper)
	switch {
	case len(apart) > 0:
		c.Fail(result.CheckMethods, title, "The choice of method matters here, so report more than one, and see which curve follows the rarest values.",
			"The methods disagree on the %s-year level: the exact posterior’s interval, %s, leaves out %s.", period, interval, strings.Join(apart, " and "))
	case compared > 0:
		c.Pass(result.CheckMethods, title, "Every comparable method puts the %s-year level within the exact posterior’s interval, %s.", period, interval)
	}
}

// rounded gives a level three digits, or all of its whole part.
func rounded(x float64) string {
	if math.Abs(x) >= 100 {
		return fmt.Sprintf("%.0f", x)
	}
	return fmt.Sprintf("%.3g", x)
}
