package abc

import (
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"
)

// OptimalScale over √p is the best size of a random walk's step, in standard deviations of a normal
// target of p dimensions (Roberts, Gelman and Gilks 1997, Annals of Applied Probability).
const OptimalScale = 2.38

const (
	// The warm-up has tuningStages, each of tuningDraws.
	tuningStages, tuningDraws = 2, 300
	// In it, each step adds tuningRate·(accepted − targetAcceptance) to the log of the step size.
	tuningRate, targetAcceptance = 0.05, 0.3
)

// Metropolis draws n values from an exact log density, log p, by the random-walk Metropolis algorithm
// (Robert and Casella 2005, "Monte Carlo Statistical Methods"). From x it proposes x′ ~ N(x, c²Σ), and
// accepts that with the probability
//
//	min(1, p(x′)/p(x)).
//
// The walk starts at the guess's mean, where the density must be positive, with the guess's covariance
// for Σ and c = [OptimalScale]/√len(x). Each of two warm-up stages, of 300·len(x) steps, tunes c
// towards accepting 30% of proposals and then refits Σ to its draws. After that the steps are fixed,
// and every thin-th is kept.
func Metropolis(logDensity func([]float64) float64, guess *Gaussian, n, thin int, rng *rand.Rand) [][]float64 {
	x := guess.Mean
	current := logDensity(x)
	size := OptimalScale / math.Sqrt(float64(len(x)))
	walk := func(n, thin int, tune bool) [][]float64 {
		draws := make([][]float64, n)
		for i := range draws {
			for range thin {
				next := guess.Draw(rng, size)
				floats.Sub(next, guess.Mean)
				floats.Add(next, x)
				gain := -targetAcceptance
				value := logDensity(next)
				if -rng.ExpFloat64() < value-current {
					x, current = next, value
					gain = 1 - targetAcceptance
				}
				if tune {
					size *= math.Exp(tuningRate * gain)
				}
			}
			draws[i] = x
		}
		return draws
	}
	for range tuningStages {
		draws := walk(tuningDraws, len(x), true)
		if refitted, err := NewGaussian(Moments(draws, nil)); err == nil {
			guess = refitted
			size = OptimalScale / math.Sqrt(float64(len(x)))
		}
	}
	return walk(n, thin, false)
}
