package abcfit

import (
	"context"
	"slices"

	"spate/internal/abc"
	"spate/internal/analysis/plan"
	"spate/internal/analysis/spec"
	"spate/internal/analysis/stream"
	"spate/internal/extremes/block"
	"spate/internal/extremes/robust"
	"spate/internal/kernel"
	"spate/internal/newton"
)

// robustMethod is an [abcMethod] that is also a [plan.Screener].
type robustMethod struct{ *abcMethod }

func (r robustMethod) Info() spec.MethodInfo {
	info := r.info
	info.Phrase = "robust ABC"
	info.Discounts = true
	info.Caveat = "The pairwise estimates beside it leave out only the wildest readings, so other doubtful ones may set the two apart."
	return info
}

func (robustMethod) Screen(p *plan.Plan, set spec.Priors) error { return setAsideWild(p, set) }

// useRobustEquations changes a problem's summaries to those of abc-robust. The wild readings are gaps
// by now (see [setAsideWild]), so ABC-cs gives a fair first approximation, and the pairwise fit a fair
// anchor for the dependence. The margins' anchor is the root of the robust equations.
func useRobustEquations(ctx context.Context, p *plan.Plan, q *abcProblem, fit newton.Maximum) (err error) {
	m, progress := q.engine.model, q.engine.progress
	dependence, _ := m.Split(fit.X)
	anchor := slices.Concat(dependence, robustEstimate(m.Margins, rule(p.Spec), m.Margins.Values, m.MarginsMode))
	if q.engine, err = newEngine(p, m, spec.ABCRobust, anchor, progress); err != nil {
		return err
	}
	q.Simulate, q.Observed = onSamplerScale(q.reparam, q.engine.simulate), q.engine.observed
	if q.Metric, err = metric(ctx, m, q.engine.simulate, pilot(p, anchor)); err != nil {
		return err
	}
	// The guess knows neither that the doubtful readings count for less, nor what that costs in width.
	if m.Regular() && p.Spec.Budget() >= leastRefined {
		q.approx, err = abc.RefineProposal(ctx, q.Problem, q.approx, p.Spec.Seed, stream.Refinement)
	}
	return err
}

// robustSummary is the summary of abc-robust: the pairwise score of the dependence once doubtful
// values are mended, then the robust equations of the margins.
type robustSummary struct {
	dependence summary
	imputer    robust.Imputer
	margins    *robust.Scorer
	scratch    [3][]kernel.Vec
	out        []kernel.Vec
}

// robustStatistic returns the summariser of abc-robust, for blocks on the Gumbel scale of the
// anchor's margins.
func robustStatistic(in statisticInput) (*summariser, error) {
	p, m, pattern := in.plan, in.model, in.pattern
	dependence, reference := m.Split(in.config.Anchor)
	scores, err := newScoreSummary(p, m.Likelihood, pattern, in.form, referenceMargins{}, dependence, nil)
	if err != nil {
		return nil, err
	}
	return in.summariser(&robustSummary{
		dependence: scores,
		imputer:    robust.NewImputer(pattern, m.Likelihood.Pairs),
		margins:    robust.NewScorer(rule(p.Spec), &m.Margins.Margins, m.Margins.Values, reference),
		out:        make([]kernel.Vec, len(reference)),
	}), nil
}

func (s *robustSummary) clone() summary {
	return &robustSummary{s.dependence.clone(), s.imputer, s.margins, robust.NewScratch(), kernel.NewVecs(len(s.out))}
}

func (s *robustSummary) summarise(b *block.Block) {
	s.margins.Score(b, s.out, s.scratch)
	s.imputer.Impute(b)
	s.dependence.summarise(b)
}

func (s *robustSummary) lane(lane int) []float64 {
	dependence, margins := s.dependence.lane(lane), laneOf(s.out, lane)
	if dependence == nil || margins == nil {
		return nil
	}
	return append(dependence, margins...)
}
