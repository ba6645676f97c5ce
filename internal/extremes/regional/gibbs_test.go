package regional

import (
	"maps"
	"math"
	"slices"
	"testing"

	"github.com/paulmach/orb/planar"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distmv"

	"spate/internal/prior"
)

// gaussianCase is a small model with normal priors on all coefficients and a made-up likelihood, so
// that given the hyperparameters the posterior has a closed form.
type gaussianCase struct {
	*model
	errors *likelihood
}

const (
	caseStations                     = 7
	caseSill, caseRange, caseNugget  = 0.3, 40.0, 0.1
	caseInterceptMean, caseSlopeMean = 0.5, 0.1
	caseInterceptSD, caseSlopeSD     = 1.0, 0.2
)

// newGaussianCase fixes every hyperparameter. Change may free some, or alter the terms.
func newGaussianCase(t *testing.T, change func(*Network, *Options)) gaussianCase {
	net := rivers(3, caseStations, 10)
	net.Terms[LSkewness] = net.Terms[Index]
	opts := Options{Fixed: map[string]float64{}, Priors: map[string]prior.Prior{}}
	for _, name := range summaryNames {
		maps.Copy(opts.Fixed, map[string]float64{name + ".sill": caseSill, name + ".range": caseRange, name + ".nugget": caseNugget})
		opts.Priors[name+".intercept"] = prior.Normal(caseInterceptMean, caseInterceptSD)
		opts.Priors[name+".log(area)"] = prior.Normal(caseSlopeMean, caseSlopeSD)
	}
	change(&net, &opts)
	m := newModel(net, opts)
	m.setSurfaces()
	rng := newRand(4, 0, 0)
	data := [3][]float64{normals(rng, caseStations), normals(rng, caseStations), normals(rng, caseStations)}
	floats.AddScaled(data[Index], 0.5, rivers(3, caseStations, 10).Terms[Index][0].Values)
	l, err := newLikelihood(t.Context(), data, randomCovariance(rng, 3*caseStations, 0.3))
	check(t, err)
	return gaussianCase{m, l}
}

// prior returns the mean and covariance of all the true values, with the index's own nugget,
// standard deviation of the slope, and terms.
func (c gaussianCase) prior(nugget, slopeMean, slopeSD float64, terms []float64) ([]float64, *mat.SymDense) {
	const n = caseStations
	mean, covariance := make([]float64, 3*n), mat.NewSymDense(3*n, nil)
	for k := range 3 {
		if k != Index {
			nugget, slopeMean, slopeSD = caseNugget, caseSlopeMean, caseSlopeSD
			terms = c.net.Terms[k][0].Values
		}
		for i := range n {
			mean[k*n+i] = caseInterceptMean + slopeMean*terms[i]
			for j := range i + 1 {
				v := caseInterceptSD*caseInterceptSD + slopeSD*slopeSD*terms[i]*terms[j]
				v += caseSill * math.Exp(-planar.Distance(c.net.Points[i], c.net.Points[j])/caseRange)
				if i == j {
					v += nugget + caseSill*jitter
				}
				covariance.SetSym(k*n+i, k*n+j, v)
			}
		}
	}
	return mean, covariance
}

// joint returns the normal distribution of the true values followed by the data.
func (c gaussianCase) joint(mean []float64, covariance *mat.SymDense) *distmv.Normal {
	size := len(mean)
	whole := mat.NewSymDense(2*size, nil)
	for i := range 2 * size {
		for j := range i + 1 {
			whole.SetSym(i, j, covariance.At(i%size, j%size))
			if j >= size {
				whole.SetSym(i, j, whole.At(i, j)+c.errors.covariance.at(i-size, j-size))
			}
		}
	}
	normal, _ := distmv.NewNormal(slices.Concat(mean, mean), whole, nil)
	return normal
}

// given conditions a joint distribution on the data of all stations but one, or of all if that is −1.
// It also returns those data's log density.
func (c gaussianCase) given(joint *distmv.Normal, without int) (*distmv.Normal, float64) {
	var rows []int
	var values []float64
	for i, y := range slices.Concat(c.errors.data[:]...) {
		if i%caseStations != without {
			rows = append(rows, 3*caseStations+i)
			values = append(values, y)
		}
	}
	conditional, _ := joint.ConditionNormal(rows, values, nil)
	marginal, _ := joint.MarginalNormal(rows, nil)
	return conditional, marginal.LogProb(values)
}

func (c gaussianCase) sample(t *testing.T, sweeps int) [][3]state {
	g := newGibbs(newRand(1, 0, 0), c.surfaces, c.distances)
	check(t, g.setLikelihood(t.Context(), c.errors))
	// The proposal is far from the posterior on purpose, so that a wrong ratio would show.
	var proposals [3]proposal
	for k, f := range c.surfaces {
		proposals[k] = fitProposal(f.free, []hyperparameters{{0.01, 0.01, 0.01}, {0.1, 0.1, 0.1}})
	}
	var draws [][3]state
	for range sweeps + 100 {
		check(t, g.sweep(t.Context(), proposals))
		draws = append(draws, g.states())
	}
	return draws[100:]
}

func trace(draws [][3]state, f func([3]state) float64) []float64 {
	values := make([]float64, len(draws))
	for i, draw := range draws {
		values[i] = f(draw)
	}
	return values
}

func TestGibbsMatchesGaussianConditioning(t *testing.T) {
	c := newGaussianCase(t, func(*Network, *Options) {})
	want, _ := c.given(c.joint(c.prior(caseNugget, caseSlopeMean, caseSlopeSD, c.net.Terms[Index][0].Values)), -1)
	var covariance mat.SymDense
	want.CovarianceMatrix(&covariance)
	draws := c.sample(t, 10000)
	truth := func(i int) []float64 {
		return trace(draws, func(d [3]state) float64 { return d[i/caseStations].truth[i%caseStations] })
	}
	for i, mean := range want.Mean(nil) {
		sd := math.Sqrt(covariance.At(i, i))
		near(t, "mean", stat.Mean(truth(i), nil), mean, 0.07*sd)
		for j := range i + 1 {
			near(t, "covariance", stat.Covariance(truth(i), truth(j), nil), covariance.At(i, j), 0.07*sd*math.Sqrt(covariance.At(j, j)))
		}
	}
}

// Each case frees one unknown that is not normal, as a function of a standard normal z, and finds its
// posterior by quadrature.
func TestGibbsMatchesQuadrature(t *testing.T) {
	areas := rivers(3, caseStations, 10).Terms[Index][0].Values
	mean, sd := stat.MeanStdDev(areas[1:], nil)
	for name, unknown := range map[string]struct {
		change func(*Network, *Options)
		prior  func(c gaussianCase, z float64) ([]float64, *mat.SymDense)
		// z recovers z from a draw. If it is nil, only the first station's true value is compared.
		z func(c gaussianCase, s state) float64
	}{
		"nugget": {
			change: func(_ *Network, opts *Options) {
				delete(opts.Fixed, "index.nugget")
				opts.Priors["index.nugget"] = prior.LogNormal(-2, 1.5)
			},
			prior: func(c gaussianCase, z float64) ([]float64, *mat.SymDense) {
				return c.prior(math.Exp(1.5*z-2), caseSlopeMean, caseSlopeSD, areas)
			},
			z: func(_ gaussianCase, s state) float64 { return (math.Log(s.hyper[nuggetAt]) + 2) / 1.5 },
		},
		"the slope's prior": {
			change: func(_ *Network, opts *Options) { delete(opts.Priors, "index.log(area)") },
			prior: func(c gaussianCase, z float64) ([]float64, *mat.SymDense) {
				return c.prior(caseNugget, 0, c.surfaces[Index].columns[1].prior.sd*math.Exp(priorLogSD*z), areas)
			},
			z: func(c gaussianCase, s state) float64 {
				term := c.surfaces[Index].columns[1]
				return math.Log(s.priorSDs[1]/term.unit/term.prior.sd) / priorLogSD
			},
		},
		"a term": {
			change: func(net *Network, _ *Options) {
				net.Terms[Index] = []Term{{"log(area)", slices.Concat([]float64{math.NaN()}, areas[1:])}}
			},
			prior: func(c gaussianCase, z float64) ([]float64, *mat.SymDense) {
				return c.prior(caseNugget, caseSlopeMean, caseSlopeSD, slices.Concat([]float64{mean + sd*z}, areas[1:]))
			},
		},
	} {
		t.Run(name, func(t *testing.T) {
			c := newGaussianCase(t, unknown.change)
			var nodes, weights, truths, variances []float64
			for z := -5.0; z <= 5; z += 0.2 {
				posterior, logDensity := c.given(c.joint(unknown.prior(c, z)), -1)
				first := posterior.MarginalNormalSingle(0, nil)
				nodes = append(nodes, z)
				weights = append(weights, math.Exp(logDensity-z*z/2))
				truths = append(truths, first.Mu)
				variances = append(variances, first.Variance())
			}
			draws := c.sample(t, 10000)
			compare := func(what string, got []float64, mean, variance float64) {
				near(t, "mean of "+what, stat.Mean(got, nil), mean, 0.08*math.Sqrt(variance))
				near(t, "variance of "+what, stat.Variance(got, nil), variance, 0.1*variance)
			}
			truth, between := stat.PopMeanVariance(truths, weights)
			compare("the true value", trace(draws, func(d [3]state) float64 { return d[Index].truth[0] }), truth, between+stat.Mean(variances, weights))
			if unknown.z != nil {
				z, variance := stat.PopMeanVariance(nodes, weights)
				compare("z", trace(draws, func(d [3]state) float64 { return unknown.z(c, d[Index]) }), z, variance)
			}
		})
	}
}

func TestLeaveOneOutMatchesConditioningOnTheRest(t *testing.T) {
	const n = caseStations
	c := newGaussianCase(t, func(*Network, *Options) {})
	var means [3][]float64
	var covariances [3]triangle
	for k, draw := range c.sample(t, 1)[0] {
		means[k], covariances[k] = c.surfaces[k].marginalPrior(draw, c.distances)
	}
	got, err := predictEach(t.Context(), 0, c.errors, means, covariances)
	check(t, err)
	joint := c.joint(c.prior(caseNugget, caseSlopeMean, caseSlopeSD, c.net.Terms[Index][0].Values))
	for s := range n {
		want, _ := c.given(joint, s)
		mean := want.Mean(nil)
		var covariance mat.SymDense
		want.CovarianceMatrix(&covariance)
		for k := range 3 {
			near(t, "mean of the truth", got[s].Truth.Mean[k], mean[k*n+s], 1e-9)
			near(t, "mean of the record", got[s].Record.Mean[k], mean[3*n+k], 1e-9)
			for j := range 3 {
				near(t, "covariance of the truth", got[s].Truth.Covariance[k][j], covariance.At(k*n+s, j*n+s), 1e-9)
				near(t, "covariance of the record", got[s].Record.Covariance[k][j], covariance.At(3*n+k, 3*n+j), 1e-9)
			}
		}
	}
}
