package abc

import (
	"cmp"
	"context"
	"errors"
	"slices"
)

// MCMC is the sampler of Marjoram, Molitor, Plagnol and Tavaré (2003), "Markov chain Monte Carlo
// without likelihoods", with many chains in lock step. It accepts a move to θ′, whose simulation lies
// at the distance d′, with the probability
//
//	1(d′ < h)·min(1, π(θ′)q(θ | θ′) / (π(θ)q(θ′ | θ))).
//
// A warm-up, which is discarded, fits the proposals and sets the tolerance h so that the share Keep of
// simulations are accepted.
type MCMC struct {
	Settings
	// Chains is the count of chains, or 0 for 32.
	Chains int
	// Lazy drops most poor simulations on the problem's Cheap summary, before the full one is worked
	// out (Drovandi 2018, algorithm 2). The warm-up, the tolerance and the target are the same as without
	// it. A data set that gets both summaries counts as two simulations.
	Lazy bool
	// SurrogateTolerance is the distance from which a surrogate summary counts as far, or 0 to take it from
	// the warm-up. Chains stick on far data sets, so it should hold nearly all of the posterior.
	SurrogateTolerance float64
}

const (
	defaultChains = 32
	// warmUpStages is how many times the tolerance and the proposals are refitted.
	warmUpStages = 4
	// stagesPerBudget bounds a stage of the warm-up, or a generation of [SMC], as a part of the budget.
	stagesPerBudget = 12
)

// Run draws from the posterior.
func (m MCMC) Run(ctx context.Context, p Problem) (*Posterior, error) {
	if m.Lazy && p.Surrogate == nil {
		return nil, errors.New("abc: lazy MCMC needs a cheap summary")
	}
	chains := cmp.Or(m.Chains, defaultChains)
	stage := min(m.roundSize(p)/2, m.Budget/stagesPerBudget)
	pop, err := newPopulation(ctx, m.Settings, p, chains, stage, m.Keep)
	if err != nil {
		return nil, err
	}
	var accepted []Row
	for k := range warmUpStages {
		// The stages grow, since the last fit decides how well the chains mix.
		tolerance, err := pop.tuningRun(ctx, min(stage<<k, m.Budget/stagesPerBudget))
		if err != nil {
			return nil, err
		}
		accepted = pop.within(tolerance)
		if len(accepted) == 0 {
			tolerance, accepted = pop.Table.Tolerance, pop.Table.Rows
		}
		pop.refit(accepted)
		states := pop.states()
		for c, spare := range resample(accepted, chains) {
			if states[c].Distance >= tolerance {
				states[c] = spare
			}
		}
		pop.restart(states, tolerance)
	}
	if m.Lazy {
		pop.lazy, err = newLazyStage(ctx, pop, accepted, stage, m.SurrogateTolerance)
		if err != nil {
			return nil, err
		}
	}
	return m.runRounds(&pop.Posterior, 2*m.roundSize(p), func(n int) error {
		err := pop.advance(ctx, n, nil)
		pop.diagnoseChains(pop.Table.Rows, pop.adjust(), chains)
		return err
	})
}

const (
	// continuationProbability is the chance that a move goes on although its surrogate summary is far from the data's.
	continuationProbability = 0.1
	// nearShare is the share of the warm-up's accepted simulations whose surrogate summary counts as near.
	nearShare = 0.98
)

// lazyStage is the early rejection of lazy MCMC, after Prangle (2016), "Lazy ABC".
//
// A move from or to a data set whose surrogate summary is far goes on only by chance. That factor is the
// same in both directions, so detailed balance holds with the target unchanged. The algorithm as
// printed puts the factor inside min(1, ·), which is exact only where the prior ratio is 1.
type lazyStage struct {
	tolerance float64
	// far says of each chain whether its data set is far, and proposed the same of its proposal.
	far, proposed []bool
}

// newLazyStage repeats up to n accepted simulations, and sets the tolerance from them if it is 0.
func newLazyStage(ctx context.Context, pop *population, accepted []Row, n int, tolerance float64) (*lazyStage, error) {
	chains := len(pop.at)
	// The states from before the chains' first move belong to another round, and count as near.
	accepted = slices.DeleteFunc(slices.Concat(pop.states(), accepted[:min(n, len(accepted))]), func(r Row) bool { return r.Round != pop.FirstRound+1 })
	b := Batch{Round: pop.FirstRound + 1, Parameters: make([][]float64, pop.steps*chains)}
	for _, r := range accepted {
		b.Parameters[r.draw] = r.Parameters
	}
	surrogate := pop.problem.Surrogate
	summaries, err := pop.simulate(ctx, *surrogate, b)
	if err != nil {
		return nil, err
	}
	var rows []Row
	for _, summary := range summaries {
		if summary != nil {
			rows = append(rows, surrogate.row(b.Round, nil, summary))
		}
	}
	if len(rows) == 0 {
		return nil, ErrNoDraws
	}
	s := &lazyStage{
		tolerance: cmp.Or(tolerance, cutoff(rows, int(nearShare*float64(len(rows))))),
		far:       make([]bool, chains),
		proposed:  make([]bool, chains),
	}
	for c, r := range pop.states() {
		s.far[c] = r.Round == b.Round && s.isFar(surrogate, summaries[r.draw])
	}
	return s, nil
}

func (s *lazyStage) isFar(surrogate *Problem, summary []float64) bool {
	return summary == nil || !(surrogate.row(0, nil, summary).Distance < s.tolerance)
}

// earlyReject takes out of a batch the proposals that go no further. It takes a uniform value for each chain.
func (s *lazyStage) earlyReject(ctx context.Context, pop *population, b Batch, uniforms []float64) error {
	drop := func(far []bool) {
		for c, u := range uniforms {
			if far[c] && u >= continuationProbability {
				b.Parameters[c] = nil
			}
		}
	}
	drop(s.far)
	summaries, err := pop.simulate(ctx, *pop.problem.Surrogate, b)
	if err != nil {
		return err
	}
	for c, summary := range summaries {
		s.proposed[c] = s.isFar(pop.problem.Surrogate, summary)
	}
	drop(s.proposed)
	return nil
}

// moved notes that a chain has accepted its proposal. The stage may be nil.
func (s *lazyStage) moved(chain int) {
	if s != nil {
		s.far[chain] = s.proposed[chain]
	}
}
