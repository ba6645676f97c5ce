package main

import (
	"context"
	"encoding/csv"
	"errors"
	"io/fs"
	"math"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"spate/internal/analysis/result"
	"spate/internal/analysis/spec"
	"spate/internal/dataset"
)

const simulatedSample = "../../sampledata/simulated-smith/"

func fitArgs(out string, more ...string) []string {
	return append([]string{"fit", "--stations", simulatedSample + "stations.csv", "--maxima", simulatedSample + "maxima.csv",
		"--out", out, "--method", "pairwise", "--dependence", "smith"}, more...)
}

// numbersByName reads a CSV file whose rows are a name and then numbers.
func numbersByName(t *testing.T, path string) map[string][]float64 {
	t.Helper()
	file, err := os.Open(path)
	if err != nil {
		t.Fatal(err)
	}
	defer file.Close()
	rows, err := csv.NewReader(file).ReadAll()
	if err != nil {
		t.Fatal(err)
	}
	numbers := map[string][]float64{}
	for _, row := range rows[1:] {
		for _, cell := range row[1:] {
			x, err := strconv.ParseFloat(cell, 64)
			if err != nil {
				t.Fatal(err)
			}
			numbers[row[0]] = append(numbers[row[0]], x)
		}
	}
	return numbers
}

func TestFitRecoversTheSimulatedTruth(t *testing.T) {
	out := filepath.Join(t.TempDir(), "new", "results")
	got := execute(t, fitArgs(out, "--loc", "x", "--loc", "y")...)
	if got.code != exitOK {
		t.Fatalf("got %+v", got)
	}
	summary := numbersByName(t, filepath.Join(out, "summary.csv"))
	for name, truth := range numbersByName(t, simulatedSample+"truth.csv") {
		row := summary[name]
		if row == nil || !strings.Contains(got.stdout, name) {
			t.Fatalf("%s is missing from summary.csv or from\n%s", name, got.stdout)
		}
		// Ten normal errors all stay within 3.5 standard deviations with chance 0.995.
		if mean, sd := row[0], row[1]; !(math.Abs(mean-truth[0]) < 3.5*sd) {
			t.Errorf("%s = %g ± %g, but the truth is %g", name, mean, sd, truth[0])
		}
	}
}

func TestFitRefusesABadFolderBeforeItRuns(t *testing.T) {
	file := tempFile(t, "taken", "")
	for _, out := range []string{"", file, filepath.Join(file, "below")} {
		if got := execute(t, fitArgs(out)...); got.code != exitInput || !strings.HasPrefix(got.stderr, "Error: --out") {
			t.Errorf("--out %q: got %+v", out, got)
		}
	}
}

func TestRefusedFitLeavesNothing(t *testing.T) {
	parent := t.TempDir()
	got := execute(t, fitArgs(filepath.Join(parent, "results"), "--loc", "altitude")...)
	if got.code != exitInput || !strings.Contains(got.stderr, "altitude") {
		t.Errorf("got %+v", got)
	}
	if left, err := os.ReadDir(parent); err != nil || len(left) > 0 {
		t.Errorf("left %v, %v", left, err)
	}
}

func TestCancelledFitExitsWithOne(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	out := filepath.Join(t.TempDir(), "results")
	var text strings.Builder
	if code := run(ctx, fitArgs(out), &text, &text); code != exitFailure || !strings.HasSuffix(text.String(), "Cancelled.\n") {
		t.Errorf("exit code %d, with %q", code, text.String())
	}
	if _, err := os.Stat(out); !errors.Is(err, fs.ErrNotExist) {
		t.Errorf("the folder was made: %v", err)
	}
}

func TestSummaryShowsFixedParametersAndWarnings(t *testing.T) {
	var out strings.Builder
	err := printSummary(&out, &result.Result{
		Spec: spec.Spec{Dependence: "schlather", Method: spec.ABCScore},
		Data: &dataset.Dataset{Stations: make([]dataset.Station, 3), Years: make([]int, 40)},
		Parameters: []result.Parameter{
			{Name: "range", Posterior: result.Summary{Mean: 30, SD: 4, Lower: 23, Median: 29.5, Upper: 39}},
			{Name: "smooth", Fixed: true, Estimate: 1},
		},
		Simulations: 5000, ESS: 210.4, Warnings: []string{"Run longer."},
	})
	want := "Stations: 3. Years: 40. Dependence: Schlather. Method: ABC-cs. Effective sample size 210, from 5000 simulations. " +
		"parameter mean sd q2.5 q50 q97.5 range 30 4 23 29.5 39 smooth 1 fixed Warning: Run longer."
	if got := strings.Join(strings.Fields(out.String()), " "); err != nil || got != want {
		t.Errorf("got %q, %v", got, err)
	}
}
