package analysis

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"
	"strings"

	"gonum.org/v1/gonum/mat"

	"spate/internal/abc"
	"spate/internal/analysis/stream"
	"spate/internal/extremes/gev"
	"spate/internal/fault"
	"spate/internal/newton"
	"spate/internal/parallel"
	"spate/internal/seq"
	"spate/internal/version"
)

// Frequency is what the analysis of one station has beside the exact posterior, which is in the [Result] itself.
//
// It is stored with encoding/gob: add fields freely, but never rename or retype one.
type Frequency struct {
	// Fits has every method, the exact posterior first.
	Fits []FrequencyFit
	// CurvePeriods are the return periods of each fit's Curve.
	CurvePeriods []float64
	// Regular is false where the likelihood has no regular maximum. The estimates among
	// [Result.Parameters] are then steadied by the priors.
	Regular bool
	// Influence is nil where the record was not checked, or is too short to lose a year.
	Influence *Influence
}

// FrequencyFit is what one method makes of the record.
type FrequencyFit struct {
	// Name is the method's word in files, and Label its words on a page.
	Name, Label string
	// Note says why there are no Levels, or else what limits them. It may be empty.
	Note string
	// Rough is true where the method is shown for comparison, and is not expected to agree.
	Rough bool
	// Levels has an entry for each of the run's periods. A Median is the estimate, for a method that has no posterior.
	Levels []Interval
	Curve  []float64
	// Parameters has an entry for each of ParameterNames. Those of a GEV are for the year of the levels.
	ParameterNames []string
	Parameters     []Interval
	// Draws holds equally weighted draws of the location, the scale and the shape, for a Bayesian method.
	Draws [3][]float64
	// Simulations is 0 but for ABC, and ESS is 0 but for a Bayesian method.
	Simulations int
	ESS         float64
}

// Influence is the return level with and without the rarest value of the record.
type Influence struct {
	Year          int
	Value, Period float64
	With, Without Interval
}

// The names of the methods of a frequency analysis, besides [ExactPosterior].
const (
	LikelihoodFit    = "maximum-likelihood"
	LMomentsFit      = "l-moments"
	GumbelFit        = "gumbel"
	LogPearsonFit    = "log-pearson-3"
	ABCLikelihoodFit = "abc-maximum-likelihood"
	ABCLMomentsFit   = "abc-l-moments"
	ABCOrderFit      = "abc-order-statistics"
	ABCDataFit       = "abc-data"
)

const (
	stationChains = 4
	// drawsPerESS sets the length of the chains. Exact draws are cheap, and the upper end of a rare level needs many.
	drawsPerESS = 8
)

// station is a frequency analysis under way.
type station struct {
	*plan
	result *Result
	// mode is the maximum of the likelihood steadied by the priors. Best is the plain maximum where
	// that is regular, and otherwise the mode.
	mode, best newton.Maximum
}

// analyseStation is the frequency analysis of a plan that has one station.
func (p *plan) analyseStation(ctx context.Context, progress *tracker) (*Result, error) {
	progress.begin("Drawing from the exact posterior", 0)
	r := &Result{Spec: p.spec, Data: p.data, Version: version.String(), Frequency: &Frequency{}, InstructionSet: progress.instructionSet()}
	s := &station{plan: p, result: r}
	if err := s.maximise(); err != nil {
		return nil, err
	}
	chains := make([][][]float64, stationChains)
	err := parallel.For(ctx, p.spec.Threads, len(chains), func(_, c int) (err error) {
		chains[c], err = p.margins.walk(s.mode, min(drawsPerESS*p.spec.ESS, 100_000)/stationChains, abc.Stream(p.spec.Seed, stream.GaugeChains, c))
		return err
	})
	if err != nil {
		return nil, err
	}
	s.describe(chains)
	progress.begin("Fitting by the other methods", 0.15)
	if err := s.compare(ctx, slices.Concat(chains...), progress); err != nil {
		return nil, err
	}
	progress.begin("Checking the fit", simulationTo)
	if err := s.check(ctx); err != nil {
		return nil, err
	}
	r.Warnings = p.warnings
	return r, nil
}

func (s *station) maximise() (err error) {
	m := s.margins
	if s.mode, err = m.mode(); err != nil {
		return err
	}
	if s.best, err = newton.Maximise(m.logLik, s.mode.X); err != nil {
		return err
	}
	if s.result.Frequency.Regular = m.regularAt(s.best); !s.result.Frequency.Regular {
		s.best = s.mode
	}
	return nil
}

// describe fills in the result's draws and parameters.
func (s *station) describe(chains [][][]float64) {
	r, m := s.result, s.margins
	for _, x := range slices.Concat(chains...) {
		r.Draws = append(r.Draws, m.theta(x))
	}
	r.Weights = slices.Repeat([]float64{1 / float64(len(r.Draws))}, len(r.Draws))
	covariance, whole := inverse(s.best.Curvature), s.model()
	for j, c := range m.coefficients {
		at := c.value(s.best.X)
		p := Parameter{
			Name: c.name, Meaning: strings.TrimSuffix(c.meaning, ", the same at every station"), Fixed: c.on == nil,
			Estimate: at, Posterior: Summary{Mean: at, Lower: at, Median: at, Upper: at},
		}
		if !p.Fixed {
			on, sample := mat.NewVecDense(len(c.on), c.on), r.ParameterDraws(j)
			words, density := whole.marginalPrior(j)
			p.StdErr, p.Posterior = math.Sqrt(max(0, mat.Inner(on, covariance, on))), summarise(sample)
			p.Prior, p.PriorCurve = strings.Replace(words, "network", "record", 1), tabulate(density, sample.Quantile(0), sample.Quantile(1), false)
		}
		r.Parameters = append(r.Parameters, p)
	}
	free, values := whole.free(), make([][][]float64, len(chains))
	for i, theta := range r.Draws {
		c := i / len(chains[0])
		values[c] = append(values[c], seq.Pick(theta, free))
	}
	r.Chains = describeChains(make([]ChainQuantity, len(free)), values)
	r.Chains.name(seq.Pick(r.Parameters, free))
	_, r.ESS = r.Chains.Worst()
}

// model returns the margins as a model without dependence.
func (s *station) model() *model { return &model{dependence: &dependence{}, margins: s.margins} }

// reader returns the function that takes a quantity, in the year of the levels, from coordinates.
func (s *station) reader(q Quantity) func(x []float64) float64 {
	value := s.result.stationValue(0, q)
	return func(x []float64) float64 { return value(gevDraw{coefficients: s.margins.theta(x)}) }
}

// simulate returns margins that hold a record drawn at x.
func (s *station) simulate(x []float64, rng *rand.Rand) *margins {
	m, trend := *s.margins, s.result.HasTrend()
	record := make([]float64, m.Years)
	var d gev.Dist
	for t := range record {
		if t == 0 || trend {
			d = m.At(x, 0, t)
		}
		record[t] = d.FromGumbel(-math.Log(rng.ExpFloat64()))
	}
	m.values = [][]float64{record}
	return &m
}

// regularAt reports whether a search ended at a maximum of one station's likelihood that can be trusted.
// Below −0.5 the likelihood is not regular, and above 1 the estimate is a fluke of a short record.
func (m *margins) regularAt(best newton.Maximum) bool {
	shape := m.At(best.X, 0, m.Years/2).Shape
	return best.Converged && shape >= -0.5 && shape <= 1
}

// walk returns n draws of one chain on the exact posterior of one station. It starts from a
// random point around the mode, so that chains which agree have earned it.
func (m *margins) walk(mode newton.Maximum, n int, rng *rand.Rand) ([][]float64, error) {
	guess, err := abc.NewGaussian(mode.X, inverse(mode.Curvature))
	if err != nil {
		return nil, err
	}
	logPosterior := func(x []float64) float64 { return m.LogLik(m.values, x, nil) + m.logPrior(x) }
	// A prior with hard ends may exclude the mode, so look further and further for a start.
	for try := range 5000 {
		if x := guess.Draw(rng, 1.5+float64(try)/500); logPosterior(x) > math.Inf(-1) {
			guess.Mean = x
			return abc.Metropolis(logPosterior, guess, n, 4*m.Len(), rng), nil
		}
	}
	return nil, fault.Inputf("prior", "prior: the station's values are impossible under these priors. Widen them.")
}
