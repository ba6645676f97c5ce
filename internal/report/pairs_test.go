package report

import (
	"slices"
	"testing"

	"spate/internal/report/artifact"
	"spate/internal/report/reporttest"
)

func TestOnlyARunOfChosenPairsShowsThem(t *testing.T) {
	all := reporttest.Fit(t, reporttest.SixStations(), "dependence=smith&checks=none")
	if slices.ContainsFunc(RunExports(all, View{}), func(e artifact.Export) bool { return e.Name == "pairs.csv" || e.Name == "pairs.png" }) {
		t.Error("a run of all pairs lists them")
	}
	exports := RunExports(reporttest.Fit(t, reporttest.SixStations(), "dependence=smith&checks=none&pairs=2"), View{})
	reporttest.Contents(t, exports, "pairs.png")
	rows := reporttest.Records(t, exports, "pairs.csv")[1:]
	// G1 at (0, 0) has G5 at (3, 9) for its nearest neighbour.
	if len(rows) < 6 || len(rows) > 12 || !slices.ContainsFunc(rows, func(row []string) bool { return slices.Equal(row, []string{"G1", "G5", "9.486833"}) }) {
		t.Errorf("got %v", rows)
	}
}
