package report

import (
	"bytes"
	"slices"
	"strings"
	"testing"

	"spate/internal/report/artifact"
	"spate/internal/report/reporttest"
)

func TestACompositeRunShowsItsChainsAndClaimsNoSimulations(t *testing.T) {
	r := reporttest.Fit(t, reporttest.SixStations(), "method=composite-unadjusted&sampler=gibbs&dependence=smith&loc=1&scale=1&ess=100&checks=none")
	words := strings.Join(Words(r), " ")
	if !strings.Contains(words, "overall Gibbs") || !strings.Contains(words, "4 Markov chains") || strings.Contains(words, "simulated") {
		t.Error(words)
	}
	exports := RunExports(r, DefaultView(r))
	for name, want := range map[string]string{
		chainsFile: "parameter,rhat,ess,chains,steps\ncov11,1.0", "check-chains.png": "PNG", "run.json": `"rhat": 1.0`,
	} {
		var file bytes.Buffer
		i := slices.IndexFunc(exports, func(e artifact.Export) bool { return e.Name == name })
		if i < 0 || exports[i].Write(&file) != nil || !strings.Contains(file.String(), want) {
			t.Errorf("%s is missing, or lacks %q", name, want)
		}
	}
}
