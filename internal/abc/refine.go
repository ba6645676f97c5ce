package abc

import (
	"context"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

const (
	// refineSteps bounds the Gauss–Newton steps, and refineSize is the simulations in each for each parameter.
	refineSteps, refineSize = 5, 64
	// refineTrustRadius limits a step. It is the standard deviation of a prior about the guess, in those of the guess.
	refineTrustRadius = 8
)

// RefineProposal moves a guess that may lie far from the posterior, by Gauss–Newton steps on small batches
// of simulations, all from one round. There must be a summary for each parameter, or more.
//
// A sampler's regression of parameters on summaries shrinks towards its proposal, so it travels
// slowly, at thousands of simulations a step. The regression of summaries on parameters does not.
//
// Each step fits s − s_obs = a + B(θ − m) + e, with e ~ N(0, R), about the guess N(m, Σ). Under the
// wide prior S = 64Σ, the next guess is the normal posterior
//
//	N(m − Ga, S − GBS),  G = SBᵀ(BSBᵀ + R)⁻¹.
func RefineProposal(ctx context.Context, p Problem, guess *Gaussian, seed uint64, round int) (*Gaussian, error) {
	n := refineSize * len(guess.Mean)
	for step := range refineSteps {
		batch := Proposals(guess, seed, round, step*n, n)
		summaries, err := p.Simulate(ctx, batch)
		if err != nil {
			return nil, err
		}
		var parameters, offsets [][]float64
		for i, s := range summaries {
			if s != nil {
				parameters = append(parameters, batch.Parameters[i])
				offsets = append(offsets, p.offset(s))
			}
		}
		if len(offsets) < n/2 {
			break
		}
		next := linearPosterior(guess, parameters, offsets)
		if next == nil {
			break
		}
		moved := floats.Norm(next.Standardise(guess.Mean), 2)
		guess = next
		if moved < proposalInflation {
			break
		}
	}
	return guess, nil
}

// linearPosterior returns the posterior at an offset of 0, if offsets are linear in the parameters
// with normal errors, under a wide prior about the guess. It returns nil where there is none.
func linearPosterior(guess *Gaussian, parameters, offsets [][]float64) *Gaussian {
	line := Regress(parameters, offsets, nil, 0)
	residuals := make([][]float64, len(offsets))
	for i, x := range parameters {
		residuals[i] = floats.SubTo(make([]float64, len(offsets[i])), offsets[i], line.Apply(floats.SubTo(make([]float64, len(x)), x, guess.Mean)))
	}
	bias, noise := Moments(residuals, nil)
	p := len(guess.Mean)
	slopes := mat.NewDense(len(bias), p, slices.Concat(line.Slopes...))
	// This is the Kalman update of the prior S: the gain is SBᵀ(BSBᵀ + noise)⁻¹, held transposed.
	var prior, cross, total, gain, learnt mat.Dense
	prior.Scale(refineTrustRadius*refineTrustRadius, guess.Covariance)
	cross.Mul(slopes, &prior)
	total.Mul(&cross, slopes.T())
	total.Add(&total, noise)
	if gain.Solve(&total, &cross) != nil {
		return nil
	}
	mean := mat.NewVecDense(p, nil)
	mean.MulVec(gain.T(), mat.NewVecDense(len(bias), bias))
	mean.SubVec(mat.NewVecDense(p, guess.Mean), mean)
	learnt.Mul(gain.T(), &cross)
	prior.Sub(&prior, &learnt)
	posterior, err := NewGaussian(mean.RawVector().Data, mat.NewSymDense(p, prior.RawMatrix().Data))
	if err != nil {
		return nil
	}
	return posterior
}
