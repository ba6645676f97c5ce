package analysis

import (
	"context"
	"errors"
	"math"
	"slices"
	"time"

	"gonum.org/v1/gonum/mat"

	"spate/internal/abc/composite"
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

var compositeAdjustments = map[string]composite.Adjustment{
	CompositeUnadjusted: composite.Unadjusted, CompositeMagnitude: composite.Magnitude, CompositeCurvature: composite.Curvature,
}

// Composite reports whether the method draws its posterior from the pairwise likelihood.
func (s Spec) Composite() bool {
	_, is := compositeAdjustments[s.Method]
	return is
}

// mostEvaluations returns about the most values of the likelihood that a composite method takes.
func (s Spec) mostEvaluations() int { return evaluationsPerDraw * max(s.ESS, 400) }

// sampleComposite returns the chains of a composite posterior in the model's coordinates, and how
// many values of the likelihood they took.
func (p *plan) sampleComposite(ctx context.Context, m *model, progress *tracker) (chains [][][]float64, evaluations int, err error) {
	if err := p.admitComposite(m); err != nil {
		return nil, 0, err
	}
	progress.begin("Running Markov chains", simulationFrom)
	problem, ridge := p.poseComposite(m)
	sampler := composite.Sampler{
		Adjustment: compositeAdjustments[p.spec.Method], Adaptive: p.spec.Sampler == AdaptiveGibbs,
		TargetESS: float64(p.spec.ESS), MaxEvaluations: p.spec.mostEvaluations(),
		Quantities: func(x []float64) []float64 {
			x, _ = ridge.bend(x)
			return seq.Pick(m.theta(x), m.free())
		},
		Seed: p.spec.Seed, FirstRound: stream.Sampler, Threads: p.spec.Threads,
	}
	if p.spec.Sampler != MCMCSampler {
		sampler.Blocks = m.blocks()
	}
	sampler.Sweep = p.recordSweeps(ctx, m, progress)
	posterior, err := sampler.Run(ctx, problem)
	switch {
	case errors.Is(err, composite.ErrStart):
		return nil, 0, fault.Inputf("prior", "The data are impossible wherever the priors allow the chains to start. Widen the priors; the pairwise method shows where the data point.")
	case errors.Is(err, composite.ErrFlat), errors.Is(err, composite.ErrSingular):
		return nil, 0, fault.Inputf("method", "method: the pairwise likelihood or its yearly scores do not vary with some combination of the parameters, so %s has nothing to adjust by. Use fewer terms, fix a parameter, or use ABC-cs.", p.spec.Method)
	case err != nil:
		return nil, 0, err
	}
	if posterior.Skipped > mostSkipped {
		p.warnf("The adaptive Gibbs sampler found no regular maximum in %.0f%% of its updates and skipped them, so the intervals may be misplaced. Use the MCMC sampler, or fix a parameter that the data say little about.", 100*posterior.Skipped)
	}
	for _, c := range posterior.Chains {
		chains = append(chains, ridge.bendAll(c))
	}
	return chains, posterior.Evaluations, nil
}

// admitComposite refuses a fit whose sandwich means nothing, and warns of one whose sandwich is rough.
func (p *plan) admitComposite(m *model) error {
	dependence, _ := m.split(m.fit.X)
	method, years, n := p.spec.Method, effectiveYears(p.data), len(m.fit.X)
	adjusts := method != CompositeUnadjusted
	switch edges := m.dependence.atEdge(dependence); {
	case len(edges) > 0:
		return fault.Inputf("method", "method: %s works from the peak of the pairwise likelihood, which here lies at the edge of what is possible for %s. Hold that fixed, choose another dependence model, or use ABC-cs.", method, phrase.SomeOf("parameter", edges))
	case !m.fit.Converged:
		return fault.Inputf("method", "method: %s works from the peak of the pairwise likelihood, and the search for that did not converge. Use fewer terms, fix a parameter, or use ABC-cs.", method)
	case adjusts && years < float64(n+2):
		return fault.Inputf("method", "method: %s learns its adjustment from the differences between years, and the record is worth %.0f full years, too few for %d free parameters. Use fewer terms, or ABC-cs.", method, years, n)
	case adjusts && years < float64(3*n):
		p.warnf("The adjustment for %d parameters rests on a record worth %.0f full years, so it is noisy and the intervals tend to be too narrow. Use ABC-cs for design values.", n, years)
	}
	if adjusts && !m.regular() {
		p.warnf("The data say little about the dependence parameters, so the adjustment is rough. Compare with ABC-cs, or fix one of them.")
	}
	if adjusts && p.sites != nil {
		p.warnf("The adjustment takes each station's fit as exact, so the intervals of the dependence tend to be too narrow. Use ABC-cs for them.")
	}
	return nil
}

// blocks returns the coordinates of the dependence and those of the margins, where there are any.
func (m *model) blocks() [][]int {
	all := make([]int, len(m.fit.X))
	for k := range all {
		all[k] = k
	}
	d := len(m.dependence.free)
	return slices.DeleteFunc([][]int{all[:d], all[d:]}, func(block []int) bool { return len(block) == 0 })
}

// recordSweeps returns a [composite.Sampler.Sweep] that keeps each chain on a tape and reports progress.
func (p *plan) recordSweeps(ctx context.Context, m *model, progress *tracker) func(int, int, func() (composite.State, error)) (composite.State, error) {
	densities := len(p.pairs) * len(p.data.Years)
	if p.spec.Sampler == AdaptiveGibbs {
		densities *= 10 + len(m.fit.X)
	}
	var tapes [composite.Chains]tape[composite.State]
	for c := range tapes {
		tapes[c] = tape[composite.State]{ledger: p.ledger, name: "composite " + string(rune('A'+c)), length: max(1, min(densitiesPerPage/densities, 100))}
	}
	began, sweeps := time.Now(), 0
	return func(c, expected int, take func() (composite.State, error)) (composite.State, error) {
		state, err := tapes[c].next(ctx, take)
		progress.stepped(began, &sweeps, expected)
		return state, err
	}
}

// stepped counts one more of the steps that chains have taken since they began, and reports progress.
func (t *tracker) stepped(began time.Time, steps *int, expected int) {
	t.mu.Lock()
	defer t.mu.Unlock()
	*steps++
	done := float64(*steps) / float64(max(expected, *steps))
	t.state.Remaining = time.Duration(float64(time.Since(began)) * (1 - done) / done)
	t.send(simulationFrom + done*(simulationTo-simulationFrom))
}

// poseComposite returns the problem in the coordinates of a ridge. They matter more here than to
// ABC, since the curvature adjustment leaves a likelihood that is nearly normal in them.
func (p *plan) poseComposite(m *model) (composite.Problem, ridge) {
	dependence, _ := m.split(m.fit.X)
	r := newRidge(m.dependence, dependence, m.sandwichWithPriors(), p.pairs)
	top := r.invert(m.fit.X, len(dependence))
	if top == nil {
		r, top = ridge{}, m.fit.X
	}
	// The fit's J is a plain sum of squares, where the adjustments take the sample covariance.
	j, years := mat.NewSymDense(len(top), nil), effectiveYears(p.data)
	j.ScaleSym(years/max(years-1, 1), m.fit.Variability)
	return composite.Problem{
		Fit:   composite.Fit{H: m.fit.Curvature, J: j}.In(top, r.jacobian(top, len(dependence))),
		Start: r.invert(m.allowed(), len(dependence)),
		LogPrior: func(x []float64) float64 {
			x, logJacobian := r.bend(x)
			return m.logPrior(x) + logJacobian
		},
		NewLikelihood: func() composite.Likelihood { return p.likelihoodAlong(m, r) },
	}, r
}

// sandwichWithPriors returns the covariance V(I + PV)⁻¹, for the sandwich V and the priors' precision P.
// In that form V may be singular.
func (m *model) sandwichWithPriors() *mat.SymDense {
	n := len(m.fit.X)
	precision, _ := precisionOf(m.beliefs(m.fit.X), n)
	var shrink, covariance mat.Dense
	shrink.Mul(m.fit.Covariance, precision)
	for k := range n {
		shrink.Set(k, k, shrink.At(k, k)+1)
	}
	if covariance.Solve(&shrink, m.fit.Covariance) != nil {
		return m.fit.Covariance
	}
	return mat.NewSymDense(n, covariance.RawMatrix().Data)
}

// likelihoodAlong returns the pairwise likelihood in the coordinates of a ridge, on one thread.
func (p *plan) likelihoodAlong(m *model, r ridge) composite.Likelihood {
	l := p.likelihoodOf(m, p.pairs)
	l.Threads = 1
	return composite.Likelihood{
		Value: func(ctx context.Context, x []float64, _ []int) (float64, error) {
			x, _ = r.bend(x)
			return l.Value(ctx, x)
		},
		Scores: func(ctx context.Context, x []float64, block []int) (float64, [][]float64, error) {
			bent, _ := r.bend(x)
			value, scores, err := l.Yearly(ctx, bent)
			var jacobian *mat.Dense
			if scores != nil && block[0] < l.Dependence {
				jacobian = r.jacobian(x, l.Dependence)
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

// allowed returns coordinates near the maximum at which the prior is positive, if it can find any.
func (m *model) allowed() []float64 { return m.allowedNear(m.fit.X, m.fit.Curvature) }

// allowedNear is [model.allowed] for a maximum at top, of the given curvature.
func (m *model) allowedNear(top []float64, curvature *mat.SymDense) []float64 {
	x, n := top, len(top)
	beliefs := m.beliefs(x)
	for try := 0; try < 8 && math.IsInf(m.logPrior(x), -1); try++ {
		for i, b := range beliefs {
			if math.Abs(mat.Dot(mat.NewVecDense(n, b.on), mat.NewVecDense(n, x))-b.mean) > b.sd {
				beliefs[i].sd /= 10
			}
		}
		precision, pull := precisionOf(beliefs, n)
		precision.AddSym(precision, curvature)
		var data mat.VecDense
		data.MulVec(curvature, mat.NewVecDense(n, top))
		pull.AddVec(pull, &data)
		pull.MulVec(inverse(precision), pull)
		x = pull.RawVector().Data
	}
	return x
}
