package abc

import (
	"context"
	"math"
	"slices"

	"spate/internal/weighted"
)

// Likelihood stands in for the true likelihood with an estimate L̂(θ) from several simulations at each
// parameter vector (Bayesian indirect likelihood; Drovandi 2018, "ABC and indirect inference", section
// 4). Its samplers target π(θ)·E L̂(θ). They have no tolerance, so they ignore Keep, Kernel and
// Adjustment.
type Likelihood struct {
	// Replicates is the count of simulations at each parameter vector.
	Replicates int
	// Log returns the log likelihood of each parameter vector, given the summaries of its replicates.
	Log func(parameters [][]float64, summaries [][][]float64) []float64
}

// estimate returns the log likelihood at each of a batch's parameter vectors. It is -Inf where they
// are nil or a replicate has no model. The batch's First counts vectors, not simulations.
func (l Likelihood) estimate(ctx context.Context, p Problem, b Batch) ([]float64, error) {
	replicated := Batch{Round: b.Round, First: b.First * l.Replicates}
	for _, x := range b.Parameters {
		replicated.Parameters = append(replicated.Parameters, slices.Repeat([][]float64{x}, l.Replicates)...)
	}
	summaries, err := p.Simulate(ctx, replicated)
	if err != nil {
		return nil, err
	}
	var places []int
	var parameters [][]float64
	var groups [][][]float64
	for i, x := range b.Parameters {
		group := summaries[i*l.Replicates : (i+1)*l.Replicates]
		if !slices.ContainsFunc(group, func(s []float64) bool { return s == nil }) {
			places = append(places, i)
			parameters = append(parameters, x)
			groups = append(groups, group)
		}
	}
	logs := slices.Repeat([]float64{math.Inf(-1)}, len(b.Parameters))
	if len(places) > 0 {
		for k, value := range l.Log(parameters, groups) {
			if !math.IsNaN(value) {
				logs[places[k]] = value
			}
		}
	}
	return logs, nil
}

// Importance samples the posterior of a likelihood by importance sampling. Each round r refits a
// normal proposal qᵣ, makes nᵣ draws, and is weighed as part of the mixture of all the rounds:
//
//	w ∝ π(θ)·L̂(θ) / Σᵣ nᵣqᵣ(θ).
//
// The source is Cornuet, Marin, Mira and Robert (2012), "Adaptive multiple importance sampling".
type Importance struct {
	Settings
	Likelihood Likelihood
}

// Run draws from the posterior.
func (s Importance) Run(ctx context.Context, p Problem) (*Posterior, error) {
	dimension, replicates := len(s.Approx.Mean), s.Likelihood.Replicates
	// At this width about half of the draws are lost to it, in any dimension.
	inflation := 1 + 0.8/math.Sqrt(float64(dimension))
	least := min(100+40*dimension, max(1, s.Budget/3/replicates))
	posterior := &Posterior{}
	round := Round{Approx: s.Approx, approxESS: math.Inf(1)}
	var rounds []Round
	var draws [][]float64
	var logTargets []float64
	return s.runRounds(posterior, least*replicates, func(n int) error {
		round.Number = s.FirstRound + len(rounds)
		round.Simulations = n / replicates
		if round.Simulations == 0 {
			return nil
		}
		parts := max(1, round.Simulations/max(least, batchLimit/replicates))
		for part := range parts {
			b := Batch{Round: round.Number, First: part * round.Simulations / parts}
			for i := b.First; i < (part+1)*round.Simulations/parts; i++ {
				b.Parameters = append(b.Parameters, round.Approx.Draw(Stream(s.Seed, b.Round, i), inflation))
			}
			logs, err := s.Likelihood.estimate(ctx, p, b)
			if err != nil {
				return err
			}
			for i, x := range b.Parameters {
				draws = append(draws, x)
				logTargets = append(logTargets, logs[i]+p.LogPrior(x))
			}
		}
		rounds = append(rounds, round)
		posterior.Simulations += round.Simulations * replicates
		ratios := make([]float64, len(draws))
		for i, x := range draws {
			ratios[i] = logTargets[i] - logMixture(rounds, inflation, x)
		}
		posterior.Sample = importanceSample(draws, ratios, nil)
		posterior.Converged = len(rounds) > 1 && posterior.agreesWith(round, settledSlack)
		round = posterior.refitted(round.Approx, priorDrawsPerParameter*float64(dimension))
		return nil
	})
}

// PseudoMarginal samples the posterior of a likelihood by Metropolis–Hastings, in which a state keeps
// its estimate (Andrieu and Roberts 2009, Annals of Statistics). It accepts a move to θ′ with the
// probability
//
//	min(1, L̂(θ′)π(θ′)q(θ | θ′) / (L̂(θ)π(θ)q(θ′ | θ))).
//
// The estimate at one parameter vector must not depend on the others in its batch. A short run of
// [Importance] gives the chains their proposals and starting points.
type PseudoMarginal struct {
	Settings
	Likelihood Likelihood
}

const (
	// marginalChains is the count of a [PseudoMarginal]'s chains, and burnIn the steps that each discards.
	marginalChains, burnIn = 4, 10
	// marginalRoundSteps is the fewest steps between two looks at the diagnostics.
	marginalRoundSteps = 200
	// pilotRounds is more than the rounds of any pilot run.
	pilotRounds = 10_000
)

// Run draws from the posterior.
func (s PseudoMarginal) Run(ctx context.Context, p Problem) (*Posterior, error) {
	dimension := float64(len(s.Approx.Mean))
	start := Settings{Approx: s.Approx, TargetESS: 50 + 10*dimension, Budget: s.Budget / 4, Seed: s.Seed, FirstRound: s.FirstRound}
	pilot, err := Importance{start, s.Likelihood}.Run(ctx, p)
	if err != nil {
		return nil, err
	}
	approx := pilot.refitted(s.Approx, priorDrawsPerParameter*dimension).Approx
	posterior := &Posterior{Simulations: pilot.Simulations}
	cost := marginalChains * s.Likelihood.Replicates
	var rows []Row
	var at [marginalChains]int
	// A chain leaves its starting point at the first proposal that has any likelihood.
	logs := slices.Repeat([]float64{math.Inf(-1)}, marginalChains)
	for c, i := range weighted.Resample(pilot.Weights, marginalChains) {
		rows = append(rows, Row{Parameters: pilot.Draws[i], chain: c})
		at[c] = c
	}
	steps := 0
	return s.runRounds(posterior, marginalRoundSteps*cost, func(n int) error {
		for range n / cost {
			b := Batch{Round: s.FirstRound + pilotRounds, First: steps * marginalChains, Parameters: make([][]float64, marginalChains)}
			var thresholds [marginalChains]float64
			for c := range at {
				rng := Stream(s.Seed, b.Round, b.First+c)
				next, logRatio := propose(rows[at[c]].Parameters, approx, p.LogPrior, rng)
				b.Parameters[c] = next
				thresholds[c] = -rng.ExpFloat64() - logRatio
			}
			proposed, err := s.Likelihood.estimate(ctx, p, b)
			if err != nil {
				return err
			}
			for c := range at {
				if proposed[c]-logs[c] > thresholds[c] {
					at[c] = len(rows)
					rows = append(rows, Row{Parameters: b.Parameters[c], chain: c})
					logs[c] = proposed[c]
				}
				if steps >= burnIn {
					rows[at[c]].Weight++
				}
			}
			steps++
			posterior.Simulations += cost
		}
		if steps > burnIn {
			posterior.Sample = importanceSample(parametersOf(rows), make([]float64, len(rows)), weightsOf(rows))
			posterior.diagnoseChains(rows, parametersOf(rows), marginalChains)
		}
		return nil
	})
}
