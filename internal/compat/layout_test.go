package compat

import (
	"bytes"
	"encoding/json"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

// packageFacts is what "go list" says of a package.
type packageFacts struct {
	ImportPath, Dir, Doc string
	GoFiles, Deps        []string
}

func listPackages(t *testing.T) (all []packageFacts) {
	t.Helper()
	listing, err := exec.CommandContext(t.Context(), "go", "list", "-json=ImportPath,Dir,Doc,GoFiles,Deps", "spate/...").Output()
	if err != nil {
		t.Fatal(err)
	}
	for in := json.NewDecoder(bytes.NewReader(listing)); in.More(); {
		var p packageFacts
		if err := in.Decode(&p); err != nil {
			t.Fatal(err)
		}
		all = append(all, p)
	}
	return all
}

func TestPackagesKeepTheirRooms(t *testing.T) {
	const maxLines = 4000
	readers := []string{"analysis/result", "analysis/hazard", "report", "report/answer", "report/bundle", "question", "store"}
	for _, p := range listPackages(t) {
		if p.Doc == "" {
			t.Errorf("%s does not say what its job is", p.ImportPath)
		}
		if slices.Contains(readers, strings.TrimPrefix(p.ImportPath, "spate/internal/")) && slices.Contains(p.Deps, "spate/internal/analysis/plan") {
			t.Errorf("%s only reads results, but imports the code that fits them", p.ImportPath)
		}
		lines := 0
		for _, name := range p.GoFiles {
			source, err := os.ReadFile(filepath.Join(p.Dir, name))
			if err != nil {
				t.Fatal(err)
			}
			if !bytes.HasPrefix(source, []byte("// Code generated")) {
				lines += bytes.Count(source, []byte("\n"))
			}
		}
		if lines > maxLines {
			t.Errorf("%s has %d hand-written lines: split it", p.ImportPath, lines)
		}
	}
}
