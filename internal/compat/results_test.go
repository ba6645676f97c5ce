package compat

import (
	"bytes"
	"encoding/csv"
	"io"
	"net/url"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"spate/internal/analysis/result"
	"spate/internal/dataset"
	"spate/internal/question"
	"spate/internal/report"
	"spate/internal/report/artifact"
	"spate/internal/report/bundle"
	"spate/internal/store"
	"spate/internal/store/storetest"
)

// released has the folders of testdata, each with exports that only its kind of run has.
var released = map[string][]string{
	"latent":         {"chains.csv", "check-chains.png"},
	"single-station": {"frequency-levels.csv", "frequency-parameters.csv"},
	"composite":      {"chains.csv", "pairs.csv", "pairwise.csv"},
	"held-out":       {"held-out.csv", "check-held-out.png", "station-checks.csv"},
	"at-site-trend":  {"pairwise.csv"},
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func fixture(t *testing.T, run, name string) []byte {
	t.Helper()
	content, err := os.ReadFile(filepath.Join("testdata", run, name))
	must(t, err)
	return content
}

func resultOf(t *testing.T, run string) *result.Result {
	t.Helper()
	r, err := report.ReadResult(run, fixture(t, run, report.ResultName))
	must(t, err)
	return r
}

func textOf(t *testing.T, exports []artifact.Export, name string) string {
	t.Helper()
	i := slices.IndexFunc(exports, func(e artifact.Export) bool { return e.Name == name })
	if i < 0 {
		t.Fatalf("no export %s", name)
	}
	var text strings.Builder
	must(t, exports[i].Write(&text))
	return text.String()
}

// checkTables compares r's tables with those that the release wrote for the run.
func checkTables(t *testing.T, run string, r *result.Result) {
	t.Helper()
	exports := report.RunExports(r, report.DefaultView(r))
	for _, name := range []string{"summary.csv", "return-levels.csv", "checks.csv"} {
		// Git may change the ends of lines on Windows.
		want := strings.ReplaceAll(string(fixture(t, run, name)), "\r\n", "\n")
		got := textOf(t, exports, name)
		if got != want {
			t.Errorf("%s, %s: got\n%s\nwant\n%s", run, name, got, want)
		}
	}
}

func TestReleasedResultsGiveTheirTablesAgain(t *testing.T) {
	for run := range released {
		checkTables(t, run, resultOf(t, run))
	}
}

func TestReleasedResultsMakeEveryExport(t *testing.T) {
	for run, own := range released {
		t.Run(run, func(t *testing.T) {
			r := resultOf(t, run)
			// The report makes every export and figure on its way.
			must(t, bundle.WriteDocument(io.Discard, r, bundle.Source{Spec: r.Spec}))
			exports := report.RunExports(r, report.DefaultView(r))
			for _, name := range own {
				if strings.Count(textOf(t, exports, name), "\n") < 2 {
					t.Errorf("%s is empty", name)
				}
			}
			words := strings.Join(report.Words(r), " ")
			if !strings.Contains(words, " mm") || strings.Contains(words, "NaN") || strings.Contains(words, "%!") {
				t.Errorf("the words are %q", words)
			}
		})
	}
}

func TestReleasedResultsAnswerAQuestion(t *testing.T) {
	levels, _ := question.Named("levels")
	for run := range released {
		t.Run(run, func(t *testing.T) {
			r := resultOf(t, run)
			rows, err := csv.NewReader(bytes.NewReader(fixture(t, run, "return-levels.csv"))).ReadAll()
			must(t, err)
			station, median := rows[1][0], rows[1][5]
			answer, err := levels.Respond(t.Context(), r, question.Input{Values: url.Values{"stations": {station}}}, func(float64) {})
			must(t, err)
			table := textOf(t, answer.Exports(r), "levels.csv")
			if len(answer.Words) == 0 || !strings.Contains(table, ","+median+",") {
				t.Errorf("the release's level %s is not in\n%s", median, table)
			}
		})
	}
}

// The release stored this offer only in the words of a remedy.
func TestReleasedResultStillOffersLatentMargins(t *testing.T) {
	if !resultOf(t, "held-out").MissesStations() || resultOf(t, "composite").MissesStations() {
		t.Error("latent margins should be offered where the surfaces miss stations, and only there")
	}
}

func TestDatabaseReadsReleasedResults(t *testing.T) {
	storetest.Each(t, func(t *testing.T, open func() *store.Store) {
		s, ctx := open(), t.Context()
		check := func(run, id string) {
			r, err := s.Result(ctx, id)
			must(t, err)
			checkTables(t, run, r)
		}
		ids := map[string]string{}
		for run := range released {
			r := resultOf(t, run)
			datasetID, err := s.CreateDataset(ctx, run, dataset.Input{}, r.Data)
			must(t, err)
			ids[run], err = s.CreateRun(ctx, datasetID, run, r.Spec, nil)
			must(t, err)
			must(t, s.StartRun(ctx, ids[run]))
			must(t, s.FinishRun(ctx, ids[run], r))
			check(run, ids[run])
		}

		// Those rows were encoded by today's code, and this one is in the release's own bytes.
		_, err := s.DB().ExecContext(ctx, `UPDATE run_results SET result = $1 WHERE run_id = $2`, fixture(t, "held-out", "database.blob"), ids["composite"])
		must(t, err)
		check("held-out", ids["composite"])
	})
}
