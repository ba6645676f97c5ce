package composite

import (
	"cmp"
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/mat"

	"spate/internal/abc"
	"spate/internal/chain"
	"spate/internal/parallel"
)

// Chains is how many chains run, whatever the count of threads.
const Chains = 4

const (
	// A chain discards warmUpStages, each of warmUp sweeps.
	warmUpStages, warmUp = 2, 60
	// overshoot aims a little beyond the target, which spares a last, tiny stage.
	overshoot = 1.05
	// priorDrawsPerParameter is what the old approximation counts for when it is refitted.
	priorDrawsPerParameter = 40
	// shortestStage is the fewest sweeps between two looks at the diagnostics.
	shortestStage = 40
)

// ErrStart is returned where no point is found at which the posterior is positive.
var ErrStart = errors.New("composite: the posterior is zero at the start")

// Likelihood is a composite log-likelihood of independent replicates. Both functions return -Inf
// outside the domain, and may leave out the terms that the block's coordinates have no part in.
type Likelihood struct {
	// Value is given a nil block where every term counts.
	Value func(ctx context.Context, x []float64, block []int) (float64, error)
	// Scores also returns each replicate's gradient in the block's coordinates. Only the adaptive
	// Gibbs sampler needs it.
	Scores func(ctx context.Context, x []float64, block []int) (float64, [][]float64, error)
}

// Problem is a model and its data, on unconstrained coordinates.
type Problem struct {
	// NewLikelihood is called once for each chain, so what it returns may keep scratch memory.
	NewLikelihood func() Likelihood
	// LogPrior is called from several goroutines at once.
	LogPrior func(x []float64) float64
	Fit      Fit
	// Start is a point at which the prior is positive. It is needed only if Fit.X is not one.
	Start []float64
}

// State is a chain after a sweep, which updates each block once.
type State struct {
	X []float64
	// LogLik is the adjusted log-likelihood at X. The adaptive Gibbs sampler has none.
	LogLik float64
	// Evaluations and Skipped are running totals: see [Posterior].
	Evaluations, Skipped int
}

// Sampler is Metropolis–Hastings if it has no Blocks (algorithm 1), and otherwise the overall Gibbs
// sampler (section 3.2.1) or the adaptive one (algorithm 2). With ℓ_adj the adjusted log-likelihood,
// it accepts a move of a block from θ to θ′ with the probability
//
//	min(1, exp(ℓ_adj(θ′) − ℓ_adj(θ))·π(θ′)q(θ | θ′) / (π(θ)q(θ′ | θ))).
//
// The proposal q mixes independent draws from a t approximation with steps of a random walk. Each
// chain discards 120 sweeps, in which that approximation is refitted.
type Sampler struct {
	Adjustment Adjustment
	// Blocks share the coordinates out among them.
	Blocks [][]int
	// Adaptive adjusts each block's likelihood afresh at every update, in place of the whole once.
	Adaptive bool

	// The chains stop once every quantity has this effective size and an R-hat under [chain.MaxRHat],
	// or else after about MaxEvaluations of the likelihood.
	TargetESS      float64
	MaxEvaluations int
	// Quantities, if not nil, returns what is to be judged at x, in place of the coordinates.
	Quantities func(x []float64) []float64

	// The sampler uses the random streams of rounds FirstRound to FirstRound + Chains.
	Seed       uint64
	FirstRound int
	// Threads is 0 for every core. It has no bearing on the result.
	Threads int
	// Sweep, if not nil, is called for each sweep of a chain in turn, with the count of sweeps that all
	// the chains are now expected to take. It returns what take does, or did in an earlier run of the
	// same sampler on the same problem. Different chains call it at the same time.
	Sweep func(chain, expected int, take func() (State, error)) (State, error)
}

// Posterior is the outcome of a [Sampler].
type Posterior struct {
	// Chains holds the draws after the warm-up, by chain, sweep and coordinate.
	Chains [][][]float64
	// Diagnostics are the worst over the quantities.
	chain.Diagnostics
	// Converged is false where the limit on evaluations came first.
	Converged   bool
	Evaluations int
	// Skipped is the share of the adaptive Gibbs sampler's updates that found no regular maximum, and
	// left the block as it was. Unless it is small, the draws are not from the intended distribution.
	Skipped float64
}

// run is what the chains share. It changes only between stages.
type run struct {
	Sampler
	Problem
	overall *adjusted
	// approx is a normal approximation to the posterior, and proposals are its conditionals.
	approx    *abc.Gaussian
	proposals []conditional
	// maxima predict each block's maximum from the other coordinates.
	maxima []conditional
}

// markovChain is one chain.
type markovChain struct {
	*run
	likelihood Likelihood
	state      State
	sweeps     int
}

// Run draws from the posterior. It returns [ErrFlat] or [ErrSingular] for a fit that cannot be adjusted.
func (s Sampler) Run(ctx context.Context, p Problem) (*Posterior, error) {
	r := &run{Sampler: s, Problem: p}
	chains, err := r.start(ctx)
	if err != nil {
		return nil, err
	}
	length := max(shortestStage, int(s.TargetESS/Chains))
	for stage := range warmUpStages {
		draws, err := r.stage(ctx, chains, warmUp, (warmUpStages-stage)*warmUp+3*length)
		if err != nil {
			return nil, err
		}
		r.refit(slices.Concat(draws...))
	}
	posterior := &Posterior{Chains: make([][][]float64, Chains)}
	judged := make([][][]float64, Chains)
	for ahead := 3 * length; ; {
		draws, err := r.stage(ctx, chains, length, ahead)
		if err != nil {
			return nil, err
		}
		posterior.Evaluations, posterior.Skipped = 0, 0
		for c, w := range chains {
			posterior.Chains[c] = append(posterior.Chains[c], draws[c]...)
			for _, x := range draws[c] {
				if s.Quantities != nil {
					x = s.Quantities(x)
				}
				judged[c] = append(judged[c], x)
			}
			posterior.Evaluations += w.state.Evaluations
			posterior.Skipped += float64(w.state.Skipped) / float64(Chains*w.sweeps*len(r.Blocks))
		}
		posterior.Diagnostics = chain.Worst(judged)
		posterior.Converged = posterior.ESS >= s.TargetESS && posterior.RHat < chain.MaxRHat
		// A sweep that the prior turns away is counted too, so that the loop ends.
		spent := max(posterior.Evaluations, Chains*chains[0].sweeps)
		affordable := (s.MaxEvaluations - spent) * chains[0].sweeps / spent
		if posterior.Converged || affordable <= 0 {
			return posterior, nil
		}
		kept := len(judged[0])
		ahead = min(affordable, max(shortestStage, kept/10, int(float64(kept)*(overshoot*s.TargetESS/max(posterior.ESS, 1)-1))))
		length = min(ahead, kept)
	}
}

// start fits the first proposal, and spreads the chains over it.
func (r *run) start(ctx context.Context) (chains []*markovChain, err error) {
	r.overall, err = r.Adjustment.at(r.Fit)
	if err != nil {
		return nil, err
	}
	if len(r.Blocks) < 2 {
		// With nothing to condition on, the three samplers are one.
		all := make([]int, len(r.Fit.X))
		for k := range all {
			all[k] = k
		}
		r.Blocks = [][]int{all}
		r.Adaptive = false
	}
	r.maxima = conditionals(r.Fit.X, r.Fit.H, r.Blocks)
	draws, err := r.approximate(ctx)
	if err != nil {
		return nil, err
	}
	for c := range Chains {
		w := &markovChain{run: r, likelihood: r.NewLikelihood(), state: State{LogLik: math.Inf(-1)}}
		own := draws[c*len(draws)/Chains : (c+1)*len(draws)/Chains]
		for i := 0; !(w.state.LogLik > math.Inf(-1)); i += 10 {
			if i >= len(own) {
				return nil, ErrStart
			}
			w.state.X = own[i]
			w.state.LogLik, err = w.overallValue(ctx, w.state.X)
			if err != nil {
				return nil, err
			}
		}
		chains = append(chains, w)
	}
	return chains, nil
}

// approximate fits the approximation to draws from the prior times a normal likelihood, which cost no evaluations.
func (r *run) approximate(ctx context.Context) (draws [][]float64, err error) {
	logDensity := func(x []float64) float64 {
		return r.LogPrior(x) - quadratic(r.overall.information, x, r.Fit.X)/2
	}
	start := r.Fit.X
	if !(logDensity(start) > math.Inf(-1)) {
		start = r.Start
		if start == nil || !(logDensity(start) > math.Inf(-1)) {
			return nil, ErrStart
		}
	}
	if covariance := power(r.overall.information, -1); covariance == nil || !r.setApprox(start, covariance) {
		return nil, ErrFlat
	}
	rng := abc.Stream(r.Seed, r.FirstRound+Chains, 0)
	// The first pass finds its way to a posterior that the prior has moved or squeezed.
	for _, n := range []int{400, 2000} {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		from := *r.approx
		from.Mean = start
		draws = abc.Metropolis(logDensity, &from, n, 2*len(start), rng)
		start = draws[n-1]
		r.setApprox(abc.Moments(draws, nil))
	}
	return draws, nil
}

// setApprox keeps the old approximation, and returns false, if the covariance is singular.
func (r *run) setApprox(mean []float64, covariance *mat.SymDense) bool {
	approx, err := abc.NewGaussian(mean, covariance)
	precision := power(covariance, -1)
	if err != nil || precision == nil {
		return false
	}
	r.approx, r.proposals = approx, conditionals(mean, precision, r.Blocks)
	return true
}

// refit moves the approximation towards some draws, the less so the more numbers there are to estimate.
func (r *run) refit(draws [][]float64) {
	n := float64(len(draws))
	share := n / (n + priorDrawsPerParameter*float64(len(r.Fit.X)))
	mean, covariance := abc.Moments(draws, nil)
	shift := minus(mean, r.approx.Mean)
	for i := range mean {
		mean[i] -= (1 - share) * shift[i]
		for j := i; j < len(mean); j++ {
			covariance.SetSym(i, j, share*covariance.At(i, j)+(1-share)*(r.approx.Covariance.At(i, j)+share*shift[i]*shift[j]))
		}
	}
	r.setApprox(mean, covariance)
}

// stage takes every chain so many sweeps further, of those that are thought to lie ahead.
func (r *run) stage(ctx context.Context, chains []*markovChain, sweeps, ahead int) ([][][]float64, error) {
	draws := make([][][]float64, Chains)
	expected := Chains * (chains[0].sweeps + ahead)
	return draws, parallel.For(ctx, r.Threads, Chains, func(_, c int) (err error) {
		w := chains[c]
		// Each sweep has its own stream, so one that is played back leaves the next unchanged.
		take := func() (State, error) { return w.sweep(ctx, abc.Stream(r.Seed, r.FirstRound+c, w.sweeps)) }
		for range sweeps {
			if r.Sweep != nil {
				w.state, err = r.Sweep(c, expected, take)
			} else {
				w.state, err = take()
			}
			if err := cmp.Or(err, ctx.Err()); err != nil {
				return err
			}
			w.sweeps++
			draws[c] = append(draws[c], w.state.X)
		}
		return nil
	})
}

func (w *markovChain) sweep(ctx context.Context, rng *rand.Rand) (State, error) {
	update := w.step
	if w.Adaptive {
		update = w.adapt
	}
	for b := range w.Blocks {
		if err := update(ctx, rng, b); err != nil {
			return State{}, err
		}
	}
	return w.state, nil
}

// step is one of Metropolis–Hastings on block b, under the overall adjustment.
func (w *markovChain) step(ctx context.Context, rng *rand.Rand, b int) error {
	block := w.Blocks[b]
	values, hastings := w.proposals[b].given(w.state.X).propose(rng, part(w.state.X, block))
	next := with(w.state.X, block, values)
	logPrior := w.LogPrior(next)
	if !(logPrior > math.Inf(-1)) {
		return nil
	}
	logLik, err := w.overallValue(ctx, next)
	if err == nil && accepts(rng, logLik-w.state.LogLik+logPrior-w.LogPrior(w.state.X)+hastings) {
		w.state.X, w.state.LogLik = next, logLik
	}
	return err
}

func (w *markovChain) overallValue(ctx context.Context, x []float64) (float64, error) {
	value, err := w.value(ctx, w.overall.argument(x), nil)
	return w.overall.k * value, err
}

func (w *markovChain) value(ctx context.Context, x []float64, block []int) (float64, error) {
	w.state.Evaluations++
	return w.likelihood.Value(ctx, x, block)
}
