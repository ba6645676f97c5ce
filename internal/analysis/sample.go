package analysis

import (
	"cmp"
	"context"
	"errors"

	"spate/internal/abc"
	"spate/internal/analysis/stream"
	"spate/internal/fault"
	"spate/internal/kernel"
)

// budgetPerDraw limits a run to this many simulations for each effective draw asked for.
const budgetPerDraw = 500

// budget returns the most simulations that a run makes before any extension.
func (s Spec) budget() int { return cmp.Or(s.Simulations, budgetPerDraw*max(s.ESS, 400)) }

// MostSimulations returns the most data sets that the sampler of a run may simulate.
func (s Spec) MostSimulations() int {
	if !s.Simulates() {
		return 0
	}
	n := s.budget()
	for _, more := range s.Extend {
		n += more
	}
	return n
}

// sampled is an ABC posterior, with what its checks need. Its draws are in the model's
// coordinates, and its table in the sampler's.
type sampled struct {
	*abc.Posterior
	problem abc.Problem
	ridge   ridge
	// pressure is the posterior's weight near the edge of the region to which rejection cut the prior.
	pressure float64
}

// sample draws from the ABC posterior.
func (p *plan) sample(ctx context.Context, m *model, progress *tracker) (*sampled, error) {
	posterior, err := p.runSampler(ctx, m, progress)
	if errors.Is(err, abc.ErrNoDraws) || errors.Is(err, abc.ErrNoInformation) {
		if len(p.spec.Priors)+len(p.spec.Fixes) > 0 {
			return nil, fault.Inputf("prior", "Hardly any data simulated under these priors and fixed values resemble yours, so there is no posterior to report. Widen the priors or free the parameters; the pairwise method shows where the data point.")
		}
		return nil, fault.Inputf("", "Hardly any simulated data resemble yours, so there is no posterior to report. Allow more simulations, use fewer terms, or check the data for values in the wrong unit.")
	}
	return posterior, err
}

func (p *plan) runSampler(ctx context.Context, m *model, progress *tracker) (*sampled, error) {
	progress.begin("Simulating data like yours", simulationFrom)
	progress.expect(min(p.spec.budget(), 20_000+22*p.spec.ESS))
	q, err := p.pose(ctx, m, progress)
	if err != nil {
		return nil, err
	}
	s := &sampled{ridge: q.ridge}
	var region *abc.Region
	if p.spec.Sampler == RejectionSampler {
		if region, err = p.region(ctx, q, progress); err != nil {
			return nil, err
		}
	}
	sampler := p.sampler(q, region, progress)
	if s.Posterior, err = sampler.Run(ctx, q.Problem); err != nil {
		return nil, err
	}
	if region != nil {
		s.pressure = region.Pressure(s.Sample)
	}
	s.problem, s.Draws = q.Problem, q.ridge.bendAll(s.Draws)
	return s, nil
}

var (
	kernels         = map[string]abc.Kernel{defaultKernel: abc.EpanechnikovKernel, "uniform": abc.UniformKernel, "gaussian": abc.GaussianKernel}
	adjustmentKinds = map[string]abc.Adjustment{"linear": abc.Linear, "none": abc.NoAdjustment, "heteroscedastic": abc.Heteroscedastic, "ridge": abc.Ridge}
)

// samplerSettings returns the settings of a sampler that has what is left of the budget.
func (p *plan) samplerSettings(q *posed, progress *tracker) abc.Settings {
	spent := progress.simulations
	s := abc.Settings{
		Guess: q.guess, Budget: p.spec.budget() - spent, More: p.spec.Extend, Keep: p.spec.Keep,
		Kernel: kernels[p.spec.Kernel], Adjustment: adjustmentKinds[p.spec.Adjust],
		Seed: p.spec.Seed, FirstRound: stream.Sampler, Expect: func(n int) { progress.expect(spent + n) },
	}
	if p.spec.Simulations == 0 {
		s.TargetESS = float64(p.spec.ESS)
	}
	return s
}

// sampler returns the sampler that the spec asks for, and makes the problem ready for it. Only
// rejection has a region.
func (p *plan) sampler(q *posed, region *abc.Region, progress *tracker) abc.Sampler {
	s, kind := p.samplerSettings(q, progress), p.spec.Sampler
	if kind == SMCSampler || kind == MCMCSampler || kind == LazySampler {
		p.putOnTape(q, progress)
	}
	switch {
	case p.spec.Method == Synthetic && kind == MCMCSampler:
		return abc.PseudoMarginal{Settings: s, Likelihood: abc.Synthetic(q.Problem)}
	case p.spec.Method == Synthetic:
		return abc.Importance{Settings: s, Likelihood: abc.PooledSynthetic(q.Problem)}
	case kind == RejectionSampler:
		rejection := abc.Rejection{Settings: s}
		rejection.FirstRound, rejection.Keep = stream.Rejection, s.Keep*rejectionShare
		q.LogPrior, rejection.Prior = region.Cut(q.LogPrior)
		return rejection
	case kind == SMCSampler:
		return abc.SMC(s)
	case kind == MCMCSampler || kind == LazySampler:
		return abc.MCMC{Settings: s, Lazy: kind == LazySampler}
	default:
		return abc.Adaptive(s)
	}
}

// rejectionShare multiplies the share that rejection keeps. With the whole share the kept draws reach
// the region's edge, and intervals come out up to an eighth too narrow.
const rejectionShare = 0.25

// region returns the region to which rejection cuts the prior. The guess comes from the scores, and
// other summaries can give a far wider posterior, so a short adaptive run corrects it first.
func (p *plan) region(ctx context.Context, q *posed, progress *tracker) (*abc.Region, error) {
	s := p.samplerSettings(q, progress)
	short := abc.Adaptive{Guess: s.Guess, TargetESS: 200, Budget: s.Budget / 3, Keep: 0.1, Seed: s.Seed, FirstRound: s.FirstRound}
	pilot, err := short.Run(ctx, q.Problem)
	if err != nil {
		return nil, err
	}
	guess, err := abc.NewGaussian(abc.Moments(pilot.Draws, pilot.Weights))
	if err != nil {
		return nil, abc.ErrNoDraws
	}
	region := abc.RegionAbout(guess)
	return &region, nil
}

// putOnTape has a problem's simulators keep their work on a tape, as their calls are too short to be batches.
func (p *plan) putOnTape(q *posed, progress *tracker) {
	q.engine.ledger = nil
	if p.ledger == nil {
		return
	}
	steps := &tape[delivery]{ledger: p.ledger, name: "sampler", length: max(8, q.engine.batchSize()/32)}
	taped := func(simulate abc.Simulator) abc.Simulator {
		return func(ctx context.Context, b abc.Batch) ([][]float64, error) {
			played := true
			outcome, err := steps.next(ctx, func() (delivery, error) {
				summaries, err := simulate(ctx, b)
				played = false
				return delivery{summaries, kernel.Name()}, err
			})
			if err != nil {
				return nil, err
			}
			if n := len(wanted(b)); played && n > 0 {
				progress.simulatedWith(outcome.InstructionSet, n)
			}
			summaries := make([][]float64, len(b.Parameters))
			for i, summary := range outcome.Summaries {
				if len(summary) > 0 {
					summaries[i] = summary
				}
			}
			return summaries, ctx.Err()
		}
	}
	q.Simulate = taped(q.Simulate)
	if q.Cheap != nil {
		q.Cheap.Simulate = taped(q.Cheap.Simulate)
	}
}

// chains returns the Markov chains behind the posterior, by chain, step and the model's
// coordinate, or nil if the sampler runs none.
func (s *sampled) chains() [][][]float64 {
	var chains [][][]float64
	for _, chain := range s.Chains {
		chains = append(chains, s.ridge.bendAll(chain))
	}
	return chains
}
