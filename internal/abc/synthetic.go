package abc

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// Synthetic returns the synthetic likelihood (psBIL) of Wood (2010, Nature), which takes a problem's
// summaries to be normal, with a mean m and covariance C from the n replicates at each parameter
// vector alone.
//
// The estimate is that of Ghurye and Olkin (1969, Annals of Mathematical Statistics), as in Price,
// Drovandi, Lee and Nott (2018), "Bayesian synthetic likelihood". For q summaries, and C with the
// divisor n, it is
//
//	L̂ ∝ |C|^(−1/2)·(1 − D²/(n − 1))₊^((n − q − 3)/2),  D² = (s_obs − m)ᵀC⁻¹(s_obs − m).
//
// It is unbiased for normal summaries, so the count of replicates bears on the cost and not on the
// posterior. Its log has a variance of about q(q+3)/2 over that count, and a variance near 1 costs
// least.
func Synthetic(p Problem) Likelihood {
	q := len(p.Metric.Rows)
	replicates := 16 * (1 + (q*(q+3)/2+q)/16)
	n := float64(replicates)
	return Likelihood{replicates, func(_ [][]float64, summaries [][][]float64) []float64 {
		logs := make([]float64, len(summaries))
		for i, group := range summaries {
			logs[i] = math.Inf(-1)
			if g, err := NewGaussian(p.offsetMoments(group)); err == nil {
				logs[i] = (n-float64(q)-3)/2*math.Log1p(-min(1, g.squareFromZero()/(n-1))) - g.logRootDet
			}
		}
		return logs
	}}
}

// offsetMoments returns the mean and covariance of some summaries' offsets.
func (p Problem) offsetMoments(summaries [][]float64) ([]float64, *mat.SymDense) {
	offsets := make([][]float64, len(summaries))
	for i, s := range summaries {
		offsets[i] = p.offset(s)
	}
	return Moments(offsets, nil)
}

// squareFromZero returns the squared Mahalanobis distance of the origin.
func (g *Gaussian) squareFromZero() float64 {
	z := g.Standardise(make([]float64, len(g.Mean)))
	return floats.Dot(z, z)
}

// PooledSynthetic is [Synthetic] at a fraction of the cost, for [Importance]. The replicates at a
// parameter vector give only the mean. The covariance comes from the whole batch, in which the log
// variances and the correlations are taken to be linear in the parameters. One covariance for all
// would not do: how the spread changes with a parameter is part of what the data say about it.
//
// With that mean m and covariance C, the estimate is the normal density N(s_obs; m, C).
func PooledSynthetic(p Problem) Likelihood {
	replicates := max(16, len(p.Metric.Rows))
	return Likelihood{replicates, func(parameters [][]float64, summaries [][][]float64) []float64 {
		means, covariances := make([][]float64, len(summaries)), make([]*mat.SymDense, len(summaries))
		for i, group := range summaries {
			means[i], covariances[i] = p.offsetMoments(group)
		}
		// These covariances divide by n, and so are (1 − 1/n)Σ. The mean's own error adds Σ/n, which
		// makes the expected density exactly that of Σ.
		logs := slices.Repeat([]float64{math.Inf(-1)}, len(summaries))
		for i, covariance := range smoothCovariances(parameters, covariances) {
			for _, candidate := range []*mat.SymDense{covariance, diagonalOf(covariance)} {
				if g, err := NewGaussian(means[i], candidate); err == nil {
					logs[i] = -g.squareFromZero()/2 - g.logRootDet
					break
				}
			}
		}
		return logs
	}}
}

func diagonalOf(m *mat.SymDense) *mat.SymDense {
	diagonal := mat.NewSymDense(m.SymmetricDim(), nil)
	for j := range m.SymmetricDim() {
		diagonal.SetSym(j, j, m.At(j, j))
	}
	return diagonal
}

// smoothCovariances returns the fitted values of noisy covariances, which it overwrites. Far from
// the centre one may not be positive definite.
func smoothCovariances(parameters [][]float64, covariances []*mat.SymDense) []*mat.SymDense {
	q := covariances[0].SymmetricDim()
	logVariances := make([][]float64, len(covariances))
	for i, c := range covariances {
		for j := range q {
			// The summaries are whitened, so this floor is far below any variance that is not 0.
			logVariances[i] = append(logVariances[i], math.Log(c.At(j, j)+1e-9))
		}
	}
	logVariances = fitted(parameters, logVariances)
	scale := func(i, j, k int) float64 { return math.Exp((logVariances[i][j] + logVariances[i][k]) / 2) }
	// The second fit takes in the diagonal, and so removes the bias of a mean of logs.
	entries := make([][]float64, len(covariances))
	for i, c := range covariances {
		for j := range q {
			for k := range j + 1 {
				entries[i] = append(entries[i], c.At(j, k)/scale(i, j, k))
			}
		}
	}
	for i, row := range fitted(parameters, entries) {
		for j := range q {
			for k := range j + 1 {
				covariances[i].SetSym(j, k, row[j*(j+1)/2+k]*scale(i, j, k))
			}
		}
	}
	return covariances
}

// fitted returns the fitted values of a linear regression, whose slopes shrink where the rows are few.
func fitted(x, y [][]float64) [][]float64 {
	values := make([][]float64, len(x))
	// A few columns at a time, since a regression's cost grows with the square of their count.
	for from := 0; from < len(y[0]); from += 16 {
		part := make([][]float64, len(y))
		for i := range y {
			part[i] = y[i][from:min(from+16, len(y[i]))]
		}
		line := Regress(x, part, nil, float64(len(x[0]))/float64(len(x)))
		shifts, level := make([][]float64, len(x)), make([]float64, len(part[0]))
		for i := range x {
			shifts[i] = line.Apply(x[i])
			floats.Add(level, part[i])
			floats.Sub(level, shifts[i])
		}
		for i, shift := range shifts {
			floats.AddScaled(shift, 1/float64(len(x)), level)
			values[i] = append(values[i], shift...)
		}
	}
	return values
}
