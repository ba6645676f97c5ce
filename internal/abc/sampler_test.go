package abc

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"
)

// conjugateProblem has 20 normal values with mean 3 and variance 4, under a normal–inverse-χ² prior
// that pulls the mean well away from that. The posterior is Student's for the mean and inverse χ²
// for the variance. The cheap summary is the mean alone.
func conjugateProblem(t testing.TB) (p Problem, prior func(*rand.Rand, int) [][]float64, quantile [2]func(float64) float64) {
	const n, mu0, kappa0, nu0, variance0 = 20, 2, 5, 8, 4
	p, _ = normalProblem(t)
	p.LogPrior = func(x []float64) float64 {
		return -(nu0+1)*x[1] - (nu0*variance0+kappa0*(x[0]-mu0)*(x[0]-mu0))/(2*math.Exp(2*x[1]))
	}
	prior = func(rng *rand.Rand, n int) [][]float64 {
		draws := make([][]float64, n)
		for i := range draws {
			sd := math.Sqrt(nu0 * variance0 / distuv.ChiSquared{K: nu0, Src: rng}.Rand())
			draws[i] = []float64{mu0 + sd*rng.NormFloat64()/math.Sqrt(kappa0), math.Log(sd)}
		}
		return draws
	}
	p.Surrogate = &Problem{Observed: p.Observed, Simulate: p.Simulate, Metric: &Metric{Rows: [][]float64{{1, 0}}, Weights: []float64{1}}}
	squares := nu0*variance0 + (n-1)*4 + kappa0*n*(3-mu0)*(3-mu0)/float64(kappa0+n)
	return p, prior, [2]func(float64) float64{
		distuv.StudentsT{Mu: (kappa0*mu0 + n*3) / float64(kappa0+n), Sigma: math.Sqrt(squares / (nu0 + n) / (kappa0 + n)), Nu: nu0 + n}.Quantile,
		func(q float64) float64 { return math.Log(squares/distuv.ChiSquared{K: nu0 + n}.Quantile(1-q)) / 2 },
	}
}

// normalData is a normal sample of 20, as a whole data set.
func normalData(x []float64, rng *rand.Rand) []float64 {
	data := make([]float64, 20)
	for i := range data {
		data[i] = x[0] + math.Exp(x[1])*rng.NormFloat64()
	}
	return data
}

// wholeData returns the conjugate problem with the data for a summary, and the normal model as its auxiliary.
func wholeData(p Problem) (Problem, Auxiliary) {
	observed := normalData([]float64{0, 0}, Stream(1, 0, 0))
	mean, sd := stat.MeanStdDev(observed, nil)
	for i, y := range observed {
		observed[i] = 3 + 2*(y-mean)/sd
	}
	return Problem{Observed: observed, LogPrior: p.LogPrior, Simulate: Each(1, normalData)}, Auxiliary{
		Start: []float64{2, 1},
		LogLikelihood: func(data, phi []float64) float64 {
			var squares float64
			for _, y := range data {
				squares += (y - phi[0]) * (y - phi[0])
			}
			return -float64(len(data))*phi[1] - squares/(2*math.Exp(2*phi[1]))
		},
	}
}

func samplers(p Problem, prior func(*rand.Rand, int) [][]float64, s Settings) map[string]Sampler {
	return map[string]Sampler{
		"adaptive": Adaptive(s), "rejection": Rejection{s, prior}, "smc": SMC(s), "reverse": Reverse(s),
		"mcmc": MCMC{Settings: s}, "lazy mcmc": MCMC{Settings: s, Lazy: true},
		"synthetic":        Importance{s, Synthetic(p)},
		"synthetic pooled": Importance{s, PooledSynthetic(p)},
		"synthetic mcmc":   PseudoMarginal{s, Synthetic(p)},
	}
}

func TestEverySamplerFindsAKnownPosterior(t *testing.T) {
	p, prior, exact := conjugateProblem(t)
	s := Settings{Approx: spherical(t, 0.3, 3.2, 0.6), TargetESS: 10_000, Budget: 5_000_000, Keep: 0.1, Seed: 1, FirstRound: 1}
	check := func(name string, sampler Sampler, p Problem) {
		t.Run(name, func(t *testing.T) {
			posterior, err := sampler.Run(t.Context(), p)
			if err != nil {
				t.Fatal(err)
			}
			if !posterior.Converged || posterior.ESS < s.TargetESS {
				t.Errorf("settled %v, and worth %.0f", posterior.Converged, posterior.ESS)
			}
			checkQuantiles(t, posterior.Sample, 0, exact[0])
			checkQuantiles(t, posterior.Sample, 1, exact[1])
			if posterior.Table == nil || posterior.Table.Adjustment == NoAdjustment {
				return
			}
			// The kernel and the adjustment come after the simulations, so one table serves for all.
			for _, table := range []ReferenceTable{{Kernel: UniformKernel}, {Kernel: GaussianKernel}, {Adjustment: Heteroscedastic}, {Adjustment: Ridge}} {
				posterior.Table.Kernel, posterior.Table.Adjustment = table.Kernel, table.Adjustment
				t.Run(fmt.Sprintf("kernel %d adjustment %d", table.Kernel, table.Adjustment), func(t *testing.T) {
					sample := posterior.Table.Adjusted(p.LogPrior)
					checkQuantiles(t, sample, 0, exact[0])
					checkQuantiles(t, sample, 1, exact[1])
				})
			}
		})
	}
	for name, sampler := range samplers(p, prior, s) {
		check(name, sampler, p)
	}
	narrow := s
	narrow.Adjustment, narrow.Keep = NoAdjustment, 0.03
	check("adaptive unadjusted", Adaptive(narrow), p)
	check("rejection unadjusted", Rejection{narrow, prior}, p)
	whole, auxiliary := wholeData(p)
	scored, err := auxiliary.Scored(whole)
	if err != nil {
		t.Fatal(err)
	}
	check("abc-is", Adaptive(s), scored)
	likelihood, err := auxiliary.Likelihood(whole.Observed, 20)
	if err != nil {
		t.Fatal(err)
	}
	check("pdbil", Importance{s, likelihood}, whole)
}

// The lazy stage here holds back half of the target under a steep prior, so that any error in it would show.
func TestLazyMCMCHasTheTargetOfPlain(t *testing.T) {
	prior := distuv.Normal{Mu: 2, Sigma: 1}
	p := shiftProblem(t, func(x []float64) float64 { return prior.LogProb(x[0]) })
	p.Surrogate = &Problem{
		Observed: []float64{-9}, Metric: &Metric{Rows: [][]float64{{1}}, Weights: []float64{1}},
		Simulate: simulator(func(x []float64, _ *rand.Rand) []float64 { return x }),
	}
	s := Settings{Approx: spherical(t, 1, 1), Budget: 20_000, Keep: 0.4, Seed: 3, FirstRound: 1}
	const chains, edge = 32, 1.2
	for _, lazy := range []*lazyStage{nil, {edge + 9, make([]bool, chains), make([]bool, chains)}} {
		w, err := newPopulation(t.Context(), s, p, chains, 1000, s.Keep)
		if err != nil {
			t.Fatal(err)
		}
		w.lazy = lazy
		if err := w.advance(t.Context(), 300_000, nil); err != nil {
			t.Fatal(err)
		}
		// The target is the prior times the chance of landing within h.
		h := w.Table.Tolerance / p.Metric.Rows[0][0]
		var total, above float64
		for x := -6.0 + 0.0005; x < 8; x += 0.001 {
			density := prior.Prob(x) * (distuv.UnitNormal.CDF(h-x) - distuv.UnitNormal.CDF(-h-x))
			if total += density; x > edge {
				above += density
			}
		}
		steps := floats.Sum(weightsOf(w.Table.Rows))
		got := floats.Sum(weightsOf(slices.DeleteFunc(w.Table.Rows, func(r Row) bool { return r.Parameters[0] <= edge }))) / steps
		if math.Abs(got-above/total) > 0.02 {
			t.Errorf("lazy %v: %.3f of the steps lie beyond the surrogate tolerance, want %.3f", lazy != nil, got, above/total)
		}
	}
	plain, err := MCMC{Settings: s}.Run(t.Context(), p)
	if err != nil {
		t.Fatal(err)
	}
	if lazy, err := (MCMC{Settings: s, Lazy: true}).Run(t.Context(), p); err != nil || lazy.Table.Tolerance != plain.Table.Tolerance {
		t.Errorf("error %v, or another tolerance than plain MCMC's", err)
	}
}

func TestSamplersKeepToTheirBudgetsAndExtendWhatTheyDid(t *testing.T) {
	p, prior, _ := conjugateProblem(t)
	for _, s := range []Settings{{Budget: 12_345}, {Budget: 100_000, TargetESS: 300}} {
		s.Approx, s.Keep, s.FirstRound = spherical(t, 0.3, 2.8, 0.7), 0.1, 1
		extended := s
		extended.More = []int{5000}
		for name, sampler := range samplers(p, prior, s) {
			t.Run(fmt.Sprint(name, s.Budget), func(t *testing.T) {
				run := func(sampler Sampler) (draws [][]float64) {
					logged, cheap := p, *p.Surrogate
					logged.Simulate = func(ctx context.Context, b Batch) ([][]float64, error) {
						draws = append(draws, slices.DeleteFunc(slices.Clone(b.Parameters), func(x []float64) bool { return x == nil })...)
						return p.Simulate(ctx, b)
					}
					cheap.Simulate, logged.Surrogate = logged.Simulate, &cheap
					if posterior, err := sampler.Run(t.Context(), logged); err != nil || posterior.Simulations != len(draws) {
						t.Fatalf("error %v, or a count other than %d", err, len(draws))
					}
					return draws
				}
				first, second := run(sampler), run(samplers(p, prior, extended)[name])
				// A sampler stops when it cannot pay for a whole step, of which SMC's is the largest.
				if len(first) > s.Budget || s.TargetESS == 0 && len(first) < s.Budget-particles {
					t.Errorf("%d simulations on a budget of %d", len(first), s.Budget)
				}
				if more := len(second) - len(first); more > 5000 || more < 5000-particles || !reflect.DeepEqual(first, second[:len(first)]) {
					t.Errorf("the extension added %d simulations, or changed those before it", more)
				}
			})
		}
	}
}

func TestSamplersHonourTheProblemsDistance(t *testing.T) {
	p, prior, _ := conjugateProblem(t)
	p.Distance = func(summary []float64) float64 { return math.Abs(summary[0] - 3) }
	all := samplers(p, prior, Settings{Approx: spherical(t, 0.3, 2.8, 0.7), Budget: 10_000, Keep: 0.1, FirstRound: 1})
	for _, name := range []string{"adaptive", "rejection", "smc", "mcmc", "lazy mcmc"} {
		posterior, err := all[name].Run(t.Context(), p)
		if err != nil {
			t.Fatal(name, err)
		}
		if !slices.ContainsFunc(posterior.Table.Rows, func(r Row) bool { return p.Metric.Length(r.Offset) > 5*posterior.Table.Tolerance }) {
			t.Errorf("%s kept only what the metric finds near", name)
		}
	}
}

// The spread of the parameter grows with its summary, so a shift alone leaves too wide a posterior.
func TestHeteroscedasticAdjustmentCorrectsTheSpread(t *testing.T) {
	rng := Stream(8, 0, 0)
	table := ReferenceTable{Tolerance: 2, Kernel: UniformKernel}
	for range 20_000 {
		s := 4*rng.Float64() - 2
		table.add(Row{Parameters: []float64{s + math.Exp(s/2)*rng.NormFloat64()}, Offset: []float64{s}, Distance: math.Abs(s), Weight: 1})
	}
	for adjustment, want := range map[Adjustment]float64{Linear: math.Sinh(2) / 2, Heteroscedastic: 1} {
		table.Adjustment = adjustment
		if _, variance := Moments(table.adjustedDraws(), nil); math.Abs(variance.At(0, 0)/want-1) > 0.06 {
			t.Errorf("adjustment %d leaves a variance of %v, want %v", adjustment, variance.At(0, 0), want)
		}
	}
}

// Least squares on 40 useless summaries fits half of the variance of 80 rows.
func TestRidgeAdjustmentFitsLessNoise(t *testing.T) {
	rng := Stream(9, 0, 0)
	table := ReferenceTable{Tolerance: 2, Kernel: UniformKernel}
	for range 80 {
		table.add(Row{Parameters: []float64{rng.NormFloat64()}, Offset: spherical(t, 1, make([]float64, 40)...).Draw(rng, 1), Distance: 1, Weight: 1})
	}
	variance := func(a Adjustment) float64 {
		table.Adjustment = a
		_, v := Moments(table.adjustedDraws(), nil)
		return v.At(0, 0)
	}
	if linear, ridge, whole := variance(Linear), variance(Ridge), variance(NoAdjustment); ridge < 1.03*linear || ridge > whole {
		t.Errorf("variances %v, %v and %v are out of order", linear, ridge, whole)
	}
}

// The mean and the range's midpoint of normal values, as in Drovandi's figure 1.
func TestRegressionCorrectsTheReverseSampler(t *testing.T) {
	p := Problem{
		Observed: []float64{0, 0.4}, LogPrior: func([]float64) float64 { return 0 },
		Metric: &Metric{Rows: [][]float64{{1, 0}, {0, 1}}, Weights: []float64{1, 1}},
		Simulate: simulator(func(x []float64, rng *rand.Rand) []float64 {
			data := normalData([]float64{x[0], 0}, rng)
			return []float64{stat.Mean(data, nil), (slices.Min(data) + slices.Max(data)) / 2}
		}),
	}
	posterior, err := Reverse{Approx: spherical(t, 1, 0), TargetESS: 5000, Budget: 1_000_000, Keep: 1}.Run(t.Context(), p)
	if err != nil {
		t.Fatal(err)
	}
	checkQuantiles(t, posterior.Sample, 0, distuv.Normal{Sigma: 1 / math.Sqrt(20)}.Quantile)
	plain := posterior.Table.Unadjusted(p.LogPrior)
	if mean, _ := Moments(plain.Draws, plain.Weights); math.Abs(mean[0]-0.2) > 0.02 {
		t.Errorf("without the regression the mean is %v, want the summaries' own, 0.2", mean[0])
	}
}

func TestARegionCutsThePriorAndFeelsPressure(t *testing.T) {
	p := shiftProblem(t, func([]float64) float64 { return 0 })
	for sd, pressed := range map[float64]bool{1: false, 0.3: true} {
		region, cut := RegionAbout(spherical(t, sd, 0)), p
		sampler := Rejection{Settings: Settings{TargetESS: 5000, Budget: 1_000_000, Keep: 0.1}}
		cut.LogPrior, sampler.Prior = region.Truncate(p.LogPrior)
		posterior, err := sampler.Run(t.Context(), cut)
		if err != nil {
			t.Fatal(err)
		}
		if got := region.BoundaryMass(posterior.Sample); got > 0.02 != pressed {
			t.Errorf("a guess of width %v is under a pressure of %v", sd, got)
		}
		if !pressed {
			checkQuantiles(t, posterior.Sample, 0, distuv.UnitNormal.Quantile)
		}
	}
}

// BenchmarkLazyMCMC gives the time for each effective draw, where the full summary is an iterative fit
// and the cheap one is the sample's moments.
func BenchmarkLazyMCMC(b *testing.B) {
	p, _, _ := conjugateProblem(b)
	whole, auxiliary := wholeData(p)
	summarised := func(summary func(data []float64) []float64) Problem {
		return withPilot(b, Problem{
			Observed: summary(whole.Observed), LogPrior: p.LogPrior,
			Simulate: simulator(func(x []float64, rng *rand.Rand) []float64 { return summary(normalData(x, rng)) }),
		}, []float64{3, 0.7})
	}
	full := summarised(func(data []float64) []float64 {
		best, _ := auxiliary.Fit(auxiliary.Start, data)
		return best.X
	})
	cheap := summarised(func(data []float64) []float64 {
		return []float64{stat.Mean(data, nil), math.Log(stat.StdDev(data, nil))}
	})
	full.Surrogate = &cheap
	for _, lazy := range []bool{false, true} {
		b.Run(fmt.Sprint("lazy=", lazy), func(b *testing.B) {
			var ess float64
			for b.Loop() {
				posterior, err := MCMC{Settings: Settings{Approx: spherical(b, 0.3, 2.8, 0.7), Budget: 40_000, Keep: 0.1, FirstRound: 1}, Lazy: lazy}.Run(b.Context(), full)
				if err != nil {
					b.Fatal(err)
				}
				ess += posterior.ESS
			}
			b.ReportMetric(float64(b.Elapsed().Microseconds())/ess, "µs/draw")
		})
	}
}
