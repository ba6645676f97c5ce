package abc

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat/distuv"

	"spate/internal/weighted"
)

// simulator makes a [Simulator] of a function that simulates one summary.
func simulator(one func(x []float64, rng *rand.Rand) []float64) Simulator {
	return func(_ context.Context, b Batch) ([][]float64, error) {
		summaries := make([][]float64, len(b.Parameters))
		for i, x := range b.Parameters {
			if x != nil {
				summaries[i] = one(x, Stream(99, b.Round, b.First+i))
			}
		}
		return summaries, nil
	}
}

func withPilot(t testing.TB, p Problem, at []float64) Problem {
	t.Helper()
	pilot, err := p.Simulate(t.Context(), Batch{Parameters: slices.Repeat([][]float64{at}, 500)})
	if err == nil {
		p.Metric, err = Mahalanobis(pilot, nil)
	}
	if err != nil {
		t.Fatal(err)
	}
	return p
}

func spherical(t testing.TB, sd float64, mean ...float64) *Gaussian {
	t.Helper()
	covariance := mat.NewSymDense(len(mean), nil)
	for i := range mean {
		covariance.SetSym(i, i, sd*sd)
	}
	g, err := NewGaussian(mean, covariance)
	if err != nil {
		t.Fatal(err)
	}
	return g
}

// normalProblem has 20 normal values with mean 3 and variance 4, and a flat prior on the mean and
// the log standard deviation. The posterior is then Student's for one and inverse χ² for the other.
func normalProblem(t testing.TB) (p Problem, quantile [2]func(float64) float64) {
	const n = 20
	p = Problem{
		Observed: []float64{3, math.Log(2)},
		LogPrior: func([]float64) float64 { return 0 },
		Simulate: simulator(func(x []float64, rng *rand.Rand) []float64 {
			chi := distuv.ChiSquared{K: n - 1, Src: rng}.Rand()
			return []float64{x[0] + math.Exp(x[1])*rng.NormFloat64()/math.Sqrt(n), x[1] + math.Log(chi/(n-1))/2}
		}),
	}
	return withPilot(t, p, p.Observed), [2]func(float64) float64{
		distuv.StudentsT{Mu: 3, Sigma: 2 / math.Sqrt(n), Nu: n - 1}.Quantile,
		func(q float64) float64 { return math.Log(4*(n-1)/distuv.ChiSquared{K: n - 1}.Quantile(1-q)) / 2 },
	}
}

// checkQuantiles holds three quantiles of coordinate k to within 4% of the exact interval's width.
func checkQuantiles(t *testing.T, s Sample, k int, exact func(float64) float64) {
	t.Helper()
	sample := make(weighted.Sample, len(s.Draws))
	for i, x := range s.Draws {
		sample[i] = weighted.Value{X: x[k], Weight: s.Weights[i]}
	}
	for _, q := range []float64{0.025, 0.5, 0.975} {
		if got, want := sample.Quantile(q), exact(q); math.Abs(got-want) > 0.04*(exact(0.975)-exact(0.025)) {
			t.Errorf("coordinate %d, quantile %v: %.4f, want %.4f", k, q, got, want)
		}
	}
}

func TestAdaptiveFindsAKnownPosteriorFromAPoorGuess(t *testing.T) {
	p, exact := normalProblem(t)
	for name, guess := range map[string]*Gaussian{"narrow and off": spherical(t, 0.1, 3.6, 0.4), "wide": spherical(t, 1.5, 3, 0.7)} {
		t.Run(name, func(t *testing.T) {
			posterior, err := Adaptive{Approx: guess, TargetESS: 10_000, Budget: 5_000_000, Keep: 0.15, Seed: 1, FirstRound: 1}.Run(t.Context(), p)
			if err != nil || !posterior.Converged || posterior.ESS < 10_000 {
				t.Fatalf("error %v, posterior %.200s", err, fmt.Sprint(posterior))
			}
			checkQuantiles(t, posterior.Sample, 0, exact[0])
			checkQuantiles(t, posterior.Sample, 1, exact[1])
		})
	}
}

func shiftProblem(t *testing.T, logPrior func([]float64) float64) Problem {
	return withPilot(t, Problem{
		Observed: []float64{0}, LogPrior: logPrior,
		Simulate: simulator(func(x []float64, rng *rand.Rand) []float64 { return []float64{x[0] + rng.NormFloat64()} }),
	}, []float64{0})
}

func TestAdaptiveAppliesThePrior(t *testing.T) {
	unit := distuv.UnitNormal
	for name, c := range map[string]struct {
		logPrior func(float64) float64
		exact    func(float64) float64
	}{
		"normal":    {distuv.Normal{Mu: 2, Sigma: 1}.LogProb, distuv.Normal{Mu: 1, Sigma: math.Sqrt(0.5)}.Quantile},
		"truncated": {distuv.Uniform{Min: 1, Max: 50}.LogProb, func(q float64) float64 { return unit.Quantile(1 - (1-q)*unit.Survival(1)) }},
	} {
		t.Run(name, func(t *testing.T) {
			p := shiftProblem(t, func(x []float64) float64 { return c.logPrior(x[0]) })
			posterior, err := Adaptive{Approx: spherical(t, 1, 0), TargetESS: 10_000, Budget: 5_000_000, Keep: 0.15, Seed: 2, FirstRound: 1}.Run(t.Context(), p)
			if err != nil {
				t.Fatal(err)
			}
			checkQuantiles(t, posterior.Sample, 0, c.exact)
		})
	}
}

func TestAdaptiveSpendsExactlyItsBudget(t *testing.T) {
	p, _ := normalProblem(t)
	posterior, err := Adaptive{Approx: spherical(t, 0.3, 3, 0.7), Budget: 12_345, Keep: 0.15, FirstRound: 1}.Run(t.Context(), p)
	if err != nil || posterior.Simulations != 12_345 {
		t.Errorf("%+v, %v", posterior, err)
	}
}

func TestAdaptiveRefusesAPriorThatTheDataExclude(t *testing.T) {
	p := shiftProblem(t, func(x []float64) float64 { return distuv.Uniform{Min: 40, Max: 41}.LogProb(x[0]) })
	if _, err := (Adaptive{Approx: spherical(t, 1, 0), TargetESS: 500, Budget: 50_000, Keep: 0.15, FirstRound: 1}).Run(t.Context(), p); !errors.Is(err, ErrNoDraws) {
		t.Errorf("got %v", err)
	}
}

func TestMahalanobisWhitensAndDropsWhatIsRedundant(t *testing.T) {
	rng := Stream(3, 0, 0)
	summaries := make([][]float64, 300)
	for i := range summaries {
		a, b := rng.NormFloat64(), rng.NormFloat64()
		summaries[i] = []float64{3*a + b, 7, 1e6 * a, a + 0.1*b}
	}
	m, err := Mahalanobis(summaries, nil)
	if err != nil {
		t.Fatal(err)
	}
	for i, s := range summaries {
		summaries[i] = m.Whiten(s)
	}
	if _, covariance := Moments(summaries, nil); !mat.EqualApprox(covariance, mat.NewDiagDense(2, []float64{1, 1}), 1e-9) {
		t.Errorf("whitened covariance\n%v", mat.Formatted(covariance))
	}
}

func TestParetoFitFindsTheShape(t *testing.T) {
	for _, shape := range []float64{-0.2, 0.3, 0.9} {
		excess := make([]float64, 1000)
		for i := range excess {
			excess[i] = 2 * (math.Pow(1-(float64(i)+0.5)/1000, -shape) - 1) / shape
		}
		if got, scale := fitPareto(excess); math.Abs(got-shape) > 0.02 || math.Abs(scale-2) > 0.05 {
			t.Errorf("shape %v and scale %v, want %v and 2", got, scale, shape)
		}
	}
}

func TestOneStrayRatioDoesNotRuinTheSample(t *testing.T) {
	rng := Stream(4, 0, 0)
	ratios := make([]float64, 2000)
	for i := range ratios {
		ratios[i] = math.Exp(0.5 * rng.NormFloat64())
	}
	clean := weighted.ESS(ratios)
	ratios[0] = 1e6
	smoothRatios(ratios)
	if got := weighted.ESS(ratios); got < 0.9*clean {
		t.Errorf("ESS %v, against %v without the stray", got, clean)
	}
}

func TestMetropolisFindsAKnownDistribution(t *testing.T) {
	target := distuv.Gamma{Alpha: 3, Beta: 2}
	draws := Metropolis(func(x []float64) float64 { return target.LogProb(x[0]) }, spherical(t, 20, 5), 20_000, 4, Stream(5, 0, 0))
	checkQuantiles(t, Sample{Draws: draws, Weights: slices.Repeat([]float64{1}, len(draws))}, 0, target.Quantile)
}

func TestRanksAreUniformOnlyForTheRightSimulator(t *testing.T) {
	p := shiftProblem(t, func([]float64) float64 { return 0 })
	posterior, err := Adaptive{Approx: spherical(t, 1, 0), TargetESS: 1500, Budget: 100_000, Keep: 0.15, FirstRound: 1}.Run(t.Context(), p)
	if err != nil {
		t.Fatal(err)
	}
	central := func() (share float64) {
		ranks := posterior.Table.Ranks(300)[0]
		for _, r := range ranks {
			if r > 0.25 && r < 0.75 {
				share += 1 / float64(len(ranks))
			}
		}
		return share
	}
	if got := central(); math.Abs(got-0.5) > 0.09 {
		t.Errorf("%v of the ranks lie in the middle half", got)
	}
	// Parameters that spread more the further their summary is from the data defeat a linear adjustment.
	for _, r := range posterior.Table.Rows {
		out := r.Distance / posterior.Table.Tolerance
		r.Parameters[0] *= out * out * out
	}
	if got := central(); got < 0.65 {
		t.Errorf("%v of the ranks lie in the middle half, though the posteriors are too wide", got)
	}
}

// The first parameter is its summary plus a bowl in nine others, which a plane cannot follow.
func TestAdjustmentFollowsACurvedRegression(t *testing.T) {
	const dimension, bowl = 10, 0.1
	rng := Stream(6, 0, 0)
	table := ReferenceTable{Tolerance: 2.2}
	for range 100_000 {
		offset := make([]float64, dimension)
		for k := range offset {
			offset[k] = rng.NormFloat64()
		}
		x := offset[0] + bowl*floats.Dot(offset[1:], offset[1:]) + 0.5*rng.NormFloat64()
		table.add(Row{Parameters: []float64{x}, Offset: offset, Distance: floats.Norm(offset, 2), Weight: 1})
	}
	// A plane would leave the bowl's mean over the shell, about 0.27.
	if mean, _ := Moments(table.adjustedDraws(), table.kernel()); math.Abs(mean[0]) > 0.05 {
		t.Errorf("the adjusted draws have mean %v, want 0", mean[0])
	}
}

// Two summaries share their noise, so least squares reads the parameter from their slight difference.
func TestProjectionDoesNotExtrapolateFromAContrast(t *testing.T) {
	rng := Stream(7, 0, 0)
	var summaries, parameters [][]float64
	for range 2000 {
		x, noise := rng.NormFloat64(), 3*rng.NormFloat64()
		summaries, parameters = append(summaries, []float64{x + noise, noise}), append(parameters, []float64{x})
	}
	typical, wild := []float64{2, 1}, []float64{5, -5}
	if got := Project(summaries, parameters, typical).Apply(typical)[0]; math.Abs(got-1) > 0.2 {
		t.Errorf("typical summaries project to %v, want 1", got)
	}
	if got := Project(summaries, parameters, wild).Apply(wild)[0]; got > 3 {
		t.Errorf("wild summaries project to %v, outside the simulations", got)
	}
}
