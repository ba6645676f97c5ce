package analysis

import (
	"context"
	"math/rand/v2"
	"slices"
	"time"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"spate/internal/abc"
	"spate/internal/analysis/stream"
	"spate/internal/extremes/block"
	"spate/internal/extremes/latent"
	"spate/internal/extremes/maxstable"
	"spate/internal/extremes/simulate"
	"spate/internal/extremes/surface"
	"spate/internal/kernel"
)

// sweepsPerDraw limits latent chains to this many sweeps in all for each effective draw asked for.
const sweepsPerDraw = 20

// hierarchical is a run with latent margins, ready to sample. Its coordinates are those of the ridge.
type hierarchical struct {
	latent.Model
	plan  *plan
	model *model
	ridge ridge
	peak  *latent.Fit
}

// latentModel returns the hierarchical model without its dependence.
func (p *plan) latentModel() latent.Model {
	m := latent.Model{Values: p.margins.values, Points: p.data.Points(), Margins: &p.margins.Margins, Jitter: LatentJitter}
	for _, c := range p.processes {
		m.Fields = append(m.Fields, c.Field)
	}
	return m
}

// poseLatent finds the peak of the likelihood, and notes in r the dependence model. That is chosen
// with each station at its own margins, since a surface that misses stations passes for weak dependence.
func (p *plan) poseLatent(ctx context.Context, progress *tracker, r *Result) (*hierarchical, error) {
	progress.begin("Fitting each station", 0)
	h := &hierarchical{Model: p.latentModel(), plan: p}
	mode, err := p.margins.mode()
	if err != nil {
		return nil, err
	}
	sites, err := once(ctx, p.ledger, keyOf("latent sites"), func() (*latent.Fit, error) { return h.FitMargins(ctx, mode.X) })
	if err != nil {
		return nil, err
	}
	held := &margins{Margins: surface.Margins{Designs: p.margins.Designs, Years: p.margins.Years}, values: p.margins.values}
	for k, predictors := range h.Predictors(sites) {
		held.Designs[k].Rows, held.Designs[k].Offset = make([][]float64, len(predictors)), predictors
	}
	best, err := p.chooseModel(ctx, held, progress, r)
	if err != nil {
		return nil, err
	}
	h.model = &model{dependence: best.dependence, margins: p.margins, marginsMode: mode.X, processes: p.processes}
	h.model.likelihood = p.likelihoodOf(h.model, p.pairs)
	if h.peak = sites; p.spec.Independent() {
		return h, nil
	}
	start := best.fit.X
	if h.Dependence = len(start); h.Dependence > 0 && best.regular() {
		along := newRidge(best.dependence, start, best.sandwichWithPriors(), p.pairs)
		if top := along.invert(start, len(start)); top != nil {
			h.ridge, start = along, top
		}
	}
	h.Pairs, h.Storms = p.pairs, func(x []float64) maxstable.Model {
		x, _ = h.ridge.bend(x)
		return best.dependence.model(x)
	}
	h.peak, err = once(ctx, p.ledger, keyOf("latent peak", start), func() (*latent.Fit, error) { return h.Fit(ctx, start, sites) })
	return h, err
}

// prior returns that of the coordinates. Its stand-in is carried along the ridge to first order.
func (h *hierarchical) prior() latent.Prior {
	m := h.model
	p := latent.Prior{LogProb: func(x []float64) float64 {
		x, logJacobian := h.ridge.bend(x)
		return m.logPrior(x) + logJacobian
	}}
	top := slices.Concat(h.peak.Phi[:h.Dependence], m.marginsMode)
	n := len(top)
	if n == 0 {
		return p
	}
	x, _ := h.ridge.bend(top)
	beliefs, slopes := m.beliefs(x), h.ridge.jacobian(top, h.Dependence)
	for i, b := range beliefs {
		var on mat.VecDense
		on.MulVec(slopes.T(), mat.NewVecDense(n, b.on))
		beliefs[i].on = on.RawVector().Data
		beliefs[i].mean += floats.Dot(beliefs[i].on, top) - floats.Dot(b.on, x)
	}
	precision, pull := precisionOf(beliefs, n)
	p.Covariance = inverse(precision)
	pull.MulVec(p.Covariance, pull)
	p.Mean = pull.RawVector().Data
	if p.Start = h.ridge.invert(m.allowedNear(x, identity(n)), h.Dependence); p.Start == nil {
		p.Start = p.Mean
	}
	return p
}

func identity(n int) *mat.SymDense {
	a := mat.NewSymDense(n, nil)
	for k := range n {
		a.SetSym(k, k, 1)
	}
	return a
}

// adjust returns the curvature adjustment, or nil where the likelihood is taken as it is.
func (h *hierarchical) adjust(ctx context.Context) (*latent.Adjustment, error) {
	p := h.plan
	if p.spec.Independent() || p.spec.Method == CompositeUnadjusted {
		return nil, nil //nolint:nilnil // No adjustment is a proper outcome.
	}
	return once(ctx, p.ledger, keyOf("latent adjustment", h.peak.Phi), func() (*latent.Adjustment, error) {
		storms, pattern := h.Storms(h.peak.Phi[:h.Dependence]), block.PatternOf(h.Values)
		newSimulator, _, err := simulate.For(storms, h.Points, pattern)
		if err != nil {
			return nil, err
		}
		simulate, data := newSimulator(), block.New(pattern)
		var rng kernel.Rand
		return h.Adjust(ctx, h.peak, func(i int) ([][]float64, error) {
			rng.Seed(p.spec.Seed, stream.Pilot, uint64(i))
			err := simulate(&rng, storms, data, 0)
			return data.Lane(0), err
		})
	})
}

// sample runs the chains, and keeps each segment in the ledger.
func (h *hierarchical) sample(ctx context.Context, progress *tracker) (*latent.Posterior, error) {
	p := h.plan
	h.warnOfLatent()
	progress.begin("Working out the adjustment", 0.05)
	adjustment, err := h.adjust(ctx)
	if err != nil {
		return nil, err
	}
	progress.begin("Running Markov chains", simulationFrom)
	began, segments, ess := time.Now(), 0, float64(p.spec.ESS)
	sampler := latent.Sampler{
		Quantities: h.quantities(), MaxSweeps: sweepsPerDraw * max(p.spec.ESS, 400), Threads: p.spec.Threads,
		Targets: slices.Concat(slices.Repeat([]float64{p.spec.parameterESS()}, len(h.judged())), slices.Repeat([]float64{ess}, len(h.Values))),
		Stream:  func(c, i int) *rand.Rand { return abc.Stream(p.spec.Seed, stream.Sampler+c, i) },
		Segment: func(c, i, expected int, take func() (*latent.Segment, error)) (*latent.Segment, error) {
			defer progress.stepped(began, &segments, expected)
			return once(ctx, p.ledger, keyOf("latent segment", h.peak.Phi[0], c, i), take)
		},
	}
	return sampler.Run(ctx, h.Model, h.prior(), h.peak, adjustment)
}

// parameterESS returns the effective size that chains which simulate nothing must reach for each parameter.
func (s Spec) parameterESS() float64 {
	if s.Margins == LatentMargins {
		return max(minDiagnosticESS, latentParameterShare*float64(s.ESS))
	}
	return float64(s.ESS)
}
