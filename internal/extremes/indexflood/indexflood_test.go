package indexflood

import (
	"bytes"
	"context"
	"encoding/gob"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"

	"gonum.org/v1/gonum/stat"
	"pgregory.net/rapid"

	"spate/internal/extremes/gev"
	"spate/internal/sharedtest"
)

// flood is a growth curve that is far from zero.
var flood = gev.LMoments{Mean: 1, Scale: 0.2}.WithShape(0.1)

func near(got, want, tolerance float64) bool { return math.Abs(got-want) <= tolerance }

// homogeneous returns independent records, of which the i-th is i + 1 times a sample of growth.
func homogeneous(growth gev.Dist, sites, years int, seed uint64) [][]float64 {
	rng := rand.New(rand.NewPCG(seed, 1))
	records := make([][]float64, sites)
	for i := range records {
		for range years {
			records[i] = append(records[i], float64(i+1)*growth.Quantile(rng.Float64()))
		}
	}
	return records
}

func transformed(records [][]float64, f func(site int, y float64) float64) [][]float64 {
	out := make([][]float64, len(records))
	for i, record := range records {
		for _, y := range record {
			out[i] = append(out[i], f(i, y))
		}
	}
	return out
}

func mustAnalyse(t rapid.TB, records [][]float64, options ...Option) *Analysis {
	t.Helper()
	a, err := Analyse(context.Background(), records, 1, options...)
	if err != nil {
		t.Fatal(err)
	}
	return a
}

// shapeMeasures returns the numbers that depend on neither the location nor the scale of any site.
func shapeMeasures(a *Analysis) []float64 {
	measures := []float64{a.Regional.Skewness, a.Regional.Kurtosis, a.H3}
	for _, fit := range a.Fits {
		measures = append(measures, fit.Kurtosis, fit.Z)
	}
	return measures
}

func allMeasures(a *Analysis) []float64 {
	return append(shapeMeasures(a), a.Regional.CV, a.H1, a.H2, a.Growth.Loc, a.Growth.Scale, a.Growth.Shape)
}

func alike(a, b []float64) bool {
	return slices.EqualFunc(a, b, func(x, y float64) bool { return near(x, y, 1e-6) })
}

func drawRegion(t *rapid.T) [][]float64 {
	return homogeneous(flood, rapid.IntRange(2, 4).Draw(t, "sites"), rapid.IntRange(MinLength, 20).Draw(t, "years"), rapid.Uint64().Draw(t, "seed"))
}

func TestASitesUnitChangesOnlyItsLevel(t *testing.T) {
	sharedtest.Property(t, func(t *rapid.T) {
		records := drawRegion(t)
		factor := math.Pow(10, rapid.Float64Range(-6, 6).Draw(t, "power"))
		a := mustAnalyse(t, records)
		records[0] = transformed(records, func(_ int, y float64) float64 { return factor * y })[0]
		b := mustAnalyse(t, records)
		if !alike(allMeasures(a), allMeasures(b)) || !near(b.Level(0, 100)/a.Level(0, 100)/factor, 1, 1e-6) {
			t.Errorf("%+v became %+v", a, b)
		}
	})
}

func TestValuesBelowZeroKeepTheMeasuresOfShape(t *testing.T) {
	sharedtest.Property(t, func(t *rapid.T) {
		records := drawRegion(t)
		a := mustAnalyse(t, records)
		b := mustAnalyse(t, transformed(records, func(site int, y float64) float64 { return y - a.Sites[site].Mean }))
		if !a.RatioScale || b.RatioScale || !alike(shapeMeasures(a), shapeMeasures(b)) {
			t.Errorf("%+v became %+v", a, b)
		}
		if b.H1 != 0 || b.H2 != 0 || b.Regional.CV != 0 || b.Sites[0].Ratios.CV != 0 || b.Growth != (gev.Dist{}) || !math.IsNaN(b.Level(0, 100)) {
			t.Errorf("%+v has numbers that do not apply", b)
		}
	})
}

// Reflecting each record about its mean keeps its mean and L-CV, and turns its tail round.
func TestMinimaMirrorMaxima(t *testing.T) {
	records := homogeneous(gev.LMoments{Mean: 1, Scale: 0.1}.WithShape(-0.2), 10, 40, 1)
	highs := mustAnalyse(t, records)
	mirrored := transformed(records, func(site int, y float64) float64 { return 2*highs.Sites[site].Mean - y })
	lows := mustAnalyse(t, mirrored, Minima)
	if !lows.Minima || !lows.RatioScale || !alike(shapeMeasures(highs), shapeMeasures(lows)) {
		t.Errorf("%+v became %+v", highs, lows)
	}
	for _, period := range []float64{2, 10, 100} {
		want := 2*highs.Sites[3].Mean - highs.Level(3, period)
		if !near(lows.Level(3, period), want, 1e-8) {
			t.Errorf("the %g-year low is %g, want %g", period, lows.Level(3, period), want)
		}
	}
	negated := mustAnalyse(t, transformed(mirrored, func(_ int, y float64) float64 { return -y }))
	if negated.RatioScale || !alike(shapeMeasures(negated), shapeMeasures(lows)) {
		t.Errorf("negated minima gave %+v, and the option %+v", negated, lows)
	}
}

func TestLowFlowsStopAtZero(t *testing.T) {
	dry := transformed(homogeneous(flood, 10, 40, 1), func(site int, y float64) float64 { return max(0, 1.6*float64(site+1)-y) })
	a := mustAnalyse(t, dry, Minima)
	if !a.RatioScale || a.Level(0, 2) <= 0 || a.Level(0, 1000) != 0 {
		t.Errorf("the 2-year low is %g and the 1000-year low %g", a.Level(0, 2), a.Level(0, 1000))
	}
}

// In a homogeneous GEV region H has a mean of about 0, and so has the GEV's Z. Each has a standard
// deviation of about 1, so that the mean over the regions lies within 4/√regions.
func TestMeasuresAreCentredInHomogeneousRegions(t *testing.T) {
	const regions = 100
	rng := rand.New(rand.NewPCG(1, 2))
	measures := map[string][]float64{}
	for seed := range uint64(regions) {
		a, err := analyse(t.Context(), homogeneous(flood, 15, 40, seed), false, 100, rng)
		if err != nil {
			t.Fatal(err)
		}
		for name, x := range map[string]float64{"H1": a.H1, "H2": a.H2, "H3": a.H3, "Z": a.Fit(GEV).Z} {
			measures[name] = append(measures[name], x)
		}
	}
	for name, x := range measures {
		mean, sd := stat.MeanStdDev(x, nil)
		if !near(mean, 0, 4/math.Sqrt(regions)) || !near(sd, 1, 4/math.Sqrt(2*regions)) {
			t.Errorf("%s has mean %.2f and standard deviation %.2f", name, mean, sd)
		}
	}
}

func TestTwoKindsOfSiteAreHeterogeneous(t *testing.T) {
	steady := gev.LMoments{Mean: 1, Scale: 0.1}.WithShape(0.1)
	a := mustAnalyse(t, slices.Concat(homogeneous(flood, 10, 40, 1), homogeneous(steady, 10, 40, 2)))
	if a.H1 < 2 {
		t.Errorf("H1 is %g", a.H1)
	}
}

func TestHeavyTailsFallBackOnTheLogisticAndRejectTheGEV(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	laplace := transformed(homogeneous(flood, 30, 60, 1), func(int, float64) float64 { return 30 + rng.ExpFloat64() - rng.ExpFloat64() })
	a := mustAnalyse(t, laplace)
	if !a.LogisticFallback || a.Fit(GEV).Acceptable() {
		t.Errorf("got %+v", a)
	}
}

func TestSitesLeftOutKeepTheirPlace(t *testing.T) {
	records := homogeneous(flood, 3, 20, 1)
	a := mustAnalyse(t, records)
	b := mustAnalyse(t, [][]float64{nil, records[0], {1, 2, 3, 6}, records[1], {7, 7, 7, 7, 7, 7}, records[2]})
	want := []Site{{LeftOut: true}, a.Sites[0], {Length: 4, Mean: 3, LeftOut: true}, a.Sites[1], {Length: 6, Mean: 7, LeftOut: true}, a.Sites[2]}
	if !slices.Equal(b.Sites, want) || !slices.Equal(allMeasures(a), allMeasures(b)) {
		t.Errorf("%+v became %+v", a, b)
	}
	if !math.IsNaN(b.Level(2, 100)) || b.Level(5, 100) != a.Level(2, 100) {
		t.Errorf("levels %g and %g", b.Level(2, 100), b.Level(5, 100))
	}
}

func TestCoarseRecordsGiveFiniteNumbersOrAnError(t *testing.T) {
	value := rapid.SampledFrom([]float64{0, 0, 0, 1, 1, 2, 1000, 1e6, -1})
	sharedtest.Property(t, func(t *rapid.T) {
		records := rapid.SliceOfN(rapid.SliceOfN(value, 4, 8), 2, 4).Draw(t, "records")
		options := rapid.SliceOfN(rapid.Just(Minima), 0, 1).Draw(t, "options")
		a, err := Analyse(context.Background(), records, 1, options...)
		if errors.Is(err, ErrTooFewSites) || errors.Is(err, ErrDegenerate) {
			return
		}
		if err != nil {
			t.Fatal(err)
		}
		if slices.ContainsFunc(allMeasures(a), func(x float64) bool { return math.IsNaN(x) || math.IsInf(x, 0) }) {
			t.Errorf("got %+v", a)
		}
	})
}

func TestErrors(t *testing.T) {
	good := []float64{3, 1, 4, 1, 5, 9}
	for _, c := range []struct {
		records [][]float64
		want    error
	}{
		{nil, ErrTooFewSites},
		{[][]float64{good, {1, 2}}, ErrTooFewSites},
		{[][]float64{good, good, {math.NaN()}}, ErrNotFinite},
		{[][]float64{good, good, {math.Inf(1)}}, ErrNotFinite},
		{[][]float64{{0, 0, 0, 0, 1}, {2, 2, 2, 2, 5}}, ErrDegenerate},
	} {
		_, err := Analyse(t.Context(), c.records, 1)
		if !errors.Is(err, c.want) {
			t.Errorf("%v: got %v, want %v", c.records, err, c.want)
		}
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	_, err := Analyse(ctx, [][]float64{good, good}, 1)
	if !errors.Is(err, context.Canceled) {
		t.Errorf("after cancellation: got %v", err)
	}
}

func TestAnalysisRepeatsAndSurvivesGob(t *testing.T) {
	records := append(homogeneous(flood, 5, 20, 1), nil)
	var buffer bytes.Buffer
	err := gob.NewEncoder(&buffer).Encode(mustAnalyse(t, records))
	if err != nil {
		t.Fatal(err)
	}
	var got Analysis
	err = gob.NewDecoder(&buffer).Decode(&got)
	if err != nil {
		t.Fatal(err)
	}
	want := mustAnalyse(t, records)
	if !reflect.DeepEqual(&got, want) {
		t.Errorf("got %+v, want %+v", got, want)
	}
}

func BenchmarkAnalyse(b *testing.B) {
	for _, sites := range []int{79, 549} {
		records := homogeneous(flood, sites, 47, 1)
		b.Run(fmt.Sprintf("%d sites", sites), func(b *testing.B) {
			for b.Loop() {
				mustAnalyse(b, records)
			}
		})
	}
}
