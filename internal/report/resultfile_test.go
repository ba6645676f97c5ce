package report

import (
	"bytes"
	"flag"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"spate/internal/analysis/result"
	"spate/internal/analysis/spec"
	"spate/internal/fault"
	"spate/internal/report/artifact"
	"spate/internal/report/reporttest"
)

// testdata holds a result file of each version, and an account of it. Never change a released one.
// After raising resultVersion, write the next with
//
//	go test ./internal/report -run TestEveryResultVersionOpens -write-fixture
var writeFixture = flag.Bool("write-fixture", false, "write the fixture of the current result version")

func resultBytes(t *testing.T, r *result.Result) []byte {
	return reporttest.Contents(t, []artifact.Export{resultExport(r)}, ResultName)
}

func accountOf(r *result.Result) string {
	text := fmt.Sprintln(r.Spec.Dependence, r.Spec.Method, r.Spec.Points, r.Data.Unit, r.Data.DistanceUnit, len(r.Data.Stations), len(r.Draws), len(r.Checks.List))
	for _, p := range r.Parameters {
		text += fmt.Sprintf("%s %.5g\n", p.Name, p.Posterior.Median)
	}
	return text + fmt.Sprintf("%.5g\n", r.AtStation(0, result.Quantity{Kind: result.Level, Period: 100}))
}

func TestEveryResultVersionOpens(t *testing.T) {
	stem := func(version int) string { return filepath.Join("testdata", fmt.Sprint("result-v", version)) }
	must := func(err error) {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
	}
	if *writeFixture {
		d := reporttest.SixStations()
		r := reporttest.Fit(t, d, fmt.Sprintf("margins=regional&dependence=smith&method=abc-cs&ess=100&loc=1&scale=1&unit=mm&point=%g,%g,Dam", d.Stations[0].X, d.Stations[0].Y))
		must(os.MkdirAll("testdata", 0o755))
		must(os.WriteFile(stem(resultVersion)+".spate", resultBytes(t, r), 0o644))
		must(os.WriteFile(stem(resultVersion)+".txt", []byte(accountOf(r)), 0o644))
	}
	for version := 1; version <= resultVersion; version++ {
		content, err := os.ReadFile(stem(version) + ".spate")
		must(err)
		want, err := os.ReadFile(stem(version) + ".txt")
		must(err)
		r, err := ReadResult("fixture", content)
		must(err)
		if got := accountOf(r); got != strings.ReplaceAll(string(want), "\r\n", "\n") {
			t.Errorf("version %d: got\n%s\nwant\n%s", version, got, want)
		}
	}
}

func TestResultFileLeavesOutWhatVaries(t *testing.T) {
	r := reporttest.Fit(t, reporttest.SixStations(), "dependence=smith&checks=none")
	r.Spec.Points = []spec.Point{{ID: "Dam", Covariates: map[string]float64{"a": 1, "b": 2, "c": 3, "d": 4}}}
	want := resultBytes(t, r)
	for threads := 1; threads < 9; threads++ {
		r.Spec.Threads, r.SimulationSeconds = threads, float64(threads)
		if !bytes.Equal(resultBytes(t, r), want) || r.Spec.Threads != threads {
			t.Fatalf("the file or the result changed with %d threads", threads)
		}
	}
}

func TestBadResultFileNamesTheCause(t *testing.T) {
	good := resultBytes(t, reporttest.Fit(t, reporttest.SixStations(), "dependence=smith&checks=none"))
	flipped := slices.Clone(good)
	flipped[len(flipped)/2] ^= 1
	for _, c := range []struct {
		content []byte
		want    string
	}{
		{nil, "not a result"},
		{[]byte("station,x,y\n"), "not a result"},
		{bytes.Replace(good, fmt.Appendln(nil, resultVersion), []byte("999\n"), 1), "later release"},
		{good[:len(good)-3], "damaged"},
		{flipped, "damaged"},
	} {
		_, err := ReadResult("my.spate", c.content)
		if problem, ok := fault.AsInput(err); !ok || !strings.Contains(problem.Message, c.want) || !strings.HasPrefix(problem.Message, "my.spate") {
			t.Errorf("got %v, want %q", err, c.want)
		}
	}
}

func FuzzReadResult(f *testing.F) {
	f.Add([]byte(resultMark + "1\n\x1f\x8b"))
	f.Fuzz(func(t *testing.T, content []byte) {
		if r, err := ReadResult("file", content); err == nil && r.Data == nil {
			t.Error("a result without data")
		}
	})
}
