// Package gauge is the frequency analysis of a single station.
package gauge

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"
	"strings"

	"gonum.org/v1/gonum/mat"

	"spate/internal/abc"
	"spate/internal/analysis/checkpoint"
	"spate/internal/analysis/model"
	"spate/internal/analysis/plan"
	"spate/internal/analysis/result"
	"spate/internal/analysis/stream"
	"spate/internal/analysis/surfacefit"
	"spate/internal/extremes/gev"
	"spate/internal/fault"
	"spate/internal/newton"
	"spate/internal/parallel"
	"spate/internal/seq"
	"spate/internal/version"
)

const (
	stationChains = 4
	// drawsPerESS sets the length of the chains. Exact draws are cheap, and the upper end of a rare level needs many.
	drawsPerESS = 8
)

// station is a frequency analysis under way.
type station struct {
	*plan.Plan
	result *result.Result
	// surfaces reads a GEV from the coefficients.
	surfaces *surfacefit.Reader
	// mode is the maximum of the likelihood steadied by the priors. Best is the plain maximum where
	// that is regular, and otherwise the mode.
	mode, best newton.Maximum
}

// Analyse is the frequency analysis of a plan that has one station.
func Analyse(ctx context.Context, p *plan.Plan) (*result.Result, error) {
	progress := p.Progress
	progress.Begin("Drawing from the exact posterior", 0)
	r := &result.Result{Spec: p.Spec, Data: p.Data, Version: version.String(), Frequency: &result.Frequency{}, InstructionSet: progress.InstructionSet()}
	s := &station{Plan: p, result: r}
	if err := s.maximise(); err != nil {
		return nil, err
	}
	chains := make([][][]float64, stationChains)
	err := parallel.For(ctx, p.Spec.Threads, len(chains), func(_, c int) (err error) {
		chains[c], err = walk(p.Margins, s.mode, min(drawsPerESS*p.Spec.ESS, 100_000)/stationChains, abc.Stream(p.Spec.Seed, stream.GaugeChains, c))
		return err
	})
	if err != nil {
		return nil, err
	}
	s.describe(chains)
	s.surfaces = surfacefit.NewReader(r)
	progress.Begin("Fitting by the other methods", 0.15)
	if err := s.compare(ctx, slices.Concat(chains...), progress); err != nil {
		return nil, err
	}
	progress.Begin("Checking the fit", checkpoint.SimulationTo)
	if err := s.check(ctx); err != nil {
		return nil, err
	}
	r.Warnings = p.Warnings
	return r, nil
}

func (s *station) maximise() (err error) {
	m := s.Margins
	if s.mode, err = m.Mode(); err != nil {
		return err
	}
	if s.best, err = newton.Maximise(m.IndependenceLogLik, s.mode.X); err != nil {
		return err
	}
	if s.result.Frequency.Regular = m.RegularAt(s.best); !s.result.Frequency.Regular {
		s.best = s.mode
	}
	return nil
}

// describe fills in the result's draws and parameters.
func (s *station) describe(chains [][][]float64) {
	r, m := s.result, s.Margins
	for _, x := range slices.Concat(chains...) {
		r.Draws = append(r.Draws, m.Theta(x))
	}
	r.Weights = slices.Repeat([]float64{1 / float64(len(r.Draws))}, len(r.Draws))
	covariance, whole := model.Inverse(s.best.NegHessian), s.model()
	for j, c := range m.Coefficients {
		at := c.Value(s.best.X)
		p := result.Parameter{
			Name: c.Name, Meaning: strings.TrimSuffix(c.Meaning, ", the same at every station"), Fixed: c.Contrast == nil,
			Estimate: at, Posterior: result.Summary{Mean: at, Lower: at, Median: at, Upper: at},
		}
		if !p.Fixed {
			on, sample := mat.NewVecDense(len(c.Contrast), c.Contrast), r.ParameterDraws(j)
			words, density := whole.MarginalPrior(j)
			p.StdErr, p.Posterior = math.Sqrt(max(0, mat.Inner(on, covariance, on))), result.Summarise(sample)
			p.Prior, p.PriorCurve = strings.Replace(words, "network", "record", 1), model.Tabulate(density, sample.Quantile(0), sample.Quantile(1), false)
		}
		r.Parameters = append(r.Parameters, p)
	}
	free, values := whole.Free(), make([][][]float64, len(chains))
	for i, theta := range r.Draws {
		c := i / len(chains[0])
		values[c] = append(values[c], seq.Pick(theta, free))
	}
	r.Chains = result.DescribeChains(make([]result.ChainQuantity, len(free)), values)
	r.Chains.Name(seq.Pick(r.Parameters, free))
	_, r.ESS = r.Chains.Worst()
}

// model returns the margins as a model without dependence.
func (s *station) model() *model.Model {
	return &model.Model{Dependence: &model.Dependence{}, Margins: s.Margins}
}

// reader returns the function that takes a quantity, in the year of the levels, from coordinates.
func (s *station) reader(q result.Quantity) func(x []float64) float64 {
	read, at := q.Reader(s.Data.Sign()), s.surfaces.Station(0, s.Spec.Year)
	return func(x []float64) float64 { return read(s.surfaces.Dist(at, s.Margins.Theta(x), surfacefit.Shift{})) }
}

// simulate returns margins that hold a record drawn at x.
func (s *station) simulate(x []float64, rng *rand.Rand) *model.Margins {
	m, trend := *s.Margins, s.result.HasTrend()
	record := make([]float64, m.Years)
	var d gev.Dist
	for t := range record {
		if t == 0 || trend {
			d = m.At(x, 0, t)
		}
		record[t] = d.FromGumbel(-math.Log(rng.ExpFloat64()))
	}
	m.Values = [][]float64{record}
	return &m
}

// walk returns n draws of one chain on the exact posterior of one station. It starts from a
// random point around the mode, so that chains which agree have earned it.
func walk(m *model.Margins, mode newton.Maximum, n int, rng *rand.Rand) ([][]float64, error) {
	approx, err := abc.NewGaussian(mode.X, model.Inverse(mode.NegHessian))
	if err != nil {
		return nil, err
	}
	logPosterior := func(x []float64) float64 { return m.LogLik(m.Values, x, nil) + m.LogPrior(x) }
	// A prior with hard ends may exclude the mode, so look further and further for a start.
	for try := range 5000 {
		if x := approx.Draw(rng, 1.5+float64(try)/500); logPosterior(x) > math.Inf(-1) {
			approx.Mean = x
			return abc.Metropolis(logPosterior, approx, n, 4*m.Len(), rng), nil
		}
	}
	return nil, fault.Inputf("prior", "prior: the station's values are impossible under these priors. Widen them.")
}
