package analysis

import (
	"testing"

	"spate/internal/analysis/analysistest"
	"spate/internal/analysis/result"
	"spate/internal/dataset"
)

func run(t testing.TB, d *dataset.Dataset, settings string) *result.Result {
	t.Helper()
	r, err := Run(t.Context(), d, analysistest.SpecOf(t, settings), Options{})
	if err != nil {
		t.Fatalf("%s: %v", settings, err)
	}
	return r
}
