package abc

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// Reverse is the sampler of Forneron and Ng (2016), "A likelihood-free reverse sampler of the
// posterior distribution", as algorithm 1 of Drovandi (2018) gives it. Each draw fixes the simulator's
// random numbers ξ, and finds the parameters that bring its summary nearest to the data's in the
// metric. Its weight is the prior over the volume of the summary's Jacobian J:
//
//	θ = argmin ρ(s(θ, ξ), s_obs),  w ∝ π(θ)/√det(JᵀJ).
//
// With its random numbers fixed, a summary must be smooth in the parameters. With more summaries than
// parameters a gap remains, to which Keep (1 for all), Kernel and Adjustment apply.
type Reverse Settings

const (
	// reverseSteps bounds the Gauss–Newton steps of a draw.
	reverseSteps = 30
	// A step is at most reverseTrustRadius standard deviations of the guess, and one below
	// reverseTolerance ends the search.
	reverseTrustRadius, reverseTolerance = 4, 1e-6
	// reverseDifference is the finite difference, in the same unit.
	reverseDifference = 1e-5
	// reverseRoundDraws is the fewest draws in a round, where the budget allows.
	reverseRoundDraws = 500
)

// Run draws from the posterior.
func (r Reverse) Run(ctx context.Context, p Problem) (*Posterior, error) {
	s := Settings(r)
	posterior := &Posterior{Table: s.table(func([]float64) float64 { return 0 }), Converged: true}
	t := posterior.Table
	drawn := 0
	// A round must be able to pay for the longest search of each of its draws.
	maxCost := reverseSteps * (1 + len(r.Approx.Mean))
	var all []Row
	return s.runRounds(posterior, reverseRoundDraws*maxCost, func(n int) error {
		for end := posterior.Simulations + n; end-posterior.Simulations >= maxCost; {
			count := min(batchLimit, (end-posterior.Simulations)/maxCost)
			rows, err := r.solve(ctx, p, drawn, count, &posterior.Simulations)
			if err != nil {
				return err
			}
			all = append(all, rows...)
			drawn += count
		}
		t.Tolerance = math.Inf(1)
		t.Rows, t.Outer = slices.Clone(all), nil
		t.Narrow(max(2*p.regressionRows(), int(r.Keep*float64(len(all)))))
		if len(t.Rows) >= p.regressionRows() {
			posterior.Sample = t.Adjusted(p.LogPrior)
		}
		return nil
	})
}

// solve searches for n draws in lock step, adds their simulations to a count, and returns those that converged.
func (r Reverse) solve(ctx context.Context, p Problem, first, n int, simulations *int) ([]Row, error) {
	var rows []Row
	dimension := len(r.Approx.Mean)
	left := n
	at := slices.Repeat([][]float64{r.Approx.Mean}, n)
	for step := 0; step < reverseSteps && left > 0; step++ {
		// summaries[k] are with coordinate k perturbed, and the last are with none.
		summaries := make([][][]float64, dimension+1)
		for k := range summaries {
			b := Batch{Round: r.FirstRound, First: first, Parameters: make([][]float64, n)}
			for i, x := range at {
				b.Parameters[i] = slices.Clone(x)
				if x != nil && k < dimension {
					b.Parameters[i][k] += reverseDifference * r.unit(k)
				}
			}
			var err error
			summaries[k], err = p.Simulate(ctx, b)
			if err != nil {
				return nil, err
			}
			*simulations += left
		}
		for i, x := range at {
			if x == nil {
				continue
			}
			move, volume := gaussNewton(p, summaries, i)
			if length := floats.Norm(move, 2); length > reverseTolerance {
				at[i] = slices.Clone(x)
				for k := range move {
					at[i][k] -= move[k] * r.unit(k) * min(1, reverseTrustRadius/length)
				}
				continue
			}
			at[i] = nil
			left--
			if move != nil {
				rows = append(rows, solution(p, r.FirstRound, x, summaries[dimension][i], volume))
			}
		}
	}
	return rows, nil
}

// unit returns the guess's standard deviation in a coordinate.
func (r Reverse) unit(k int) float64 { return math.Sqrt(r.Approx.Covariance.At(k, k)) }

func solution(p Problem, round int, x, summary []float64, volume float64) Row {
	row := p.row(round, x, summary)
	row.Weight = 1 / volume
	// What the search leaves of an exact match must not reach the regression.
	if p.Metric.Length(row.Offset) < 100*reverseTolerance {
		clear(row.Offset)
		row.Distance = 0
	}
	return row
}

// gaussNewton returns the step to subtract from draw i, in the guess's standard deviations, and
// √det(JᵀJ) for the Jacobian J of its weighted offset. The step is nil where there is none.
func gaussNewton(p Problem, summaries [][][]float64, i int) (move []float64, volume float64) {
	dimension := len(summaries) - 1
	offsets := make([][]float64, len(summaries))
	for k := range offsets {
		if summaries[k][i] == nil {
			return nil, 0
		}
		offsets[k] = p.offset(summaries[k][i])
		for j, w := range p.Metric.Weights {
			offsets[k][j] *= math.Sqrt(w)
		}
	}
	here := offsets[dimension]
	slopes := mat.NewDense(dimension, len(here), nil)
	for k, perturbed := range offsets[:dimension] {
		floats.Sub(perturbed, here)
		floats.Scale(1/reverseDifference, perturbed)
		slopes.SetRow(k, perturbed)
	}
	var gram mat.SymDense
	var chol mat.Cholesky
	var gradient, step mat.VecDense
	gram.SymOuterK(1, slopes)
	gradient.MulVec(slopes, mat.NewVecDense(len(here), here))
	if !chol.Factorize(&gram) || chol.SolveVecTo(&step, &gradient) != nil || floats.HasNaN(step.RawVector().Data) {
		return nil, 0
	}
	return step.RawVector().Data, math.Exp(chol.LogDet() / 2)
}
