package analysis

import (
	"math"
	"reflect"
	"slices"
	"strings"
	"testing"

	"spate/internal/analysis/analysistest"
	"spate/internal/analysis/result"
	"spate/internal/analysis/spec"
	"spate/internal/dataset"
	"spate/internal/fault"
	"spate/internal/seq"
	"spate/internal/sharedtest"
)

// quickRegional leaves the margins whole, and spends little on the dependence.
const quickRegional = "margins=regional method=pairwise dependence=smith ess=400 "

func mentions(sentences []string, words string) bool {
	return slices.ContainsFunc(sentences, func(s string) bool { return strings.Contains(s, words) })
}

// mapValues returns a copy of the data with f applied to each value.
func mapValues(d *dataset.Dataset, f func(s, t int, v float64) float64) *dataset.Dataset {
	changed := *d
	changed.Values = seq.Map(seq.Indices(len(d.Values)), func(s int) []float64 {
		return seq.Map(seq.Indices(len(d.Years)), func(t int) float64 { return f(s, t, d.Values[s][t]) })
	})
	return &changed
}

// passing returns the share of all values that are more extreme than their station's level of a period.
func passing(r *result.Result, period float64) float64 {
	var passed, all float64
	for s, series := range r.Data.Values {
		level := r.AtStation(s, result.Quantity{Kind: result.Level, Period: period}).Median
		for _, v := range dataset.WithoutGaps(series) {
			if all++; r.Data.Sign()*(v-level) > 0 {
				passed++
			}
		}
	}
	return passed / all
}

func TestRecommendedRunFailsNoCheckOnTheSamples(t *testing.T) {
	for _, key := range []string{"colorado-wettest-month", "simulated-rivers"} {
		r := run(t, analysistest.Sample(t, key), "margins=regional")
		if len(r.Warnings) > 0 || len(r.Checks.List) < 10 {
			t.Errorf("%s: %d checks, and the warnings %q", key, len(r.Checks.List), r.Warnings)
		}
		if share := passing(r, 10); share < 0.07 || share > 0.13 {
			t.Errorf("%s: %.3f of the values pass their 10-year level", key, share)
		}
	}
}

func TestRegionalMarginsFollowRealRivers(t *testing.T) {
	d := analysistest.Network(t, "canada-atlantic-flow")
	r := run(t, d, quickRegional+"checks=none")
	for s, series := range d.Values {
		level, record := r.AtStation(s, centuryLevel), slices.Max(dataset.WithoutGaps(series))
		if level.Lower <= 0 || level.Median < record/2.5 || level.Median > 2.5*record {
			t.Errorf("%s has the record %g and the 100-year flood %+v", d.Stations[s].ID, record, level)
		}
	}
	if findings := r.MarginModel().Describe().Findings; !mentions(findings, "grows as area_km2^0.") {
		t.Errorf("the findings are %q", findings)
	}
	if r = run(t, d, "method=pairwise dependence=smith"); r.Condemned() == "" {
		t.Errorf("a plane through these rivers is not condemned: %q", r.Warnings)
	}
}

func TestRegionalMarginsTakeEveryKindOfRecord(t *testing.T) {
	rivers, rain := analysistest.Sample(t, "simulated-rivers"), analysistest.Sample(t, "colorado-wettest-month")
	frosts := mapValues(rain, func(_, _ int, v float64) float64 { return 12 - v/10 })
	lowFlows := mapValues(rivers, func(_, _ int, v float64) float64 { return 100 / v })
	frosts.Minima, lowFlows.Minima = true, true
	patchy := mapValues(rivers, func(s, year int, v float64) float64 {
		if s < 4 && year < len(rivers.Years)-3-s || (s+year)%5 == 0 {
			return math.NaN()
		}
		return v
	})
	patchy.Covariates = []dataset.Covariate{{Name: "area_km2", Values: slices.Clone(rivers.Covariates[0].Values)}}
	patchy.Covariates[0].Values[7] = math.NaN()
	for name, c := range map[string]struct {
		d        *dataset.Dataset
		positive bool
	}{
		"maxima on either side of zero":          {mapValues(rain, func(_, _ int, v float64) float64 { return v/10 - 12 }), false},
		"minima on either side of zero":          {frosts, false},
		"low flows":                              {lowFlows, true},
		"gaps, short records and a missing area": {patchy, true},
	} {
		r := run(t, c.d, quickRegional+"checks=none")
		if share := passing(r, 10); share < 0.07 || share > 0.13 {
			t.Errorf("%s: %.3f of the values pass their 10-year level", name, share)
		}
		least := math.Inf(1)
		for s := range r.Data.Stations {
			for _, period := range []float64{1.01, 10, 10_000} {
				least = min(least, r.AtStation(s, result.Quantity{Kind: result.Level, Period: period}).Lower)
			}
		}
		if math.IsNaN(least) || c.positive != (least >= 0) {
			t.Errorf("%s: the least bound is %g", name, least)
		}
	}
}

func TestRegionalMarginsFindATrend(t *testing.T) {
	const growth = 0.01
	d := mapValues(analysistest.Sample(t, "simulated-rivers"), func(_, year int, v float64) float64 { return v * math.Exp(growth*float64(year)) })
	r := run(t, d, quickRegional+"checks=none loc=log(area_km2)+year")
	if p := analysistest.ParameterNamed(t, r, "index.year").Posterior; p.Lower > growth || p.Upper < growth || p.Lower < 0 {
		t.Errorf("a growth of %g a year is found as %+v", growth, p)
	}
}

func TestRegionalMarginsHeedPriorsAndIgnoreThreads(t *testing.T) {
	d, settings := analysistest.Sample(t, "simulated-rivers"), quickRegional+"checks=none prior=index.log(area_km2)=normal(0.5,0.001) fix=index.range=30 "
	r := run(t, d, settings+"threads=1")
	if p := analysistest.ParameterNamed(t, r, "index.log(area_km2)").Posterior; math.Abs(p.Median-0.5) > 0.005 || !analysistest.ParameterNamed(t, r, "index.range").Fixed {
		t.Errorf("the exponent is %+v", p)
	}
	if !reflect.DeepEqual(r.Draws, run(t, d, settings+"threads=3").Draws) {
		t.Error("the draws depend on the threads")
	}
}

func TestRegionalMarginsTakeEveryMethodThatAtSiteMarginsDo(t *testing.T) {
	d := analysistest.FewStations(t, 8)
	for _, method := range spec.FieldNamed("method").Choices {
		settings := "dependence=smith checks=none ess=100 method=" + method.Value
		atSite, err := spec.Parse(analysistest.ValuesOf(settings + " margins=at-site"))
		if err != nil || Validate(d, atSite) != nil {
			continue
		}
		if share := passing(run(t, d, settings+" margins=regional"), 10); share < 0.06 || share > 0.14 {
			t.Errorf("%s: %.3f of the values pass their 10-year level", method.Value, share)
		}
	}
}

func TestStrayNegativeFlowIsNamed(t *testing.T) {
	rivers := analysistest.Sample(t, "simulated-rivers")
	d := mapValues(rivers, func(s, year int, v float64) float64 {
		if s == 2 && year == 40 {
			return -1
		}
		return v
	})
	if r := run(t, d, quickRegional+"checks=none"); !mentions(r.Warnings, "1 negative value, at station "+d.Stations[2].ID) {
		t.Errorf("the warnings are %q", r.Warnings)
	}
}

func TestUngaugedPlacesNeedTheirOwnArea(t *testing.T) {
	d := analysistest.Sample(t, "simulated-rivers")
	for _, settings := range []string{"margins=regional", "loc=log(area_km2) loc-link=log", "margins=latent loc=area_km2"} {
		err := Validate(d, analysistest.SpecOf(t, settings+" point=120,120,Dam"))
		if _, ok := fault.AsInput(err); !ok || !strings.Contains(err.Error(), "area_km2") {
			t.Errorf("%s: a place without an area gives %v", settings, err)
		}
	}
	if r := run(t, d, "method=pairwise dependence=smith checks=none point=120,120,Dam,area_km2=250"); !mentions(r.Warnings, "area_km2") {
		t.Errorf("an area that is not used is not named in %q", r.Warnings)
	}
}

func TestInterpolatedCovariatesWidenIntervals(t *testing.T) {
	// Heights that the places do not foretell, and that decide the rain.
	d := analysistest.SimulatedSample(t)
	heights := seq.Map(seq.Indices(len(d.Stations)), func(s int) float64 { return float64(s * 7 % 11 * 100) })
	d = mapValues(d, func(s, _ int, v float64) float64 { return v + heights[s]/20 })
	d.Covariates = []dataset.Covariate{{Name: "elevation", Values: heights}}
	x, y := (d.Stations[0].X+d.Stations[1].X)/2, (d.Stations[0].Y+d.Stations[1].Y)/2
	for _, settings := range []string{quickRegional, "method=pairwise dependence=smith loc=elevation ", "margins=latent dependence=independent ess=100 loc=elevation "} {
		r := run(t, d, settings+"checks=none")
		margins, err := r.Margins([]spec.Point{{X: x, Y: y}, {X: x, Y: y, Covariates: map[string]float64{"elevation": 500}}}, r.Spec.Year)
		if err != nil {
			t.Fatal(err)
		}
		level := result.Quantity{Kind: result.Level, Period: 2}
		if guessed, given := margins[0].Summary(level), margins[1].Summary(level); guessed.SD < 1.5*given.SD {
			t.Errorf("%s: the level is %+v at a guessed height, and %+v at a given one", settings, guessed, given)
		}
	}
}

func TestTwinGaugesAreNamedAndDoNoHarm(t *testing.T) {
	file := func(name string) []dataset.File {
		return []dataset.File{dataset.FromPath(sharedtest.Path(t, "cases/fits/"+name))}
	}
	for _, stations := range []string{"twin-15m.csv", "twin-300m.csv"} {
		d, err := dataset.Read(dataset.Input{Stations: file(stations), Maxima: file("twin-maxima.csv")})
		if err != nil {
			t.Fatal(err)
		}
		for _, margins := range []string{"surface", "regional"} {
			r := run(t, d, "method=pairwise ess=400 checks=none margins="+margins)
			if r.Spec.Dependence != "smith" || !mentions(r.Warnings, "G01 with G99") {
				t.Fatalf("%s, %s: the model is %s, and the warnings %q", stations, margins, r.Spec.Dependence, r.Warnings)
			}
			if p := analysistest.ParameterNamed(t, r, "cov11").Posterior; p.Lower > 365 || p.Upper < 365 {
				t.Errorf("%s, %s: cov11 is %+v, and 365 without the twin", stations, margins, p)
			}
		}
	}
}

func TestPairsCheckSeesACurveAboveEveryBin(t *testing.T) {
	sharedtest.Slow(t)
	r := run(t, analysistest.Network(t, "dutch-wind"), "ess=300")
	if i := slices.IndexFunc(r.Checks.List, func(c result.Check) bool { return c.Name == result.CheckPairs }); !r.Checks.List[i].Failed {
		t.Errorf("the check passes: %+v", r.Checks.Pairs)
	}
}

func TestGaugesInTheWrongUnitFailACheck(t *testing.T) {
	rivers := analysistest.Sample(t, "simulated-rivers")
	d := mapValues(rivers, func(s, _ int, v float64) float64 {
		if s == 3 || s == 11 || s == 20 {
			return 35.315 * v
		}
		return v
	})
	r := run(t, d, quickRegional)
	check := r.Checks.List[slices.IndexFunc(r.Checks.List, func(c result.Check) bool { return c.Name == result.CheckLeaveOneOut })]
	if !check.Failed || !strings.Contains(check.Verdict, "stations R04, R12 and R21 ") {
		t.Errorf("the check is %+v", check)
	}
}

func TestAPlaceAtAGaugeHasItsLevels(t *testing.T) {
	d := analysistest.Sample(t, "simulated-rivers")
	r, gauge := run(t, d, quickRegional+"checks=none"), d.Stations[4]
	at := func(ratio float64) []spec.Point {
		return []spec.Point{{ID: "Dam", X: gauge.X, Y: gauge.Y, Covariates: map[string]float64{"area_km2": ratio * d.Covariates[0].Values[4]}}}
	}
	for ratio, same := range map[float64]bool{1: true, 0.5: false} {
		margins, err := r.Margins(at(ratio), r.Spec.Year)
		if err != nil {
			t.Fatal(err)
		}
		if got := margins[0].Summary(centuryLevel); (got == r.AtStation(4, centuryLevel)) != same || !mentions(r.Doubts(at(ratio)), "station "+gauge.ID) {
			t.Errorf("with %g of the gauge's area the level is %+v, and the doubts %q", ratio, got, r.Doubts(at(ratio)))
		}
	}
	for _, ratio := range []float64{0, 1e6} {
		if _, err := r.Margins(at(ratio), r.Spec.Year); err == nil || !strings.Contains(err.Error(), "unit of the station table") {
			t.Errorf("%g times the area gives %v", ratio, err)
		}
	}
}

func TestDryYearsAndBookkeepingColumnsAreNamed(t *testing.T) {
	d := mapValues(analysistest.Sample(t, "simulated-rivers"), func(s, year int, v float64) float64 {
		if s == 0 && year%10 == 0 {
			return 0
		}
		return 100 / v
	})
	d.Minima = true
	numbers := seq.Map(seq.Indices(len(d.Stations)), func(s int) float64 { return float64(1900 + s) })
	d.Covariates = append(slices.Clone(d.Covariates), dataset.Covariate{Name: "year_opened", Values: numbers}, dataset.Covariate{Name: "rain_mm_per_year", Values: numbers})
	r := run(t, d, quickRegional+"checks=none")
	if !mentions(r.Warnings, "zero at station R01 (6 of") || !mentions(r.Data.Notes, "year_opened") || !slices.Equal(r.Covariates(), []string{"area_km2", "rain_mm_per_year"}) {
		t.Errorf("the run uses %q, with the warnings %q and the notes %q", r.Covariates(), r.Warnings, r.Data.Notes)
	}
}

// BenchmarkRegionalSwiss bounds the time of the margins by that of a run whose dependence is quickly fitted.
func BenchmarkRegionalSwiss(b *testing.B) {
	d := analysistest.Network(b, "swiss-rain")
	for b.Loop() {
		run(b, d, "margins=regional method=pairwise dependence=extremal-t checks=none threads=1")
	}
}
