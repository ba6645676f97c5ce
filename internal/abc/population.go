package abc

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"spate/internal/weighted"
)

// population is many ABC Markov chains that move in lock step, so that a step of them all is one batch.
// They target the prior times the chance of landing within the tolerance. The kernel comes in
// afterwards, as a weight, which leaves a move nothing to decide once it is simulated.
type population struct {
	Settings
	problem Problem
	Posterior
	// approx is a normal approximation to the chains' target.
	approx *Gaussian
	// at holds each chain's place among the table's rows.
	at    []int
	steps int
	// lazy is nil unless moves are first tried on the surrogate summary.
	lazy *lazyStage
}

// newPopulation starts chains from an importance sample of n simulations about the guess, with the
// tolerance that keeps a share of them.
func newPopulation(ctx context.Context, s Settings, p Problem, chains, n int, share float64) (*population, error) {
	pop := &population{Settings: s, problem: p, approx: s.Approx, at: make([]int, chains), Posterior: Posterior{Simulations: n}}
	rows, err := p.rows(ctx, Proposals(s.Approx, s.Seed, s.FirstRound, 0, n))
	if err != nil {
		return nil, err
	}
	rows = slices.DeleteFunc(rows, func(r Row) bool { return !(p.LogPrior(r.Parameters) > math.Inf(-1) && r.Distance < math.Inf(1)) })
	if len(rows) < 2 {
		return nil, ErrNoDraws
	}
	tolerance := cutoff(rows, max(int(share*float64(len(rows))), p.regressionRows()))
	rows = slices.DeleteFunc(rows, func(r Row) bool { return r.Distance >= tolerance })
	ratios := make([]float64, len(rows))
	for i, r := range rows {
		// The square root spreads the chains over more starting points, and their moves do the rest.
		ratios[i] = (p.LogPrior(r.Parameters) - logMixture([]Round{{Approx: s.Approx, Simulations: n}}, proposalInflation, r.Parameters)) / 2
	}
	total := floats.LogSumExp(ratios)
	for i := range rows {
		rows[i].Weight = math.Exp(ratios[i] - total)
	}
	pop.refit(rows)
	pop.restart(resample(rows, chains), tolerance)
	return pop, nil
}

func resample(rows []Row, n int) []Row {
	picks := make([]Row, n)
	for k, i := range weighted.Resample(weightsOf(rows), n) {
		picks[k] = rows[i]
	}
	return picks
}

// refit fits the proposals to some weighted states.
func (pop *population) refit(rows []Row) {
	weights := weightsOf(rows)
	sample := Sample{Draws: parametersOf(rows), Weights: weights, ESS: weighted.ESS(weights)}
	pop.approx = sample.refitted(pop.approx, priorDrawsPerParameter*float64(len(pop.approx.Mean))).Approx
}

// restart forgets the chains' past, and puts them at some states.
func (pop *population) restart(states []Row, tolerance float64) {
	pop.Table = pop.table(pop.problem.LogPrior)
	pop.Table.Tolerance, pop.Table.Rows = tolerance, states
	for c := range states {
		pop.at[c] = c
		states[c].chain = c
		states[c].Weight = 1
	}
}

// states returns where the chains are.
func (pop *population) states() []Row {
	states := make([]Row, len(pop.at))
	for c, i := range pop.at {
		states[c] = pop.Table.Rows[i]
	}
	return states
}

// within returns the past states that lie within a tolerance.
func (pop *population) within(tolerance float64) []Row {
	return slices.DeleteFunc(slices.Clone(pop.Table.Rows), func(r Row) bool { return r.Distance >= tolerance })
}

// advance moves the chains for as many steps as n simulations allow, and shows every
// simulation to observe, unless that is nil.
func (pop *population) advance(ctx context.Context, n int, observe func(Row)) error {
	end := pop.Simulations + n
	chains := len(pop.at)
	most := chains
	if pop.lazy != nil {
		most *= 2
	}
	// Chains that the prior holds fast simulate nothing, so the steps have a limit of their own.
	const proposalsPerSimulation = 20
	for left := proposalsPerSimulation * n / chains; left > 0 && pop.Simulations+most <= end; left-- {
		if err := pop.step(ctx, observe); err != nil {
			return err
		}
	}
	return nil
}

// step moves every chain once. A proposal that the prior rejects is never simulated (Picchini and
// Forman 2016, Journal of Statistical Computation and Simulation).
func (pop *population) step(ctx context.Context, observe func(Row)) error {
	t := pop.Table
	b := Batch{Round: pop.FirstRound + 1, First: pop.steps * len(pop.at), Parameters: make([][]float64, len(pop.at))}
	pop.steps++
	uniforms := make([]float64, len(pop.at))
	for c, i := range pop.at {
		rng := Stream(pop.Seed, b.Round, b.First+c)
		next, logRatio := propose(t.Rows[i].Parameters, pop.approx, pop.problem.LogPrior, rng)
		if -rng.ExpFloat64() < logRatio {
			b.Parameters[c] = next
		}
		uniforms[c] = rng.Float64()
	}
	if pop.lazy != nil {
		if err := pop.lazy.earlyReject(ctx, pop, b, uniforms); err != nil {
			return err
		}
	}
	summaries, err := pop.simulate(ctx, pop.problem, b)
	if err != nil {
		return err
	}
	for c, summary := range summaries {
		if summary != nil {
			r := pop.problem.row(b.Round, b.Parameters[c], summary)
			r.chain, r.draw = c, b.First+c
			r.Weight = 0
			if observe != nil {
				observe(r)
			}
			t.add(r)
			if r.Distance < t.Tolerance {
				pop.at[c] = len(t.Rows) - 1
				pop.lazy.moved(c)
			}
		}
		t.Rows[pop.at[c]].Weight++
	}
	return nil
}

// simulate simulates a batch of a problem, and counts the draws that have parameters.
func (pop *population) simulate(ctx context.Context, p Problem, b Batch) ([][]float64, error) {
	for _, x := range b.Parameters {
		if x != nil {
			pop.Simulations++
		}
	}
	return p.Simulate(ctx, b)
}

// tuningRun is [population.advance], and returns the tolerance that would have kept the share Keep of its simulations.
func (pop *population) tuningRun(ctx context.Context, n int) (float64, error) {
	var seen []Row
	err := pop.advance(ctx, n, func(r Row) { seen = append(seen, Row{Distance: r.Distance}) })
	if err != nil || len(seen) == 0 {
		return pop.Table.Tolerance, err
	}
	return cutoff(seen, int(pop.Keep*float64(len(seen)))), nil
}

// adjust brings the sample up to date, as if the rows were independent, and returns the adjusted
// rows. One that has been carried out of the prior is given as it was drawn.
func (pop *population) adjust() [][]float64 {
	t := pop.Table
	pop.Sample = Sample{}
	if len(t.Rows) < len(pop.at)+pop.problem.regressionRows() {
		return parametersOf(t.Rows)
	}
	draws := t.adjustedDraws()
	pop.Sample = t.weigh(draws, pop.problem.LogPrior)
	for i, x := range draws {
		if !(pop.problem.LogPrior(x) > math.Inf(-1)) {
			draws[i] = t.Rows[i].Parameters
		}
	}
	return draws
}
