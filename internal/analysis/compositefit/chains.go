package compositefit

import (
	"context"
	"errors"
	"slices"
	"time"

	"gonum.org/v1/gonum/mat"

	"spate/internal/abc/composite"
	"spate/internal/analysis/checkpoint"
	"spate/internal/analysis/model"
	"spate/internal/analysis/plan"
	"spate/internal/analysis/spec"
	"spate/internal/analysis/stream"
	"spate/internal/fault"
	"spate/internal/phrase"
	"spate/internal/seq"
)

const (
	// evaluationsPerDraw limits the chains to this many values of the likelihood for each effective draw asked for.
	evaluationsPerDraw = 60
	// densitiesPerPage are about a second's work.
	densitiesPerPage = 10_000_000
	// mostSkipped is the share of its updates that the adaptive Gibbs sampler may skip without a warning.
	mostSkipped = 0.02
)

// mostEvaluations returns about the most values of the likelihood that a composite method takes.
func mostEvaluations(s spec.Spec) int { return evaluationsPerDraw * max(s.ESS, 400) }

// sampleComposite returns the chains of a composite posterior in the model's coordinates, and how
// many values of the likelihood they took.
func sampleComposite(ctx context.Context, p *plan.Plan, m *model.Model, adjustment composite.Adjustment) (chains [][][]float64, evaluations int, err error) {
	progress := p.Progress
	if err := admitComposite(p, m, adjustment != composite.Unadjusted); err != nil {
		return nil, 0, err
	}
	progress.Begin("Running Markov chains", checkpoint.SimulationFrom)
	problem, reparam := newProblem(p, m)
	sampler := composite.Sampler{
		Adjustment: adjustment, Adaptive: p.Spec.Sampler == spec.AdaptiveGibbs,
		TargetESS: float64(p.Spec.ESS), MaxEvaluations: mostEvaluations(p.Spec),
		Quantities: func(x []float64) []float64 {
			x, _ = reparam.ToModel(x)
			return seq.Pick(m.Theta(x), m.Free())
		},
		Seed: p.Spec.Seed, FirstRound: stream.Sampler, Threads: p.Spec.Threads,
	}
	if p.Spec.Sampler != spec.MCMCSampler {
		sampler.Blocks = blocks(m)
	}
	sampler.Sweep = recordSweeps(ctx, p, m, progress)
	posterior, err := sampler.Run(ctx, problem)
	switch {
	case errors.Is(err, composite.ErrStart):
		return nil, 0, fault.Inputf("prior", "The data are impossible wherever the priors allow the chains to start. Widen the priors; the pairwise method shows where the data point.")
	case errors.Is(err, composite.ErrFlat), errors.Is(err, composite.ErrSingular):
		return nil, 0, fault.Inputf("method", "method: the pairwise likelihood or its yearly scores do not vary with some combination of the parameters, so %s has nothing to adjust by. Use fewer terms, fix a parameter, or use ABC-cs.", p.Spec.Method)
	case err != nil:
		return nil, 0, err
	}
	if posterior.Skipped > mostSkipped {
		p.Warnf("The adaptive Gibbs sampler found no regular maximum in %.0f%% of its updates and skipped them, so the intervals may be misplaced. Use the MCMC sampler, or fix a parameter that the data say little about.", 100*posterior.Skipped)
	}
	for _, c := range posterior.Chains {
		chains = append(chains, reparam.AllToModel(c))
	}
	return chains, posterior.Evaluations, nil
}

// admitComposite refuses a fit whose sandwich means nothing, and warns of one whose sandwich is rough.
func admitComposite(p *plan.Plan, m *model.Model, adjusts bool) error {
	dependence, _ := m.Split(m.Fit.X)
	method, years, n := p.Spec.Method, p.Data.EffectiveYears(), len(m.Fit.X)
	switch edges := m.Dependence.AtEdge(dependence); {
	case len(edges) > 0:
		return fault.Inputf("method", "method: %s works from the peak of the pairwise likelihood, which here lies at the edge of what is possible for %s. Hold that fixed, choose another dependence model, or use ABC-cs.", method, phrase.SomeOf("parameter", edges))
	case !m.Fit.Converged:
		return fault.Inputf("method", "method: %s works from the peak of the pairwise likelihood, and the search for that did not converge. Use fewer terms, fix a parameter, or use ABC-cs.", method)
	case adjusts && years < float64(n+2):
		return fault.Inputf("method", "method: %s learns its adjustment from the differences between years, and the record is worth %.0f full years, too few for %d free parameters. Use fewer terms, or ABC-cs.", method, years, n)
	case adjusts && years < float64(3*n):
		p.Warnf("The adjustment for %d parameters rests on a record worth %.0f full years, so it is noisy and the intervals tend to be too narrow. Use ABC-cs for design values.", n, years)
	}
	if adjusts && !m.Regular() {
		p.Warnf("The data say little about the dependence parameters, so the adjustment is rough. Compare with ABC-cs, or fix one of them.")
	}
	if adjusts && p.Ranked() {
		p.Warnf("The adjustment takes each station's fit as exact, so the intervals of the dependence tend to be too narrow. Use ABC-cs for them.")
	}
	return nil
}

// blocks returns the coordinates of the dependence and those of the margins, where there are any.
func blocks(m *model.Model) [][]int {
	all := make([]int, len(m.Fit.X))
	for k := range all {
		all[k] = k
	}
	d := len(m.Dependence.Free)
	return slices.DeleteFunc([][]int{all[:d], all[d:]}, func(block []int) bool { return len(block) == 0 })
}

// recordSweeps returns a [composite.Sampler.Sweep] that keeps each chain in a replay log and reports progress.
func recordSweeps(ctx context.Context, p *plan.Plan, m *model.Model, progress *checkpoint.Tracker) func(int, int, func() (composite.State, error)) (composite.State, error) {
	densities := len(p.Pairs) * len(p.Data.Years)
	if p.Spec.Sampler == spec.AdaptiveGibbs {
		densities *= 10 + len(m.Fit.X)
	}
	var logs [composite.Chains]checkpoint.ReplayLog[composite.State]
	for c := range logs {
		logs[c] = checkpoint.ReplayLog[composite.State]{Store: p.Checkpoints, Name: "composite " + string(rune('A'+c)), Length: max(1, min(densitiesPerPage/densities, 100))}
	}
	began, sweeps := time.Now(), 0
	return func(c, expected int, take func() (composite.State, error)) (composite.State, error) {
		state, err := logs[c].Next(ctx, take)
		progress.Stepped(began, &sweeps, expected)
		return state, err
	}
}

// newProblem returns the problem in the coordinates of a reparam. They matter more here than to
// ABC, since the curvature adjustment leaves a likelihood that is nearly normal in them.
func newProblem(p *plan.Plan, m *model.Model) (composite.Problem, model.Reparam) {
	dependence, _ := m.Split(m.Fit.X)
	r := model.NewReparam(m.Dependence, dependence, m.SandwichWithPriors(), p.Pairs)
	top := r.Invert(m.Fit.X, len(dependence))
	if top == nil {
		r, top = model.Reparam{}, m.Fit.X
	}
	// The fit's J is a plain sum of squares, where the adjustments take the sample covariance.
	j, years := mat.NewSymDense(len(top), nil), p.Data.EffectiveYears()
	j.ScaleSym(years/max(years-1, 1), m.Fit.Variability)
	return composite.Problem{
		Fit:   composite.Fit{H: m.Fit.NegHessian, J: j}.In(top, r.Jacobian(top, len(dependence))),
		Start: r.Invert(m.Allowed(), len(dependence)),
		LogPrior: func(x []float64) float64 {
			x, logJacobian := r.ToModel(x)
			return m.LogPrior(x) + logJacobian
		},
		NewLikelihood: func() composite.Likelihood { return likelihoodAlong(p, m, r) },
	}, r
}

// likelihoodAlong returns the pairwise likelihood in the coordinates of a reparam, on one thread.
func likelihoodAlong(p *plan.Plan, m *model.Model, r model.Reparam) composite.Likelihood {
	l := p.LikelihoodOf(m, p.Pairs)
	l.Threads = 1
	return composite.Likelihood{
		Value: func(ctx context.Context, x []float64, _ []int) (float64, error) {
			x, _ = r.ToModel(x)
			return l.Value(ctx, x)
		},
		Scores: func(ctx context.Context, x []float64, block []int) (float64, [][]float64, error) {
			mapped, _ := r.ToModel(x)
			value, scores, err := l.Yearly(ctx, mapped)
			var jacobian *mat.Dense
			if scores != nil && block[0] < l.Dependence {
				jacobian = r.Jacobian(x, l.Dependence)
			}
			for t, score := range scores {
				if jacobian != nil {
					var pulled mat.VecDense
					pulled.MulVec(jacobian.T(), mat.NewVecDense(len(score), score))
					score = pulled.RawVector().Data
				}
				scores[t] = seq.Pick(score, block)
			}
			return value, scores, err
		},
	}
}

// warnOfAdjustment names the intervals that an adjustment has left well short of the sandwich's.
func warnOfAdjustment(_ context.Context, c *plan.Fitted) error {
	const limit = 1.25
	p, m, r := c.Plan, c.Model, c.Result
	withPriors := m.SandwichWithPriors()
	var narrow []string
	var worst float64
	for _, j := range m.Free() {
		parameter := r.Parameters[j]
		// What the priors narrow is no fault of the adjustment.
		if short := m.SandwichOverPosterior(j, parameter); short > limit && model.Ratio(m.StandardError(j, withPriors), parameter.Posterior.SD) > limit {
			narrow, worst = append(narrow, parameter.Name), max(worst, short)
		}
	}
	if len(narrow) > 0 {
		p.Warnf("This adjustment leaves the intervals for %s too narrow: the sandwich's are up to %.1f times as wide. Use the curvature adjustment with the MCMC sampler, or ABC-cs.", phrase.SomeOf("parameter", narrow), worst)
	}
	return nil
}
