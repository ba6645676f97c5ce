// Package bundle puts a run's report, exports and inputs together, as a document, a folder or an archive.
package bundle

import (
	"io"
	"slices"
	"time"

	"spate/internal/analysis/result"
	"spate/internal/report"
	"spate/internal/report/artifact"
	"spate/internal/seq"
)

// bundledExports lists the tables and figures that go with report.html.
func bundledExports(r *result.Result) []artifact.Export {
	exports := report.RunExports(r, report.DefaultView(r))
	if r.Traits().Network {
		exports = append(exports, report.StationMap(r.Data).Export())
	}
	return exports
}

// bundle makes every export of a run in its default view, and lists them after report.html and
// before the inputs.
func bundle(r *result.Result, source Source) ([]artifact.Export, error) {
	files, err := artifact.Render(bundledExports(r))
	if err != nil {
		return nil, err
	}
	doc := &artifact.Rendered{Export: artifact.Export{Name: DocumentName}}
	if err := writeDocument(&doc.Contents, r, source, files); err != nil {
		return nil, err
	}
	return slices.Concat([]artifact.Export{doc.Made()}, seq.Map(files, (*artifact.Rendered).Made), source.inputs()), nil
}

// WriteDocument writes report.html, which needs no other file.
func WriteDocument(w io.Writer, r *result.Result, source Source) error {
	exports, err := bundle(r, source)
	if err != nil {
		return err
	}
	return exports[0].Write(w)
}

// WriteArchive writes report.zip, which holds the files of [WriteFolder].
func WriteArchive(w io.Writer, r *result.Result, source Source) error {
	exports, err := bundle(r, source)
	if err != nil {
		return err
	}
	// A fixed date keeps equal results' archives equal.
	return artifact.WriteZip(w, exports, time.Date(2000, 1, 1, 12, 0, 0, 0, time.UTC))
}
