package latentfit

import (
	"context"
	"math/rand/v2"
	"slices"
	"time"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"spate/internal/abc"
	"spate/internal/analysis/checkpoint"
	"spate/internal/analysis/model"
	"spate/internal/analysis/plan"
	"spate/internal/analysis/result"
	"spate/internal/analysis/spec"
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

// hierarchical is a run with latent margins, ready to sample. Its coordinates are those of the reparam.
type hierarchical struct {
	latent.Model
	plan      *plan.Plan
	processes []process
	model     *model.Model
	reparam   model.Reparam
	peak      *latent.Fit
}

// latentModel returns the hierarchical model without its dependence.
func (f *latentFitter) latentModel() latent.Model {
	p := f.plan
	m := latent.Model{Values: p.Margins.Values, Points: p.Data.Points(), Margins: &p.Margins.Margins, Jitter: result.LatentJitter}
	for _, c := range f.processes {
		m.Fields = append(m.Fields, c.Field)
	}
	return m
}

// findMode finds the peak of the likelihood, and notes in r the dependence model. That is chosen
// with each station at its own margins, since a surface that misses stations passes for weak dependence.
func (f *latentFitter) findMode(ctx context.Context, progress *checkpoint.Tracker, r *result.Result) (*hierarchical, error) {
	p := f.plan
	progress.Begin("Fitting each station", 0)
	h := &hierarchical{Model: f.latentModel(), plan: p, processes: f.processes}
	mode, err := p.Margins.Mode()
	if err != nil {
		return nil, err
	}
	sites, err := checkpoint.Once(ctx, p.Checkpoints, checkpoint.Key("latent sites"), func() (*latent.Fit, error) { return h.FitMargins(ctx, mode.X) })
	if err != nil {
		return nil, err
	}
	held := &model.Margins{Margins: surface.Margins{Designs: p.Margins.Designs, Years: p.Margins.Years}, Values: p.Margins.Values}
	for k, predictors := range h.Predictors(sites) {
		held.Designs[k].Rows, held.Designs[k].Offset = make([][]float64, len(predictors)), predictors
	}
	best, err := p.ChooseModel(ctx, held, r)
	if err != nil {
		return nil, err
	}
	h.model = &model.Model{Dependence: best.Dependence, Margins: p.Margins, MarginsMode: mode.X}
	for _, hyper := range hyperparameters(f.processes) {
		h.model.Hyperpriors = append(h.model.Hyperpriors, model.Hyperprior{Prior: hyper.prior, Own: hyper.own})
	}
	h.model.Likelihood = p.LikelihoodOf(h.model, p.Pairs)
	if h.peak = sites; p.Spec.Independent() {
		return h, nil
	}
	start := best.Fit.X
	if h.Dependence = len(start); h.Dependence > 0 && best.Regular() {
		along := model.NewReparam(best.Dependence, start, best.SandwichWithPriors(), p.Pairs)
		if top := along.Invert(start, len(start)); top != nil {
			h.reparam, start = along, top
		}
	}
	h.Pairs, h.Storms = p.Pairs, func(x []float64) maxstable.Model {
		x, _ = h.reparam.ToModel(x)
		return best.Dependence.Model(x)
	}
	h.peak, err = checkpoint.Once(ctx, p.Checkpoints, checkpoint.Key("latent peak", start), func() (*latent.Fit, error) { return h.Fit(ctx, start, sites) })
	return h, err
}

// prior returns that of the coordinates. Its stand-in is carried along the reparameterisation to first order.
func (h *hierarchical) prior() latent.Prior {
	m := h.model
	p := latent.Prior{LogProb: func(x []float64) float64 {
		x, logJacobian := h.reparam.ToModel(x)
		return m.LogPrior(x) + logJacobian
	}}
	top := slices.Concat(h.peak.Phi[:h.Dependence], m.MarginsMode)
	n := len(top)
	if n == 0 {
		return p
	}
	x, _ := h.reparam.ToModel(top)
	priors, slopes := m.GaussianPriors(x), h.reparam.Jacobian(top, h.Dependence)
	for i, b := range priors {
		var on mat.VecDense
		on.MulVec(slopes.T(), mat.NewVecDense(n, b.Contrast))
		priors[i].Contrast = on.RawVector().Data
		priors[i].Mean += floats.Dot(priors[i].Contrast, top) - floats.Dot(b.Contrast, x)
	}
	precision, information := model.PrecisionOf(priors, n)
	p.Covariance = model.Inverse(precision)
	information.MulVec(p.Covariance, information)
	p.Mean = information.RawVector().Data
	if p.Start = h.reparam.Invert(m.AllowedNear(x, identity(n)), h.Dependence); p.Start == nil {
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
	if p.Spec.Independent() || p.Spec.Method == spec.CompositeUnadjusted {
		return nil, nil //nolint:nilnil // No adjustment is a proper outcome.
	}
	return checkpoint.Once(ctx, p.Checkpoints, checkpoint.Key("latent adjustment", h.peak.Phi), func() (*latent.Adjustment, error) {
		storms, pattern := h.Storms(h.peak.Phi[:h.Dependence]), block.PatternOf(h.Values)
		newSimulator, _, err := simulate.For(storms, h.Points, pattern)
		if err != nil {
			return nil, err
		}
		simulate, data := newSimulator(), block.New(pattern)
		var rng kernel.Rand
		return h.Adjust(ctx, h.peak, func(i int) ([][]float64, error) {
			rng.Seed(p.Spec.Seed, stream.Pilot, uint64(i))
			err := simulate(&rng, storms, data, 0)
			return data.Lane(0), err
		})
	})
}

// sample runs the chains, and keeps each segment in the store.
func (h *hierarchical) sample(ctx context.Context, progress *checkpoint.Tracker) (*latent.Posterior, error) {
	p := h.plan
	h.warnOfLatent()
	progress.Begin("Working out the adjustment", 0.05)
	adjustment, err := h.adjust(ctx)
	if err != nil {
		return nil, err
	}
	progress.Begin("Running Markov chains", checkpoint.SimulationFrom)
	began, segments, ess := time.Now(), 0, float64(p.Spec.ESS)
	sampler := latent.Sampler{
		Quantities: h.quantities(), MaxSweeps: sweepsPerDraw * max(p.Spec.ESS, 400), Threads: p.Spec.Threads,
		Targets: slices.Concat(slices.Repeat([]float64{parameterESS(p.Spec)}, len(h.judged())), slices.Repeat([]float64{ess}, len(h.Values))),
		Stream:  func(c, i int) *rand.Rand { return abc.Stream(p.Spec.Seed, stream.Sampler+c, i) },
		Segment: func(c, i, expected int, take func() (*latent.Segment, error)) (*latent.Segment, error) {
			defer progress.Stepped(began, &segments, expected)
			return checkpoint.Once(ctx, p.Checkpoints, checkpoint.Key("latent segment", h.peak.Phi[0], c, i), take)
		},
	}
	return sampler.Run(ctx, h.Model, h.prior(), h.peak, adjustment)
}
