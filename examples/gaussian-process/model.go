package main

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"spate/internal/abc/composite"
	"spate/internal/newton"
)

// The design of section 4.1: sites are uniform on [0, length].
const sites, replicates, length = 20, 50, 20.0

// The coordinates are μ, log τ and log ω.
const mean, logSill, logRange = 0, 1, 2

var everyCoordinate = []int{mean, logSill, logRange}

// logPrior is N(0, 100) for μ, and inverse gamma with shape 0.1 and scale 1 for τ and ω.
func logPrior(x []float64) float64 {
	return -x[mean]*x[mean]/200 - 0.1*(x[logSill]+x[logRange]) - math.Exp(-x[logSill]) - math.Exp(-x[logRange])
}

// data are replicates of the process at sites in rising order.
type data struct {
	places []float64
	values [][]float64
}

// simulate draws a process of mean 0 and covariance exp(−h/ω). On a line it is a Markov chain.
func simulate(omega float64, n int, rng *rand.Rand) data {
	d := data{places: make([]float64, sites)}
	for i := range d.places {
		d.places[i] = length * rng.Float64()
	}
	slices.Sort(d.places)
	for range n {
		y := []float64{rng.NormFloat64()}
		for i := 1; i < sites; i++ {
			rho := math.Exp((d.places[i-1] - d.places[i]) / omega)
			y = append(y, rho*y[i-1]+math.Sqrt(1-rho*rho)*rng.NormFloat64())
		}
		d.values = append(d.values, y)
	}
	return d
}

// model is a product of the densities of pairs and of single sites. Its log is a quadratic form in
// the data, so one value costs the same however many replicates there are.
type model struct {
	places []float64
	// The pairs are those of sites at most reach apart in order, and inner is the power of the density
	// of each site but the two ends.
	reach int
	inner float64
	// each holds the replicates' statistics: 1, the values, their squares, and the pairs' products.
	each [][]float64
	// pooled is their sum.
	pooled []float64
}

const valuesAt, squaresAt, productsAt = 1, 1 + sites, 1 + 2*sites

func pairwise(d data) *model { return newModel(d, sites, 0) }

// full uses the Markov property: the joint density is that of neighbours over that of the inner sites.
func full(d data) *model { return newModel(d, 1, -1) }

func newModel(d data, reach int, inner float64) *model {
	m := &model{places: d.places, reach: reach, inner: inner}
	for _, y := range d.values {
		s := slices.Concat([]float64{1}, y, floats.MulTo(make([]float64, sites), y, y))
		for i := range y {
			for _, other := range y[i+1 : min(sites, i+1+reach)] {
				s = append(s, y[i]*other)
			}
		}
		if m.each = append(m.each, s); m.pooled == nil {
			m.pooled = make([]float64, len(s))
		}
		floats.Add(m.pooled, s)
	}
	return m
}

// form holds the inverses A of the densities' correlation matrices, and their log determinants, each
// summed. Or it holds the derivatives of those in log ω.
type form struct {
	// quadratic holds the weights of the squares and the products, and rows the row sums of A.
	quadratic     []float64
	rows          [sites]float64
	total, logDet float64
}

// addPair adds the block of A for sites i and j, which are pair k.
func (f *form) addPair(i, j, k int, diagonal, off float64) {
	f.quadratic[i] += diagonal
	f.quadratic[j] += diagonal
	f.quadratic[sites+k] = 2 * off
	f.rows[i] += diagonal + off
	f.rows[j] += diagonal + off
	f.total += 2 * (diagonal + off)
}

// squares returns (y − μ)ᵀA(y − μ), summed over the replicates whose statistics are s.
func (f *form) squares(s []float64, mu float64) float64 {
	return floats.Dot(f.quadratic, s[squaresAt:]) - 2*mu*floats.Dot(f.rows[:], s[valuesAt:squaresAt]) + mu*mu*f.total*s[0]
}

// evaluator is one chain's view of a model. It keeps the forms at the last ω, which Gibbs steps on μ and τ share.
type evaluator struct {
	*model
	logOmega    float64
	form, slope form
}

func (m *model) likelihood() composite.Likelihood {
	e := &evaluator{model: m, logOmega: math.NaN()}
	e.form.quadratic, e.slope.quadratic = make([]float64, len(m.pooled)-squaresAt), make([]float64, len(m.pooled)-squaresAt)
	return composite.Likelihood{Value: e.value, Scores: e.scores}
}

// count is how many values the densities of one replicate hold between them.
func (m *model) count() float64 { return 2*float64(len(m.pooled)-productsAt) + m.inner*(sites-2) }

func (e *evaluator) moveTo(logOmega float64) {
	e.logOmega, e.form, e.slope = logOmega, form{quadratic: e.form.quadratic}, form{quadratic: e.slope.quadratic}
	clear(e.form.quadratic[:sites])
	clear(e.slope.quadratic[:sites])
	for i := 1; i < sites-1; i++ {
		e.form.quadratic[i], e.form.rows[i], e.form.total = e.inner, e.inner, e.form.total+e.inner
	}
	// A pair's correlation is the product of those of the neighbours between, which saves most exponentials.
	var step [sites]float64
	rate, k := math.Exp(-logOmega), 0
	for i := 1; i < sites; i++ {
		step[i] = math.Exp((e.places[i-1] - e.places[i]) * rate)
	}
	for i := range sites - 1 {
		rho, det := 1.0, 1.0
		for j := i + 1; j < min(sites, i+1+e.reach); j++ {
			rho *= step[j]
			det *= 1 - rho*rho
			a := 1 / (1 - rho*rho)
			g := a * rho * (e.places[j] - e.places[i]) * rate // a·dρ/dlog ω
			e.form.addPair(i, j, k, a, -a*rho)
			e.slope.addPair(i, j, k, 2*a*g*rho, -a*g*(1+rho*rho))
			e.slope.logDet -= 2 * g * rho
			k++
		}
		e.form.logDet += math.Log(det)
	}
}

// value is the log-likelihood, less its term in 2π.
func (e *evaluator) value(_ context.Context, x []float64, _ []int) (float64, error) {
	if x[logRange] != e.logOmega {
		e.moveTo(x[logRange])
	}
	value := -(e.pooled[0]*(e.count()*x[logSill]+e.form.logDet) + e.form.squares(e.pooled, x[mean])*math.Exp(-x[logSill])) / 2
	if math.IsNaN(value) || math.IsInf(value, 0) {
		return math.Inf(-1), nil // A correlation has rounded to 1.
	}
	return value, nil
}

func (e *evaluator) scores(ctx context.Context, x []float64, block []int) (float64, [][]float64, error) {
	value, err := e.value(ctx, x, block)
	mu, precision := x[mean], math.Exp(-x[logSill])
	scores, all := make([][]float64, len(e.each)), make([]float64, 0, len(e.each)*len(block))
	for r, s := range e.each {
		for _, k := range block {
			switch k {
			case mean:
				all = append(all, precision*(floats.Dot(e.form.rows[:], s[valuesAt:squaresAt])-mu*e.form.total))
			case logSill:
				all = append(all, (precision*e.form.squares(s, mu)-e.count())/2)
			case logRange:
				all = append(all, -(precision*e.slope.squares(s, mu)+e.slope.logDet)/2)
			}
		}
		scores[r] = slices.Clip(all[r*len(block):])
	}
	return value, scores, err
}

// problem maximises the likelihood, and estimates H and J there.
func (m *model) problem(ctx context.Context) (composite.Problem, error) {
	l := m.likelihood()
	best, err := newton.Maximise(func(x, gradient []float64) (float64, error) {
		value, scores, err := l.Scores(ctx, x, everyCoordinate)
		clear(gradient)
		for _, score := range scores {
			floats.Add(gradient, score)
		}
		return value, err
	}, make([]float64, len(everyCoordinate)))
	if err != nil {
		return composite.Problem{}, err
	} else if !best.Converged {
		return composite.Problem{}, errors.New("the likelihood has no maximum")
	}
	_, scores, err := l.Scores(ctx, best.X, everyCoordinate)
	fit := composite.Fit{X: best.X, H: best.NegHessian, J: composite.Variability(scores)}
	return composite.Problem{NewLikelihood: m.likelihood, LogPrior: logPrior, Fit: fit}, err
}
