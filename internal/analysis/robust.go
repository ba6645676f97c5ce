package analysis

import (
	"context"
	"slices"

	"spate/internal/abc"
	"spate/internal/analysis/stream"
	"spate/internal/extremes/block"
	"spate/internal/extremes/robust"
	"spate/internal/kernel"
)

// poseRobustly poses the problem of abc-robust. The wild readings are gaps by now (see
// [plan.setAsideWild]), so ABC-cs gives a fair first guess, and the pairwise fit a fair anchor for
// the dependence. The margins' anchor is the root of the robust equations.
func (p *plan) poseRobustly(ctx context.Context, m *model, progress *tracker) (*posed, error) {
	fit, err := m.anchor(ctx)
	if err != nil {
		return nil, err
	}
	q, err := p.poseScores(ctx, m, ABCScore, fit, progress)
	if err != nil {
		return nil, err
	}
	dependence, _ := m.split(fit.X)
	anchor := slices.Concat(dependence, m.margins.robustEstimate(p.spec.rule(), m.margins.values, m.marginsMode))
	if q.engine, err = p.newEngine(m, ABCRobust, anchor, progress); err != nil {
		return nil, err
	}
	q.Simulate, q.Observed = q.ridge.bent(q.engine.simulate), q.engine.observed
	if q.Metric, err = m.metric(ctx, q.engine.simulate, p.pilot(anchor)); err != nil {
		return nil, err
	}
	// The guess knows neither that the doubtful readings count for less, nor what that costs in width.
	if m.regular() && p.spec.budget() >= leastScouted {
		q.guess, err = abc.Scout(ctx, q.Problem, q.guess, p.spec.Seed, stream.Refinement)
	}
	return q, err
}

// robustSummary is the summary of abc-robust: the pairwise score of the dependence once doubtful
// values are mended, then the robust equations of the margins.
type robustSummary struct {
	dependence summary
	mender     robust.Mender
	margins    *robust.Scorer
	scratch    [3][]kernel.Vec
	out        []kernel.Vec
}

// robustSummariser returns the summariser of abc-robust, for blocks on the Gumbel scale of the
// anchor's margins.
func (p *plan) robustSummariser(m *model, pattern *block.Pattern, form block.Form, anchor []float64) (*summariser, error) {
	dependence, reference := m.split(anchor)
	scores, err := p.newScoreSummary(m.likelihood, pattern, form, referenceMargins{}, dependence, nil)
	if err != nil {
		return nil, err
	}
	return &summariser{summary: &robustSummary{
		dependence: scores,
		mender:     robust.NewMender(pattern, m.likelihood.Pairs),
		margins:    robust.NewScorer(p.spec.rule(), &m.margins.Margins, m.margins.values, reference),
		out:        make([]kernel.Vec, len(reference)),
	}}, nil
}

func (s *robustSummary) clone() summary {
	return &robustSummary{s.dependence.clone(), s.mender, s.margins, robust.NewScratch(), kernel.NewVecs(len(s.out))}
}

func (s *robustSummary) summarise(b *block.Block) {
	s.margins.Score(b, s.out, s.scratch)
	s.mender.Mend(b)
	s.dependence.summarise(b)
}

func (s *robustSummary) lane(lane int) []float64 {
	dependence, margins := s.dependence.lane(lane), laneOf(s.out, lane)
	if dependence == nil || margins == nil {
		return nil
	}
	return append(dependence, margins...)
}
