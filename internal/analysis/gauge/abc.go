package gauge

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"spate/internal/abc"
	"spate/internal/analysis/model"
	"spate/internal/analysis/result"
	"spate/internal/extremes/gev"
	"spate/internal/frequency"
	"spate/internal/parallel"
)

const (
	// stationPilot is how many records are simulated to scale the summaries.
	stationPilot = 1000
	// maxLongSummary is the longest record that can serve as its own summary.
	maxLongSummary = 150
)

// recordSummary is one of the summaries of Erhardt and Sisson's example.
type recordSummary struct {
	name, label string
	// of summarises the record in m, which suits the coordinates near. It is nil for a record that has no summary.
	of func(m *model.Margins, near []float64) []float64
	// obstacle says why the summary cannot serve this run, if it cannot.
	obstacle string
	// long is true where the summary has a number for each year.
	long bool
}

func (s *station) summaries() []recordSummary {
	var irregular, orderless, tooLong string
	if !s.result.Frequency.Regular {
		irregular = noMaximum
	}
	if s.result.HasTrend() {
		orderless = "No fit: this summary ignores the order of the years, and so says nothing of a trend."
	}
	if len(s.Data.Years) > maxLongSummary {
		tooLong = fmt.Sprintf("No fit: simulations cannot match over %d numbers at once.", maxLongSummary)
	}
	covariance, axis := model.Inverse(s.best.NegHessian), s.scaleAxis()
	return []recordSummary{
		{name: result.ABCLikelihoodFit, label: "ABC on the maximum likelihood estimates", obstacle: irregular, of: func(m *model.Margins, near []float64) []float64 {
			return axis.toLog(frequency.BFGS(m.IndependenceLogLik, near, covariance))
		}},
		{name: result.ABCLMomentsFit, label: "ABC on the L-moment estimates", obstacle: orderless, of: func(m *model.Margins, _ []float64) []float64 {
			d := gev.SampleLMoments(m.Values[0]).Dist()
			return []float64{d.Loc, math.Log(d.Scale), d.Shape}
		}},
		{name: result.ABCOrderFit, label: "ABC on the sorted values", obstacle: cmp.Or(orderless, tooLong), long: true, of: func(m *model.Margins, _ []float64) []float64 {
			return slices.Sorted(slices.Values(m.Values[0]))
		}},
		{name: result.ABCDataFit, label: "ABC on the values as they came", obstacle: tooLong, long: true, of: func(m *model.Margins, _ []float64) []float64 {
			return m.Values[0]
		}},
	}
}

// scaleAxis is the coordinate that is proportional to the scale, or −1. ABC works on its
// logarithm, in which the regression adjustment is nearer to linear.
type scaleAxis int

func (s *station) scaleAxis() scaleAxis {
	k := s.Margins.Designs[0].Len()
	if d := s.Margins.Designs[1]; d.Log || d.ByYear || d.Len() != 1 || s.best.X[k] <= 0 {
		return -1
	}
	return scaleAxis(k)
}

func (a scaleAxis) apply(x []float64, f func(float64) float64) []float64 {
	if x = slices.Clone(x); a >= 0 && x != nil {
		x[a] = f(x[a])
	}
	return x
}

func (a scaleAxis) toLog(x []float64) []float64   { return a.apply(x, math.Log) }
func (a scaleAxis) fromLog(z []float64) []float64 { return a.apply(z, math.Exp) }

// fromABC fits the record by ABC on one summary, under the priors of the exact posterior.
func (s *station) fromABC(ctx context.Context, summary recordSummary, round int) (result.FrequencyFit, error) {
	fit := result.FrequencyFit{Name: summary.name, Label: summary.label, Note: summary.obstacle}
	if fit.Note != "" {
		return fit, nil
	}
	posterior, err := s.sampleABC(ctx, summary, round)
	if errors.Is(err, abc.ErrNoDraws) || errors.Is(err, abc.ErrNoInformation) {
		fit.Note = "No fit: hardly any simulated records resemble yours in this summary."
		return fit, nil
	} else if err != nil {
		return fit, err
	}
	s.fromSample(&fit, posterior.Sample)
	fit.Simulations = stationPilot + posterior.Simulations
	switch {
	case summary.long:
		limit(&fit, fmt.Sprintf("For comparison only: simulations cannot match %d numbers closely.", len(s.Data.Years)))
	case posterior.ESS < 100:
		limit(&fit, fmt.Sprintf("Rough: it rests on only %.0f effective draws.", posterior.ESS))
	}
	return fit, nil
}

func (s *station) sampleABC(ctx context.Context, summary recordSummary, round int) (*abc.Posterior, error) {
	m, axis := s.Margins, s.scaleAxis()
	problem := abc.Problem{
		Observed: summary.of(m, s.best.X),
		LogPrior: func(z []float64) float64 {
			density := m.LogPrior(axis.fromLog(z))
			if axis >= 0 {
				density += z[axis]
			}
			return density
		},
		Simulate: s.simulator(summary),
	}
	pilot, err := problem.Simulate(ctx, abc.Batch{Round: round, Parameters: slices.Repeat([][]float64{axis.toLog(s.best.X)}, stationPilot)})
	if err != nil {
		return nil, err
	}
	if problem.Metric, err = abc.Mahalanobis(slices.DeleteFunc(pilot, func(row []float64) bool { return row == nil }), nil); err != nil {
		return nil, err
	}
	covariance := model.Inverse(s.mode.NegHessian)
	if k := int(axis); k >= 0 {
		for j := range s.mode.X {
			covariance.SetSym(k, j, covariance.At(k, j)/s.mode.X[k])
		}
		covariance.SetSym(k, k, covariance.At(k, k)/s.mode.X[k])
	}
	approx, err := abc.NewGaussian(axis.toLog(s.mode.X), covariance)
	if err != nil || problem.Observed == nil {
		return nil, abc.ErrNoDraws
	}
	budget := s.Spec.StationBudget()
	if summary.long {
		// More would cost much and mend nothing.
		budget = min(budget, 20_000)
	}
	sampler := abc.Adaptive{Approx: approx, Budget: budget, Keep: s.Spec.Keep, Seed: s.Spec.Seed, FirstRound: round + 1}
	posterior, err := sampler.Run(ctx, problem)
	if err != nil {
		return nil, err
	}
	for i, z := range posterior.Draws {
		posterior.Draws[i] = axis.fromLog(z)
	}
	return posterior, nil
}

func (s *station) simulator(summary recordSummary) abc.Simulator {
	axis := s.scaleAxis()
	return func(ctx context.Context, b abc.Batch) ([][]float64, error) {
		rows := make([][]float64, len(b.Parameters))
		return rows, parallel.For(ctx, s.Spec.Threads, len(rows), func(_, i int) error {
			x := axis.fromLog(b.Parameters[i])
			if x == nil || !s.Margins.Valid(x) {
				return nil
			}
			// The proposal of the same round and number has taken the stream of the seed itself.
			row := summary.of(s.simulate(x, abc.Stream(^s.Spec.Seed, b.Round, b.First+i)), x)
			if !slices.ContainsFunc(row, func(v float64) bool { return !(math.Abs(v) < 1e100) }) {
				rows[i] = row
			}
			return nil
		})
	}
}
