package analysis

import (
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"spate/internal/analysis/analysistest"
	"spate/internal/analysis/result"
	"spate/internal/sharedtest"
)

func failedChecks(t *testing.T, r *result.Result) []string {
	t.Helper()
	var names []string
	for _, c := range r.Checks.List {
		if warned := slices.ContainsFunc(r.Warnings, func(w string) bool { return strings.HasPrefix(w, c.Verdict) }); warned != c.Failed {
			t.Errorf("%s: failed is %v, but warned is %v", c.Name, c.Failed, warned)
		}
		if c.Failed {
			names = append(names, c.Name)
		}
	}
	return names
}

func TestTheTrueModelPassesEveryCheck(t *testing.T) {
	r := run(t, analysistest.SimulatedSample(t), "dependence=smith hold-out-random=5")
	if failed := failedChecks(t, r); len(failed) > 0 || len(r.Checks.List) != 12 {
		t.Errorf("%d checks, and warnings %q", len(r.Checks.List), r.Warnings)
	}
	if h := r.Checks.HeldOut; len(h.Data.Stations) != 5 || len(r.Data.Stations) != 20 {
		t.Errorf("%d stations held out, and %d fitted", len(h.Data.Stations), len(r.Data.Stations))
	}
}

func TestSmithIsAPoorFitToTheSwissRain(t *testing.T) {
	failed := failedChecks(t, run(t, analysistest.Network(t, "swiss-rain"), "dependence=smith method=pairwise"))
	if !slices.Contains(failed, result.CheckPairs) || !slices.Contains(failed, result.CheckTriplets) {
		t.Errorf("failed only %v", failed)
	}
}

func TestEachFaultFailsItsCheck(t *testing.T) {
	sharedtest.Slow(t)
	for _, c := range []struct {
		check, settings string
		change          func(values [][]float64)
	}{
		{result.CheckStations, "method=pairwise", func(v [][]float64) { floats.AddConst(12, v[7]) }},
		{result.CheckStations, "method=pairwise loc=1", nil},
		{result.CheckMargins, "method=pairwise fix=shape.intercept=0", func(v [][]float64) { v[3][5] = 400 }},
		{result.CheckPairs, "method=pairwise dependence=schlather", nil},
		{result.CheckGroups, "method=pairwise fix=cov11=9000 fix=cov22=9000", nil},
		{result.CheckHeldOut, "method=pairwise hold-out=G08", func(v [][]float64) { floats.AddConst(15, v[7]) }},
		// Storms far smaller than the true ones make the model expect the years' scores to vary less.
		{result.CheckSpread, "ess=300 fix=cov11=1 fix=cov12=0 fix=cov22=1", nil},
		{result.CheckESS, "simulations=2000", nil},
		{result.CheckPriors, "ess=300 prior=cov11=uniform(100,330)", nil},
		{result.CheckPriors, "ess=500 prior=loc.x=normal(0.1,0.0001)", nil},
	} {
		d := analysistest.SimulatedSample(t)
		if c.change != nil {
			c.change(d.Values)
		}
		r := run(t, d, "dependence=smith "+c.settings)
		if failed := failedChecks(t, r); !slices.Contains(failed, c.check) {
			t.Errorf("%s: failed %v, want %s", c.settings, failed, c.check)
		}
		if c.check == result.CheckStations && c.change != nil && (!r.Checks.Stations[7].Missed || r.Checks.Stations[7].Shift < 0) {
			t.Errorf("the raised station has %+v", r.Checks.Stations[7])
		}
	}
}

func TestHoldingOutNeedsSurfacesAndStationsToFit(t *testing.T) {
	for settings, want := range map[string]string{"hold-out-random=24": "fewer than two", "hold-out-random=2 margins=at-site": "at-site", "hold-out=nowhere": "no station"} {
		if err := Validate(analysistest.SimulatedSample(t), analysistest.SpecOf(t, settings)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", settings, err, want)
		}
	}
}
