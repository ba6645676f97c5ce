// Package chain says whether Markov chains have converged, by the rank-normalised split R-hat and the
// bulk effective size of Vehtari, Gelman, Simpson, Carpenter and Bürkner (2021), "Rank-normalization,
// folding, and localization: an improved R-hat for assessing convergence of MCMC".
package chain

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/dsp/fourier"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"
)

const (
	// MaxRHat is the R-hat under which chains are taken to agree.
	MaxRHat = 1.05
	// Stuck is the R-hat of chains that are too short to judge or that never moved, and the most
	// that is ever reported, so that the number stays finite.
	Stuck = 99
	// shortest is the fewest steps that a half of a chain must have.
	shortest = 4
)

// Diagnostics describes the chains of one quantity.
type Diagnostics struct {
	// RHat is near 1 where the halves of all the chains agree in both location and spread.
	RHat float64
	// ESS is how many independent draws would fix the middle of the distribution as well.
	ESS float64
}

// Diagnose judges one or more chains of a quantity, without their warm-up. Longer chains are cut to
// the length of the shortest. Only ranks count, so the tails may be as heavy as they like.
//
// The chains are split into halves of n steps, and each of the S values of rank r becomes z = Φ⁻¹((r −
// 3/8)/(S + 1/4)). With W the mean variance within a half, B/n the variance of the halves' means, and
// cₜ their mean autocovariance at lag t,
//
//	V = (n − 1)/n·W + B/n,  R-hat = √(V/W),
//	ρₜ = 1 − (W − cₜ)/V,    ESS = S/(1 + 2Σρₜ).
//
// R-hat is the greater of that of the values and that of their distances from the median. The sum over
// t ≥ 1 is cut by the initial monotone sequence of Geyer (1992), "Practical Markov chain Monte Carlo".
func Diagnose(chains [][]float64) Diagnostics {
	all, n := split(chains)
	if n < shortest || floats.HasNaN(all) || slices.Min(all) == slices.Max(all) {
		return Diagnostics{RHat: Stuck}
	}
	bulk, median := normalScores(all)
	for i, x := range all {
		all[i] = math.Abs(x - median)
	}
	folded, _ := normalScores(all)
	return Diagnostics{RHat: max(rHat(bulk, n), rHat(folded, n)), ESS: effectiveSize(bulk, n)}
}

// Column returns coordinate k of chains that are indexed by chain, step and coordinate.
func Column(chains [][][]float64, k int) [][]float64 {
	column := make([][]float64, len(chains))
	for c, steps := range chains {
		column[c] = make([]float64, len(steps))
		for t, x := range steps {
			column[c][t] = x[k]
		}
	}
	return column
}

// Worst returns the greatest R-hat and the least effective size over all the coordinates of chains
// that are indexed by chain, step and coordinate.
func Worst(chains [][][]float64) Diagnostics {
	if len(chains) == 0 || len(chains[0]) == 0 {
		return Diagnostics{RHat: Stuck}
	}
	worst := Diagnostics{ESS: math.MaxFloat64}
	for k := range chains[0][0] {
		d := Diagnose(Column(chains, k))
		worst = Diagnostics{RHat: max(worst.RHat, d.RHat), ESS: min(worst.ESS, d.ESS)}
	}
	return worst
}

// split returns the halves of the chains end to end, and the length of one.
func split(chains [][]float64) (all []float64, n int) {
	if len(chains) == 0 {
		return nil, 0
	}
	n = len(slices.MinFunc(chains, func(a, b []float64) int { return len(a) - len(b) })) / 2
	for _, c := range chains {
		all = append(all, c[:2*n]...)
	}
	return all, n
}

// normalScores returns the normal quantile of each value's rank, with ties sharing theirs, and the median.
func normalScores(values []float64) (scores []float64, median float64) {
	n := len(values)
	order := make([]int, n)
	for i := range order {
		order[i] = i
	}
	slices.SortFunc(order, func(a, b int) int { return cmp.Compare(values[a], values[b]) })
	scores = make([]float64, n)
	for from, to := 0, 0; from < n; from = to {
		for to++; to < n && values[order[to]] == values[order[from]]; {
			to++
		}
		rank := float64(from+1+to) / 2
		z := distuv.UnitNormal.Quantile((rank - 0.375) / (float64(n) + 0.25))
		for _, i := range order[from:to] {
			scores[i] = z
		}
	}
	return scores, (values[order[(n-1)/2]] + values[order[n/2]]) / 2
}

// variances returns the mean variance within the runs of n values, and the estimate of the
// target's variance that also counts the differences between them.
func variances(all []float64, n int) (within, whole float64) {
	var means []float64
	for run := range slices.Chunk(all, n) {
		mean, variance := stat.MeanVariance(run, nil)
		means = append(means, mean)
		within += variance
	}
	within /= float64(len(means))
	return within, within*float64(n-1)/float64(n) + stat.Variance(means, nil)
}

func rHat(all []float64, n int) float64 {
	within, whole := variances(all, n)
	if whole == 0 {
		return 1 // Two values, equally far from the median, fold into one.
	}
	return min(math.Sqrt(whole/within), Stuck)
}

// effectiveSize sums the autocorrelations in pairs while those are positive and falling (Geyer 1992).
func effectiveSize(all []float64, n int) float64 {
	within, whole := variances(all, n)
	covariances := autocovariances(all, n)
	rho := func(lag int) float64 { return 1 - (within-covariances[lag]*float64(n)/float64(n-1))/whole }
	tau := -1.0
	last := math.Inf(1)
	for lag := 0; lag+1 < n; lag += 2 {
		last = min(last, rho(lag)+rho(lag+1))
		if last <= 0 {
			break
		}
		tau += 2 * last
	}
	size := float64(len(all))
	return size / max(tau, 1/math.Log10(max(size, 10)))
}

// autocovariances returns the mean over the runs of n values, at each lag below n.
func autocovariances(all []float64, n int) []float64 {
	padded := 2
	for padded < 2*n {
		padded *= 2
	}
	fft, centred := fourier.NewFFT(padded), make([]float64, padded)
	spectrum, power := make([]complex128, padded/2+1), make([]complex128, padded/2+1)
	for run := range slices.Chunk(all, n) {
		copy(centred, run)
		floats.AddConst(-stat.Mean(run, nil), centred[:n])
		for i, c := range fft.Coefficients(spectrum, centred) {
			power[i] += complex(real(c)*real(c)+imag(c)*imag(c), 0)
		}
	}
	covariances := fft.Sequence(nil, power)[:n]
	floats.Scale(1/float64(padded)/float64(len(all)), covariances)
	return covariances
}
