package abc

import (
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/distuv"

	"spate/internal/chain"
	"spate/internal/weighted"
)

// walkShare is the share of a chain's proposals that are steps of a random walk. The rest are
// fresh draws from a fit to the target, which mix far faster where the fit is good. The walk
// frees a chain from where it is not.
const walkShare = 0.25

// walkScale over √p is the size of a step of that walk, in standard deviations of the target.
const walkScale = 1.5

// propose returns a chain's next proposal from x, and the log of the Metropolis–Hastings ratio
// before the likelihood. Approx is a normal approximation to the target.
func propose(x []float64, approx *Gaussian, logPrior func([]float64) float64, rng *rand.Rand) (next []float64, logRatio float64) {
	p := float64(len(x))
	if rng.Float64() < walkShare {
		next = approx.Draw(rng, walkScale/math.Sqrt(p))
		floats.Sub(next, approx.Mean)
		floats.Add(next, x)
	} else {
		// Student's tails keep a chain from sticking where the target's are heavier than normal.
		nu := 4 + 2*p
		next = approx.Draw(rng, math.Sqrt(nu/distuv.ChiSquared{K: nu, Src: rng}.Rand()))
		from, to := approx.Standardise(x), approx.Standardise(next)
		logRatio = (nu + p) / 2 * math.Log((nu+floats.Dot(to, to))/(nu+floats.Dot(from, from)))
	}
	return next, logRatio + logPrior(next) - logPrior(x)
}

// trace returns the chains that stayed at each row, in turn, for as many steps as its weight. It
// shows draws[i] for row i, and is thinned to about three steps for each row.
func trace(rows []Row, draws [][]float64, count int) [][][]float64 {
	stride := max(1, int(floats.Sum(weightsOf(rows)))/(3*len(rows)))
	chains, steps := make([][][]float64, count), make([]int, count)
	for i, r := range rows {
		steps[r.chain] += int(r.Weight)
		for len(chains[r.chain])*stride < steps[r.chain] {
			chains[r.chain] = append(chains[r.chain], draws[i])
		}
	}
	return chains
}

func weightsOf(rows []Row) []float64 {
	weights := make([]float64, len(rows))
	for i, r := range rows {
		weights[i] = r.Weight
	}
	return weights
}

// diagnoseChains sets the chains of a posterior whose sample comes from the rows, and lowers its
// effective size by their autocorrelation.
func (p *Posterior) diagnoseChains(rows []Row, draws [][]float64, count int) {
	p.Chains = trace(rows, draws, count)
	worst := chain.Worst(p.Chains)
	p.ESS *= min(1, worst.ESS/weighted.ESS(weightsOf(rows)))
	p.Converged = worst.RHat < chain.MaxRHat
}
