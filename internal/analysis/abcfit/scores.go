package abcfit

import (
	"context"
	"slices"

	"spate/internal/abc"
	"spate/internal/analysis/checkpoint"
	"spate/internal/analysis/model"
	"spate/internal/analysis/plan"
	"spate/internal/analysis/spec"
	"spate/internal/analysis/stream"
	"spate/internal/extremes/block"
	"spate/internal/extremes/pairwise"
	"spate/internal/kernel"
	"spate/internal/seq"
)

// scoreSummary is the pairwise score at the anchor: the summary of ABC-cs.
type scoreSummary struct {
	scorer  *block.Scorer
	margins referenceMargins
	// reranker is set where the dependence is fitted on ranks. It reduces each station's values to their ranks, with
	// the observed ties, so that real and simulated data lose the same to the unknown margins.
	reranker *block.Reranker
	out      []kernel.Vec
}

// newScoreSummary returns the score of a likelihood's pairs, for data whose observed values are u.
func newScoreSummary(p *plan.Plan, l *pairwise.Likelihood, pattern *block.Pattern, form block.Form, margins referenceMargins, dependence []float64, u [][]float64) (s *scoreSummary, err error) {
	geometry := l.Geometry(dependence)
	pairs := make([]block.Pair, len(l.Pairs))
	for i, pair := range l.Pairs {
		pairs[i] = block.Pair{First: pair.I, Second: pair.J, Value: geometry.Numbers[i]}
		for _, slopes := range geometry.Slopes {
			pairs[i].Jacobian = append(pairs[i].Jacobian, slopes[i])
		}
	}
	s = &scoreSummary{margins: margins, out: make([]kernel.Vec, len(dependence)+len(margins.free))}
	if s.scorer, err = block.NewScorer(pattern, form, pairs, geometry.DFSlopes); err == nil && p.Ranked() {
		s.reranker, err = block.NewReranker(pattern, gumbelScores(u))
	}
	return s, err
}

func (s *scoreSummary) clone() summary {
	c := &scoreSummary{scorer: s.scorer.Clone(), margins: s.margins.clone(), out: kernel.NewVecs(len(s.out))}
	if s.reranker != nil {
		c.reranker = s.reranker.Clone()
	}
	return c
}

func (s *scoreSummary) summarise(b *block.Block) {
	if s.reranker != nil {
		s.reranker.Rerank(b)
	}
	gradient := s.scorer.Score(b, s.out)
	if s.margins.Margins != nil {
		s.margins.Gradient(b, gradient, s.margins.scores)
		s.margins.collect(s.out[len(s.out)-len(s.margins.free):])
	}
}

func (s *scoreSummary) lane(lane int) []float64 { return laneOf(s.out, lane) }

// scoreStatistic is the summary of ABC-cs.
func scoreStatistic(in statisticInput) (*summariser, error) { return in.scoresOf(in.model.Likelihood) }

// surrogateStatistic is the summary of [surrogateMethod].
func surrogateStatistic(in statisticInput) (*summariser, error) {
	if in.model.Margins.Len() > 0 {
		return in.summariser(marginsSummary(in.margins)), nil
	}
	return in.scoresOf(in.plan.LikelihoodOf(in.model, seq.Thin(in.plan.Pairs, surrogatePairs*len(in.u))))
}

func (in statisticInput) scoresOf(l *pairwise.Likelihood) (*summariser, error) {
	s, err := newScoreSummary(in.plan, l, in.pattern, in.form, in.margins, in.dependence, in.u)
	return in.summariser(s), err
}

// SimulateScores returns the pairwise scores, at the maximum, of up to n data sets that are simulated there.
func SimulateScores(ctx context.Context, p *plan.Plan, m *model.Model, n int) ([][]float64, error) {
	e, err := newEngine(p, m, spec.ABCScore, m.Fit.X, &checkpoint.Tracker{})
	if err != nil {
		return nil, err
	}
	return simulated(ctx, e.simulate, abc.Batch{Round: stream.Pilot, Parameters: slices.Repeat([][]float64{m.Fit.X}, n)})
}
