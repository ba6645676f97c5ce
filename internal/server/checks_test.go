package server

import (
	"net/http"
	"net/url"
	"strings"
	"testing"

	"golang.org/x/net/html"

	"spate/internal/analysis"
	"spate/internal/analysis/spec"
	"spate/internal/store"
)

func TestChecksTab(t *testing.T) {
	r := newRig(t, analysis.Run)
	data := r.sample()
	start := func(field, value string) string {
		run := r.post(data+"/runs", url.Values{"method": {"pairwise"}, "dependence": {"schlather"}, "loc": {"1"}, field: {value}}).location()
		r.await(run, store.Done)
		return run
	}

	// The sample's storms are Smith's, so the Schlather model must fail at long distances.
	run := start("hold-out-random", "3")
	r.get(run).is(http.StatusOK, "checks passed.", `href="`+run+`/checks"`, "more warning")
	var marks string
	r.get(run+"/checks?station=").is(http.StatusOK, "Failed", "Passed", "Advice.", "check-held-out-map.png", "held-out.csv").elements(func(_ *html.Node, a map[string]string) {
		if strings.HasPrefix(a["class"], "card check") {
			marks += map[bool]string{true: "F", false: "P"}[strings.HasSuffix(a["class"], "failed")]
			r.get(run + "/" + a["id"] + ".png?size=narrow").is(http.StatusOK)
		}
	})
	if !strings.Contains(marks, "FP") || strings.Contains(marks, "PF") {
		t.Errorf("the failed checks are not first: %s", marks)
	}

	run = start("checks", spec.NoChecks)
	r.get(run+"/checks").is(http.StatusOK, "This run was not checked.", "set Checks to All")
	r.get(run + "/check-pairs.png").is(http.StatusNotFound)
}
