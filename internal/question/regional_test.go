package question

import (
	"strings"
	"testing"

	"spate/internal/analysis/analysistest"
	"spate/internal/report/reporttest"
)

func TestRegionalRunsAnswerEveryQuestion(t *testing.T) {
	for _, minima := range []bool{false, true} {
		r := smallRun(t, "margins=regional&ess=100&loc=x%2Byear", minima)
		entries := map[string]string{
			"levels": "point=3,4&stations=a&value=60&life=3", "map": "cell=2", "dependence": "cell=2",
			"joint": "stations=a,b", "area": "points=50&centre=a&radius=1", "catalogue": "years=50",
		}
		for _, q := range All {
			a, err := put(t.Context(), q, r, entries[q.Name], "station,threshold,payment,cap\na,60,1,10\n")
			if err != nil {
				t.Fatalf("%s: %v", q.Name, err)
			}
			if words := strings.Join(a.Words, " "); words == "" || strings.Contains(words, "NaN") {
				t.Errorf("%s: %v", q.Name, a.Words)
			}
		}
	}
}

func TestRiversHaveNoLevelsBetweenTheirSites(t *testing.T) {
	r := reporttest.Fit(t, analysistest.Sample(t, "simulated-rivers"), "margins=regional&dependence=smith&checks=none&ess=400")
	for _, c := range []struct {
		question Question
		entries  string
	}{{designLevels, "point=120,120"}, {area, "centre=120,120&radius=10"}} {
		if _, err := put(t.Context(), c.question, r, c.entries, ""); err == nil || !strings.Contains(err.Error(), "area_km2") {
			t.Errorf("%s gives %v", c.question.Name, err)
		}
	}
}
