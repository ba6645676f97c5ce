package analysis

import (
	"context"
	"errors"
	"math"
	"reflect"
	"slices"
	"strconv"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"spate/internal/abc"
	"spate/internal/analysis/analysistest"
	"spate/internal/analysis/choose"
	"spate/internal/analysis/spec"
	"spate/internal/dataset"
	"spate/internal/extremes/maxstable"
	"spate/internal/extremes/simulate"
	"spate/internal/fault"
	"spate/internal/sharedtest"
)

// knownNetwork simulates 16 stations for 60 years. They have the columns area and noise.
func knownNetwork(t *testing.T, m maxstable.Model, value func(area, year, gumbel float64) float64) *dataset.Dataset {
	t.Helper()
	d := &dataset.Dataset{Covariates: []dataset.Covariate{{Name: "area"}, {Name: "noise"}}}
	rng := abc.Stream(1, 0, 0)
	for s := range 16 {
		d.Stations = append(d.Stations, dataset.Station{ID: "S" + strconv.Itoa(s), X: 100 * rng.Float64(), Y: 100 * rng.Float64()})
		d.Covariates[0].Values = append(d.Covariates[0].Values, math.Exp(6*rng.Float64()))
		d.Covariates[1].Values = append(d.Covariates[1].Values, rng.NormFloat64())
	}
	for year := range 60 {
		d.Years = append(d.Years, 1950+year)
	}
	var err error
	if d.Values, err = simulate.Fields(m, d.Points(), len(d.Years), 1); err != nil {
		t.Fatal(err)
	}
	for s, series := range d.Values {
		for year, u := range series {
			series[year] = value(d.Covariates[0].Values[s], float64(year), u)
		}
	}
	return d
}

var longStorms = maxstable.Smith{Cov11: 2500, Cov12: 600, Cov22: 400}

func suggest(t testing.TB, d *dataset.Dataset, settings string) *choose.Ranking {
	t.Helper()
	r, err := choose.Suggest(t.Context(), d, analysistest.SpecOf(t, settings))
	if err != nil {
		t.Fatal(err)
	}
	for _, s := range r.Rows {
		t.Logf("%s | %s | %s | %s: %.0f ± %.0f %s", s.Spec.Dependence, s.Spec.Loc, s.Spec.Scale, s.Spec.LocLink, s.Delta, s.DeltaErr, s.Doubt)
	}
	return r
}

func TestSuggestFindsAPowerLawInArea(t *testing.T) {
	d := knownNetwork(t, longStorms, func(area, _, u float64) float64 { return math.Pow(area, 0.8) * (5 + u) })
	best := suggest(t, d, "exclude-stations=S3 exclude-years=1950-1954 fix=smooth=1").Rows[0]
	if s := best.Spec; s.Dependence != "smith" || s.LocLink != "log" || !strings.Contains(s.Loc, "log(area)") || !strings.Contains(s.Scale, "log(area)") {
		t.Errorf("the best is %+v", s)
	}
	best.Spec.Method, best.Spec.Checks = spec.Pairwise, spec.NoChecks
	r, err := Run(t.Context(), d, best.Spec, Options{})
	if err != nil {
		t.Fatal(err)
	}
	if len(r.Data.Stations) != 15 || len(r.Data.Years) != 55 || math.Abs(r.CLIC-best.CLIC) > 0.1 || math.Abs(floats.Sum(best.Yearly)-r.PairwiseLogLik) > 0.01 {
		t.Errorf("the run has CLIC %g on %d stations, and the suggestion %g", r.CLIC, len(r.Data.Stations), best.CLIC)
	}
}

func TestSuggestFindsATrendOnlyWhereThereIsOne(t *testing.T) {
	for _, slope := range []float64{0, 0.05} {
		d := knownNetwork(t, longStorms, func(_, year, u float64) float64 { return 30 + slope*year + u })
		rows := suggest(t, d, "").Rows
		if loc := rows[0].Spec.Loc; strings.Contains(loc, "year") != (slope > 0) {
			t.Errorf("with a slope of %g the location is %s", slope, loc)
		}
		for _, s := range rows {
			if terms := s.Spec.Loc + " " + s.Spec.Scale; strings.Contains(terms, "area") || strings.Contains(terms, "noise") {
				t.Errorf("a column that has no effect is suggested: %s", terms)
			}
		}
	}
}

func TestSuggestRanksSmithLastOnSwissRain(t *testing.T) {
	rows := suggest(t, analysistest.Network(t, "swiss-rain"), "").Rows
	smith := rows[slices.IndexFunc(rows, func(s choose.Suggestion) bool { return s.Spec.Dependence == "smith" })]
	beaten := 0
	for _, s := range rows {
		if s.Spec.Loc == smith.Spec.Loc && s.Spec.Scale == smith.Spec.Scale && s.Converged && s.CLIC < smith.CLIC {
			beaten++
		}
	}
	if beaten != len(maxstable.Families)-1 {
		t.Errorf("%d families beat Smith", beaten)
	}
}

func TestChooseFamilyFindsKnownTruths(t *testing.T) {
	sharedtest.Slow(t)
	schlather, _ := maxstable.FamilyNamed("schlather")
	theta := map[string]float64{"range": 30, "smooth": 0.7}
	correlation := maxstable.CorrelationNamed("whittle-matern")
	var values []float64
	for _, p := range schlather.Parameters(correlation) {
		values = append(values, theta[p.Name])
	}
	for truth, m := range map[string]maxstable.Model{"smith": longStorms, "schlather": schlather.New(correlation, values)} {
		d := knownNetwork(t, m, func(area, _, u float64) float64 { return area * (5 + u) })
		for s := range 8 {
			copy(d.Values[s][5*s:], slices.Repeat([]float64{math.NaN()}, 6))
		}
		c, err := choose.Family(t.Context(), d, analysistest.SpecOf(t, ""))
		if err != nil {
			t.Fatal(err)
		}
		t.Logf("%s: %v %.2f %v", truth, c.Families, c.Probabilities, c.Confusion)
		// Other families contain Schlather's, so the data can only make it likelier than it was.
		if p := c.Probabilities[slices.Index(c.Families, truth)]; p < 1/float64(len(c.Families)) || c.Outside || truth == "smith" && p < 0.9 {
			t.Errorf("%s has probability %.2f; outside: %v", truth, p, c.Outside)
		}
		if truth == "smith" {
			if again, _ := choose.Family(t.Context(), d, analysistest.SpecOf(t, "threads=1")); !reflect.DeepEqual(c, again) {
				t.Errorf("one thread gives %+v, and all give %+v", again, c)
			}
		}
	}
}

func TestChooseFamilyNoticesDataLikeNoModel(t *testing.T) {
	d := knownNetwork(t, longStorms, func(_, _, u float64) float64 { return u })
	// Dependence that pays no heed to distance: two sets of stations, each with one record.
	for s := range d.Values {
		d.Values[s] = d.Values[s%2]
		if s == 1 {
			slices.Reverse(d.Values[s])
		}
	}
	if c, err := choose.Family(t.Context(), d, analysistest.SpecOf(t, "")); err != nil || !c.Outside {
		t.Errorf("%+v, %v", c, err)
	}
}

func TestChoosingStopsAndRefuses(t *testing.T) {
	d := analysistest.SimulatedSample(t)
	cancelled, cancel := context.WithCancel(t.Context())
	cancel()
	for name, choose := range map[string]func(context.Context, spec.Spec) error{
		"Suggest":      func(ctx context.Context, s spec.Spec) error { _, err := choose.Suggest(ctx, d, s); return err },
		"ChooseFamily": func(ctx context.Context, s spec.Spec) error { _, err := choose.Family(ctx, d, s); return err },
	} {
		if err := choose(cancelled, analysistest.SpecOf(t, "")); !errors.Is(err, context.Canceled) {
			t.Errorf("%s, cancelled: %v", name, err)
		}
		if _, ok := fault.AsInput(choose(t.Context(), analysistest.SpecOf(t, "exclude-stations=nowhere"))); !ok {
			t.Errorf("%s takes an unknown station", name)
		}
	}
}

func BenchmarkChoosing(b *testing.B) {
	for _, name := range []string{"swiss-rain", "canada-atlantic-flow", "us-heat"} {
		d := analysistest.Network(b, name)
		b.Run("Suggest/"+name, func(b *testing.B) {
			for b.Loop() {
				suggest(b, d, "")
			}
		})
		b.Run("ChooseFamily/"+name, func(b *testing.B) {
			for b.Loop() {
				c, err := choose.Family(b.Context(), d, analysistest.SpecOf(b, ""))
				if err != nil {
					b.Fatal(err)
				}
				b.Logf("%v %.2f %v, outside: %v", c.Families, c.Probabilities, c.Confusion, c.Outside)
			}
		})
	}
}
