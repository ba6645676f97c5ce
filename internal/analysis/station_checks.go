package analysis

import (
	"context"
	"fmt"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"

	"spate/internal/abc"
	"spate/internal/analysis/stream"
	"spate/internal/dataset"
	"spate/internal/frequency"
	"spate/internal/parallel"
	"spate/internal/phrase"
)

// The names of the checks that only one station has.
const (
	CheckRecord    = "check-record"
	CheckReach     = "check-reach"
	CheckFit       = "check-fit"
	CheckInfluence = "check-influence"
	CheckMethods   = "check-methods"
)

const (
	shortRecord = 20
	// maxReach is the longest return period that passes, in lengths of the record.
	maxReach = 4
	// fitReplicates records are simulated to judge the fit, which fails by chance with fitAlarm.
	fitReplicates, fitAlarm = 999, 0.02
	// maxInfluence is the share of the level's distance from the location that one value may account for.
	maxInfluence = 1.0 / 3
)

func (s *station) check(ctx context.Context) error {
	c := &checker{plan: s.plan, model: s.model(), result: s.result}
	if s.spec.Checks == NoChecks {
		s.warnf("The fit was not checked against the data, so a poor one would go unnoticed. Run again with all checks before you rely on it.")
	} else {
		if err := s.checkFit(ctx, c); err != nil {
			return err
		}
		if err := s.checkInfluence(c); err != nil {
			return err
		}
	}
	s.checkMethods(c)
	s.checkLength(c)
	c.chains()
	s.warnOfResult(c.model, s.result)
	if !s.result.Frequency.Regular {
		s.warnf("The likelihood has no regular maximum, so the posterior leans on the prior for the shape. Look for repeated or capped values, and try another prior to see how much it matters.")
	}
	longest := len(s.spec.Periods) - 1
	if s.data.Minima && slices.Min(s.data.Values[0]) >= 0 && s.result.Frequency.Fits[0].Levels[longest].Median < 0 {
		s.warnf("The %s-year level is below zero, though no value is. If the quantity cannot be negative, read such levels as zero, or use log-Pearson III.", phrase.Exact(s.spec.Periods[longest]))
	}
	return nil
}

// headline returns the index of the period that the checks speak of: 100 years, or else the longest.
func (s *station) headline() int {
	if i := slices.Index(s.spec.Periods, 100); i >= 0 {
		return i
	}
	return len(s.spec.Periods) - 1
}

func (s *station) checkLength(c *checker) {
	const length, reach = "Length of the record", "Return periods against the record"
	n := len(s.data.Years)
	if n < shortRecord {
		c.fail(CheckRecord, length, "Use the whole interval, not its middle, and add neighbouring gauges if there are any.",
			"The record has only %d years, so long return periods rest more on the model and its priors than on the data.", n)
	} else {
		c.pass(CheckRecord, length, "The record has %d years, and %d are the fewest that give useful intervals.", n, shortRecord)
	}
	if i := slices.IndexFunc(s.spec.Periods, func(t float64) bool { return t > float64(maxReach*n) }); i >= 0 {
		c.fail(CheckReach, reach, "Their levels hold only if the GEV does that far out: use their intervals, or pool neighbouring gauges.",
			"Return periods of %s years or more are over %d times the %d years of the record.", phrase.Exact(s.spec.Periods[i]), maxReach, n)
	} else {
		c.pass(CheckReach, reach, "No return period is over %d times the %d years of the record.", maxReach, n)
	}
}

// checkFit compares the Anderson–Darling statistic with that of records simulated from the fit and fitted in the same way.
func (s *station) checkFit(ctx context.Context, c *checker) error {
	const title = "Fit of the GEV"
	misfit := func(m *margins, x []float64) float64 {
		u := make([]float64, m.Years)
		for t, y := range m.values[0] {
			u[t] = m.At(x, 0, t).ToGumbel(y)
		}
		return frequency.AndersonDarling(u)
	}
	beliefs, covariance := s.margins.beliefs(), inverse(s.mode.Curvature)
	statistics := make([]float64, fitReplicates)
	err := parallel.For(ctx, s.spec.Threads, len(statistics), func(_, i int) error {
		m := s.simulate(s.mode.X, abc.Stream(s.spec.Seed, stream.GaugeFit, i))
		statistics[i] = math.NaN()
		if x := frequency.Climb(penalise(m.logLik, beliefs, 1), s.mode.X, covariance); x != nil {
			statistics[i] = misfit(m, x)
		}
		return nil
	})
	if err != nil {
		return err
	}
	observed := misfit(s.margins, s.mode.X)
	if statistics = dataset.WithoutGaps(statistics); len(statistics) < fitReplicates/4 {
		c.fail(CheckFit, title, "Judge it by eye, from the values against the return-level curve.", "The fit could not be tested, since most records simulated from it have no fit of their own.")
		return nil
	}
	p := chance(observed, slices.Sorted(slices.Values(statistics)))
	if p <= fitAlarm {
		c.fail(CheckFit, title, "Look for a trend, a change of gauge, rounded values or two kinds of storm, and do not rely on the rare levels until you have.",
			"The GEV fits the record poorly (Anderson–Darling statistic %.2f, p = %.3g).", observed, p)
	} else {
		c.pass(CheckFit, title, "The record is as close to the GEV as records simulated from it (Anderson–Darling statistic %.2f, p = %.3g).", observed, p)
	}
	return nil
}

// checkInfluence draws the posterior again without the value that is rarest under the fit.
func (s *station) checkInfluence(c *checker) error {
	const title = "Weight of the rarest value"
	if len(s.data.Years) <= dataset.MinYears {
		return nil
	}
	t, i := floats.MaxIdx(s.result.detrended(0)), s.headline()
	rest := *s.margins
	rest.values = [][]float64{slices.Clone(rest.values[0])}
	rest.values[0][t] = math.NaN()
	draws, err := rest.walk(s.mode, 4000, abc.Stream(s.spec.Seed, stream.GaugeInfluence, 0))
	if err != nil {
		return err
	}
	exact, period := s.result.Frequency.Fits[0], s.spec.Periods[i]
	level := func(period float64) Interval {
		return intervalOf(coefficientDraws{draws: draws}.sample(nil, s.reader(Quantity{Level, period})))
	}
	f := &Influence{Year: s.data.Years[t], Value: s.data.Values[0][t], Period: period, With: exact.Levels[i], Without: level(period)}
	s.result.Frequency.Influence = f
	moves := fmt.Sprintf("without %s in %d, the %s-year level goes from %s to %s.", rounded(f.Value), f.Year, phrase.Exact(period), rounded(f.With.Median), rounded(f.Without.Median))
	// The distance from the location does not depend on where the scale of the values has its zero.
	if math.Abs(f.With.Median-f.Without.Median) > maxInfluence*max(math.Abs(f.With.Median-exact.Parameters[0].Median), exact.Parameters[1].Median) {
		c.fail(CheckInfluence, title, "Check that value at its source. If it is real, keep it: it is the best evidence there is on rare years.", "One value dominates the fit: %s", moves)
	} else {
		c.pass(CheckInfluence, title, "No one value dominates the fit: %s", moves)
	}
	return nil
}

func (s *station) checkMethods(c *checker) {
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
	period, interval := phrase.Exact(s.spec.Periods[i]), rounded(exact.Lower)+" to "+rounded(exact.Upper)
	switch {
	case len(apart) > 0:
		c.fail(CheckMethods, title, "The choice of method matters here, so report more than one, and see which curve follows the rarest values.",
			"The methods disagree on the %s-year level: the exact posterior’s interval, %s, leaves out %s.", period, interval, strings.Join(apart, " and "))
	case compared > 0:
		c.pass(CheckMethods, title, "Every comparable method puts the %s-year level within the exact posterior’s interval, %s.", period, interval)
	}
}

// rounded gives a level three digits, or all of its whole part.
func rounded(x float64) string {
	if math.Abs(x) >= 100 {
		return fmt.Sprintf("%.0f", x)
	}
	return fmt.Sprintf("%.3g", x)
}
