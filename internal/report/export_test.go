package report

import (
	"bytes"
	"encoding/json"
	"math"
	"slices"
	"strings"
	"testing"

	"spate/internal/analysis/overview"
	"spate/internal/report/artifact"
	"spate/internal/report/reporttest"
	"spate/internal/seq"
)

func TestTables(t *testing.T) {
	d := reporttest.SixStations()
	d.Stations[0].ID = "=1+1"
	r := reporttest.Fit(t, d, "dependence=schlather&fix=smooth=1&loc=1&scale=1&periods=2.5,100")
	exports := append(RunExports(r, View{}), DataExports(overview.Of(d))...)
	for name, want := range map[string]struct {
		header string
		rows   int
	}{
		"summary.csv":               {"parameter,mean,sd,q2.5,q50,q97.5", 6},
		"draws.csv":                 {"weight,range,smooth,nugget,loc.intercept,scale.intercept,shape.intercept", len(r.Draws)},
		"return-levels.csv":         {"station,period,mean,sd,q2.5,q50,q97.5", 12},
		"extremal-coefficients.csv": {"station1,station2,distance,years,estimate,q2.5,q50,q97.5", 15},
		"station-gev.csv":           {"station,parameter,mean,sd,q2.5,q50,q97.5", 18},
		"pairwise.csv":              {"parameter,estimate,se", 6},
		"at-site-fits.csv":          {"station,years,loc,scale,shape,level100,note", 6},
		"pair-coefficients.csv":     {"station1,station2,distance,years,estimate", 15},
	} {
		rows := reporttest.Records(t, exports, name)
		if header := strings.Join(rows[0], ","); header != want.header || len(rows)-1 != want.rows {
			t.Errorf("%s has %d rows under %s", name, len(rows)-1, header)
		}
		if slices.Contains(slices.Concat(rows...), "=1+1") {
			t.Errorf("%s holds a formula", name)
		}
	}
	if got := strings.Join(reporttest.Records(t, exports, "summary.csv")[2], ","); got != "smooth,1,0,1,1,1" {
		t.Errorf("a fixed parameter reads %s", got)
	}
	for i, row := range reporttest.Records(t, exports, "draws.csv")[1:] {
		if got := seq.Map(row, func(c string) float64 { return reporttest.Parse(t, c) }); got[0] != r.Weights[i] || !slices.Equal(got[1:], r.Draws[i]) {
			t.Fatalf("draw %d does not read back: %v", i, row)
		}
	}

	// The GEV quantile, from the parameters as exported, is the level as exported.
	gev := reporttest.Records(t, exports, "station-gev.csv")
	loc, scale, shape := reporttest.Parse(t, gev[1][5]), reporttest.Parse(t, gev[2][5]), reporttest.Parse(t, gev[3][5])
	for _, row := range reporttest.Records(t, exports, "return-levels.csv")[1:3] {
		want := loc + scale/shape*(math.Pow(-math.Log(1-1/reporttest.Parse(t, row[1])), -shape)-1)
		if got := reporttest.Parse(t, row[5]); math.Abs(got/want-1) > 1e-6 {
			t.Errorf("%v: want a level of %v", row, want)
		}
	}
	if got := artifact.FormatNumber(math.NaN()) + artifact.FormatNumber(math.Inf(-1)); got != "" {
		t.Errorf("numbers that are not finite read %q", got)
	}
}

func TestRunFileHasEveryKey(t *testing.T) {
	r := reporttest.Fit(t, reporttest.SixStations(), "seed=7")
	r.CLIC, r.Warnings = math.NaN(), nil
	var failed bytes.Buffer
	if err := WriteStatus(&failed, r.Spec, "failed", "It broke."); err != nil {
		t.Fatal(err)
	}
	for status, text := range map[string][]byte{"done": reporttest.Contents(t, RunExports(r, View{}), "run.json"), "failed": failed.Bytes()} {
		var file map[string]json.RawMessage
		if err := json.Unmarshal(text, &file); err != nil {
			t.Fatal(err)
		}
		for key := range strings.FieldsSeq("spec version simulations simulation_seconds ess pairwise_loglik instruction_set candidates notes checks held_out") {
			if file[key] == nil {
				t.Errorf("%s: no %s", status, key)
			}
		}
		for key, want := range map[string]string{"status": `"` + status + `"`, "seed": "7", "clic": "null", "warnings": "[]"} {
			if got := string(file[key]); got != want {
				t.Errorf("%s: %s is %s, want %s", status, key, got, want)
			}
		}
	}
}
