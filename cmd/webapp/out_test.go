package main

import (
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"spate/internal/outdir"
)

// inSmallNetwork moves to a new folder that holds s.csv and m.csv, of six stations, and a table of places, p.csv.
func inSmallNetwork(t *testing.T) {
	stations := strings.SplitAfter(textOf(t, simulatedSample, "stations.csv"), "\n")[:7]
	maxima := textOf(t, simulatedSample, "maxima.csv")
	t.Chdir(t.TempDir())
	put(t, "s.csv", strings.Join(stations, ""))
	put(t, "m.csv", maxima)
	put(t, "p.csv", "id,x,y\nDam,50,50\n")
}

func put(t *testing.T, path, text string) {
	t.Helper()
	must(t, os.MkdirAll(filepath.Dir(path), 0o755))
	must(t, os.WriteFile(path, []byte(text), 0o644))
}

// link makes a link with os.Link or os.Symlink, which not every system allows.
func link(t *testing.T, create func(from, to string) error, from, to string) {
	t.Helper()
	err := create(from, to)
	if err != nil {
		t.Skip(err)
	}
}

// snapshot has the content of each file under dir, and an empty entry for each folder.
func snapshot(t *testing.T, dir string) map[string]string {
	t.Helper()
	all := map[string]string{}
	must(t, fs.WalkDir(os.DirFS(dir), ".", func(name string, _ fs.DirEntry, err error) error {
		content, _ := os.ReadFile(filepath.Join(dir, name))
		all[name] = string(content)
		return err
	}))
	return all
}

const quickFit = "fit --method pairwise --dependence smith --loc 1 --scale 1 --checks none "

func succeed(t *testing.T, line string) outcome {
	t.Helper()
	got := execute(t, strings.Fields(line)...)
	if got.code != exitOK {
		t.Fatalf("webapp %s: got %+v", line, got)
	}
	return got
}

// refuse checks that a command names the file and a remedy, and changes nothing.
func refuse(t *testing.T, line, file string) {
	t.Helper()
	before := snapshot(t, ".")
	got := execute(t, strings.Fields(line)...)
	if got.code != exitInput || !strings.Contains(got.stderr, filepath.FromSlash(file)) || !strings.Contains(got.stderr, "another folder") {
		t.Errorf("webapp %s: got %+v", line, got)
	}
	if !maps.Equal(snapshot(t, "."), before) {
		t.Errorf("webapp %s changed the folder", line)
	}
}

func TestFitRefusesToReplaceItsInputBeforeItRuns(t *testing.T) {
	for name, c := range map[string]struct {
		prepare     func(*testing.T)
		flags, file string
	}{
		"maxima":   {func(t *testing.T) { must(t, os.Rename("m.csv", "summary.csv")) }, "--stations s.csv --maxima summary.csv --out .", "summary.csv"},
		"stations": {func(t *testing.T) { must(t, os.Rename("s.csv", "pairwise.csv")) }, "--stations pairwise.csv --maxima m.csv --out .", "pairwise.csv"},
		"places":   {func(t *testing.T) { must(t, os.Rename("p.csv", "held-out.csv")) }, "--stations s.csv --maxima m.csv --at held-out.csv --hold-out G01 --out .", "held-out.csv"},
		"hard link": {func(t *testing.T) { link(t, os.Link, "m.csv", "draws.csv") },
			"--stations s.csv --maxima m.csv --out .", "draws.csv"},
		"input is a link": {func(t *testing.T) {
			must(t, os.Rename("m.csv", "checks.csv"))
			link(t, os.Symlink, "checks.csv", "m.csv")
		}, "--stations s.csv --maxima m.csv --out .", "checks.csv"},
		"folder is a link": {func(t *testing.T) {
			must(t, os.Rename("m.csv", "notes.txt"))
			link(t, os.Symlink, ".", "here")
		}, "--stations s.csv --maxima notes.txt --out here", "notes.txt"},
		"other letter case": {func(t *testing.T) {
			must(t, os.Rename("m.csv", "SUMMARY.CSV"))
			_, err := os.Stat("summary.csv")
			if err != nil {
				t.Skip("this file system tells the cases apart")
			}
		}, "--stations s.csv --maxima SUMMARY.CSV --out .", "SUMMARY.CSV"},
		"copy of another input": {func(t *testing.T) { put(t, "inputs/maxima/m.csv", textOf(t, "p.csv")) },
			"--stations s.csv --maxima m.csv --at inputs/maxima/m.csv --out .", "inputs/maxima/m.csv"},
		"folder in the way": {func(t *testing.T) { put(t, "summary.csv/mine", "mine") }, "--stations s.csv --maxima m.csv --out .", "summary.csv"},
		"file in the way":   {func(t *testing.T) { put(t, "inputs", "mine") }, "--stations s.csv --maxima m.csv --out .", "inputs"},
	} {
		t.Run(name, func(t *testing.T) {
			inSmallNetwork(t)
			c.prepare(t)
			// The run itself would refuse this term, with another message.
			refuse(t, quickFit+"--shape unknown "+c.flags, c.file)
		})
	}
}

func TestFitGuardsAnInputWhoseNameOnlySomeRunsWrite(t *testing.T) {
	inSmallNetwork(t)
	must(t, os.Rename("m.csv", "pairs.csv"))
	want := textOf(t, "pairs.csv")
	const line = quickFit + "--stations s.csv --maxima pairs.csv --out ."
	refuse(t, line+" --pairs 2", "pairs.csv")
	succeed(t, line)
	if textOf(t, "pairs.csv") != want || textOf(t, "inputs", "maxima", "pairs.csv") != want {
		t.Error("the maxima changed")
	}
}

func TestRerunRemovesOnlyWhatSpateWrote(t *testing.T) {
	inSmallNetwork(t)
	succeed(t, quickFit+"--stations s.csv --maxima m.csv --out fresh")
	succeed(t, quickFit+"--stations s.csv --maxima m.csv --out first --pairs 2 --hold-out G01 --checks all")
	succeed(t, "ask levels --run first --out first --stations G02")
	// Each of these is enough to tell which files were the first run's.
	for _, lost := range []string{outdir.ManifestName, "result.spate"} {
		t.Run("without "+lost, func(t *testing.T) {
			first, fresh := snapshot(t, "first"), snapshot(t, "fresh")
			dir := t.TempDir()
			must(t, os.CopyFS(dir, os.DirFS("first")))
			t.Chdir(dir)
			must(t, os.Remove(lost))
			mine := map[string]string{"chains.csv": "mine", "held-out.csv": first["held-out.csv"] + "edited", "my-pairs.png": first["pairs.png"]}
			for name, text := range mine {
				put(t, name, text)
			}
			put(t, "summary.csv", "to be replaced")

			got := succeed(t, quickFit+"--stations inputs/stations/s.csv --maxima inputs/maxima/m.csv --out .")
			if !strings.Contains(got.stderr, "held-out.csv is not from this run") || strings.Count(got.stderr, "not from this run") != 1 {
				t.Errorf("the notes are %s", got.stderr)
			}
			left := snapshot(t, ".")
			mine["answer.txt"], mine["levels.csv"] = first["answer.txt"], first["levels.csv"]
			maps.Copy(fresh, mine)
			for name, want := range fresh {
				if left[name] != want {
					t.Errorf("%s is lost or wrong", name)
				}
			}
			for name := range left {
				stale := slices.Contains([]string{"pairs.csv", "pairs.png", "station-checks.csv"}, name) || strings.HasPrefix(name, "check-")
				if stale {
					t.Errorf("%s is still there", name)
				}
			}
		})
	}
}

func TestAskRefusesToReplaceItsInput(t *testing.T) {
	inSmallNetwork(t)
	succeed(t, quickFit+"--stations s.csv --maxima m.csv --out run")
	for _, name := range []string{"answer.txt", "levels.csv"} {
		put(t, name, textOf(t, "p.csv"))
		refuse(t, "ask levels --run run --out . --at "+name, name)
	}
	link(t, os.Link, "run/result.spate", "run/levels.csv")
	refuse(t, "ask levels --run run --out run --stations G01", "result.spate")
}
