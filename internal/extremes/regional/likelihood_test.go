package regional

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"spate/internal/extremes/gev"
)

// The tabulated covariance is held to that of many whole networks, simulated with their gaps.
func TestErrorsMatchBruteForce(t *testing.T) {
	const n, years, networks = 8, 30, 6000
	net := mapValues(rivers(1, n, years), func(s, t int, y float64) float64 {
		if s%2 == 1 && t < 2*s {
			return math.NaN()
		}
		return y
	})
	opts := quickOptions(net)
	opts.Simulations = DefaultSimulations
	m := newModel(net, opts)
	d := gev.Dist{Loc: 1, Scale: 0.3, Shape: 0.1}
	replicates, err := m.simulate(t.Context(), d.Shape)
	check(t, err)
	shared, err := m.sharedErrors(t.Context(), replicates)
	check(t, err)
	truth := m.link.summariesOf(d)
	errs, err := m.samplingErrors(t.Context(), slices.Repeat([]Summaries{truth}, n))
	check(t, err)
	got := shared.covariance(errs)

	sample := mat.NewDense(networks, 3*n, nil)
	storms := newMaxLinear(net.Points)
	rng := newRand(2, 0, 0)
	for i := range networks {
		z := storms.draw(rng, years)
		values := mapValues(net, func(s, t int, y float64) float64 { return d.FromGumbel(z[s][t]) + 0*y }).Values
		for s, own := range m.link.summariseAll(values) {
			for k, y := range errs[s].correct(own) {
				sample.Set(i, k*n+s, y-truth[k])
			}
		}
	}
	var want mat.SymDense
	stat.CovarianceMatrix(&want, sample, nil)
	var squares float64
	for i, row := range got {
		sd := math.Sqrt(want.At(i, i))
		near(t, "bias in standard errors", stat.Mean(mat.Col(nil, i, sample), nil)/sd, 0, 0.1)
		near(t, "ratio of standard errors", math.Sqrt(row[i])/sd, 1, 0.1)
		for j := range i {
			squares += math.Pow(row[j]/math.Sqrt(row[i]*got[j][j])-want.At(i, j)/sd/math.Sqrt(want.At(j, j)), 2)
		}
	}
	near(t, "root mean square error of the correlations", math.Sqrt(squares/(3*n*(3*n-1)/2)), 0, 0.05)
}

func TestSeparateMeansMatchesItsFormula(t *testing.T) {
	const n = 3
	weights := [3][]float64{{0.2, 0.3, 0.5}, {0.5, 0.5, 0}, {0, 1, 0}}
	projection := mat.NewDense(3*n, 3*n, nil)
	rest := mat.NewDense(3*n, 3*n, nil)
	for i := range 3 * n {
		for s, w := range weights[i/n] {
			projection.Set(i, i/n*n+s, w)
		}
		rest.Set(i, i, 1)
	}
	rest.Sub(rest, projection)
	covariance := randomCovariance(newRand(1, 0, 0), 3*n, 1)
	var want, ofMeans mat.Dense
	want.Product(rest, dense(covariance), rest.T())
	ofMeans.Product(projection, dense(covariance), projection.T())
	want.Add(&want, &ofMeans)
	separateMeans(covariance, weights)
	if !mat.EqualApprox(dense(covariance), &want, 1e-12) {
		t.Error("the covariances differ")
	}
}

func TestShrinkingMendsImpossibleCorrelations(t *testing.T) {
	shrunk, err := shrinkToDefinite(t.Context(), triangle{{0}, {1, 0}, {1, 0, 0}})
	check(t, err)
	// The least eigenvalue is 1 − √2·ρ.
	near(t, "correlation", shrunk[1][0], (1-unshared/2)/math.Sqrt2-0.011, 0.011)
}
