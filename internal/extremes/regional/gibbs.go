package regional

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"spate/internal/kernel"
)

// hyperSteps is the number of Metropolis–Hastings steps for each summary in a sweep.
const hyperSteps = 3

// gibbs is one Markov chain. A sweep takes the three summaries in turn. Given the other two's
// errors, one summary's data r are normal about its true values with a fixed covariance D, so
//
//	r ~ N(Xβ, V),  V = sill·C(range) + nugget·I + D
//
// The hyperparameters take Metropolis–Hastings steps with β, the process and the own effects
// integrated out, and those are then drawn from their joint normal law.
type gibbs struct {
	rng        *rand.Rand
	distances  triangle
	likelihood *likelihood
	blocks     [3]*block
	// errs[k][s] is the data less the true value.
	errs [3][]float64

	// These are scratch.
	trialRoot, trialCorrelation triangle
	panels                      []kernel.Panel
}

// block is a chain's state for one summary.
type block struct {
	*surface
	state
	// design is the surface's columns, with this chain's values for the unknown terms.
	design     [][]float64
	priorMeans []float64
	// root is the factor of V. Correlation is C, or its factor once factorised is true.
	root, correlation triangle
	factorised        bool
}

// state is one draw of one summary's unknowns. The coefficients and their prior standard
// deviations are those of the standardised terms.
type state struct {
	hyper                  hyperparameters
	coefficients, priorSDs []float64
	process, truth         []float64
}

// newGibbs starts a chain at a random place in the middle of the prior.
func newGibbs(rng *rand.Rand, surfaces [3]*surface, distances triangle) *gibbs {
	n := len(distances)
	g := &gibbs{rng: rng, distances: distances, trialRoot: newTriangle(n), trialCorrelation: newTriangle(n), panels: make([]kernel.Panel, n)}
	for k, f := range surfaces {
		b := &block{surface: f, root: newTriangle(n), correlation: newTriangle(n)}
		b.priorMeans, b.priorSDs = f.priorMoments()
		for _, c := range f.columns {
			b.design = append(b.design, slices.Clone(c.values))
		}
		for i, h := range f.hyperpriors {
			b.hyper[i] = h.value
			if !h.fixed {
				b.hyper[i] = max(h.Quantile(0.15+0.7*rng.Float64()), 1e-100)
			}
		}
		g.blocks[k] = b
		g.errs[k] = make([]float64, n)
	}
	return g
}

// setLikelihood must come before the first sweep.
func (g *gibbs) setLikelihood(ctx context.Context, l *likelihood) error {
	g.likelihood = l
	for k, b := range g.blocks {
		if err := g.factoriseTrial(ctx, k, b.hyper); err != nil {
			return err
		}
		g.acceptTrial(b, b.hyper)
	}
	return nil
}

// factoriseTrial finds C and the factor of V at some hyperparameters.
func (g *gibbs) factoriseTrial(ctx context.Context, k int, h hyperparameters) error {
	setCorrelation(g.trialCorrelation, g.distances, h[rangeAt])
	for i, row := range g.trialRoot {
		floats.AddScaledTo(row, g.likelihood.conditional[k][i], h[sillAt], g.trialCorrelation[i])
		row[i] += h[nuggetAt]
	}
	return g.trialRoot.factorise(ctx, g.panels)
}

func (g *gibbs) acceptTrial(b *block, h hyperparameters) {
	b.hyper = h
	b.root, g.trialRoot = g.trialRoot, b.root
	b.correlation, g.trialCorrelation = g.trialCorrelation, b.correlation
	b.factorised = false
}

// sweep updates everything once.
func (g *gibbs) sweep(ctx context.Context, proposals [3]proposal) error {
	for k, b := range g.blocks {
		response := g.likelihood.given(k, g.errs)
		centred := b.lessSurface(response, b.priorMeans)
		fit, err := g.updateHyperparameters(ctx, k, centred, proposals[k])
		if err != nil {
			return err
		}
		posterior := g.updatePriorSDs(b, fit)
		if math.IsInf(posterior.logEvidence, -1) {
			return errIndefinite
		}
		b.coefficients = posterior.draw(normals(g.rng, len(b.design)))
		floats.Add(b.coefficients, b.priorMeans)
		if err := g.drawTruth(ctx, k, response); err != nil {
			return err
		}
		g.drawUnknownTerms(k)
	}
	return ctx.Err()
}

// lessSurface returns v − Xβ.
func (b *block) lessSurface(v, coefficients []float64) []float64 {
	rest := slices.Clone(v)
	for j, x := range b.design {
		floats.AddScaled(rest, -coefficients[j], x)
	}
	return rest
}

// regress whitens the design and the response by a factor of V.
func (b *block) regress(root triangle, response []float64) regression {
	columns := make([][]float64, len(b.design))
	for j, x := range b.design {
		columns[j] = root.forward(slices.Clone(x))
	}
	return newRegression(columns, root.forward(slices.Clone(response)))
}

// updateHyperparameters returns the regression at the values where it ends.
func (g *gibbs) updateHyperparameters(ctx context.Context, k int, centred []float64, q proposal) (regression, error) {
	b := g.blocks[k]
	fit := b.regress(b.root, centred)
	if len(b.free) == 0 {
		return fit, nil
	}
	current := fit.posterior(b.priorSDs).logEvidence - b.root.logDeterminant() + b.logHyperprior(b.hyper)
	for step := range hyperSteps {
		h, logRatio := q.propose(g.rng, b.hyper, step)
		logPrior := b.logHyperprior(h)
		if !(logPrior > math.Inf(-1)) {
			continue
		}
		err := g.factoriseTrial(ctx, k, h)
		if errors.Is(err, errIndefinite) {
			continue
		}
		if err != nil {
			return fit, err
		}
		trialFit := b.regress(g.trialRoot, centred)
		trial := trialFit.posterior(b.priorSDs).logEvidence - g.trialRoot.logDeterminant() + logPrior
		if trial-current+logRatio > -g.rng.ExpFloat64() {
			g.acceptTrial(b, h)
			fit = trialFit
			current = trial
		}
	}
	return fit, nil
}

// updatePriorSDs proposes each slope's standard deviation from its prior, and returns the
// coefficients' posterior at the values where it ends.
func (g *gibbs) updatePriorSDs(b *block, fit regression) regressionPosterior {
	current := fit.posterior(b.priorSDs)
	for j, c := range b.columns {
		if !c.prior.shrunk {
			continue
		}
		sds := slices.Clone(current.sds)
		sds[j] = c.prior.sd * c.unit * math.Exp(priorLogSD*g.rng.NormFloat64())
		trial := fit.posterior(sds)
		if trial.logEvidence-current.logEvidence > -g.rng.ExpFloat64() {
			current = trial
		}
	}
	b.priorSDs = current.sds
	return current
}

// drawTruth draws the process and the own effects given β, by conditioning a draw from their prior
// through kriging: with α = V⁻¹(r − Xβ − g₀ − u₀ − e₀), g = g₀ + sill·Cα and u = u₀ + nugget·α.
func (g *gibbs) drawTruth(ctx context.Context, k int, response []float64) error {
	b := g.blocks[k]
	n := len(response)
	if !b.factorised {
		if err := b.correlation.factorise(ctx, g.panels); err != nil {
			return err
		}
		b.factorised = true
	}
	process := b.correlation.times(normals(g.rng, n))
	floats.Scale(math.Sqrt(b.hyper[sillAt]), process)
	own := normals(g.rng, n)
	floats.Scale(math.Sqrt(b.hyper[nuggetAt]), own)
	residual := b.lessSurface(response, b.coefficients)

	alpha := slices.Clone(residual)
	floats.Sub(alpha, process)
	floats.Sub(alpha, own)
	floats.Sub(alpha, g.likelihood.conditionalRoot[k].times(normals(g.rng, n)))
	b.root.backward(b.root.forward(alpha))
	floats.AddScaled(process, b.hyper[sillAt], b.correlation.times(b.correlation.transposedTimes(alpha)))
	floats.AddScaled(own, b.hyper[nuggetAt], alpha)

	b.process = process
	b.truth = make([]float64, n)
	for s := range b.truth {
		b.truth[s] = response[s] - residual[s] + process[s] + own[s]
		g.errs[k][s] = g.likelihood.data[k][s] - b.truth[s]
	}
	return nil
}

// drawUnknownTerms draws each unknown term together with its station's own effect.
func (g *gibbs) drawUnknownTerms(k int) {
	b := g.blocks[k]
	for j, c := range b.columns {
		if c.sd == 0 {
			continue
		}
		for _, s := range c.unknown {
			b.design[j][s] = c.values[s]
			expected := b.process[s]
			for i, x := range b.design {
				expected += b.coefficients[i] * x[s]
			}
			errMean, errVariance := g.likelihood.single(k, s, g.errs)
			slope := b.coefficients[j]
			nugget := b.hyper[nuggetAt]
			term := g.rng.NormFloat64()
			own := math.Sqrt(nugget) * g.rng.NormFloat64()
			err := errMean + math.Sqrt(errVariance)*g.rng.NormFloat64()
			alpha := (g.likelihood.data[k][s] - expected - slope*term - own - err) / (slope*slope + nugget + errVariance)
			term += slope * alpha
			own += nugget * alpha
			b.design[j][s] += term
			b.truth[s] = expected + slope*term + own
			g.errs[k][s] = g.likelihood.data[k][s] - b.truth[s]
		}
	}
}

// states returns the present draw. Later sweeps do not change it.
func (g *gibbs) states() [3]state {
	return [3]state{g.blocks[0].state, g.blocks[1].state, g.blocks[2].state}
}
