package abc

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// Adaptive is the default sampler: importance sampling from a normal proposal, with regression
// adjustment. Each round refits the proposal. The rounds whose proposals suit the posterior are
// pooled, and the rest are dropped.
//
// Round r makes nᵣ simulations from qᵣ = N(mᵣ, 4Σᵣ), where mᵣ and Σᵣ are the posterior's moments so
// far. A simulation at the distance d, whose adjusted parameters are θ, has the weight
//
//	w ∝ K(d/h)·π(θ) / Σᵣ nᵣqᵣ(θ).
//
// The mixture in the denominator is that of Cornuet, Marin, Mira and Robert (2012), "Adaptive multiple
// importance sampling". The ratios are Pareto smoothed: see [Sample].
type Adaptive Settings

const (
	// maxUnsettled is how many rounds may go by without the posterior coming to rest, before the
	// sampler makes do with what it has.
	maxUnsettled = 12
	// A proposal of twice the guess's width has room for a posterior somewhat unlike the guess.
	// These multiply the limits on how unlike, for the last round and for an earlier one in the pool.
	settledSlack, poolSlack = 1.3, 3
	// batchLimit bounds the simulations in memory at once.
	batchLimit = 16_384
	// typicalEfficiency is the effective size that a kept simulation usually adds. It serves only
	// to forecast the length of a run.
	typicalEfficiency = 0.4
	// firstKeepFactor multiplies the share that the first round keeps.
	firstKeepFactor = 1.6
	// maxScarcity bounds the factor by which a round grows to make up for a tight tolerance.
	maxScarcity = 5
)

// sampling is one run of an [Adaptive].
type sampling struct {
	Adaptive
	problem Problem
	Posterior
}

// Run draws from the posterior.
func (a Adaptive) Run(ctx context.Context, p Problem) (*Posterior, error) {
	s := &sampling{Adaptive: a, problem: p, Posterior: Posterior{Table: Settings(a).table(nil)}}
	least := max(1, min(Settings(a).roundSize(p), a.Budget/6))
	round := Round{Approx: a.Approx, approxESS: math.Inf(1)}
	size := least
	s.expect(int(a.TargetESS / (typicalEfficiency * a.Keep)))
	for unsettled := 0; ; {
		round.Number = a.FirstRound + s.Rounds
		if err := s.simulate(ctx, round, size); err != nil {
			return nil, err
		}
		s.pool(unsettled < maxUnsettled && s.Simulations <= s.Budget*2/3)
		s.Converged = s.Rounds > 1 && s.agreesWith(round, settledSlack)
		if !s.Converged {
			unsettled++
		}
		enough := s.TargetESS > 0 && s.ESS >= s.TargetESS
		if s.Simulations >= s.Budget || enough && (s.Converged || unsettled >= maxUnsettled) {
			if len(s.More) == 0 {
				break
			}
			s.TargetESS = 0
			s.Budget = s.Simulations + s.More[0]
			s.More = s.More[1:]
		}
		round = s.refit(round)
		size = s.nextSize(least)
	}
	if s.ESS < minESS {
		return nil, ErrNoDraws
	}
	return &s.Posterior, nil
}

// pool sets the tolerance and the sample after a round. If it may, it drops the earlier rounds that
// were drawn for a different posterior, under which the regression would not be linear.
func (s *sampling) pool(mayDrop bool) {
	t := s.Table
	// A wider proposal would widen the tolerance, which would widen the next proposal, without end.
	// So the tolerance never grows. It starts loose, as the first guess is often too narrow.
	keep := s.Keep
	if s.Rounds == 1 {
		keep *= firstKeepFactor
	}
	// However small the budget, the regression must have rows to work on.
	fewest := 2 * s.problem.regressionRows()
	narrow := func() {
		t.Narrow(max(fewest, int(keep*float64(t.Simulations()))))
		s.adjust()
	}
	narrow()
	last := t.Rounds[len(t.Rounds)-1].Number
	fresh := 0
	for _, row := range t.Rows {
		if row.Round == last {
			fresh++
		}
	}
	if mayDrop && fresh >= fewest && t.drop(func(r Round) bool { return r.Number != last && !s.agreesWith(r, poolSlack) }) {
		narrow()
	}
}

// nextSize returns the size of the next round: what is still wanted, but never so much more than
// the pool that a poor proposal would be costly.
func (s *sampling) nextSize(least int) int {
	t := s.Table
	pooled := t.Simulations()
	left := s.Budget - s.Simulations
	wanted := left
	if s.TargetESS > 0 {
		// Aiming a little beyond the target spares a last, tiny round.
		const overshoot = 1.02
		wanted = min(left, max(least/3, int(float64(pooled)*(overshoot*s.TargetESS/max(s.ESS, 1)-1))))
	}
	s.expect(min(wanted, max(3*s.Simulations, int(s.TargetESS/(typicalEfficiency*s.Keep)))))
	if s.Converged {
		return min(wanted, pooled)
	}
	// Where an earlier tolerance keeps few, it takes more simulations to keep as many.
	scarcity := s.Keep * float64(pooled) / float64(max(1, len(t.Rows)))
	return min(left, int(float64(least)*max(1, min(maxScarcity, scarcity))))
}

func (s *sampling) expect(more int) {
	n := s.Budget
	if s.TargetESS > 0 {
		n = min(n, s.Simulations+more)
	}
	Settings(s.Adaptive).announce(n)
}

func (s *sampling) adjust() {
	s.Sample = Sample{}
	if len(s.Table.Rows) >= s.problem.regressionRows() {
		s.Sample = s.Table.Adjusted(s.problem.LogPrior)
	}
}

// simulate runs a round of n simulations, and adds those near the data to the table.
func (s *sampling) simulate(ctx context.Context, round Round, n int) error {
	t := s.Table
	for round.Simulations < n {
		batch := Proposals(round.Approx, s.Seed, round.Number, round.Simulations, min(n-round.Simulations, batchLimit))
		rows, err := s.problem.rows(ctx, batch)
		if err != nil {
			return err
		}
		round.Simulations += len(batch.Parameters)
		t.add(rows...)
	}
	t.Rounds = append(t.Rounds, round)
	s.Rounds++
	s.Simulations += n
	return nil
}

// Proposals returns a batch of n draws from the proposal around a guess at the posterior.
func Proposals(guess *Gaussian, seed uint64, round, first, n int) Batch {
	b := Batch{Round: round, First: first, Parameters: make([][]float64, n)}
	for i := range b.Parameters {
		b.Parameters[i] = guess.Draw(Stream(seed, round, first+i), proposalInflation)
	}
	return b
}

// agreesWith reports whether the sample agrees with a round's guess, allowing for
// the Monte Carlo error of both. Slack multiplies the limits.
func (s Sample) agreesWith(round Round, slack float64) bool {
	// The limits are in units of the approximation's own variance.
	const (
		maxMarginalVariance          = 1.2
		maxSquaredShift              = 0.3
		minEigenvalue, maxEigenvalue = 0.5, 1.4
	)
	guess := round.Approx
	p := float64(len(guess.Mean))
	if s.ESS < 5*p+20 {
		return false
	}
	noise := 1/s.ESS + 1/round.approxESS
	_, covariance := Moments(s.Draws, s.Weights)
	for k := range guess.Mean {
		if covariance.At(k, k) > slack*guess.Covariance.At(k, k)*(maxMarginalVariance+2*math.Sqrt(2*noise)) {
			return false
		}
	}
	standard := make([][]float64, len(s.Draws))
	for i, x := range s.Draws {
		standard[i] = guess.Standardise(x)
	}
	shift, covariance := Moments(standard, s.Weights)
	var eigen mat.EigenSym
	if !eigen.Factorize(covariance, false) {
		return false
	}
	variances := eigen.Values(nil)
	// Sampling error alone takes the greatest eigenvalue this far: the edge of the Marchenko–Pastur law.
	edge := math.Pow(1+math.Sqrt(p*noise), 2)
	return floats.Dot(shift, shift) < slack*(maxSquaredShift+3*p*noise) &&
		floats.Max(variances) < slack*maxEigenvalue*edge &&
		floats.Min(variances) > minEigenvalue/(slack*edge)
}

// refit returns the round to follow the last, whose guess is the normal approximation to the sample.
func (s *sampling) refit(last Round) Round {
	sample, old := s.Sample, last.Approx
	p := float64(len(old.Mean))
	if sample.ESS < 2*p+5 {
		// The adjustment has carried the draws out of the prior. As drawn, they still show the way.
		if plain := s.Table.Unadjusted(s.problem.LogPrior); plain.ESS > sample.ESS {
			sample = plain
		}
	}
	return sample.refitted(old, p)
}

// priorDrawsPerParameter is what the old covariance counts for in [Sample.refitted] where the draws
// are states of chains, or carry the noise of an estimated likelihood.
const priorDrawsPerParameter = 3

// refitted returns the round whose guess is the normal approximation to the sample. The old guess's
// covariance counts for priorDraws, which keeps a small sample from collapsing the proposal.
func (s Sample) refitted(old *Gaussian, priorDraws float64) Round {
	if s.ESS == 0 {
		return Round{Approx: old, approxESS: 1}
	}
	mean, covariance := Moments(s.Draws, s.Weights)
	share := priorDraws / (priorDraws + s.ESS)
	var rest mat.SymDense
	rest.ScaleSym(share, old.Covariance)
	covariance.ScaleSym(1-share, covariance)
	covariance.AddSym(covariance, &rest)
	guess, err := NewGaussian(mean, covariance)
	if err != nil {
		return Round{Approx: old, approxESS: 1}
	}
	return Round{Approx: guess, approxESS: s.ESS}
}
