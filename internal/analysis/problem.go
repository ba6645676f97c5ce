package analysis

import (
	"context"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"spate/internal/abc"
	"spate/internal/analysis/stream"
	"spate/internal/fault"
	"spate/internal/newton"
)

const (
	// pilotSize data sets are simulated at the anchor, to learn how the summaries vary.
	pilotSize = 512
	// leastScouted is the least budget that can spare simulations for [abc.Scout].
	leastScouted = 20_000
	// dependenceWeight is how much more the dependence counts in the distance than the margins,
	// since its posterior is further from normal and the regression corrects it less well.
	dependenceWeight = 2
	// cheapMethod names the summary that costs least: the margins' scores with the values taken as
	// independent or, without surfaces, the scores of cheapPairs pairs for each station.
	cheapMethod, cheapPairs = "cheap", 2
)

// posed is a method's summaries as a problem for any sampler, in the sampler's coordinates.
type posed struct {
	abc.Problem
	// guess is a first approximation to the posterior.
	guess *abc.Gaussian
	ridge ridge
	// engine is behind the problem's simulators. A sampler that asks for a few simulations at a
	// time sets its ledger to nil, and keeps a [tape] instead.
	engine *engine
}

// pose chooses the summaries and learns how they vary, with a small part of the run's simulations.
func (p *plan) pose(ctx context.Context, m *model, progress *tracker) (*posed, error) {
	q, err := p.poseMethod(ctx, m, progress)
	if err == nil && p.spec.Sampler == LazySampler {
		q.Cheap, err = p.cheapProblem(ctx, q)
	}
	return q, err
}

func (p *plan) poseMethod(ctx context.Context, m *model, progress *tracker) (*posed, error) {
	if p.spec.Method == ABCRobust {
		return p.poseRobustly(ctx, m, progress)
	}
	anchor, err := m.anchor(ctx)
	if err != nil {
		return nil, err
	}
	q, err := p.poseScores(ctx, m, ABCScore, anchor, progress)
	if err != nil {
		return nil, err
	}
	switch p.spec.Method {
	case ABCCoefficient:
		err = p.useTriplets(ctx, q)
	case ABCEstimate, ABCLikelihood:
		err = p.useEstimates(ctx, q, anchor)
	}
	return q, err
}

// cheapProblem returns a problem under the summary that a lazy sampler looks at first: the scores of
// ABC-cs where the summary is a fit, and otherwise those of [cheapMethod].
func (p *plan) cheapProblem(ctx context.Context, q *posed) (*abc.Problem, error) {
	method, anchor := cheapMethod, q.engine.recipe.Anchor
	if len(q.engine.recipe.Curvature) > 0 {
		method = ABCScore
	}
	e, err := p.newEngine(q.engine.model, method, anchor, q.engine.progress)
	if err != nil {
		return nil, err
	}
	e.leader = q.engine
	summaries, err := simulated(ctx, e.simulate, p.pilot(anchor))
	if err != nil {
		return nil, err
	}
	metric, err := abc.Mahalanobis(summaries, nil)
	return &abc.Problem{Observed: e.observed, Simulate: q.ridge.bent(e.simulate), Metric: metric}, err
}

// pilot returns the batch from which a metric is learnt.
func (p *plan) pilot(anchor []float64) abc.Batch {
	return abc.Batch{Round: stream.Pilot, Parameters: slices.Repeat([][]float64{anchor}, min(pilotSize, p.spec.budget()/10))}
}

// poseScores poses the problem of a method whose summaries are estimating functions at the anchor,
// one for each coordinate. The anchor's curvature is minus their derivative.
func (p *plan) poseScores(ctx context.Context, m *model, method string, anchor newton.Maximum, progress *tracker) (*posed, error) {
	e, err := p.newEngine(m, method, anchor.X, progress)
	if err != nil {
		return nil, err
	}
	metric, err := m.metric(ctx, e.simulate, p.pilot(anchor.X))
	if err != nil {
		return nil, err
	}
	mean, covariance := firstGuess(anchor, metric, m.beliefs(anchor.X))
	q, err := p.poseAround(e, metric, mean, covariance)
	if err != nil {
		return nil, err
	}
	// The observed score is 0 at the maximum, unless the kernels' bounds have cut off values that
	// the surfaces miss by far. Then the posterior lies elsewhere.
	if m.regular() && p.spec.budget() >= leastScouted && floats.Norm(metric.Whiten(e.observed), 2) > 1 {
		q.guess, err = abc.Scout(ctx, q.Problem, q.guess, p.spec.Seed, stream.Refinement)
	}
	return q, err
}

// poseAround returns the problem of an engine's summaries, given a first guess at the posterior in
// the model's coordinates.
func (p *plan) poseAround(e *engine, metric *abc.Metric, mean []float64, covariance *mat.SymDense) (*posed, error) {
	m := e.model
	dependence, _ := m.split(e.recipe.Anchor)
	ridge := newRidge(m.dependence, dependence, covariance, p.pairs)
	guess, err := ridge.straighten(mean, covariance)
	if err != nil {
		return nil, fault.Inputf("", "The pairwise fit is degenerate, so the sampler has nowhere to start. That happens where stations hold copies of one record, or where there are more terms than the data can bear. Leave the copies out, or use fewer terms.")
	}
	logPrior := func(x []float64) float64 {
		x, logJacobian := ridge.bend(x)
		return m.logPrior(x) + logJacobian
	}
	return &posed{abc.Problem{Observed: e.observed, LogPrior: logPrior, Simulate: ridge.bent(e.simulate), Metric: metric}, guess, ridge, e}, nil
}

// useSummaries makes a problem's summaries some function of its engine's, and returns those of the
// pilot batch. The function gives one for each coordinate; the metric ignores any that follow.
func (p *plan) useSummaries(ctx context.Context, q *posed, f func([]float64) []float64) ([][]float64, error) {
	e := q.engine
	simulate := func(ctx context.Context, b abc.Batch) ([][]float64, error) {
		summaries, err := e.simulate(ctx, b)
		for i, s := range summaries {
			if s != nil {
				summaries[i] = f(s)
			}
		}
		return summaries, err
	}
	q.Simulate, q.Observed = q.ridge.bent(simulate), f(e.observed)
	pilot, err := simulated(ctx, simulate, p.pilot(e.recipe.Anchor))
	if err == nil {
		q.Metric, err = e.model.metricOf(pilot)
	}
	return pilot, err
}

// bent returns a simulator on the model's coordinates as one on the sampler's.
func (r ridge) bent(simulate abc.Simulator) abc.Simulator {
	return func(ctx context.Context, b abc.Batch) ([][]float64, error) {
		bent := make([][]float64, len(b.Parameters))
		for _, i := range wanted(b) {
			bent[i], _ = r.bend(b.Parameters[i])
		}
		b.Parameters = bent
		return simulate(ctx, b)
	}
}

// simulated returns the summaries of those draws of a batch that have any.
func simulated(ctx context.Context, simulate abc.Simulator, b abc.Batch) ([][]float64, error) {
	summaries, err := simulate(ctx, b)
	return slices.DeleteFunc(summaries, func(s []float64) bool { return s == nil }), err
}

// metric simulates a pilot batch, and returns the metric that whitens its summaries.
func (m *model) metric(ctx context.Context, simulate abc.Simulator, pilot abc.Batch) (*abc.Metric, error) {
	summaries, err := simulated(ctx, simulate, pilot)
	if err != nil {
		return nil, err
	}
	return m.metricOf(summaries)
}

// metricOf returns the metric that whitens one summary for each coordinate, and ignores any that
// follow. Those of the dependence count for what they add to the margins'.
func (m *model) metricOf(summaries [][]float64) (*abc.Metric, error) {
	weights := slices.Concat(slices.Repeat([]float64{dependenceWeight}, len(m.dependence.free)), slices.Repeat([]float64{1}, m.margins.Len()))
	leading := make([][]float64, len(summaries))
	for i, s := range summaries {
		leading[i] = s[:len(weights)]
	}
	metric, err := abc.Mahalanobis(leading, weights)
	if err != nil {
		return nil, err
	}
	for i, row := range metric.Rows {
		metric.Rows[i] = append(row, make([]float64, len(summaries[0])-len(row))...)
	}
	return metric, nil
}

// firstGuess returns the normal posterior from the beliefs and from a likelihood with the Godambe
// information HJ⁻¹H, where the metric whitens J.
func firstGuess(anchor newton.Maximum, scores *abc.Metric, beliefs []belief) ([]float64, *mat.SymDense) {
	n := len(anchor.X)
	x := mat.NewVecDense(n, anchor.X)
	for _, row := range scores.Rows {
		on := mat.NewVecDense(n, nil)
		on.MulVec(anchor.Curvature, mat.NewVecDense(n, row))
		beliefs = append(beliefs, belief{on: on.RawVector().Data, mean: mat.Dot(on, x), sd: 1})
	}
	precision, pull := precisionOf(beliefs, n)
	covariance := inverse(precision)
	pull.MulVec(covariance, pull)
	return pull.RawVector().Data, covariance
}
