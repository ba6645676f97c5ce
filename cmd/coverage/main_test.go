package main

import (
	"io"
	"regexp"
	"strings"
	"testing"

	"spate/internal/extremes/regional/regionaltest"
)

func TestStudyScoresEveryQuantity(t *testing.T) {
	var out strings.Builder
	args := []string{"--networks", "2", "--first", "0", "--settings", "method=pairwise&dependence=smith&checks=none&ess=400"}
	if err := run(t.Context(), args, &out, io.Discard); err != nil {
		t.Fatal(err)
	}
	for _, quantity := range quantities {
		if !regexp.MustCompile(quantity + ` *\| *\d+\.\d ± \d`).MatchString(out.String()) {
			t.Errorf("no share for %q in\n%s", quantity, out.String())
		}
	}
}

func TestCoverageIsTheMeanOverNetworks(t *testing.T) {
	table := coverageTable([]trial{{kind: regionaltest.Rain, covered: map[string]float64{gauged: 1}}, {kind: regionaltest.River, covered: map[string]float64{gauged: 0.8}}})
	if len(table) != 2 || table[1][1] != "90.0 ± 10.0%" {
		t.Errorf("got %v", table)
	}
}
