package gauge

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"spate/internal/abc"
	"spate/internal/analysis/checkpoint"
	"spate/internal/analysis/model"
	"spate/internal/analysis/result"
	"spate/internal/analysis/spec"
	"spate/internal/analysis/stream"
	"spate/internal/extremes/gev"
	"spate/internal/frequency"
	"spate/internal/parallel"
	"spate/internal/weighted"
)

const (
	// pivotDraws is how many draws the intervals of a fit by moments rest on. The 50th from each end hold 95%.
	pivotDraws = 1999
	// keptDraws is how many draws of a Bayesian fit are kept for its figure.
	keptDraws = 4000
)

var gevNames = []string{"loc", "scale", "shape"}

// compare fits the record by every method, given draws from the exact posterior.
func (s *station) compare(ctx context.Context, exact [][]float64, progress *checkpoint.Tracker) error {
	r, f := s.result, s.result.Frequency
	top := gev.GumbelLevel(max(200, 2*float64(len(s.Data.Years)), slices.Max(s.Spec.Periods)))
	for _, u := range floats.Span(make([]float64, 36), min(-1.8, gev.GumbelLevel(slices.Min(s.Spec.Periods))), top+0.15) {
		f.CurvePeriods = append(f.CurvePeriods, -1/math.Expm1(-math.Exp(-u)))
	}
	f.Fits = []result.FrequencyFit{
		{Name: spec.ExactPosterior, Label: "GEV, exact posterior"},
		{Name: result.LikelihoodFit, Label: "GEV, maximum likelihood"},
		{Name: result.LMomentsFit, Label: "GEV, L-moments"},
		{Name: result.GumbelFit, Label: "Gumbel, moments"},
		{Name: result.LogPearsonFit, Label: "Log-Pearson III", Note: "Moments of the logarithms, with the station’s skew. It is not the whole Bulletin 17C procedure."},
	}
	steps := []func(*result.FrequencyFit){
		func(fit *result.FrequencyFit) {
			s.fromSample(fit, abc.Sample{Draws: exact, Weights: r.Weights, ESS: r.ESS})
		},
		s.fromLikelihood,
		func(fit *result.FrequencyFit) { s.fromMoments(fit, frequency.GEV, s.Data.Sign(), gevNames) },
		func(fit *result.FrequencyFit) { s.fromMoments(fit, frequency.Gumbel, s.Data.Sign(), gevNames[:2]) },
		func(fit *result.FrequencyFit) {
			s.fromMoments(fit, frequency.LogPearson, 1, []string{"log10.mean", "log10.sd", "log10.skew"})
		},
	}
	err := parallel.For(ctx, s.Spec.Threads, len(steps), func(_, i int) error {
		steps[i](&f.Fits[i])
		return nil
	})
	if err != nil {
		return err
	}
	for i, summary := range s.summaries() {
		progress.Begin("Simulating records like yours", 0.3+0.16*float64(i))
		stop := progress.Time()
		fit, err := s.fromABC(ctx, summary, (i+1)*stream.GaugeABC)
		stop()
		if err != nil {
			return err
		}
		f.Fits, r.Simulations = append(f.Fits, fit), r.Simulations+fit.Simulations
	}
	r.SimulationSeconds = progress.Simulating.Seconds()
	return nil
}

// fill gives a GEV fit its numbers. Middle and interval describe a quantity that is read from coordinates.
func (s *station) fill(fit *result.FrequencyFit, middle func(func([]float64) float64) float64, interval func(func([]float64) float64) result.Interval) {
	fit.ParameterNames = gevNames
	for _, kind := range []result.Kind{result.Location, result.Scale, result.Shape} {
		fit.Parameters = append(fit.Parameters, interval(s.reader(result.Quantity{Kind: kind})))
	}
	for _, period := range s.Spec.Periods {
		fit.Levels = append(fit.Levels, interval(s.reader(result.Quantity{Kind: result.Level, Period: period})))
	}
	for _, period := range s.result.Frequency.CurvePeriods {
		fit.Curve = append(fit.Curve, middle(s.reader(result.Quantity{Kind: result.Level, Period: period})))
	}
}

func (s *station) fromSample(fit *result.FrequencyFit, sample abc.Sample) {
	s.fill(fit,
		func(read func([]float64) float64) float64 { return sampleOf(sample, read).Quantile(0.5) },
		func(read func([]float64) float64) result.Interval { return result.IntervalOf(sampleOf(sample, read)) })
	fit.ESS = sample.ESS
	picks := weighted.Resample(sample.Weights, keptDraws)
	for k, kind := range []result.Kind{result.Location, result.Scale, result.Shape} {
		read := s.reader(result.Quantity{Kind: kind})
		for _, i := range picks {
			fit.Draws[k] = append(fit.Draws[k], read(sample.Draws[i]))
		}
	}
}

const noMaximum = "No fit: the likelihood has no regular maximum with a shape between −0.5 and 1."

func (s *station) fromLikelihood(fit *result.FrequencyFit) {
	if !s.result.Frequency.Regular {
		fit.Note = noMaximum
		return
	}
	m, covariance := s.Margins, model.Inverse(s.best.NegHessian)
	logLik := func(x []float64) float64 { return m.LogLik(m.Values, x, nil) }
	s.fill(fit,
		func(read func([]float64) float64) float64 { return read(s.best.X) },
		func(read func([]float64) float64) result.Interval {
			lower, upper := frequency.Profile(logLik, s.best.X, covariance, read)
			return result.Interval{Lower: lower, Median: read(s.best.X), Upper: upper}
		})
}

// fromMoments fits a family to the values times sign, and gives its numbers on the user's scale.
func (s *station) fromMoments(fit *result.FrequencyFit, family frequency.Family, sign float64, names []string) {
	values := floats.ScaleTo(make([]float64, len(s.Data.Years)), sign, s.Data.Values[0])
	estimate, err := family.Fit(values)
	var plausible []frequency.Parameters
	if err == nil {
		plausible, err = family.PivotalDraws(values, pivotDraws, abc.Stream(s.Spec.Seed, stream.GaugePivots, 0))
	}
	if err != nil {
		fit.Note = "No fit: " + err.Error() + "."
		return
	}
	interval := func(read func(frequency.Parameters) float64) result.Interval {
		sample := make(weighted.Sample, len(plausible))
		for i, p := range plausible {
			sample[i] = weighted.Value{X: read(p), Weight: 1}
		}
		at := read(estimate)
		return result.Interval{Lower: min(at, sample.Quantile(0.025)), Median: at, Upper: max(at, sample.Quantile(0.975))}
	}
	level := func(period float64) func(frequency.Parameters) float64 {
		below := 1 - 1/period
		if sign != s.Data.Sign() {
			below = 1 / period
		}
		return func(p frequency.Parameters) float64 { return sign * family.Quantile(p, below) }
	}
	fit.ParameterNames = names
	for k := range names {
		fit.Parameters = append(fit.Parameters, interval(func(p frequency.Parameters) float64 { return [3]float64{sign * p.Loc, p.Scale, p.Shape}[k] }))
	}
	for _, period := range s.Spec.Periods {
		fit.Levels = append(fit.Levels, interval(level(period)))
	}
	for _, period := range s.result.Frequency.CurvePeriods {
		fit.Curve = append(fit.Curve, level(period)(estimate))
	}
	switch {
	case s.result.HasTrend():
		limit(fit, "It takes no account of the trend.")
	case len(s.Spec.Fixes) > 0:
		limit(fit, "It takes no account of the fixed values.")
	}
}

// limit marks the fit as rough, for a reason.
func limit(f *result.FrequencyFit, reason string) {
	if f.Note != "" {
		f.Note += " "
	}
	f.Note, f.Rough = f.Note+reason, true
}

// sampleOf returns f of each draw of a sample, whose weights are equal if it has none.
func sampleOf(sample abc.Sample, f func([]float64) float64) weighted.Sample {
	values := make(weighted.Sample, len(sample.Draws))
	for i, x := range sample.Draws {
		values[i] = weighted.Value{X: f(x), Weight: 1}
		if sample.Weights != nil {
			values[i].Weight = sample.Weights[i]
		}
	}
	return values
}
