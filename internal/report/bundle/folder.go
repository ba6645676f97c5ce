package bundle

import (
	"bytes"
	"encoding/base64"
	"os"
	"path/filepath"
	"strings"
	"sync"

	"spate/internal/analysis/result"
	"spate/internal/dataset"
	"spate/internal/outdir"
	"spate/internal/report"
	"spate/internal/report/artifact"
	"spate/internal/seq"
)

// WriteFiles writes exports into a folder, and removes nothing.
func WriteFiles(folder outdir.Folder, exports []artifact.Export) error {
	return folder.Add(seq.Map(exports, outputFile))
}

// WriteFolder writes a run's report, exports and inputs into a folder, in place of those of an
// earlier run. It returns the paths of that run's files that it could not safely remove.
func WriteFolder(folder outdir.Folder, r *result.Result, source Source) (kept []string, err error) {
	exports, err := bundle(r, source)
	if err != nil {
		return nil, err
	}
	return folder.Replace(seq.Map(exports, outputFile), earlierRun(folder.Path))
}

// ForeseenFiles lists the files that a run is sure to have, for [outdir.Folder.Check]. A name that
// is missing here is guarded all the same, but only once the run has ended.
func ForeseenFiles(d *dataset.Dataset, source Source) []outdir.File {
	names := []string{
		outdir.ManifestName, DocumentName, report.ResultName, "run.json", "notes.txt", "screening.csv", "summary.csv",
		"draws.csv", "return-levels.csv", "station-gev.csv", "extremal-coefficients.csv", "checks.csv",
	}
	spec := source.Spec
	switch {
	case len(d.Stations) == 1:
		names = append(names, report.MethodsName+".csv", report.MethodParametersName+".csv")
	case spec.MarginInfo().PairwiseFit:
		names = append(names, "pairwise.csv")
	}
	if len(spec.HoldOut) > 0 || spec.HoldOutRandom > 0 {
		names = append(names, report.HeldOutFile)
	}
	files := seq.Map(names, func(name string) outdir.File { return outdir.File{Name: name} })
	return append(files, seq.Map(source.inputs(), outputFile)...)
}

func outputFile(e artifact.Export) outdir.File {
	return outdir.File{Name: e.Name, Write: e.Write, Copy: strings.HasPrefix(e.Name, inputsFolder)}
}

// earlierRun recognises the files of the run whose result is in dir, if there is one.
func earlierRun(dir string) (earlier outdir.Earlier) {
	content, err := os.ReadFile(filepath.Join(dir, report.ResultName))
	if err != nil {
		return nil
	}
	// A later release's result may be of a kind that this one cannot list, which must not cost the new run.
	defer func() {
		if recover() != nil {
			earlier = nil
		}
	}()
	r, err := report.ReadResult(dir, content)
	if err != nil {
		return nil
	}
	// Another release or processor may draw a figure differently, but the report holds it as it was drawn.
	document := sync.OnceValue(func() string {
		page, _ := os.ReadFile(filepath.Join(dir, DocumentName))
		return string(page)
	})
	earlier = outdir.Earlier{}
	for _, e := range bundledExports(r) {
		earlier[e.Name] = func(content []byte) bool {
			if e.ContentType == artifact.PngType && strings.Contains(document(), ";base64,"+base64.StdEncoding.EncodeToString(content)+`"`) {
				return true
			}
			again, err := artifact.Render([]artifact.Export{e})
			return err == nil && bytes.Equal(again[0].Contents.Bytes(), content)
		}
	}
	return earlier
}
