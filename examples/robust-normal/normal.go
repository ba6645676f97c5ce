package main

import (
	"context"
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"spate/internal/abc"
	"spate/internal/study"
)

// mostSigma bounds the uniform prior of σ. That of μ is N(0, 9).
const mostSigma = 13

// normal is the paper's example 2, with θ = (μ, σ). Its rules work on μ and log σ.
var normal = model{
	simulate: func(theta []float64, rng *rand.Rand) []float64 {
		y := make([]float64, size)
		for i := range y {
			y[i] = theta[0] + theta[1]*rng.NormFloat64()
		}
		return y
	},
	logPrior: normalLogPrior,
	full: func(ctx context.Context, y []float64) (study.Grid, error) {
		mean, sd := stat.PopMeanStdDev(y, nil)
		return study.OnGrid(ctx, func(theta []float64) float64 {
			mu, sigma := theta[0], theta[1]
			return normalLogPrior(theta) - size*(math.Log(sigma)+(sd*sd+(mean-mu)*(mean-mu))/(2*sigma*sigma))
		}, floats.Span(make([]float64, 150), mean-sd, mean+sd), floats.Span(make([]float64, 150), sd/2, 2*sd))
	},
	truth: []float64{0, 1}, spread: []float64{0.03, 0.02},
	theta: func(phi []float64) []float64 { return []float64{phi[0], math.Exp(phi[1])} },
}

func normalLogPrior(theta []float64) float64 {
	if theta[1] <= 0 || theta[1] >= mostSigma {
		return math.Inf(-1)
	}
	return -theta[0] * theta[0] / 18
}

var normalRules = []rule{
	{"Tsallis, γ = 1.25", abc.Auxiliary{Start: []float64{0, 0}, LogLikelihood: func(y, phi []float64) float64 {
		squares, precision := make([]float64, len(y)), math.Exp(-2*phi[1])
		for i := range y {
			squares[i] = (y[i] - phi[0]) * (y[i] - phi[0]) * precision
		}
		return tsallis(1.25, 1, 2*phi[1], squares)
	}}},
	{"Huber", abc.Auxiliary{Start: []float64{0, 0}, LogLikelihood: huber}},
}

// huberK is where Huber's ψ stops rising. The paper gives no value, so this is the usual one.
const huberK = 1.345

// meanSquare is E[ψ(Z)²] for a standard normal Z.
var meanSquare = 1 - 2*huberK*distuv.UnitNormal.Prob(huberK) + 2*(huberK*huberK-1)*distuv.UnitNormal.Survival(huberK)

// huber is the function whose gradient gives Huber's equations, Σψ(z) = 0 and Σψ(z)² = n·E[ψ(Z)²].
func huber(y, phi []float64) (sum float64) {
	sigma := math.Exp(phi[1])
	for _, v := range y {
		z := math.Abs(v-phi[0]) / sigma
		psi := min(z, huberK)
		sum -= sigma * (psi*(z-psi/2) + meanSquare/2)
	}
	return sum
}
