package abc

import (
	"context"
	"errors"
	"math"
)

// ErrNoDraws is returned where too few simulations came near the data, within the prior, to make a posterior.
var ErrNoDraws = errors.New("abc: too few simulations resemble the data")

// Sampler draws from the posterior of a problem.
type Sampler interface {
	Run(ctx context.Context, p Problem) (*Posterior, error)
}

// Settings are what all samplers share.
type Settings struct {
	// Approx is a first approximation to the posterior.
	Approx *Gaussian
	// TargetESS is the effective sample size at which to stop, or 0 to spend the whole Budget.
	TargetESS float64
	// Budget is the most simulations to make.
	Budget int
	// More lists further counts of simulations, each made once the sampler would have stopped. The
	// simulations before each are the same as without it.
	More []int
	// Keep is the share of simulations that lie within the tolerance. [Adaptive] may keep fewer.
	Keep       float64
	Kernel     Kernel
	Adjustment Adjustment
	Seed       uint64
	// FirstRound numbers the first round, so that the caller's own rounds have other streams.
	FirstRound int
	// Expect, if not nil, is told now and then how many simulations the whole run is likely to take.
	Expect func(simulations int)
}

// Posterior is what a sampler returns.
type Posterior struct {
	Sample
	// Table holds the simulations from which the sample comes. It is nil for a sampler of a [Likelihood].
	Table               *ReferenceTable
	Rounds, Simulations int
	// Converged is false where the rounds or the budget ran out while the posterior was still moving.
	Converged bool
	// Chains holds the adjusted states of a Markov chain sampler after its warm-up, by chain and
	// step. Long chains are thinned.
	Chains [][][]float64
}

// table returns an empty table for rows from a log density, or from its rounds' proposals if that is nil.
func (s Settings) table(drawnFrom func([]float64) float64) *ReferenceTable {
	return &ReferenceTable{Tolerance: math.Inf(1), Kernel: s.Kernel, Adjustment: s.Adjustment, drawnFrom: drawnFrom}
}

// A round keeps roundRows simulations, and rowsPerTerm more for each parameter and each summary.
const roundRows, rowsPerTerm = 300, 10

// roundSize returns how many simulations keep enough to fit a proposal and a regression.
func (s Settings) roundSize(p Problem) int {
	return int(float64(roundRows+rowsPerTerm*(len(s.Approx.Mean)+len(p.Metric.Rows))) / s.Keep)
}

// announce reports that the run is likely to take n simulations before its extensions.
func (s Settings) announce(n int) {
	for _, later := range s.More {
		n += later
	}
	if s.Expect != nil {
		s.Expect(n)
	}
}

// runRounds runs rounds until the posterior is settled and worth the target, or the budget is gone, and
// then the extensions. A round makes at most n simulations and brings the posterior up to date; one
// that makes none ends that part of the run. Rounds have at least least simulations where the
// budget allows, and grow no faster than the run, or not at all while it is unsettled.
func (s Settings) runRounds(posterior *Posterior, least int, round func(n int) error) (*Posterior, error) {
	// Aiming a little beyond the target spares a last, tiny round.
	const overshoot = 1.05
	for warmUp := posterior.Simulations; ; {
		made := posterior.Simulations - warmUp
		wanted := s.Budget - posterior.Simulations
		if s.TargetESS > 0 && posterior.ESS >= s.TargetESS && posterior.Converged {
			wanted = 0
		} else if s.TargetESS > 0 {
			wanted = min(wanted, max(least, int(float64(made)*(overshoot*s.TargetESS/max(posterior.ESS, 1)-1))))
		}
		s.announce(posterior.Simulations + wanted)
		before := posterior.Simulations
		if wanted > 0 {
			most := max(least, made)
			if !posterior.Converged {
				most = max(least, made/3)
			}
			if wanted > most+least {
				wanted = most
			}
			if err := round(wanted); err != nil {
				return nil, err
			}
		}
		if posterior.Simulations > before {
			posterior.Rounds++
			continue
		}
		if len(s.More) == 0 {
			break
		}
		s.TargetESS = 0
		s.Budget = posterior.Simulations + s.More[0]
		s.More = s.More[1:]
	}
	if !(posterior.ESS >= minESS) {
		return nil, ErrNoDraws
	}
	return posterior, nil
}
