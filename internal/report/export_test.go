package report

import (
	"archive/zip"
	"bytes"
	"encoding/json"
	"io"
	"io/fs"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"spate/internal/analysis"
	"spate/internal/dataset"
	"spate/internal/outdir"
	"spate/internal/seq"
	"spate/internal/sharedtest"
)

func TestTables(t *testing.T) {
	d := sixStations()
	d.Stations[0].ID = "=1+1"
	r := fit(t, d, "dependence=schlather&fix=smooth=1&loc=1&scale=1&periods=2.5,100")
	exports := append(RunExports(r, View{}), DataExports(analysis.Describe(d))...)
	for name, want := range map[string]struct {
		header string
		rows   int
	}{
		"summary.csv":               {"parameter,mean,sd,q2.5,q50,q97.5", 6},
		"draws.csv":                 {"weight,range,smooth,nugget,loc.intercept,scale.intercept,shape.intercept", len(r.Draws)},
		"return-levels.csv":         {"station,period,mean,sd,q2.5,q50,q97.5", 12},
		"extremal-coefficients.csv": {"station1,station2,distance,years,estimate,q2.5,q50,q97.5", 15},
		"station-gev.csv":           {"station,parameter,mean,sd,q2.5,q50,q97.5", 18},
		"pairwise.csv":              {"parameter,estimate,se", 6},
		"at-site-fits.csv":          {"station,years,loc,scale,shape,level100,note", 6},
		"pair-coefficients.csv":     {"station1,station2,distance,years,estimate", 15},
	} {
		rows := records(t, exports, name)
		if header := strings.Join(rows[0], ","); header != want.header || len(rows)-1 != want.rows {
			t.Errorf("%s has %d rows under %s", name, len(rows)-1, header)
		}
		if slices.Contains(slices.Concat(rows...), "=1+1") {
			t.Errorf("%s holds a formula", name)
		}
	}
	if got := strings.Join(records(t, exports, "summary.csv")[2], ","); got != "smooth,1,0,1,1,1" {
		t.Errorf("a fixed parameter reads %s", got)
	}
	for i, row := range records(t, exports, "draws.csv")[1:] {
		if got := seq.Map(row, func(c string) float64 { return parse(t, c) }); got[0] != r.Weights[i] || !slices.Equal(got[1:], r.Draws[i]) {
			t.Fatalf("draw %d does not read back: %v", i, row)
		}
	}

	// The GEV quantile, from the parameters as exported, is the level as exported.
	gev := records(t, exports, "station-gev.csv")
	loc, scale, shape := parse(t, gev[1][5]), parse(t, gev[2][5]), parse(t, gev[3][5])
	for _, row := range records(t, exports, "return-levels.csv")[1:3] {
		want := loc + scale/shape*(math.Pow(-math.Log(1-1/parse(t, row[1])), -shape)-1)
		if got := parse(t, row[5]); math.Abs(got/want-1) > 1e-6 {
			t.Errorf("%v: want a level of %v", row, want)
		}
	}
	if got := cell(math.NaN()) + cell(math.Inf(-1)); got != "" {
		t.Errorf("numbers that are not finite read %q", got)
	}
}

func TestRunFileHasEveryKey(t *testing.T) {
	r := fit(t, sixStations(), "seed=7")
	r.CLIC, r.Warnings = math.NaN(), nil
	var failed bytes.Buffer
	if err := WriteStatus(&failed, r.Spec, "failed", "It broke."); err != nil {
		t.Fatal(err)
	}
	for status, text := range map[string][]byte{"done": contents(t, RunExports(r, View{}), "run.json"), "failed": failed.Bytes()} {
		var file map[string]json.RawMessage
		if err := json.Unmarshal(text, &file); err != nil {
			t.Fatal(err)
		}
		for key := range strings.FieldsSeq("spec version simulations simulation_seconds ess pairwise_loglik instruction_set candidates notes checks held_out") {
			if file[key] == nil {
				t.Errorf("%s: no %s", status, key)
			}
		}
		for key, want := range map[string]string{"status": `"` + status + `"`, "seed": "7", "clic": "null", "warnings": "[]"} {
			if got := string(file[key]); got != want {
				t.Errorf("%s: %s is %s, want %s", status, key, got, want)
			}
		}
	}
}

func writeFolder(t *testing.T, dir string, r *analysis.Result) {
	t.Helper()
	kept, err := WriteFolder(outdir.Folder{Path: dir}, r, Source{})
	if err != nil || len(kept) > 0 {
		t.Fatal(kept, err)
	}
}

func TestFolderAndArchiveHoldTheSameBytes(t *testing.T) {
	dir := t.TempDir()
	for _, name := range []string{"correlation.png", "mine.txt"} {
		if err := os.WriteFile(filepath.Join(dir, name), nil, 0o644); err != nil {
			t.Fatal(err)
		}
	}
	writeFolder(t, dir, fit(t, sixStations(), "dependence=smith&threads=1"))
	var packed bytes.Buffer
	if err := WriteArchive(&packed, fit(t, sixStations(), "dependence=smith&threads=2"), Source{}); err != nil {
		t.Fatal(err)
	}
	archive, err := zip.NewReader(bytes.NewReader(packed.Bytes()), int64(packed.Len()))
	if err != nil {
		t.Fatal(err)
	}
	want := []string{outdir.ManifestName, "correlation.png", "mine.txt"}
	for _, f := range archive.File {
		want = append(want, f.Name)
		zipped, _ := fs.ReadFile(archive, f.Name)
		loose, _ := os.ReadFile(filepath.Join(dir, f.Name))
		if len(loose) == 0 || !bytes.Equal(zipped, loose) {
			t.Errorf("%s differs", f.Name)
		}
	}
	slices.Sort(want)
	if got, _ := fs.Glob(os.DirFS(dir), "*"); len(got) != 32 || !slices.Equal(got, want) {
		t.Errorf("the folder holds %v, want %v", got, want)
	}
}

func swiss(b *testing.B) *dataset.Dataset {
	b.Helper()
	file := func(name string) []dataset.File {
		return []dataset.File{dataset.FromPath(sharedtest.Path(b, "data/swiss-rain/"+name))}
	}
	d, err := dataset.Read(dataset.Input{Stations: file("stations.csv"), Maxima: file("maxima.csv")})
	if err != nil {
		b.Fatal(err)
	}
	return d
}

func BenchmarkSwissArchive(b *testing.B) {
	r := fit(b, swiss(b), "dependence=smith")
	b.ReportAllocs()
	for b.Loop() {
		if err := WriteArchive(io.Discard, r, Source{}); err != nil {
			b.Fatal(err)
		}
	}
}
