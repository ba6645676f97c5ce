package analysis

import (
	"context"
	"errors"
	"math"
	"reflect"
	"slices"
	"strings"
	"testing"

	"spate/internal/abc"
	"spate/internal/analysis/analysistest"
	"spate/internal/analysis/checkpoint"
	"spate/internal/analysis/model"
	"spate/internal/analysis/result"
	"spate/internal/analysis/spec"
	"spate/internal/dataset"
	"spate/internal/extremes/gev"
	"spate/internal/fault"
	"spate/internal/sharedtest"
	"spate/internal/weighted"
)

// brief keeps the ABC fits short, where a test is not about them.
const brief = "simulations=2000 ess=200 periods=10,100 "

func maiquetia(t *testing.T) *dataset.Dataset {
	t.Helper()
	d, err := dataset.Read(dataset.Input{Maxima: []dataset.File{dataset.FromPath(sharedtest.Path(t, "data/maiquetia/daily.csv"))}})
	if err != nil {
		t.Fatal(err)
	}
	return d
}

// oneGauge returns a record from 1901 on, whose year of index t is value of t and a standard Gumbel variate.
func oneGauge(years int, value func(t int, u float64) float64) *dataset.Dataset {
	d, rng := &dataset.Dataset{Stations: []dataset.Station{{ID: "G"}}, Values: make([][]float64, 1)}, abc.Stream(1, 0, 0)
	for t := range years {
		d.Years, d.Values[0] = append(d.Years, 1901+t), append(d.Values[0], value(t, -math.Log(rng.ExpFloat64())))
	}
	return d
}

func rain(_ int, u float64) float64 { return gev.Dist{Loc: 50, Scale: 12, Shape: 0.1}.FromGumbel(u) }

func fitNamed(r *result.Result, name string) result.FrequencyFit {
	return r.Frequency.Fits[slices.IndexFunc(r.Frequency.Fits, func(f result.FrequencyFit) bool { return f.Name == name })]
}

// quadrature returns the posterior of the location, the scale, the shape and the 100-year level
// under the default priors, summed over evenly spread points of a box that holds it.
func quadrature(values []float64) (posterior [4]weighted.Sample) {
	const n = 48
	size, _ := model.SizesOf(&dataset.Dataset{Stations: make([]dataset.Station, 1), Years: make([]int, len(values)), Values: [][]float64{values}}, [3]bool{})
	for i := range n * n * n {
		at := func(step float64) float64 { return math.Mod(float64(i)*step, 1) }
		d := gev.Dist{Loc: 28 + 42*at(0.8191725134), Scale: 8 + 42*at(0.6710436067), Shape: -0.5 + 1.6*at(0.5497004779)}
		loc, scale, shape := (d.Loc-size[0].Centre)/size[0].Width, d.Scale/size[1].Width, d.Shape/0.3
		density := 185 - (loc*loc+scale*scale+shape*shape)/2 // The constant keeps the weights near 1.
		for _, y := range values {
			density += d.LogProb(y)
		}
		for k, v := range []float64{d.Loc, d.Scale, d.Shape, d.ReturnLevel(100)} {
			posterior[k] = append(posterior[k], weighted.Value{X: v, Weight: math.Exp(density)})
		}
	}
	return posterior
}

func TestABCOnTheEstimatesMatchesTheExactPosteriorAtMaiquetia(t *testing.T) {
	sharedtest.Slow(t)
	d := maiquetia(t)
	for _, settings := range []string{"", "exclude-years=1999"} {
		// The chains are longer than usual, so that their own error is well within the limits. ABC has its usual budget.
		r := run(t, d, "periods=100 ess=3000 simulations=50000 "+settings)
		truth := quadrature(r.Data.Values[0])
		// The limits, in widths of the 95% interval, are for the median and then for the ends.
		for name, limits := range map[string][2]float64{spec.ExactPosterior: {0.02, 0.06}, result.ABCLikelihoodFit: {0.05, 0.12}} {
			fit := fitNamed(r, name)
			for k, got := range slices.Concat(fit.Parameters, fit.Levels) {
				want := result.IntervalOf(truth[k])
				t.Logf("%q %s %d: %.4g, by quadrature %.4g", settings, name, k, got, want)
				width := want.Upper - want.Lower
				if math.Abs(got.Median-want.Median) > limits[0]*width || max(math.Abs(got.Lower-want.Lower), math.Abs(got.Upper-want.Upper)) > limits[1]*width {
					t.Errorf("%q, %s, quantity %d: %.4g, want %.4g", settings, name, k, got, want)
				}
			}
		}
	}
}

func TestOneStationAgreesWithTheReferenceFit(t *testing.T) {
	r := run(t, maiquetia(t), brief)
	fit := fitNamed(r, result.LikelihoodFit)
	all := analysistest.Records(t, sharedtest.Path(t, "reference/gev-fits.csv"))
	row := all[slices.IndexFunc(all, func(row []string) bool { return row[0] == "maiquetia" })]
	for k, got := range append(fit.Parameters, fit.Levels[1]) {
		if want := analysistest.Number(t, row[[]int{2, 3, 4, 6}[k]]); math.Abs(got.Median/want-1) > 2e-3 {
			t.Errorf("quantity %d is %g, want %g", k, got.Median, want)
		}
	}
	if f := r.Frequency.Influence; f.Year != 1999 || f.Without.Median >= f.With.Median {
		t.Errorf("the rarest value: %+v", f)
	}
	if s := r.Spec; s.Method != spec.ExactPosterior || s.Dependence != spec.NoDependence {
		t.Errorf("the result claims %s and %s", s.Method, s.Dependence)
	}
}

func TestMinimaOfOneStationMirrorMaxima(t *testing.T) {
	high, low := oneGauge(40, rain), oneGauge(40, func(t int, u float64) float64 { return 300 - rain(t, u) })
	low.Minima = true
	a, b := run(t, high, brief), run(t, low, brief)
	for name, limit := range map[string]float64{result.LikelihoodFit: 1e-2, result.LMomentsFit: 1e-6, result.GumbelFit: 1e-6, spec.ExactPosterior: 0.2} {
		x, y := fitNamed(a, name).Levels[0], fitNamed(b, name).Levels[0]
		if limit *= x.Upper - x.Lower; max(math.Abs(300-x.Median-y.Median), math.Abs(300-x.Upper-y.Lower)) > limit {
			t.Errorf("%s: maxima give %v and minima %v", name, x, y)
		}
	}
	if exact, level := fitNamed(b, spec.ExactPosterior).Levels[0], fitNamed(b, result.LogPearsonFit).Levels[0].Median; level < exact.Lower || level > exact.Upper {
		t.Errorf("log-Pearson III gives %g, outside %v", level, exact)
	}
}

func TestOneStationFindsATrend(t *testing.T) {
	r := run(t, oneGauge(60, func(t int, u float64) float64 { return rain(t, u) + float64(t) }), brief+"loc=year")
	if p := analysistest.ParameterNamed(t, r, "loc.year").Posterior; math.Abs(p.Mean-1) > 3*p.SD || p.SD > 0.2 {
		t.Errorf("the slope of 1 is %+v", p)
	}
	if !fitNamed(r, result.GumbelFit).Rough || fitNamed(r, result.ABCLMomentsFit).Levels != nil {
		t.Error("a method that knows no trend passes for one that does")
	}
}

func TestOneStationWarnsOfDoubtfulRecords(t *testing.T) {
	for want, d := range map[string]*dataset.Dataset{
		"":                    oneGauge(50, rain),
		result.CheckRecord:    oneGauge(8, rain),
		result.CheckReach:     oneGauge(22, rain),
		result.CheckFit:       oneGauge(50, func(t int, u float64) float64 { return rain(t, u) + float64(t%2*150) }),
		result.CheckInfluence: oneGauge(30, func(t int, u float64) float64 { return rain(t, u) + float64(t/29*900) }),
		result.CheckMethods:   oneGauge(50, func(_ int, u float64) float64 { return gev.Dist{Scale: 1, Shape: -0.4}.FromGumbel(u) }),
	} {
		if failed := failedChecks(t, run(t, d, brief)); want == "" && len(failed) > 0 || want != "" && !slices.Contains(failed, want) {
			t.Errorf("%v failed, want %q", failed, want)
		}
	}
}

func TestAwkwardRecordsOfOneStationGiveFiniteLevels(t *testing.T) {
	gaps := oneGauge(30, rain)
	gaps.Values[0][0], gaps.Values[0][7] = math.NaN(), math.NaN()
	for name, c := range map[string]struct {
		d        *dataset.Dataset
		settings string
	}{
		"five years":  {oneGauge(5, rain), "periods=1.001,1000000"},
		"gaps":        {gaps, "scale=year scale-link=log loc-link=log"},
		"zeros":       {oneGauge(20, func(t int, u float64) float64 { return max(0, rain(t, u)-55) }), ""},
		"capped":      {oneGauge(20, func(t int, u float64) float64 { return min(58, rain(t, u)) }), ""},
		"Gumbel":      {gaps, "fix=shape.intercept=0 prior=loc.intercept=uniform(40,60)"},
		"one to find": {gaps, "fix=shape.intercept=0 fix=loc.intercept=50"},
	} {
		r := run(t, c.d, brief+c.settings)
		for _, f := range r.Frequency.Fits {
			if f.Levels == nil && f.Note == "" {
				t.Errorf("%s: %s is absent for no reason", name, f.Name)
			}
			for _, i := range slices.Concat(f.Levels, f.Parameters) {
				if !(i.Lower <= i.Median && i.Median <= i.Upper) || math.IsInf(i.Upper-i.Lower, 0) {
					t.Errorf("%s: %s gives %v", name, f.Name, i)
				}
			}
		}
		if absent := fitNamed(r, result.LogPearsonFit).Levels == nil; absent != (name == "zeros") {
			t.Errorf("%s: log-Pearson III is absent: %t", name, absent)
		}
	}
}

func TestOneStationRefusesWhatNeedsANetwork(t *testing.T) {
	for settings, want := range map[string]string{
		"method=pairwise": "pairs of stations", "method=abc-ec": "pairs of stations", "dependence=smith": "one station",
		"sampler=smc": "exact posterior", "extend=5000": "no simulations", "point=1,2": "other places", "hold-out=G": "fewer than two",
		"prior=range=uniform(0,1)": "no parameter", "exclude-years=1901-1928": "five", "exclude-stations=G": "",
		"fix=loc.intercept=50 fix=scale.intercept=9 fix=shape.intercept=0": "nothing to estimate",
	} {
		if problem, ok := fault.AsInput(Validate(oneGauge(30, rain), analysistest.SpecOf(t, settings))); !ok || !strings.Contains(problem.Message, want) {
			t.Errorf("%s: %v, want a refusal with %q", settings, problem, want)
		}
	}
}

func TestANetworkCutToOneStationIsThatStationOnAnyThreads(t *testing.T) {
	d := analysistest.Network(t, "swiss-rain")
	var others []string
	for _, s := range d.Stations[1:] {
		others = append(others, s.ID)
	}
	x, _ := d.Axes()
	cut := run(t, d, brief+"threads=1 loc="+x+" exclude-stations="+strings.Join(others, ","))
	alone := run(t, d.OfStations([]int{0}), brief+"threads=3")
	if !reflect.DeepEqual(cut.Frequency, alone.Frequency) || !reflect.DeepEqual(cut.Draws, alone.Draws) {
		t.Error("the results differ")
	}
}

func TestOneStationStopsWhenCancelled(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	_, err := Run(ctx, oneGauge(30, rain), analysistest.SpecOf(t, ""), Options{Progress: func(p checkpoint.Progress) {
		if p.Fraction > 0.2 {
			cancel()
		}
	}})
	if !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}
