package abcfit

import (
	"context"
	"errors"

	"spate/internal/abc"
	"spate/internal/analysis/checkpoint"
	"spate/internal/analysis/model"
	"spate/internal/analysis/plan"
	"spate/internal/analysis/spec"
	"spate/internal/analysis/stream"
	"spate/internal/fault"
	"spate/internal/kernel"
)

// sample draws from the ABC posterior.
func sample(ctx context.Context, p *plan.Plan, m *model.Model, progress *checkpoint.Tracker) (*plan.Sampled, error) {
	posterior, err := runSampler(ctx, p, m, progress)
	if errors.Is(err, abc.ErrNoDraws) || errors.Is(err, abc.ErrNoInformation) {
		if len(p.Spec.Priors)+len(p.Spec.Fixes) > 0 {
			return nil, fault.Inputf("prior", "Hardly any data simulated under these priors and fixed values resemble yours, so there is no posterior to report. Widen the priors or free the parameters; the pairwise method shows where the data point.")
		}
		return nil, fault.Inputf("", "Hardly any simulated data resemble yours, so there is no posterior to report. Allow more simulations, use fewer terms, or check the data for values in the wrong unit.")
	}
	return posterior, err
}

func runSampler(ctx context.Context, p *plan.Plan, m *model.Model, progress *checkpoint.Tracker) (*plan.Sampled, error) {
	progress.Begin("Simulating data like yours", checkpoint.SimulationFrom)
	progress.Expect(min(p.Spec.Budget(), 20_000+22*p.Spec.ESS))
	q, err := newProblem(ctx, p, m, progress)
	if err != nil {
		return nil, err
	}
	s := &plan.Sampled{Reparam: q.reparam}
	var r *abc.Region
	if p.Spec.Sampler == spec.RejectionSampler {
		if r, err = region(ctx, p, q, progress); err != nil {
			return nil, err
		}
	}
	sampler := sampler(p, q, r, progress)
	if s.Posterior, err = sampler.Run(ctx, q.Problem); err != nil {
		return nil, err
	}
	if r != nil {
		s.BoundaryMass = r.BoundaryMass(s.Sample)
	}
	s.Problem, s.Draws = q.Problem, q.reparam.AllToModel(s.Draws)
	return s, nil
}

var (
	kernels         = map[string]abc.Kernel{spec.DefaultKernel: abc.EpanechnikovKernel, "uniform": abc.UniformKernel, "gaussian": abc.GaussianKernel}
	adjustmentKinds = map[string]abc.Adjustment{"linear": abc.Linear, "none": abc.NoAdjustment, "heteroscedastic": abc.Heteroscedastic, "ridge": abc.Ridge}
)

// samplerSettings returns the settings of a sampler that has what is left of the budget.
func samplerSettings(p *plan.Plan, q *abcProblem, progress *checkpoint.Tracker) abc.Settings {
	spent := progress.Simulations
	s := abc.Settings{
		Approx: q.approx, Budget: p.Spec.Budget() - spent, More: p.Spec.Extend, Keep: p.Spec.Keep,
		Kernel: kernels[p.Spec.Kernel], Adjustment: adjustmentKinds[p.Spec.Adjust],
		Seed: p.Spec.Seed, FirstRound: stream.Sampler, Expect: func(n int) { progress.Expect(spent + n) },
	}
	if p.Spec.Simulations == 0 {
		s.TargetESS = float64(p.Spec.ESS)
	}
	return s
}

// sampler returns the sampler that the spec asks for, and makes the problem ready for it. Only
// rejection has a region.
func sampler(p *plan.Plan, q *abcProblem, region *abc.Region, progress *checkpoint.Tracker) abc.Sampler {
	s, kind := samplerSettings(p, q, progress), p.Spec.Sampler
	if kind == spec.SMCSampler || kind == spec.MCMCSampler || kind == spec.LazySampler {
		logSimulations(p, q, progress)
	}
	switch own := methodNamed(p.Spec.Method).sampler; {
	case own != nil:
		return own(kind, s, q.Problem)
	case kind == spec.RejectionSampler:
		rejection := abc.Rejection{Settings: s}
		rejection.FirstRound, rejection.Keep = stream.Rejection, s.Keep*rejectionShare
		q.LogPrior, rejection.Prior = region.Truncate(q.LogPrior)
		return rejection
	case kind == spec.SMCSampler:
		return abc.SMC(s)
	case kind == spec.MCMCSampler || kind == spec.LazySampler:
		return abc.MCMC{Settings: s, Lazy: kind == spec.LazySampler}
	default:
		return abc.Adaptive(s)
	}
}

// rejectionShare multiplies the share that rejection keeps. With the whole share the kept draws reach
// the region's edge, and intervals come out up to an eighth too narrow.
const rejectionShare = 0.25

// region returns the region to which rejection cuts the prior. The guess comes from the scores, and
// other summaries can give a far wider posterior, so a short adaptive run corrects it first.
func region(ctx context.Context, p *plan.Plan, q *abcProblem, progress *checkpoint.Tracker) (*abc.Region, error) {
	s := samplerSettings(p, q, progress)
	short := abc.Adaptive{Approx: s.Approx, TargetESS: 200, Budget: s.Budget / 3, Keep: 0.1, Seed: s.Seed, FirstRound: s.FirstRound}
	pilot, err := short.Run(ctx, q.Problem)
	if err != nil {
		return nil, err
	}
	approx, err := abc.NewGaussian(abc.Moments(pilot.Draws, pilot.Weights))
	if err != nil {
		return nil, abc.ErrNoDraws
	}
	region := abc.RegionAbout(approx)
	return &region, nil
}

// logSimulations has a problem's simulators keep their work in a replay log, as their calls are too short to be batches.
func logSimulations(p *plan.Plan, q *abcProblem, progress *checkpoint.Tracker) {
	q.engine.checkpoints = nil
	if p.Checkpoints == nil {
		return
	}
	steps := &checkpoint.ReplayLog[batchResult]{Store: p.Checkpoints, Name: "sampler", Length: max(8, q.engine.batchSize()/32)}
	logged := func(simulate abc.Simulator) abc.Simulator {
		return func(ctx context.Context, b abc.Batch) ([][]float64, error) {
			played := true
			outcome, err := steps.Next(ctx, func() (batchResult, error) {
				summaries, err := simulate(ctx, b)
				played = false
				return batchResult{summaries, kernel.Name()}, err
			})
			if err != nil {
				return nil, err
			}
			if n := len(wanted(b)); played && n > 0 {
				progress.SimulatedWith(outcome.InstructionSet, n)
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
	q.Simulate = logged(q.Simulate)
	if q.Surrogate != nil {
		q.Surrogate.Simulate = logged(q.Surrogate.Simulate)
	}
}
