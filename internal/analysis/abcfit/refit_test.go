package abcfit

import (
	"math"
	"reflect"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"spate/internal/abc"
	"spate/internal/analysis/analysistest"
	"spate/internal/analysis/checkpoint"
	"spate/internal/analysis/model"
	"spate/internal/analysis/plan"
	"spate/internal/analysis/spec"
	"spate/internal/analysis/stream"
	"spate/internal/dataset"
	"spate/internal/extremes/block"
	"spate/internal/kernel"
)

// fitted returns the plan of some settings and its pairwise fit.
func fitted(t testing.TB, d *dataset.Dataset, settings string) (*plan.Plan, *model.Model) {
	t.Helper()
	p, err := plan.New(d, analysistest.SpecOf(t, settings))
	if err != nil {
		t.Fatal(err)
	}
	margins := p.Margins
	if ranks, ok := p.Fitter.(plan.RankFitter); ok {
		if margins, err = ranks.Hold(t.Context()); err != nil {
			t.Fatal(err)
		}
	}
	models, err := p.FitCandidates(t.Context(), margins)
	if err != nil {
		t.Fatal(err)
	}
	return p, models[0]
}

func problemFor(t testing.TB, d *dataset.Dataset, settings string) *abcProblem {
	t.Helper()
	p, m := fitted(t, d, settings)
	q, err := newProblem(t.Context(), p, m, &checkpoint.Tracker{})
	if err != nil {
		t.Fatal(err)
	}
	return q
}

// simulatedValues returns a block of data sets at x on the scale of the data, with their summaries.
// The engine's reference margins must be those of its anchor.
func simulatedValues(e *engine, x []float64) (values [][][]float64, summaries [][]float64) {
	w := &worker{summariser: e.summariser.clone(), simulate: e.newSimulator(), block: block.New(e.pattern)}
	b := abc.Batch{Round: stream.Check, Parameters: slices.Repeat([][]float64{x}, kernel.Lanes)}
	summaries = e.simulateBlock(w, b, wanted(b))
	_, reference := e.model.Split(e.config.Anchor)
	for lane := range kernel.Lanes {
		u := w.block.Lane(lane)
		for s, series := range u {
			for year, v := range series {
				series[year] = e.model.Margins.At(reference, s, year).FromGumbel(v)
			}
		}
		values = append(values, u)
	}
	return values, summaries
}

// networkUnder returns the sample's stations with gaps, and values from a model at the dependence
// coordinates that start its fit with storms a little smaller than the network.
func networkUnder(t testing.TB, settings string) *dataset.Dataset {
	t.Helper()
	d := analysistest.SimulatedSample(t)
	p, m := fitted(t, d, settings+" pairs=2")
	x := slices.Concat(m.Dependence.Starts()[4], m.MarginsMode)
	e, err := newEngine(p, m, spec.ABCScore, x, &checkpoint.Tracker{})
	if err != nil {
		t.Fatal(err)
	}
	values, _ := simulatedValues(e, x)
	d.Values = values[0]
	for s, series := range d.Values {
		for year := range s % 5 {
			series[(7*s+year)%len(series)] = math.NaN()
		}
	}
	return d
}

// The reference is the search of package pairwise, in double precision and with no interpolation.
func TestRefitsFindThePairwiseMaximumAndItsLoss(t *testing.T) {
	for _, c := range []struct{ model, margins string }{
		{"dependence=smith", "loc=1+x+y+year scale=1+x scale-link=log"},
		{"dependence=smith fix=cov12=0", "margins=at-site"},
		{"dependence=schlather", "loc=1+x loc-link=log scale-link=identity"},
		{"dependence=brown-resnick", "shape=1+y"},
		{"dependence=extremal-t correlation=powered-exponential", ""},
	} {
		t.Run(c.model+" "+c.margins, func(t *testing.T) {
			e := problemFor(t, networkUnder(t, c.model), c.model+" "+c.margins+" method=abc-il simulations=2000 pairs=12").engine
			m, n := e.model, len(e.config.Anchor)
			if !m.Regular() {
				t.Fatal("the fit is irregular, so the priors have a part in the estimates")
			}
			start, weight := e.observed[:n], m.Likelihood.Reuse()
			observed := *m.Likelihood
			if e.summariser.ranked {
				u := e.summariser.summary.(*refitSummary).observed.Lane(0)
				observed.Values, observed.Margins = u, &model.GumbelMargins(u).Margins
			}
			top, _, _ := observed.Yearly(t.Context(), start)
			values, summaries := simulatedValues(e, m.Fit.X)
			var compared int
			for lane, summary := range summaries[:6] {
				l := *m.Likelihood
				l.Values = values[lane]
				best, err := l.Maximise(t.Context(), [][]float64{start})
				if err != nil {
					t.Fatal(err)
				}
				if dependence := len(m.Dependence.Free); floats.Distance(best.X[:dependence], m.Fit.X[:dependence], math.Inf(1)) > refitReach {
					continue
				}
				compared++
				value, _, _ := l.Yearly(t.Context(), summary[:n])
				// This is the distance from the maximum in the unit of the tolerance, which the search only estimates.
				if short := math.Sqrt(2 * math.Abs(best.Value-value) / weight); !(short < 3*refitTolerance) {
					t.Errorf("lane %d: the estimate %.3f is %.3f from the maximum %.3f", lane, summary[:n], short, best.X)
				}
				value, _, _ = observed.Yearly(t.Context(), summary[:n])
				loss := top - value
				_, coefficients := m.Split(summary[:n])
				if u := slices.Concat(m.Margins.GumbelScale(coefficients)...); slices.Contains(u, block.MinU) || slices.Contains(u, block.MaxU) {
					// The kernels' bounds cut off an observed value, and with it a part of the loss.
					if !(summary[n] > weight && summary[n] < 1.01*loss) {
						t.Errorf("lane %d: the loss is %g, of %g in all", lane, summary[n], loss)
					}
				} else if !(math.Abs(summary[n]-loss) < 0.01*loss) {
					t.Errorf("lane %d: the loss is %g, want %g", lane, summary[n], loss)
				}
			}
			if compared < 4 {
				t.Errorf("only %d maxima lie within reach", compared)
			}
		})
	}
}

// The surface −Σ cosh(x − peak) is far from quadratic, and has no gradient beyond 4.
func TestBFGSRecoversFromAPoorCurvature(t *testing.T) {
	peak := []float64{2, -1, 3}
	for _, size := range []float64{0.02, 1, 50} {
		c := newBFGS(make([]float64, 3), mat.DenseCopyOf(mat.NewDiagDense(3, []float64{size, size, size})).RawMatrix().Data, 1, 1e-10)
		for steps := 0; c.trial != nil && steps < 60; steps++ {
			var gradient []float64
			for k, x := range c.trial {
				gradient = append(gradient, -math.Sinh(x-peak[k]))
			}
			if floats.Max(c.trial) > 4 {
				gradient = nil
			}
			c.take(gradient)
		}
		if c.trial != nil || !floats.EqualApprox(c.x, peak, 1e-4) {
			t.Errorf("from an inverse curvature of %g, the search stands at %v", size, c.x)
		}
	}
}

// A draw's summary must not depend on its lane, on its neighbours, or on who simulates it.
func TestSkippedDrawsAndWorkersChangeNoSummary(t *testing.T) {
	d := analysistest.SimulatedSample(t)
	for _, settings := range []string{
		"dependence=smith",
		"dependence=smith margins=at-site",
		"dependence=schlather method=abc-il",
		"dependence=smith method=abc-cp margins=at-site",
		"dependence=smith method=abc-ec summary=groups groups=10",
	} {
		t.Run(settings, func(t *testing.T) {
			settings += " sampler=lazy-mcmc simulations=2000 pairs=6"
			q := problemFor(t, d, settings)
			all := abc.Proposals(q.approx, 1, stream.Sampler, 5, 60)
			some := abc.Batch{Round: all.Round, First: all.First, Parameters: make([][]float64, 60)}
			for i := 1; i < 60; i += 3 {
				some.Parameters[i] = all.Parameters[i]
			}
			executor, err := NewExecutor(d, analysistest.SpecOf(t, settings))
			if err != nil {
				t.Fatal(err)
			}
			store := analysistest.NewMemoryStore(executor)
			for _, problem := range []*abc.Problem{&q.Problem, q.Surrogate} {
				q.engine.checkpoints = nil
				performed := store.Performed
				want, err := problem.Simulate(t.Context(), all)
				if err != nil || store.Performed != performed || slices.ContainsFunc(want, func(s []float64) bool { return len(s) != len(problem.Observed) }) {
					t.Fatalf("simulating without a store gave %v, %v", want, err)
				}
				for i, x := range some.Parameters {
					if x == nil {
						want[i] = nil
					}
				}
				for _, q.engine.checkpoints = range []checkpoint.Store{nil, store} {
					if got, err := problem.Simulate(t.Context(), some); err != nil || !reflect.DeepEqual(got, want) {
						t.Errorf("with a store: %t; got %v, %v, want %v", q.engine.checkpoints != nil, got, err, want)
					}
				}
				if store.Performed == performed {
					t.Error("the store was given nothing")
				}
			}
		})
	}
}

func BenchmarkSummaries(b *testing.B) {
	d := analysistest.Network(b, "swiss-rain")
	for _, family := range []string{"smith", "schlather", "brown-resnick", "extremal-t"} {
		p, m := fitted(b, d, "threads=1 simulations=2000 dependence="+family)
		for _, p.Spec.Method = range []string{spec.ABCScore, spec.ABCEstimate, spec.ABCLikelihood} {
			b.Run(family+"/"+p.Spec.Method, func(b *testing.B) {
				q, err := newProblem(b.Context(), p, m, &checkpoint.Tracker{})
				if err != nil {
					b.Fatal(err)
				}
				const draws = 4 * kernel.Lanes
				for first := 0; b.Loop(); first += draws {
					if _, err := q.Simulate(b.Context(), abc.Proposals(q.approx, 1, stream.Sampler, first, draws)); err != nil {
						b.Fatal(err)
					}
				}
				b.ReportMetric(b.Elapsed().Seconds()*1e3/float64(b.N*draws), "ms/draw")
			})
		}
	}
}
