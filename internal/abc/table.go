package abc

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"spate/internal/weighted"
)

// proposalInflation is how many times wider than the posterior, in standard deviation, the proposal is.
const proposalInflation = 2

// outerRadius is how far out, in tolerances, a table holds simulations.
const outerRadius = 1.25

// Round is a run of simulations from one proposal.
type Round struct {
	Number int
	// Approx is a normal approximation to the posterior. The proposal is twice as wide.
	Approx *Gaussian
	// Simulations counts all that the round drew, kept or not.
	Simulations int
	// approxESS is the effective sample size behind the guess.
	approxESS float64
}

// ReferenceTable holds the simulations that came near the data. Where it has rounds, they are draws from the
// mixture of those rounds' proposals.
type ReferenceTable struct {
	Rounds []Round
	// Rows lie within the Tolerance. Outer lie beyond it but within outerRadius, and serve only to
	// measure how the regression curves.
	Rows, Outer []Row
	// Tolerance is the distance at which a simulation's weight falls to 0.
	Tolerance  float64
	Kernel     Kernel
	Adjustment Adjustment
	// drawnFrom, if not nil, is the log density from which the rows come, in place of the mixture.
	drawnFrom func(x []float64) float64
}

// Simulations counts all that the rounds drew, kept or not.
func (t *ReferenceTable) Simulations() (n int) {
	for _, r := range t.Rounds {
		n += r.Simulations
	}
	return n
}

// drop removes the rounds, and their rows, that are no longer wanted. It reports whether there were any.
func (t *ReferenceTable) drop(unwanted func(Round) bool) bool {
	before := len(t.Rounds)
	t.Rounds = slices.DeleteFunc(t.Rounds, unwanted)
	orphan := func(row Row) bool {
		return !slices.ContainsFunc(t.Rounds, func(r Round) bool { return r.Number == row.Round })
	}
	t.Rows, t.Outer = slices.DeleteFunc(t.Rows, orphan), slices.DeleteFunc(t.Outer, orphan)
	return len(t.Rounds) < before
}

// logProposal returns the log density from which the rows come, up to a constant.
func (t *ReferenceTable) logProposal(x []float64) float64 {
	if t.drawnFrom != nil {
		return t.drawnFrom(x)
	}
	return logMixture(t.Rounds, proposalInflation, x)
}

// logMixture returns the log density at x, up to a constant, of the mixture of the rounds' guesses,
// each with its standard deviations multiplied by inflation.
func logMixture(rounds []Round, inflation float64, x []float64) float64 {
	terms := make([]float64, len(rounds))
	for k, r := range rounds {
		z := r.Approx.Standardise(x)
		terms[k] = math.Log(float64(r.Simulations)) - r.Approx.logRootDet - floats.Dot(z, z)/(2*inflation*inflation)
	}
	return floats.LogSumExp(terms)
}

// Row is one simulation.
type Row struct {
	Round      int
	Parameters []float64
	// Offset is its summary less the observed one, whitened, and Distance the length of that.
	Offset   []float64
	Distance float64
	// Weight is what the row counts for before the kernel: 1, or the steps that a chain stayed there.
	Weight float64
	// chain numbers the Markov chain that reached the row, and draw its simulation within the round.
	chain, draw int
}

// Sample is a weighted sample from a posterior.
type Sample struct {
	Draws [][]float64
	// Weights are positive and sum to 1.
	Weights []float64
	// ESS is the effective sample size, 1/Σw², or less where the draws come from chains.
	ESS float64
	// ParetoShape is the Pareto k of Vehtari, Simpson, Gelman, Yao and Gabry (2024), "Pareto smoothed
	// importance sampling": the shape of the upper tail of the importance ratios, which have 1/k
	// finite moments. Above 0.7 it is a sign that the posterior reaches beyond the proposal.
	ParetoShape float64
}

// Narrow lowers the tolerance, if need be, until at most n rows lie within it.
func (t *ReferenceTable) Narrow(n int) {
	if n >= len(t.Rows) {
		return
	}
	t.Tolerance = min(t.Tolerance, cutoff(t.Rows, n))
	all := slices.Concat(t.Rows, t.Outer)
	t.Rows, t.Outer = nil, nil
	t.add(all...)
}

// cutoff returns the tolerance within which about n of the rows lie.
func cutoff(rows []Row, n int) float64 {
	distances := make([]float64, len(rows))
	for i, r := range rows {
		distances[i] = r.Distance
	}
	slices.Sort(distances)
	if d := distances[min(n, len(rows)-1)]; d > distances[0] {
		return d
	}
	// With discrete summaries many distances tie, even at 0, and all of those must stay.
	return max(2*distances[0], 1e-12)
}

// add puts simulations where their distances say, if anywhere.
func (t *ReferenceTable) add(rows ...Row) {
	for _, r := range rows {
		if r.Distance < t.Tolerance {
			t.Rows = append(t.Rows, r)
		} else if r.Distance < outerRadius*t.Tolerance {
			t.Outer = append(t.Outer, r)
		}
	}
}

// kernel returns each row's weight under the kernel.
func (t *ReferenceTable) kernel() []float64 {
	weights := make([]float64, len(t.Rows))
	for i, r := range t.Rows {
		weights[i] = r.Weight * t.Kernel.at(r.Distance/t.Tolerance)
	}
	return weights
}

// Adjusted returns the posterior after the table's adjustment has moved each row's parameters to
// where they would be had its summary been the observed one.
//
// The moved draws follow the posterior that has the proposal for its prior. So the ratio of prior
// to proposal is taken where they land, not where they were drawn.
func (t *ReferenceTable) Adjusted(logPrior func([]float64) float64) Sample {
	if len(t.Rows) == 0 {
		return Sample{}
	}
	return t.weigh(t.adjustedDraws(), logPrior)
}

// Unadjusted returns the posterior of the rows as they were drawn.
func (t *ReferenceTable) Unadjusted(logPrior func([]float64) float64) Sample {
	return t.weigh(parametersOf(t.Rows), logPrior)
}

func parametersOf(rows []Row) [][]float64 {
	draws := make([][]float64, len(rows))
	for i, r := range rows {
		draws[i] = r.Parameters
	}
	return draws
}

func (t *ReferenceTable) weigh(draws [][]float64, logPrior func([]float64) float64) Sample {
	ratios := make([]float64, len(draws))
	for i, x := range draws {
		ratios[i] = logPrior(x) - t.logProposal(x)
	}
	return importanceSample(draws, ratios, t.kernel())
}

// importanceSample weighs draws by their smoothed importance ratios, given as logs that it
// overwrites, times their factors. Nil factors are 1.
func importanceSample(draws [][]float64, ratios, factors []float64) Sample {
	top := math.Inf(-1)
	for i := range ratios {
		if math.IsNaN(ratios[i]) {
			ratios[i] = math.Inf(-1)
		}
		top = max(top, ratios[i])
	}
	if math.IsInf(top, 0) {
		return Sample{}
	}
	for i := range ratios {
		ratios[i] = math.Exp(ratios[i] - top)
	}
	s := Sample{ParetoShape: smoothRatios(ratios)}
	if factors != nil {
		floats.Mul(ratios, factors)
	}
	for i, w := range ratios {
		if w > 0 {
			s.Draws = append(s.Draws, draws[i])
			s.Weights = append(s.Weights, w)
		}
	}
	floats.Scale(1/floats.Sum(s.Weights), s.Weights)
	s.ESS = weighted.ESS(s.Weights)
	return s
}
