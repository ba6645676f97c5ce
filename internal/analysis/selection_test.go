package analysis

import (
	"math"
	"reflect"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"spate/internal/analysis/analysistest"
	"spate/internal/analysis/overview"
	"spate/internal/analysis/result"
	"spate/internal/phrase"
	"spate/internal/sharedtest"
)

func TestExcludingEqualsEditingTheFile(t *testing.T) {
	d := analysistest.SimulatedSample(t)
	edited := d.OfYears(func(t int) bool { return t > 2 && t != 10 }).WithoutStations([]int{1, 4})
	spec := analysistest.SpecOf(t, "method=pairwise")
	spec.ExcludeStations = []string{d.Stations[4].ID + ", " + d.Stations[1].ID}
	spec.ExcludeYears = phrase.Exact(float64(d.Years[10])) + ", 1000 – " + phrase.Exact(float64(d.Years[2]))
	got, err := Run(t.Context(), d, spec, Options{})
	if err != nil {
		t.Fatal(err)
	}
	if want := run(t, edited, "method=pairwise"); !reflect.DeepEqual(got.Parameters, want.Parameters) || len(got.Data.Stations) != 23 || len(got.Data.Years) != 56 {
		t.Errorf("%d stations, %d years: %v, want %v", len(got.Data.Stations), len(got.Data.Years), got.Parameters, want.Parameters)
	}
	if notes := strings.Join(got.Data.Notes, " "); !strings.Contains(notes, d.Stations[4].ID) || !strings.Contains(notes, spec.ExcludeYears) || len(d.Stations) != 25 {
		t.Errorf("notes %q", notes)
	}
	for settings, want := range map[string]string{
		"exclude-stations=nowhere": `no station "nowhere"`, "exclude-years=1066": "no year in 1066",
		"exclude-years=2005-01": "backwards", "exclude-years=1-9999": "at least five", "exclude-years=soon": "not a year",
	} {
		if err := Validate(d, analysistest.SpecOf(t, settings)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", settings, err, want)
		}
	}
}

// The minima of 1000 − y are the maxima of y in a mirror.
func TestMinimaAreReportedOnTheirOwnScale(t *testing.T) {
	sharedtest.Slow(t)
	maxima, minima := analysistest.FewStations(t, 10), analysistest.FewStations(t, 10)
	minima.Minima = true
	for _, series := range minima.Values {
		floats.Scale(-1, series)
		floats.AddConst(1000, series)
	}
	if got, want := overview.Of(minima).Fits[3], overview.Of(maxima).Fits[3]; math.Abs(got.Level100+want.Level100-1000) > 0.01 || math.Abs(got.Loc+want.Loc-1000) > 0.01 {
		t.Errorf("at-site fit %+v, against %+v", got, want)
	}
	for _, settings := range []string{"method=pairwise", "", "loc-link=log", "method=abc-ec", "margins=at-site loc=year"} {
		settings += " dependence=smith"
		got, want := run(t, minima, settings), run(t, maxima, strings.ReplaceAll(settings, "loc-link=log", ""))
		for _, q := range []result.Quantity{{Kind: result.Location}, {Kind: result.Level, Period: 100}} {
			low, high := got.AtStation(3, q), want.AtStation(3, q)
			if math.Abs(low.Median+high.Median-1000) > 0.25*high.SD || math.Abs(low.Lower+high.Upper-1000) > 0.8*high.SD {
				t.Errorf("%s: %+v, against %+v", settings, low, high)
			}
		}
		if a, b := got.Parameters[0].Estimate, want.Parameters[0].Estimate; math.Abs(a/b-1) > 0.01 {
			t.Errorf("%s: cov11 %v, against %v", settings, a, b)
		}
		if sum := got.Observations(3)[0] + want.Observations(3)[0]; math.Abs(sum-1000) > 1 {
			t.Errorf("%s: an observation and its mirror image add up to %v", settings, sum)
		}
	}
}
