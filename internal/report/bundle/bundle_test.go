package bundle

import (
	"archive/zip"
	"bytes"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"spate/internal/analysis/result"
	"spate/internal/outdir"
	"spate/internal/report/reporttest"
)

func TestDocumentIsWholeAndEscaped(t *testing.T) {
	d := reporttest.SixStations()
	d.Stations[0].Name = "<b>Weir</b>"
	r := reporttest.Fit(t, d, "dependence=schlather&loc=1&scale=1&scale-link=log&unit=m³/s&checks=none")
	r.Warnings = []string{"Mind the gap."}
	var out strings.Builder
	if err := WriteDocument(&out, r, Source{Spec: r.Spec}); err != nil {
		t.Fatal(err)
	}
	page := out.String()
	for _, want := range []string{"Mind the gap.", "&lt;b&gt;Weir", "log σ = scale.intercept", "<sup>−1/ξ</sup>", "loc.intercept (m³/s)", "--seed 1"} {
		if !strings.Contains(page, want) {
			t.Errorf("the report lacks %q", want)
		}
	}
	if all, inside := strings.Count(page, ` src="`), strings.Count(page, ` src="data:image/png`); all < 8 || inside != all || strings.Contains(page, "<link") {
		t.Errorf("%d of %d pictures are inside the report", inside, all)
	}
}

func writeFolder(t *testing.T, dir string, r *result.Result) {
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
	writeFolder(t, dir, reporttest.Fit(t, reporttest.SixStations(), "dependence=smith&threads=1"))
	var packed bytes.Buffer
	if err := WriteArchive(&packed, reporttest.Fit(t, reporttest.SixStations(), "dependence=smith&threads=2"), Source{}); err != nil {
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

func BenchmarkSwissArchive(b *testing.B) {
	r := reporttest.Fit(b, reporttest.Swiss(b), "dependence=smith")
	b.ReportAllocs()
	for b.Loop() {
		if err := WriteArchive(io.Discard, r, Source{}); err != nil {
			b.Fatal(err)
		}
	}
}

func TestARerunLeavesNoFileOfTheEarlierChecks(t *testing.T) {
	checked := reporttest.Fit(t, reporttest.SixStations(), "dependence=smith&hold-out=G4")
	unchecked := reporttest.Fit(t, reporttest.SixStations(), "dependence=smith&checks=none")
	dir, fresh := t.TempDir(), t.TempDir()
	writeFolder(t, dir, checked)
	writeFolder(t, dir, unchecked)
	writeFolder(t, fresh, unchecked)
	left, _ := os.ReadDir(dir)
	want, _ := os.ReadDir(fresh)
	if len(want) == 0 || !slices.EqualFunc(left, want, func(a, b os.DirEntry) bool { return a.Name() == b.Name() }) {
		t.Errorf("the folder holds %v, where a fresh one holds %v", left, want)
	}
}
