package regional

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"
)

// unknownError is the standard error of a summary that a record cannot give, in units of that
// summary's scale. It leaves every matrix its full size, and the stand-in value no weight.
const unknownError = 1e4

// likelihood is the normal law of all the corrected summaries about the true ones. Its matrices
// run over summaries and then stations: summary k of station s is row k·n + s.
type likelihood struct {
	// data[k][s] is summary k of station s, corrected for bias.
	data       [3][]float64
	covariance triangle
	precision  [][]float64
	// conditional[k] is the covariance of summary k's errors given the other two's, with its factor.
	conditional, conditionalRoot [3]triangle
}

// likelihood lays out the errors of the records.
func (m *model) likelihood(ctx context.Context, errs []samplingError) (*likelihood, error) {
	n := len(errs)
	covariance := m.shared.covariance(errs)
	separateMeans(covariance, m.weights())
	var data [3][]float64
	for s, e := range errs {
		for k, y := range e.correct(m.own[s]) {
			if math.IsNaN(y) {
				y = e.guess[k]
				covariance[k*n+s][k*n+s] += square(unknownError * m.surfaces[k].scale)
			}
			data[k] = append(data[k], y)
		}
	}
	return newLikelihood(ctx, data, covariance)
}

func newLikelihood(ctx context.Context, data [3][]float64, covariance triangle) (*likelihood, error) {
	precision, err := covariance.clone().inverse(ctx)
	if err != nil {
		return nil, err
	}
	l := &likelihood{data: data, covariance: covariance, precision: precision}
	n := len(data[0])
	for k := range data {
		block := newTriangle(n)
		for s, row := range block {
			copy(row, precision[k*n+s][k*n:])
		}
		conditional, err := block.inverse(ctx)
		if err != nil {
			return nil, err
		}
		l.conditional[k] = triangle(conditional).clone()
		l.conditionalRoot[k] = l.conditional[k].clone()
		if err := l.conditionalRoot[k].factorise(ctx, nil); err != nil {
			return nil, err
		}
	}
	return l, nil
}

// covariance returns that of all the errors.
func (e *sharedErrors) covariance(errs []samplingError) triangle {
	n := len(errs)
	loadings := make([][3]float64, 3*n)
	for i := range loadings {
		for c := range 3 {
			for j, x := range errs[i%n].root[i/n] {
				loadings[i][c] += x * e.rotation[j][c]
			}
		}
	}
	covariance := newTriangle(3 * n)
	for i, row := range covariance {
		for j := range row {
			for c, correlation := range e.correlations {
				row[j] += loadings[i][c] * loadings[j][c] * correlation.at(i%n, j%n)
			}
		}
	}
	return covariance
}

// separateMeans makes the weighted mean of each summary's errors independent of the errors'
// departures from those means, and keeps the law of each:
//
//	Σ ← (I − UW′)Σ(I − UW′)′ + UW′ΣWU′
//
// where column k of W holds summary k's weights and that of U its ones. The network's level then
// comes from the records' weighted mean. Generalised least squares would give some stations
// negative weights, and so lean on details of the dependence that no fitted model gets right.
func separateMeans(covariance triangle, weights [3][]float64) {
	n := len(weights[0])
	withMean := make([][3]float64, 3*n)
	for i, row := range covariance {
		for j, x := range row {
			withMean[i][j/n] += x * weights[j/n][j%n]
			if j < i {
				withMean[j][i/n] += x * weights[i/n][i%n]
			}
		}
	}
	var ofMeans [3][3]float64
	for i := range withMean {
		floats.AddScaled(ofMeans[i/n][:], weights[i/n][i%n], withMean[i][:])
	}
	for i, row := range covariance {
		for j := range row {
			row[j] += 2*ofMeans[i/n][j/n] - withMean[i][j/n] - withMean[j][i/n]
		}
	}
}

// given returns summary k's data less the mean of its errors, given all the others' errors.
func (l *likelihood) given(k int, errs [3][]float64) []float64 {
	n := len(errs[k])
	pull := make([]float64, n)
	for s := range pull {
		for other, e := range errs {
			if other != k {
				pull[s] += floats.Dot(l.precision[k*n+s][other*n:][:n], e)
			}
		}
	}
	root := l.conditionalRoot[k]
	response := root.times(root.transposedTimes(pull))
	floats.Add(response, l.data[k])
	return response
}

// single returns the mean and variance of one error, given all the others.
func (l *likelihood) single(k, s int, errs [3][]float64) (mean, variance float64) {
	n := len(errs[k])
	row := l.precision[k*n+s]
	var pull float64
	for other, e := range errs {
		pull += floats.Dot(row[other*n:][:n], e)
	}
	variance = 1 / row[k*n+s]
	return errs[k][s] - pull*variance, variance
}
