package question

import (
	"fmt"
	"io"
	"slices"
	"strings"
	"testing"

	"spate/internal/analysis/result"
	"spate/internal/report"
)

const latentSettings = "margins=latent&method=composite-curvature&ess=100&"

func TestLatentRunsAnswerEveryQuestion(t *testing.T) {
	r := smallRun(t, latentSettings+"loc=x%2Byear", true)
	first := r.Data.Stations[0]
	entries := map[string]string{
		"levels": fmt.Sprintf("point=%g,%g&stations=a&value=-60&life=3", first.X, first.Y), "map": "cell=2", "dependence": "cell=2",
		"joint": "stations=a,b", "area": "points=50&centre=a&radius=0.001", "catalogue": "years=50",
	}
	answers := map[string]*Answer{}
	for _, q := range All {
		a, err := put(t.Context(), q, r, entries[q.Name], "station,threshold,payment,cap\na,-60,1,10\n")
		if err != nil {
			t.Fatalf("%s: %v", q.Name, err)
		}
		if answers[q.Name] = a; strings.Contains(strings.Join(a.Words, " "), "NaN") {
			t.Errorf("%s: %v", q.Name, a.Words)
		}
	}
	rows, periods := answers["levels"].Tables[0].Rows, len(r.Spec.Periods)
	for i := range periods {
		if !slices.Equal(rows[i][1:], rows[periods+i][1:]) {
			t.Errorf("a point on a gauge has %v, and the gauge %v", rows[i], rows[periods+i])
		}
	}

	// So small a disc has the level of the gauge at its centre.
	level := r.AtStation(0, result.Quantity{Kind: result.Level, Period: r.Spec.Periods[0]})
	if got, _ := firstMedian(t, area, r, entries["area"], ""); got < level.Median-level.SD/2 || got > level.Median+level.SD/2 {
		t.Errorf("a tiny disc has the level %g, and its gauge %+v", got, level)
	}

	var status strings.Builder
	for _, e := range report.RunExports(r, report.DefaultView(r)) {
		to := io.Discard
		switch {
		case e.Name == "pairwise.csv":
			t.Error("a latent run exports estimates that leave out its fields")
		case e.Name == "run.json":
			to = &status
		case strings.HasSuffix(e.Name, ".png"):
			continue
		}
		if err := e.Write(to); err != nil {
			t.Errorf("%s: %v", e.Name, err)
		}
	}
	if !strings.Contains(status.String(), `"clic": null`) {
		t.Errorf("a latent run has a CLIC: %s", status.String())
	}
}

func TestIndependentRunsHaveNoArealLevel(t *testing.T) {
	r := smallRun(t, latentSettings+"dependence=independent", false)
	if _, err := put(t.Context(), area, r, "", ""); err == nil || !strings.Contains(err.Error(), "without bound") {
		t.Errorf("an area gives %v", err)
	}
	got, a := firstMedian(t, joint, r, "stations=a,b,c&period=10", "")
	if want := 1 - 0.9*0.9*0.9; got < want-1e-6 || got > want+1e-6 || !strings.Contains(strings.Join(a.Warnings, " "), "for comparison only") {
		t.Errorf("the chance of at least one is %g, want %g, with the warnings %v", got, want, a.Warnings)
	}
}
