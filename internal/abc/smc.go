package abc

import (
	"context"

	"gonum.org/v1/gonum/floats"
)

// SMC is sequential Monte Carlo with adaptive tolerances (Drovandi and Pettitt 2011, Biometrics).
// Generation t targets
//
//	π(θ)·P(ρ(s, s_obs) < hₜ | θ),
//
// where hₜ is about the median of the particles' distances. It drops the particles beyond that,
// resamples the rest, and moves them as [MCMC] does. It stops lowering the tolerance where only the
// share Keep of simulations are accepted, and then pools the particles' further moves.
type SMC Settings

const (
	// particles is the size of the population, where the budget allows.
	particles = 256
	// A small budget takes fewer, in whole multiples of particleGroup, so that each has movesPerGeneration.
	particleGroup, movesPerGeneration = 16, 8
	maxGenerations                    = 50
	// firstShare is the share of the first simulations, about the guess, that are kept.
	firstShare = 0.5
)

// Run draws from the posterior.
func (s SMC) Run(ctx context.Context, p Problem) (*Posterior, error) {
	settings := Settings(s)
	generation := min(settings.roundSize(p)/2, s.Budget/stagesPerBudget)
	count := max(particleGroup, min(particles, generation/movesPerGeneration/particleGroup*particleGroup))
	pop, err := newPopulation(ctx, settings, p, count, generation, max(firstShare, s.Keep))
	if err != nil {
		return nil, err
	}
	arrived := false
	for !arrived && pop.Simulations+generation <= s.Budget/2 && pop.Rounds < maxGenerations {
		final, err := pop.tuningRun(ctx, generation)
		if err != nil {
			return nil, err
		}
		tolerance := min(pop.Table.Tolerance, max(final, cutoff(pop.states(), count/2)))
		arrived = tolerance <= final || tolerance == pop.Table.Tolerance
		// Every state of the generation is a draw from its target, so all are candidates.
		survivors := pop.within(tolerance)
		pop.refit(survivors)
		pop.restart(resample(survivors, count), tolerance)
		pop.Rounds++
	}
	// These moves part the copies that resampling made, so that the particles' paths are independent.
	if err := pop.advance(ctx, generation, nil); err != nil {
		return nil, err
	}
	pop.restart(pop.states(), pop.Table.Tolerance)
	// A tolerance that the budget left high is for the checks on the tolerance to judge.
	pop.Converged = true
	return settings.runRounds(&pop.Posterior, settings.roundSize(p), func(n int) error {
		err := pop.advance(ctx, n, nil)
		draws := pop.adjust()
		pop.ESS = min(pop.ESS, pathESS(pop.Table, draws, count))
		return err
	})
}

// pathESS returns the least effective size, over the coordinates, of draws that lie on some
// independent paths. It is their variance over that of their mean, as the paths' totals show it.
func pathESS(t *ReferenceTable, draws [][]float64, paths int) float64 {
	weights := t.kernel()
	mean, covariance := Moments(draws, weights)
	total := floats.Sum(weights)
	least := float64(len(draws))
	for k := range mean {
		sums := make([]float64, paths)
		for i, r := range t.Rows {
			sums[r.chain] += weights[i] / total * (draws[i][k] - mean[k])
		}
		if noise := floats.Dot(sums, sums); noise > 0 {
			least = min(least, covariance.At(k, k)/noise)
		}
	}
	return least
}
