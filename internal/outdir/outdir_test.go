package outdir

import (
	"errors"
	"io"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func filesOf(text string, names ...string) []File {
	var files []File
	for _, name := range names {
		files = append(files, File{Name: name, Write: func(w io.Writer) error {
			_, err := io.WriteString(w, text)
			return err
		}})
	}
	return files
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

func failRenames(t *testing.T, fails func(call int) bool) {
	calls := 0
	rename = func(from, to string) error {
		calls++
		if fails(calls) {
			return fs.ErrPermission
		}
		return os.Rename(from, to)
	}
	t.Cleanup(func() { rename = os.Rename })
}

func usedFolder(t *testing.T) Folder {
	f := Folder{Path: t.TempDir()}
	_, err := f.Replace(filesOf("old", "a", "stale"), nil)
	must(t, err)
	return f
}

func TestFailedWriteLeavesTheFolderAsItWas(t *testing.T) {
	full := errors.New("disk full")
	files := append(filesOf("new", "a", "deep/er/b"), File{Name: "c", Write: func(io.Writer) error { return full }})
	used := usedFolder(t)
	before := snapshot(t, used.Path)
	for _, f := range []Folder{used, {Path: filepath.Join(used.Path, "new", "folder")}} {
		_, err := f.Replace(files, nil)
		if !errors.Is(err, full) || !errors.Is(f.Add(files), full) || !maps.Equal(snapshot(t, used.Path), before) {
			t.Errorf("got %v, and the folder holds %v", err, snapshot(t, used.Path))
		}
	}
}

func TestSwapIsUndoneFromEveryStep(t *testing.T) {
	f := usedFolder(t)
	before := snapshot(t, f.Path)
	// One rename for the stale file, one for the new one, and two each for "a" and the manifest.
	const renames = 6
	for failing := 1; failing <= renames+1; failing++ {
		failRenames(t, func(call int) bool { return call == failing })
		_, err := f.Replace(filesOf("new", "a", "deep/b"), nil)
		fails := failing <= renames
		if (err != nil) != fails || maps.Equal(snapshot(t, f.Path), before) != fails {
			t.Fatalf("rename %d: got %v, and the folder holds %v", failing, err, snapshot(t, f.Path))
		}
	}
}

func TestFilesThatCannotBePutBackSurvive(t *testing.T) {
	f := usedFolder(t)
	failRenames(t, func(call int) bool { return call > 1 })
	err := f.Add(filesOf("new", "a"))
	aside, _ := filepath.Glob(filepath.Join(f.Path, scratchPrefix+"*", "*-a"))
	if err == nil || !strings.Contains(err.Error(), "could not be put back") || len(aside) != 1 {
		t.Errorf("got %v, and the folder holds %v", err, snapshot(t, f.Path))
	}
}

func TestOnlyUnchangedStaleFilesGo(t *testing.T) {
	f := Folder{Path: t.TempDir()}
	files := filesOf("old", "copy", "stale", "edited", "read", "gone")
	files[0].Copy = true
	_, err := f.Replace(files, nil)
	must(t, err)
	must(t, os.Remove(f.pathOf("gone")))
	must(t, f.Add(filesOf("other", "edited", "mine", "known", "unknown")))
	f.Inputs = []Input{{"at", f.pathOf("read")}}
	kept, err := f.Replace(filesOf("new", "a"), Earlier{
		"known":   func(content []byte) bool { return string(content) == "other" },
		"unknown": func([]byte) bool { return false },
	})
	must(t, err)
	left := slices.Sorted(maps.Keys(snapshot(t, f.Path)))
	if !slices.Equal(left, []string{".", ManifestName, "a", "copy", "edited", "mine", "read", "unknown"}) || !slices.Equal(kept, []string{f.pathOf("edited"), f.pathOf("unknown")}) {
		t.Errorf("left %v, and told of %v", left, kept)
	}
}

func TestBadManifestRemovesNothing(t *testing.T) {
	outer := usedFolder(t)
	inner := Folder{Path: outer.pathOf("inner")}
	for _, text := range []string{"{", `{"../a": "` + outer.readManifest()["a"] + `"}`} {
		must(t, inner.Add(filesOf(text, ManifestName)))
		_, err := inner.Replace(filesOf("new", "b"), nil)
		if err != nil || missing(outer.pathOf("a")) {
			t.Errorf("with the manifest %s: %v", text, err)
		}
	}
}
