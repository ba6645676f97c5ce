package analysis

import (
	"context"
	"errors"
	"fmt"
	"math"
	"reflect"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat"

	"spate/internal/abc"
	"spate/internal/analysis/analysistest"
	"spate/internal/analysis/checkpoint"
	"spate/internal/analysis/model"
	"spate/internal/analysis/plan"
	"spate/internal/analysis/result"
	"spate/internal/analysis/spec"
	"spate/internal/dataset"
	"spate/internal/extremes/gev"
	"spate/internal/fault"
	"spate/internal/sharedtest"
	"spate/internal/weighted"
)

// jackknifeErrors returns the standard errors of the pairwise estimates, by name, from refits that
// each leave out a year. They owe nothing to a sandwich, a sampler or a simulator.
func jackknifeErrors(t *testing.T, d *dataset.Dataset, settings string) map[string]float64 {
	t.Helper()
	estimates := map[string][]float64{}
	for _, year := range d.Years {
		for _, p := range run(t, d, fmt.Sprintf("%s method=pairwise exclude-years=%d", settings, year)).Parameters {
			estimates[p.Name] = append(estimates[p.Name], p.Estimate)
		}
	}
	n := float64(len(d.Years))
	stdErrs := map[string]float64{}
	for name, values := range estimates {
		stdErrs[name] = math.Sqrt((n - 1) * stat.PopVariance(values, nil))
	}
	return stdErrs
}

// The sample was made by a plain simulator that shares no code with the fast one.
func TestEveryMethodFindsTheSimulatedTruth(t *testing.T) {
	sharedtest.Slow(t)
	const model = "dependence=smith checks=none ess=200"
	// widths bounds the ratio of a posterior's standard deviation to the jackknife's error: for each
	// parameter, and for the geometric mean over them.
	type widths struct{ each, mean [2]float64 }
	// A jackknife of 60 years is good to about 15%, and 200 effective draws to 5%. On short records
	// a posterior that covers is somewhat wider than an estimate's error: see docs/calibration.md.
	calibrated := widths{each: [2]float64{0.6, 1.6}, mean: [2]float64{0.8, 1.25}}
	// Bounded influence costs efficiency, and so does giving each station its own margins.
	lessEfficient := widths{each: [2]float64{0.6, 2.2}, mean: [2]float64{0.9, 1.6}}
	const unadjusted = "method=composite-unadjusted"
	cases := map[string]widths{
		"method=pairwise":            calibrated,
		"method=abc-cs":              calibrated,
		"method=abc-ec":              calibrated,
		"method=abc-cp":              calibrated,
		"method=abc-il":              calibrated,
		"method=synthetic":           calibrated,
		"method=composite-curvature": calibrated,
		"method=abc-robust":          lessEfficient,
		// One factor for all parameters suits none of them exactly.
		"method=composite-magnitude": {each: [2]float64{0.5, 2.5}, mean: [2]float64{0.8, 1.5}},
		// Each value is counted in 11 pairs. That alone gives 1/√11 = 0.30, and 1/√132 = 0.09 were
		// all 12 stations to move as one.
		unadjusted:                      {each: [2]float64{0.09, 0.6}, mean: [2]float64{0.09, 0.4}},
		"margins=at-site":               lessEfficient,
		"margins=at-site method=abc-ec": lessEfficient,
	}
	for _, method := range spec.FieldNamed("method").Choices {
		_, covered := cases["method="+method.Value]
		if !covered {
			t.Errorf("the method %s has no case", method.Value)
		}
	}

	d := analysistest.FewStations(t, 12)
	stdErrs := jackknifeErrors(t, d, model)
	for settings, want := range cases {
		t.Run(settings, func(t *testing.T) {
			r := run(t, d, model+" "+settings)
			var ratios []float64
			for _, row := range analysistest.Records(t, "../../sampledata/simulated-smith/truth.csv") {
				name := row[0]
				if len(r.Sites) > 0 && strings.Contains(name, ".") {
					continue
				}
				p := analysistest.ParameterNamed(t, r, name).Posterior
				allowed := 3 * p.SD
				if settings == unadjusted {
					allowed = 3 * stdErrs[name]
				}
				if !(math.Abs(p.Mean-analysistest.Number(t, row[1])) <= allowed) {
					t.Errorf("%s: %+v, truth %s", name, p, row[1])
				}
				ratio := p.SD / stdErrs[name]
				if !(ratio >= want.each[0] && ratio <= want.each[1]) {
					t.Errorf("%s is %.2f times as wide as the jackknife, want %v", name, ratio, want.each)
				}
				ratios = append(ratios, ratio)
			}
			mean := stat.GeometricMean(ratios, nil)
			t.Logf("widths %.2f to %.2f of the jackknife's, with mean %.2f", slices.Min(ratios), slices.Max(ratios), mean)
			if !(mean >= want.mean[0] && mean <= want.mean[1]) {
				t.Errorf("the mean width should be within %v", want.mean)
			}
		})
	}
}

func TestWholeSampleGivesTheTrueParametersAndLevels(t *testing.T) {
	d := analysistest.SimulatedSample(t)
	for _, settings := range []string{"method=pairwise", "method=abc-cs", "method=abc-ec", "margins=at-site", "margins=at-site method=abc-ec"} {
		t.Run(settings, func(t *testing.T) {
			r := run(t, d, "ess=400 dependence=smith "+settings)
			for _, row := range analysistest.Records(t, "../../sampledata/simulated-smith/truth.csv") {
				if len(r.Sites) > 0 && strings.Contains(row[0], ".") {
					continue
				}
				if p := analysistest.ParameterNamed(t, r, row[0]).Posterior; math.Abs(p.Mean-analysistest.Number(t, row[1])) > 3*p.SD {
					t.Errorf("%s: %+v, truth %s", row[0], p, row[1])
				}
			}
			for s, at := range d.Stations {
				truth := gev.Dist{Loc: 50 + 0.1*at.X - 0.08*at.Y, Scale: 12 + 0.03*at.X - 0.02*at.Y, Shape: 0.1}.ReturnLevel(100)
				// The stations' errors move together, so one data set cannot show coverage: cmd/calibrate does.
				if level := r.AtStation(s, result.Quantity{Kind: result.Level, Period: 100}); math.Abs(level.Mean-truth) > 3*level.SD {
					t.Errorf("100-year level at %s: %+v, truth %v", at.ID, level, truth)
				}
			}
		})
	}
}

// With two stations the pairwise likelihood is the full one, so a plain chain gives the exact posterior.
func TestTwoStationsAgreeWithMCMC(t *testing.T) {
	sharedtest.Slow(t)
	d := analysistest.Network(t, "swiss-rain").OfStations([]int{0, 8})
	for _, margins := range []string{"", "fix=loc.intercept=24 fix=scale.intercept=8.5 fix=shape.intercept=0.15"} {
		settings := "dependence=schlather loc=1 scale=1 fix=smooth=1 ess=4000 " + margins
		r := run(t, d, settings)
		p, err := plan.New(d, analysistest.SpecOf(t, settings+" threads=1"))
		if err != nil {
			t.Fatal(err)
		}
		models, err := p.FitCandidates(t.Context(), p.Margins)
		if err != nil {
			t.Fatal(err)
		}
		m := models[0]
		approx, err := abc.NewGaussian(m.Fit.X, model.Inverse(m.Fit.NegHessian))
		if err != nil {
			t.Fatal(err)
		}
		chain := abc.Metropolis(func(x []float64) float64 {
			logLik, _, _ := m.Likelihood.Yearly(t.Context(), x)
			return logLik + m.LogPrior(x)
		}, approx, 8000, 2*len(m.Fit.X), abc.Stream(1, 0, 0))
		exact := make(weighted.Sample, len(chain))
		for i, x := range chain {
			exact[i] = weighted.Value{X: math.Log(m.Theta(x)[0]), Weight: 1}
		}
		want, got := result.IntervalOf(exact), analysistest.ParameterNamed(t, r, "range").Posterior
		width := want.Upper - want.Lower
		t.Logf("range by ABC %.1f, %.1f, %.1f; by MCMC %.1f, %.1f, %.1f", got.Lower, got.Median, got.Upper, math.Exp(want.Lower), math.Exp(want.Median), math.Exp(want.Upper))
		if ratio := math.Log(got.Upper/got.Lower) / width; math.Abs(math.Log(got.Median)-want.Median) > 0.08*width || ratio < 1/1.2 || ratio > 1.2 {
			t.Errorf("with %q they disagree", margins)
		}
	}
}

func TestThreadsDoNotChangeTheResult(t *testing.T) {
	d := analysistest.FewStations(t, 10)
	for _, settings := range []string{"dependence=smith", "dependence=schlather method=abc-ec", "margins=at-site"} {
		one, two := run(t, d, settings+" simulations=4000 threads=1"), run(t, d, settings+" simulations=4000 threads=2")
		if !reflect.DeepEqual(one.Draws, two.Draws) || !reflect.DeepEqual(one.Parameters, two.Parameters) || !reflect.DeepEqual(one.Sites, two.Sites) {
			t.Errorf("%s: results differ", settings)
		}
		if one.Simulations != 4000 {
			t.Errorf("%s: %d simulations", settings, one.Simulations)
		}
		if other := run(t, d, settings+" simulations=4000 seed=2"); reflect.DeepEqual(one.Draws, other.Draws) {
			t.Errorf("%s: the seed makes no difference", settings)
		}
	}
}

func TestPriorsAndFixedValuesHold(t *testing.T) {
	r := run(t, analysistest.SimulatedSample(t), "ess=300 fix=cov12=100 fix=loc.x=0.1 prior=cov11=uniform(380,420) prior=shape.intercept=normal(0.1,0.002)")
	for _, theta := range r.Draws {
		if theta[0] < 380 || theta[0] > 420 || theta[1] != 100 || theta[4] != 0.1 {
			t.Fatalf("draw %v", theta)
		}
	}
	// Both priors are far narrower than the likelihood, so the posterior repeats them.
	if sd := analysistest.ParameterNamed(t, r, "cov11").Posterior.SD; math.Abs(sd/(40/math.Sqrt(12))-1) > 0.15 {
		t.Errorf("cov11 has standard deviation %v", sd)
	}
	if shape := analysistest.ParameterNamed(t, r, "shape.intercept").Posterior; math.Abs(shape.Mean-0.1) > 0.001 || math.Abs(shape.SD/0.002-1) > 0.15 {
		t.Errorf("shape %+v", shape)
	}
}

func TestTrendIsFoundAndTakenOut(t *testing.T) {
	d := analysistest.SimulatedSample(t)
	for s := range d.Values {
		for i, year := range d.Years {
			d.Values[s][i] += 0.5 * float64(year-d.Years[0])
		}
	}
	last := run(t, d, "ess=300 dependence=smith loc=x+y+year")
	if p := analysistest.ParameterNamed(t, last, "loc.year").Posterior; math.Abs(p.Mean-0.5) > 3*p.SD || p.SD > 0.1 {
		t.Errorf("trend %+v, truth 0.5", p)
	}
	first := run(t, d, fmt.Sprintf("ess=300 dependence=smith loc=x+y+year year=%d", d.Years[0]))
	level := result.Quantity{Kind: result.Level, Period: 100}
	rise := analysistest.ParameterNamed(t, last, "loc.year").Posterior.Mean * float64(last.Spec.Year-first.Spec.Year)
	if got := last.AtStation(0, level).Mean - first.AtStation(0, level).Mean; math.Abs(got-rise) > 1e-6 {
		t.Errorf("the level rose by %v, want %v", got, rise)
	}
	if got := last.Observations(0)[3] - first.Observations(0)[3]; math.Abs(got-rise) > 1e-6 {
		t.Errorf("an observation moved by %v, want %v", got, rise)
	}
}

func TestMapsAndTablesAgreeWithTheDraws(t *testing.T) {
	d := analysistest.SimulatedSample(t)
	for _, family := range []string{"smith", "schlather"} {
		r := run(t, d, "ess=300 loc=x+y+elevation scale-link=log dependence="+family)
		q := result.Quantity{Kind: result.Level, Period: 50}
		for s, got := range r.Surface(d.Points(), q) {
			if want := r.AtStation(s, q).Median; math.Abs(got/want-1) > 1e-9 {
				t.Errorf("%s: the map has %v at station %d, and the table %v", family, got, s, want)
			}
		}
		for i, got := range r.PairCoefficients(r.Pairs()) {
			want := r.ExtremalCoefficient(r.Pairs()[i].DX, r.Pairs()[i].DY)
			if math.Abs(got.Lower-want.Lower)+math.Abs(got.Median-want.Median)+math.Abs(got.Upper-want.Upper) > 3e-3 {
				t.Errorf("%s, pair %d: %v, want %v", family, i, got, want)
			}
		}
	}
}

func firstYears(d *dataset.Dataset, n int) *dataset.Dataset {
	d.Years = d.Years[:n]
	for s := range d.Values {
		d.Values[s] = d.Values[s][:n]
	}
	return d
}

func TestBadInputNamesItsCause(t *testing.T) {
	d := analysistest.SimulatedSample(t)
	twice := dataset.Covariate{Name: "twice"}
	for _, s := range d.Stations {
		twice.Values = append(twice.Values, 2*s.X-1000)
	}
	d.Covariates = append(d.Covariates, twice)
	for settings, want := range map[string]string{
		"loc=x+height":                                 `"height" is not known`,
		"loc=x+twice":                                  "twice is collinear with x",
		"scale=log(twice)":                             "log(twice) has no value",
		"shape=x-y":                                    "not a term",
		"prior=range=uniform(-5,-1)":                   "range must be above 0",
		"prior=range=uniform(3,1)":                     "is empty",
		"prior=ragne=uniform(0,1)":                     `no parameter "ragne"`,
		"dependence=smith fix=smooth=1":                `no parameter "smooth"`,
		"fix=cov11=1 fix=range=1":                      "no one dependence model",
		"fix=cov11=1 fix=cov22=1 fix=cov12=2":          "make no storm",
		"fix=nugget=1":                                 "between 0 and 1",
		"fix=smooth=1 prior=smooth=gamma(1,1)":         "set twice",
		"scale=1 fix=scale.intercept=-1":               "scale is not positive",
		"periods=10,1":                                 "above 1",
		"method=magic":                                 "abc-cs",
		"correlation=powered-exponential fix=smooth=3": "between 0 and 2",
	} {
		asked, err := spec.Parse(analysistest.ValuesOf(settings))
		if err == nil {
			err = Validate(d, asked)
		}
		if input, ok := fault.AsInput(err); !ok || !strings.Contains(input.Message, want) || spec.FieldNamed(input.Field).Name == "" {
			t.Errorf("%s: got %v, want a field and %q", settings, err, want)
		}
	}
	if err := Validate(firstYears(d, 4), analysistest.SpecOf(t, "")); err == nil || !strings.Contains(err.Error(), "at least five") {
		t.Errorf("four years: %v", err)
	}
}

func TestSpecSurvivesItsValues(t *testing.T) {
	s := analysistest.SpecOf(t, "dependence=smith loc=x loc=year prior=cov11=uniform(0,9) fix=cov12=0 seed=0 periods=1.5,100 year=2050 simulations=5000 threads=1")
	if again, err := spec.Parse(s.Values()); err != nil || !reflect.DeepEqual(s, again) {
		t.Errorf("%+v became %+v, %v", s, again, err)
	}
}

// Each of these must end in finite numbers, but for the few that must be refused.
func TestAwkwardDataAndModels(t *testing.T) {
	sharedtest.Slow(t)
	const degenerate = "The pairwise fit is degenerate, so the sampler has nowhere to start. " +
		"That happens where stations hold copies of one record, or where there are more terms than the data can bear. " +
		"Leave the copies out, or use fewer terms."
	refusals := map[string]string{
		"identical records dependence=smith":                               degenerate,
		"identical records dependence=schlather prior=nugget=uniform(0,1)": degenerate,
		"identical records method=abc-ec":                                  degenerate,
	}
	for name, change := range map[string]func(d *dataset.Dataset) *dataset.Dataset{
		"five years":   func(d *dataset.Dataset) *dataset.Dataset { return firstYears(d, 5) },
		"two stations": func(d *dataset.Dataset) *dataset.Dataset { return d.OfStations([]int{0, 1}) },
		"stations in a line, two at one place": func(d *dataset.Dataset) *dataset.Dataset {
			for s := range d.Stations {
				d.Stations[s].Y = 7
			}
			d.Stations[1].X = d.Stations[0].X
			return d
		},
		"identical records": func(d *dataset.Dataset) *dataset.Dataset {
			for s := range d.Values {
				d.Values[s] = d.Values[0]
			}
			return d
		},
		"independent stations": func(d *dataset.Dataset) *dataset.Dataset {
			for s, v := range d.Values {
				d.Values[s] = slices.Concat(v[3*s:], v[:3*s])
			}
			return d
		},
		"a wild value": func(d *dataset.Dataset) *dataset.Dataset { d.Values[2][7] = 1e5; return d },
	} {
		for _, settings := range []string{"method=pairwise", "dependence=smith", "dependence=schlather prior=nugget=uniform(0,1)", "method=abc-ec", "margins=at-site loc=year"} {
			t.Run(name+" "+settings, func(t *testing.T) {
				d := change(analysistest.SimulatedSample(t).OfStations([]int{0, 1, 2, 3, 4, 5, 6, 7}))
				r, err := Run(t.Context(), d, analysistest.SpecOf(t, "simulations=8000 "+settings), Options{})
				want, refused := refusals[name+" "+settings]
				if refused {
					input, ok := fault.AsInput(err)
					if !ok || input.Message != want {
						t.Errorf("got %v, want the refusal %q", err, want)
					}
					return
				}
				if err != nil {
					t.Fatal(err)
				}
				text := fmt.Sprint(r.Parameters, r.CLIC, r.ESS, r.Warnings, r.AtStation(0, result.Quantity{Kind: result.Level, Period: 1000}), r.PairCoefficients(r.Pairs()), r.Weights)
				if strings.Contains(text, "NaN") || strings.Contains(text, "Inf") {
					t.Errorf("not finite: %.600s", text)
				}
			})
		}
	}
}

func TestProgressRisesAndCancelStops(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	var last checkpoint.Progress
	_, err := Run(ctx, analysistest.SimulatedSample(t), analysistest.SpecOf(t, "simulations=1000000"), Options{Progress: func(p checkpoint.Progress) {
		if p.Fraction < last.Fraction || p.Fraction > 1 || p.Stage == "" {
			t.Errorf("%+v after %+v", p, last)
		}
		if last = p; p.Simulations > 2000 {
			cancel()
		}
	}})
	if !errors.Is(err, context.Canceled) || last.Simulations > 3000 {
		t.Errorf("error %v after %d simulations", err, last.Simulations)
	}
}
