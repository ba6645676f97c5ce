package indexflood

import (
	"context"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/stat"
)

// replicates holds the statistics of simulated regions, with an entry of each slice for each region.
type replicates struct {
	// dispersions are V, V₂ and V₃.
	dispersions [3][]float64
	// kurtosis is the regional average L-kurtosis.
	kurtosis []float64
}

// simulate draws homogeneous regions of independent sites, with records as long as the observed ones.
func simulate(ctx context.Context, parent kappa, observed region, count int, rng *rand.Rand) (replicates, error) {
	var r replicates
	sites := slices.Clone(observed)
	sample := parent.sampler(rng)
	var values []float64
	for range count {
		if ctx.Err() != nil {
			return replicates{}, ctx.Err()
		}
		for i, site := range sites {
			values = slices.Grow(values[:0], site.Length)[:site.Length]
			sample(values)
			sites[i].Ratios = ratiosOf(values)
		}
		for j, v := range sites.dispersions() {
			r.dispersions[j] = append(r.dispersions[j], v)
		}
		r.kurtosis = append(r.kurtosis, sites.average().Kurtosis)
	}
	return r, nil
}

// heterogeneity returns H1, H2 and H3 (Hosking and Wallis, equation 4.5). With μ and σ the mean and
// standard deviation of a dispersion V over the simulated regions,
//
//	H = (V − μ)/σ
func (r replicates) heterogeneity(observed region) (h [3]float64) {
	for j, v := range observed.dispersions() {
		mean, sd := stat.MeanStdDev(r.dispersions[j], nil)
		h[j] = (v - mean) / sd
	}
	return h
}

// goodnessOfFit returns Z for a fitted distribution whose L-kurtosis is τ₄. With B₄ the mean of the
// simulated regional L-kurtosis less the observed t₄ᴿ, and σ₄ its standard deviation,
//
//	Z = (τ₄ − t₄ᴿ + B₄)/σ₄
func (r replicates) goodnessOfFit(tau4, observed float64) float64 {
	mean, sd := stat.MeanStdDev(r.kurtosis, nil)
	bias := mean - observed
	return (tau4 - observed + bias) / sd
}
