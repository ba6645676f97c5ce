package main

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"spate/internal/abc"
	"spate/internal/study"
)

// model is a shape of inclusion, with the paper's settings for it.
type model struct {
	name string
	cut  cut
	// truth is the paper's (λ₀, σ₀, ξ₀), from its preliminary analysis of the real measurements.
	truth []float64
	// lower and upper bound the uniform prior.
	lower, upper [3]float64
	// logLikelihood is nil where none is known.
	logLikelihood func(theta, sections []float64) float64
}

var (
	spheres    = model{"Spheres", cutSphere, []float64{30, 1.5, -0.05}, [3]float64{10, 0, -3}, [3]float64{80, 10, 3}, wicksell}
	ellipsoids = model{"Ellipsoids", cutEllipsoid, []float64{95, 1.9, -0.1}, [3]float64{60, 0, -3}, [3]float64{130, 10, 3}, nil}
	parameters = []string{"λ", "σ", "ξ"}
)

// The ways to a posterior, in the order in which [model.fit] takes them.
const (
	identity = iota
	identityAdjusted
	mahalanobis
	mahalanobisAdjusted
	exact
)

var methods = []string{"Identity", "Identity, adjusted", "Mahalanobis", "Mahalanobis, adjusted", "Exact"}

// The rounds of random numbers. The sampler has round 0.
const (
	pilotRound = iota + 1
	dataRound
	exactRound
)

// size is how much work a study does.
type size struct {
	simulations, dataSets int
	// keep is the share of the simulations that make a posterior.
	keep float64
}

// trial is one simulated data set, and its posterior by each method.
type trial struct {
	sections   []float64
	posteriors []abc.Sample
}

func (m model) logPrior(theta []float64) float64 {
	for k, x := range theta {
		if x <= m.lower[k] || x >= m.upper[k] {
			return math.Inf(-1)
		}
	}
	return 0
}

func (m model) drawPrior(rng *rand.Rand, n int) [][]float64 {
	draws, values := make([][]float64, n), make([][3]float64, n)
	for i := range draws {
		for k := range values[i] {
			values[i][k] = m.lower[k] + (m.upper[k]-m.lower[k])*rng.Float64()
		}
		draws[i] = values[i][:]
	}
	return draws
}

// memoise makes a simulator into a reference table. Runs of [abc.Rejection] with the same settings
// ask for the same batches whatever their data, so only the first run simulates.
func memoise(simulate abc.Simulator) abc.Simulator {
	table := map[[2]int][][]float64{}
	return func(ctx context.Context, b abc.Batch) (_ [][]float64, err error) {
		key := [2]int{b.First, len(b.Parameters)}
		if table[key] == nil {
			table[key], err = simulate(ctx, b)
		}
		return table[key], err
	}
}

// metrics returns the paper's two distances: with the identity for a covariance, and with that of
// 1,000 simulations at its preliminary values.
func (m model) metrics(ctx context.Context, simulate abc.Simulator) ([]*abc.Metric, error) {
	pilot, err := simulate(ctx, abc.Batch{Round: pilotRound, Parameters: slices.Repeat([][]float64{m.truth}, 1000)})
	if err != nil {
		return nil, err
	}
	plain, err := abc.Whitening(study.Diagonal(slices.Repeat([]float64{1}, len(pilot[0]))...), nil)
	if err != nil {
		return nil, err
	}
	scaled, err := abc.Mahalanobis(pilot, nil)
	return []*abc.Metric{plain, scaled}, err
}

// fit simulates data sets at the model's truth, and finds their posteriors from one reference table.
func (m model) fit(ctx context.Context, s size, seed uint64) ([]trial, error) {
	simulate := abc.Each(seed, func(theta []float64, rng *rand.Rand) []float64 { return summarise(m.cut.slice(theta, rng)) })
	metrics, err := m.metrics(ctx, simulate)
	if err != nil {
		return nil, err
	}
	sampler := abc.Rejection{
		Settings: abc.Settings{Budget: s.simulations, Keep: s.keep, Kernel: abc.UniformKernel, Adjustment: abc.Linear, Seed: seed},
		Prior:    m.drawPrior,
	}
	problem := abc.Problem{LogPrior: m.logPrior, Simulate: memoise(simulate)}
	trials := make([]trial, s.dataSets)
	for i := range trials {
		t := &trials[i]
		t.sections = m.cut.slice(m.truth, abc.Stream(seed, dataRound, i))
		problem.Observed = summarise(t.sections)
		for _, problem.Metric = range metrics {
			if err := ctx.Err(); err != nil {
				return nil, err
			}
			posterior, err := sampler.Run(ctx, problem)
			if err != nil {
				return nil, err
			}
			t.posteriors = append(t.posteriors, posterior.Table.Unadjusted(m.logPrior), posterior.Sample)
		}
		if m.logLikelihood != nil {
			sample, err := m.exactPosterior(t.sections, abc.Stream(seed, exactRound, i))
			if err != nil {
				return nil, err
			}
			t.posteriors = append(t.posteriors, sample)
		}
	}
	return trials, nil
}

// exactPosterior draws from the posterior given all the sections, not only their summaries.
func (m model) exactPosterior(sections []float64, rng *rand.Rand) (abc.Sample, error) {
	const draws, thin = 2000, 3
	guess, err := abc.NewGaussian(m.truth, study.Diagonal(9, 0.04, 0.01))
	if err != nil {
		return abc.Sample{}, err
	}
	logPosterior := func(theta []float64) float64 {
		if outside := m.logPrior(theta); outside < 0 {
			return outside
		}
		return m.logLikelihood(theta, sections)
	}
	return abc.Sample{Draws: abc.Metropolis(logPosterior, guess, draws, thin, rng), Weights: slices.Repeat([]float64{1.0 / draws}, draws)}, nil
}
