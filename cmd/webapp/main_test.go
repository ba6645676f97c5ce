package main

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"spate/internal/analysis/spec"
)

// outcome is what a command line left for its user to see.
type outcome struct {
	code           int
	stdout, stderr string
}

func execute(t *testing.T, args ...string) outcome {
	t.Helper()
	var stdout, stderr strings.Builder
	code := run(t.Context(), args, &stdout, &stderr)
	return outcome{code, stdout.String(), stderr.String()}
}

func tempFile(t *testing.T, name, text string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), name)
	if err := os.WriteFile(path, []byte(text), 0o644); err != nil {
		t.Fatal(err)
	}
	return path
}

func TestHelpAndVersion(t *testing.T) {
	for line, want := range map[string]string{
		"help":         "webapp fit [flags]",
		"--help":       "webapp fit [flags]",
		"help help":    "webapp fit [flags]",
		"help check":   "--maxima",
		"check -h":     "--maxima",
		"help fit":     "Default: abc-cs",
		"help version": "Usage: webapp version",
		"version":      "Spate ",
		"--version":    "Spate ",
	} {
		if got := execute(t, strings.Fields(line)...); got.code != exitOK || !strings.Contains(got.stdout, want) || got.stderr != "" {
			t.Errorf("webapp %s: got %+v, want %q", line, got, want)
		}
	}
}

func TestHelpListsEverySetting(t *testing.T) {
	help := execute(t, "fit", "--help").stdout
	for _, field := range spec.Fields {
		if !strings.Contains(help, "  --"+field.Name+"\n") {
			t.Errorf("--%s is not in the help", field.Name)
		}
	}
}

func TestMistakenCommandLinesExitWithTwo(t *testing.T) {
	for line, want := range map[string]string{
		"fitt":                       `"fitt" is not a command`,
		"help fitt":                  `"fitt" is not a command`,
		"--colour":                   "colour",
		"serve --colour":             "colour",
		"version now":                `"now" belongs to no flag`,
		"check":                      "--maxima is missing",
		"check --colour":             "webapp help check",
		"check --maxima":             "needs an argument",
		"check maxima.csv":           `"maxima.csv" belongs to no flag`,
		"check --maxima absent.csv":  "absent.csv cannot be read",
		"check --maxima .":           ". cannot be read",
		"check --maxima m --block x": "Choose one of",
		"fit --loc x + y":            `"+" belongs to no flag`,
		"fit --periods 1":            "Give periods above 1",
		"fit --method guess":         "Choose one of",
	} {
		if got := execute(t, strings.Fields(line)...); got.code != exitInput || !strings.Contains(got.stderr, want) || got.stdout != "" {
			t.Errorf("webapp %s: got %+v, want %q", line, got, want)
		}
	}
}

func TestCheckPrintsDataAndNotesApart(t *testing.T) {
	args := []string{"check",
		"--stations", tempFile(t, "s.csv", "station,lat,lon\n=B,47.5,8\nC,45,6\n"),
		"--maxima", tempFile(t, "m.csv", "year,=B\n2001,3\n2000,1.5\n2002,4\n2003,8\n2004,2\n2005,7\n")}
	got := execute(t, args...)
	if !strings.HasPrefix(got.stdout, "station,x,y,year,value\n'=B,8,47.5,2000,1.5\n'=B,8,47.5,2001,3\n") ||
		!strings.HasPrefix(got.stderr, "Note: ") || !strings.Contains(got.stderr, "Screening: Station =B. Short record: 6 years.") {
		t.Errorf("got %+v", got)
	}
	if got := execute(t, append(args, "--missing", "7")...); got.code != exitOK || strings.Contains(got.stdout, "2005") {
		t.Errorf("with --missing 7: got %+v", got)
	}
}

func TestFailureToWriteExitsWithOne(t *testing.T) {
	path := tempFile(t, "m.csv", "year,A\n2000,1\n")
	readOnly, err := os.Open(path)
	if err != nil {
		t.Fatal(err)
	}
	defer readOnly.Close()
	var stderr strings.Builder
	if code := run(t.Context(), []string{"check", "--maxima", path}, readOnly, &stderr); code != exitFailure {
		t.Errorf("exit code %d, with %q", code, stderr.String())
	}
}
