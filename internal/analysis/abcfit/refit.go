package abcfit

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/integrate/quad"
	"gonum.org/v1/gonum/mat"

	"spate/internal/analysis/model"
	"spate/internal/analysis/plan"
	"spate/internal/extremes/block"
	"spate/internal/kernel"
	"spate/internal/newton"
)

const (
	// A fit ends when a Newton step would move it by less than refitTolerance, or else after
	// refitGradients gradients. The unit is a standard error of a likelihood that counts each value once.
	refitTolerance, refitGradients = 0.03, 30
	// refitReach is how far a dependence coordinate goes from the anchor before it is pulled back.
	// Some simulated data have their maximum at the end of the domain, infinitely far away.
	refitReach = 3
	// lossNodes gradients make the loss in log-likelihood, by Gauss–Legendre quadrature.
	lossNodes = 4
)

// refitSummary is the maximum pairwise likelihood estimate: the summary of ABC-cp. For ABC-il one
// more number follows it, the loss in the observed data's log-likelihood at that estimate.
//
// Every fit starts from the observed estimate and the curvature at the anchor, and its result counts
// whether or not it converged. So the summary is a fixed function of the data.
type refitSummary struct {
	score    *laneScore
	reranker *block.Reranker
	// observed has the real data in every lane. It is nil where no loss is wanted.
	observed               *block.Block
	anchor, start, inverse []float64
	// priors are the priors, where they pulled in the anchor, and weight is how often each value counts.
	priors []model.GaussianPrior
	weight float64

	skipped [kernel.Lanes]bool
	out     perLane
}

// refitStatistic returns the maker of the summary of ABC-cp or, with the loss, of ABC-il. Until a config
// has a curvature, the summary is the score from which the fits start.
func refitStatistic(withLoss bool) func(statisticInput) (*summariser, error) {
	return func(in statisticInput) (*summariser, error) {
		if len(in.config.NegHessian) == 0 {
			return scoreStatistic(in)
		}
		s, err := newRefitSummary(in, withLoss)
		return in.summariser(s), err
	}
}

func newRefitSummary(in statisticInput, withLoss bool) (*refitSummary, error) {
	m, r, pattern, u := in.model, in.config, in.pattern, in.u
	score, err := newLaneScore(m, pattern, in.form, in.margins, m.Dependence.Model(in.dependence))
	if err != nil {
		return nil, err
	}
	s := &refitSummary{score: score.clone(), anchor: r.Anchor, start: r.Anchor, weight: m.Likelihood.Reuse()}
	if len(r.PulledFrom) > 0 {
		s.priors = m.GaussianPriors(r.PulledFrom)
	}
	n := len(r.Anchor)
	curvature, _ := model.PrecisionOf(s.priors, n)
	curvature.ScaleSym(s.weight, curvature)
	curvature.AddSym(curvature, mat.NewSymDense(n, r.NegHessian))
	s.inverse = mat.DenseCopyOf(model.Inverse(curvature)).RawMatrix().Data

	observed := filledBlock(pattern, u)
	if in.plan.Ranked() {
		if s.reranker, err = block.NewReranker(pattern, gumbelScores(u)); err != nil {
			return nil, err
		}
		s.reranker.Rerank(observed)
	}
	// Ranks, and the kernels' bounds, take the observed estimate a little way from the anchor.
	if estimate := s.fit(observed, refitTolerance/10, 4*refitGradients)[0]; estimate != nil {
		s.start = estimate
	}
	if withLoss {
		s.observed = observed
	}
	return s, nil
}

func (s *refitSummary) clone() summary {
	c := *s
	if c.score = s.score.clone(); s.reranker != nil {
		c.reranker = s.reranker.Clone()
	}
	return &c
}

func (s *refitSummary) only(lanes [kernel.Lanes]bool) {
	for lane, wanted := range lanes {
		s.skipped[lane] = !wanted
	}
}

func (s *refitSummary) summarise(b *block.Block) {
	if s.reranker != nil {
		s.reranker.Rerank(b)
	}
	if s.out = s.fit(b, refitTolerance, refitGradients); s.observed != nil {
		for lane, loss := range s.losses(s.out) {
			if s.out[lane] != nil {
				s.out[lane] = append(slices.Clip(s.out[lane]), loss)
			}
		}
	}
}

func (s *refitSummary) lane(lane int) []float64 { return slices.Clone(s.out[lane]) }

// gradients is [laneScore.at] with the pull of the priors, and that from beyond [refitReach].
func (s *refitSummary) gradients(b *block.Block, xs perLane) perLane {
	gradients := s.score.at(b, xs)
	for lane, gradient := range gradients {
		if gradient == nil {
			continue
		}
		_, _ = model.Penalise(func(_, _ []float64) (float64, error) { return 0, nil }, s.priors, s.weight)(xs[lane], gradient) // It has no error of its own.
		dependence, _ := s.score.model.Split(xs[lane])
		for k, x := range dependence {
			away := x - s.anchor[k]
			gradient[k] -= s.weight * (away - max(-refitReach, min(refitReach, away)))
		}
	}
	return gradients
}

// fit returns the estimate of each lane, or nil where there is no gradient even at the start.
func (s *refitSummary) fit(b *block.Block, tolerance float64, most int) (estimates perLane) {
	var searches [kernel.Lanes]*bfgs
	var trials perLane
	for lane, skipped := range s.skipped {
		if !skipped {
			searches[lane] = newBFGS(s.start, s.inverse, len(s.score.model.Dependence.Free), s.weight*tolerance*tolerance)
			trials[lane] = s.start
		}
	}
	for ; most > 0 && slices.ContainsFunc(trials[:], func(x []float64) bool { return x != nil }); most-- {
		for lane, gradient := range s.gradients(b, trials) {
			if c := searches[lane]; trials[lane] != nil {
				if c.take(gradient); c.gradient != nil {
					estimates[lane] = c.x
				}
				trials[lane] = c.trial
			}
		}
	}
	return estimates
}

// losses returns how far the observed data's log-likelihood falls from the start to each estimate,
// as the integral of its gradient along the way.
func (s *refitSummary) losses(estimates perLane) (losses [kernel.Lanes]float64) {
	var nodes, weights [lossNodes]float64
	quad.Legendre{}.FixedLocations(nodes[:], weights[:], 0, 1)
	var ways, xs perLane
	for i, along := range nodes {
		for lane, x := range estimates {
			if x != nil {
				ways[lane] = floats.SubTo(make([]float64, len(x)), x, s.start)
				xs[lane] = floats.AddScaledTo(make([]float64, len(x)), s.start, along, ways[lane])
			}
		}
		for lane, gradient := range s.gradients(s.observed, xs) {
			if gradient == nil {
				losses[lane] = math.MaxFloat32
			} else {
				losses[lane] -= weights[i] * floats.Dot(gradient, ways[lane])
			}
		}
	}
	return losses
}

// useEstimates returns the [abcMethod.refine] of ABC-cp or, with the loss, of ABC-il.
func useEstimates(withLoss bool) func(context.Context, *plan.Plan, *abcProblem, newton.Maximum) error {
	return func(ctx context.Context, p *plan.Plan, q *abcProblem, anchor newton.Maximum) error {
		return useRefits(ctx, p, q, anchor, withLoss)
	}
}

// useRefits changes a problem's summaries to each data set's own estimates. They are given
// in the sampler's coordinates, in which they are nearer to normal, and to linear in the parameters.
func useRefits(ctx context.Context, p *plan.Plan, q *abcProblem, anchor newton.Maximum, withLoss bool) (err error) {
	m, r := q.engine.model, q.engine.config
	r.Method, r.NegHessian = p.Spec.Method, mat.DenseCopyOf(anchor.NegHessian).RawMatrix().Data
	if !m.Regular() {
		r.PulledFrom = m.Fit.X
	}
	if q.engine, err = engineFor(p, m, r, q.engine.progress); err != nil {
		return err
	}
	n, reparam := len(anchor.X), q.reparam
	toSampler := func(s []float64) []float64 { return append(reparam.ToSampler(s[:n]), s[n:]...) }
	_, err = useSummaries(ctx, p, q, toSampler)
	if withLoss {
		// An estimate at which the data are likelier than at their own lies on another peak, and is not near.
		q.Distance = func(s []float64) float64 { return math.Sqrt(2 * math.Abs(s[n])) }
	}
	return err
}
