package abcfit

import (
	"context"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"spate/internal/abc"
	"spate/internal/analysis/checkpoint"
	"spate/internal/analysis/model"
	"spate/internal/analysis/plan"
	"spate/internal/analysis/spec"
	"spate/internal/analysis/stream"
	"spate/internal/fault"
	"spate/internal/newton"
)

const (
	// pilotSize data sets are simulated at the anchor, to learn how the summaries vary.
	pilotSize = 512
	// leastRefined is the least budget that can spare simulations for [abc.RefineProposal].
	leastRefined = 20_000
	// dependenceWeight is how much more the dependence counts in the distance than the margins,
	// since its posterior is further from normal and the regression corrects it less well.
	dependenceWeight = 2
	// surrogateMethod names the summary that costs least: the margins' scores with the values taken as
	// independent or, without surfaces, the scores of surrogatePairs pairs for each station.
	surrogateMethod, surrogatePairs = "cheap", 2
)

// abcProblem is a method's summaries as a problem for any sampler, in the sampler's coordinates.
type abcProblem struct {
	abc.Problem
	// approx is a first approximation to the posterior.
	approx  *abc.Gaussian
	reparam model.Reparam
	// engine is behind the problem's simulators. A sampler that asks for a few simulations at a
	// time sets its store to nil, and keeps a [checkpoint.ReplayLog] instead.
	engine *engine
}

// newProblem chooses the summaries and learns how they vary, with a small part of the run's simulations.
func newProblem(ctx context.Context, p *plan.Plan, m *model.Model, progress *checkpoint.Tracker) (*abcProblem, error) {
	anchor, err := m.Anchor(ctx)
	if err != nil {
		return nil, err
	}
	q, err := scoreProblem(ctx, p, m, anchor, progress)
	if refine := methodNamed(p.Spec.Method).refine; err == nil && refine != nil {
		err = refine(ctx, p, q, anchor)
	}
	if err == nil && p.Spec.Sampler == spec.LazySampler {
		q.Surrogate, err = surrogateProblem(ctx, p, q)
	}
	return q, err
}

// surrogateProblem returns a problem under the summary that a lazy sampler looks at first: the scores of
// ABC-cs where the summary is a fit, and otherwise those of [surrogateMethod].
func surrogateProblem(ctx context.Context, p *plan.Plan, q *abcProblem) (*abc.Problem, error) {
	method, anchor := surrogateMethod, q.engine.config.Anchor
	if len(q.engine.config.NegHessian) > 0 {
		method = spec.ABCScore
	}
	e, err := newEngine(p, q.engine.model, method, anchor, q.engine.progress)
	if err != nil {
		return nil, err
	}
	e.leader = q.engine
	summaries, err := simulated(ctx, e.simulate, pilot(p, anchor))
	if err != nil {
		return nil, err
	}
	metric, err := abc.Mahalanobis(summaries, nil)
	return &abc.Problem{Observed: e.observed, Simulate: onSamplerScale(q.reparam, e.simulate), Metric: metric}, err
}

// pilot returns the batch from which a metric is learnt.
func pilot(p *plan.Plan, anchor []float64) abc.Batch {
	return abc.Batch{Round: stream.Pilot, Parameters: slices.Repeat([][]float64{anchor}, min(pilotSize, p.Spec.Budget()/10))}
}

// scoreProblem poses the problem of ABC-cs, whose summaries are the scores at the anchor, one for each
// coordinate. The anchor's curvature is minus their derivative.
func scoreProblem(ctx context.Context, p *plan.Plan, m *model.Model, anchor newton.Maximum, progress *checkpoint.Tracker) (*abcProblem, error) {
	e, err := newEngine(p, m, spec.ABCScore, anchor.X, progress)
	if err != nil {
		return nil, err
	}
	metric, err := metric(ctx, m, e.simulate, pilot(p, anchor.X))
	if err != nil {
		return nil, err
	}
	mean, covariance := normalApproximation(anchor, metric, m.GaussianPriors(anchor.X))
	q, err := problemAround(p, e, metric, mean, covariance)
	if err != nil {
		return nil, err
	}
	// The observed score is 0 at the maximum, unless the kernels' bounds have cut off values that
	// the surfaces miss by far. Then the posterior lies elsewhere.
	if m.Regular() && p.Spec.Budget() >= leastRefined && floats.Norm(metric.Whiten(e.observed), 2) > 1 {
		q.approx, err = abc.RefineProposal(ctx, q.Problem, q.approx, p.Spec.Seed, stream.Refinement)
	}
	return q, err
}

// problemAround returns the problem of an engine's summaries, given a first guess at the posterior in
// the model's coordinates.
func problemAround(p *plan.Plan, e *engine, metric *abc.Metric, mean []float64, covariance *mat.SymDense) (*abcProblem, error) {
	m := e.model
	dependence, _ := m.Split(e.config.Anchor)
	reparam := model.NewReparam(m.Dependence, dependence, covariance, p.Pairs)
	approx, err := reparam.GaussianToSampler(mean, covariance)
	if err != nil {
		return nil, fault.Inputf("", "The pairwise fit is degenerate, so the sampler has nowhere to start. That happens where stations hold copies of one record, or where there are more terms than the data can bear. Leave the copies out, or use fewer terms.")
	}
	logPrior := func(x []float64) float64 {
		x, logJacobian := reparam.ToModel(x)
		return m.LogPrior(x) + logJacobian
	}
	return &abcProblem{abc.Problem{Observed: e.observed, LogPrior: logPrior, Simulate: onSamplerScale(reparam, e.simulate), Metric: metric}, approx, reparam, e}, nil
}

// useSummaries makes a problem's summaries some function of its engine's, and returns those of the
// pilot batch. The function gives one for each coordinate; the metric ignores any that follow.
func useSummaries(ctx context.Context, p *plan.Plan, q *abcProblem, f func([]float64) []float64) ([][]float64, error) {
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
	q.Simulate, q.Observed = onSamplerScale(q.reparam, simulate), f(e.observed)
	pilot, err := simulated(ctx, simulate, pilot(p, e.config.Anchor))
	if err == nil {
		q.Metric, err = metricOf(e.model, pilot)
	}
	return pilot, err
}

// onSamplerScale returns a simulator on the model's coordinates as one on the sampler's.
func onSamplerScale(r model.Reparam, simulate abc.Simulator) abc.Simulator {
	return func(ctx context.Context, b abc.Batch) ([][]float64, error) {
		mapped := make([][]float64, len(b.Parameters))
		for _, i := range wanted(b) {
			mapped[i], _ = r.ToModel(b.Parameters[i])
		}
		b.Parameters = mapped
		return simulate(ctx, b)
	}
}

// simulated returns the summaries of those draws of a batch that have any.
func simulated(ctx context.Context, simulate abc.Simulator, b abc.Batch) ([][]float64, error) {
	summaries, err := simulate(ctx, b)
	return slices.DeleteFunc(summaries, func(s []float64) bool { return s == nil }), err
}

// metric simulates a pilot batch, and returns the metric that whitens its summaries.
func metric(ctx context.Context, m *model.Model, simulate abc.Simulator, pilot abc.Batch) (*abc.Metric, error) {
	summaries, err := simulated(ctx, simulate, pilot)
	if err != nil {
		return nil, err
	}
	return metricOf(m, summaries)
}

// metricOf returns the metric that whitens one summary for each coordinate, and ignores any that
// follow. Those of the dependence count for what they add to the margins'.
func metricOf(m *model.Model, summaries [][]float64) (*abc.Metric, error) {
	weights := slices.Concat(slices.Repeat([]float64{dependenceWeight}, len(m.Dependence.Free)), slices.Repeat([]float64{1}, m.Margins.Len()))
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

// normalApproximation returns the normal posterior from the priors and from a likelihood with the Godambe
// information HJ⁻¹H, where the metric whitens J.
func normalApproximation(anchor newton.Maximum, scores *abc.Metric, priors []model.GaussianPrior) ([]float64, *mat.SymDense) {
	n := len(anchor.X)
	x := mat.NewVecDense(n, anchor.X)
	for _, row := range scores.Rows {
		on := mat.NewVecDense(n, nil)
		on.MulVec(anchor.NegHessian, mat.NewVecDense(n, row))
		priors = append(priors, model.GaussianPrior{Contrast: on.RawVector().Data, Mean: mat.Dot(on, x), SD: 1})
	}
	precision, information := model.PrecisionOf(priors, n)
	covariance := model.Inverse(precision)
	information.MulVec(covariance, information)
	return information.RawVector().Data, covariance
}
