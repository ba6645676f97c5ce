package report

import (
	"encoding/json"
	"math"
	"slices"
	"strconv"
	"strings"
	"testing"

	"spate/internal/analysis/result"
	"spate/internal/dataset"
	"spate/internal/report/artifact"
	"spate/internal/report/reporttest"
)

func TestEveryCheckHasItsFigures(t *testing.T) {
	minima := reporttest.SixStations()
	minima.Minima = true
	const smith = "dependence=smith&loc=1&scale=1&"
	for name, c := range map[string]struct {
		data           *dataset.Dataset
		settings, want string
	}{
		"ABC":            {reporttest.SixStations(), smith + "method=abc-cs&simulations=8000", result.CheckCoverage},
		"at-site":        {reporttest.SixStations(), "dependence=smith&margins=at-site", stationQQName},
		"minima":         {minima, smith + "hold-out=G4", heldOutMapName},
		"held out alone": {reporttest.SixStations(), smith + "hold-out-random=2&checks=none", heldOutGroupName},
	} {
		t.Run(name, func(t *testing.T) {
			r := reporttest.Fit(t, c.data, c.settings)
			var all []artifact.Figure
			for _, check := range r.Checks.List {
				figures := CheckFigures(r, View{}, check)
				if len(figures) == 0 || figures[0].Name != check.Name || strings.Contains(figures[0].Sheet.Warning, "failed") != check.Failed {
					t.Errorf("%+v has the figures %q", check, names(figures))
				}
				all = append(all, figures...)
			}
			if !strings.Contains(names(all), c.want) || !strings.HasSuffix(names(RunFigures(r, View{})), names(all)) {
				t.Errorf("figures: %s", names(all))
			}
			drawAll(t, all)
		})
	}
}

func TestCheckExports(t *testing.T) {
	d := reporttest.SixStations()
	for year := range d.Years {
		d.Values[3][year] += 40
	}
	r := reporttest.Fit(t, d, "dependence=smith&loc=1&scale=1&hold-out=G4")
	exports := RunExports(r, View{})
	checks := reporttest.Records(t, exports, "checks.csv")
	if !slices.ContainsFunc(checks, func(row []string) bool { return row[0] == "check-held-out" && row[1] == "true" }) {
		t.Errorf("checks.csv: %v", checks)
	}
	if rows := reporttest.Records(t, exports, "station-checks.csv"); len(rows) != 6 || strings.Join(rows[0], ",") != "station,shift,spread,missed" {
		t.Errorf("station-checks.csv: %v", rows)
	}
	rows := reporttest.Records(t, exports, "held-out.csv")
	for k, want := range slices.Sorted(slices.Values(d.Values[3])) {
		if row := rows[k+1]; row[0] != "G4" || row[1] != strconv.Itoa(k+1) || math.Abs(reporttest.Parse(t, row[2])-want) > 1e-4 || row[6] != "true" {
			t.Errorf("held-out.csv: %v, want the value %v", row, want)
		}
	}
	var file runFile
	if err := json.Unmarshal(reporttest.Contents(t, exports, "run.json"), &file); err != nil {
		t.Fatal(err)
	}
	// The station is 40 too high, and a CRPS is a little less than so large an error.
	if h := file.HeldOut; len(file.Checks) != len(checks)-1 || !slices.Equal(h.Stations, []string{"G4"}) || *h.CRPS < 25 || *h.CRPS > 45 {
		t.Errorf("run.json: %+v, CRPS %v", file.Checks, *h.CRPS)
	}

	unchecked := reporttest.Fit(t, reporttest.SixStations(), "dependence=smith&checks=none")
	if got := CheckTally(unchecked); got != "This run was not checked." {
		t.Error(got)
	}
}

func TestBands(t *testing.T) {
	// The largest of n standard Gumbel values is Gumbel with location log n.
	e := gumbelEnvelope(make([]float64, 30))
	for p, got := range map[float64]float64{0.025: e.Lower[29], 0.5: e.Median[29], 0.975: e.Upper[29]} {
		if want := math.Log(30) - math.Log(-math.Log(p)); math.Abs(got-want) > 1e-8 {
			t.Errorf("quantile %v of the largest is %v, want %v", p, got, want)
		}
	}
	// The 2.5% and 97.5% quantiles of Binomial(120, 0.1) are 6 and 19.
	if counts, lower, upper := rankCounts(slices.Repeat([]float64{0, 1}, 60)); counts[0] != 60 || counts[9] != 60 || lower != 6 || upper != 19 {
		t.Errorf("got %v, from %v to %v", counts, lower, upper)
	}
}

func TestTheWorstStationComesFirst(t *testing.T) {
	d := reporttest.SixStations()
	for year := range 20 {
		d.Values[4][year] += 90
	}
	for _, margins := range []string{"margins=at-site", "loc=1&scale=1"} {
		if order := stationsByMisfit(reporttest.Fit(t, d, "dependence=smith&"+margins)); order[0] != 4 {
			t.Errorf("%s: %v", margins, order)
		}
	}
}

func BenchmarkSwissCheckFigures(b *testing.B) {
	r := reporttest.Fit(b, reporttest.Swiss(b), "dependence=smith&method=abc-cs")
	for b.Loop() {
		for _, c := range r.Checks.List {
			for _, f := range CheckFigures(r, View{}, c) {
				if _, err := f.PNG(artifact.Print); err != nil {
					b.Fatal(err)
				}
			}
		}
	}
}
