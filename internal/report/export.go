package report

import (
	"archive/zip"
	"bytes"
	"fmt"
	"io"
	"runtime"
	"slices"
	"time"

	"golang.org/x/sync/errgroup"

	"spate/internal/analysis"
	"spate/internal/seq"
)

const pngType = "image/png"

// Export is a file that has yet to be written. Equal results give equal bytes.
type Export struct {
	// Name is the file's name, with its extension.
	Name, Title, ContentType string
	Write                    func(io.Writer) error
}

// Export returns the figure's PNG file, for print.
func (f Figure) Export() Export {
	return Export{Name: f.Name + ".png", Title: f.Title, ContentType: pngType, Write: func(w io.Writer) error {
		return f.titled().WritePNG(w, Print)
	}}
}

// DataExports lists the tables and figures of a data set.
func DataExports(o *analysis.Overview) []Export {
	tables := []Export{notesExport(o.Data, nil), screeningTable(o.Data), siteFitsTable(o)}
	if len(o.Data.Stations) > 1 {
		tables = append(tables, pairsTable(o))
	}
	return append(tables, seq.Map(DataFigures(o), Figure.Export)...)
}

// RunExports lists the tables and figures of a run.
func RunExports(r *analysis.Result, v View) []Export {
	if r.Frequency != nil {
		return frequencyExports(r, v)
	}
	tables := []Export{summaryTable(r), levelsTable(r), stationGEVTable(r), coefficientsTable(r)}
	if r.HasPairwiseFit() {
		tables = append(tables, pairwiseTable(r))
	}
	return slices.Concat(tables, []Export{
		drawsTable(r), runExport(r),
		notesExport(r.Data, r.Warnings), screeningTable(r.Data), resultExport(r),
	}, usedPairsTables(r), CheckTables(r), seq.Map(RunFigures(r, v), Figure.Export))
}

// file is an export with its contents.
type file struct {
	Export
	contents bytes.Buffer
}

// render makes the exports, several at once.
func render(exports []Export) ([]*file, error) {
	// A figure holds about 15 MB while it is drawn.
	const maxAtOnce = 4
	files := seq.Map(exports, func(e Export) *file { return &file{Export: e} })
	var group errgroup.Group
	group.SetLimit(min(runtime.GOMAXPROCS(0), maxAtOnce))
	for _, f := range files {
		group.Go(func() (err error) {
			// No caller can recover from a panic in this goroutine.
			defer func() {
				if p := recover(); p != nil {
					err = fmt.Errorf("making %s: %v", f.Name, p)
				}
			}()
			return f.Write(&f.contents)
		})
	}
	return files, group.Wait()
}

// made returns the export, which now only copies its contents.
func (f *file) made() Export {
	e := f.Export
	e.Write = func(w io.Writer) error {
		_, err := w.Write(f.contents.Bytes())
		return err
	}
	return e
}

// bundledExports lists the tables and figures that go with report.html.
func bundledExports(r *analysis.Result) []Export {
	exports := RunExports(r, DefaultView(r))
	if r.Frequency == nil {
		exports = append(exports, stationMap(r.Data).Export())
	}
	return exports
}

// bundle makes every export of a run in its default view, and lists them after report.html and
// before the inputs.
func bundle(r *analysis.Result, source Source) ([]Export, error) {
	files, err := render(bundledExports(r))
	if err != nil {
		return nil, err
	}
	doc := &file{Export: Export{Name: DocumentName}}
	if err := writeDocument(&doc.contents, r, source, files); err != nil {
		return nil, err
	}
	return slices.Concat([]Export{doc.made()}, seq.Map(files, (*file).made), source.inputs()), nil
}

// WriteDocument writes report.html, which needs no other file.
func WriteDocument(w io.Writer, r *analysis.Result, source Source) error {
	exports, err := bundle(r, source)
	if err != nil {
		return err
	}
	return exports[0].Write(w)
}

// WriteArchive writes report.zip, which holds the files of [WriteFolder].
func WriteArchive(w io.Writer, r *analysis.Result, source Source) error {
	exports, err := bundle(r, source)
	if err != nil {
		return err
	}
	// A fixed date keeps equal results' archives equal.
	return WriteZip(w, exports, time.Date(2000, 1, 1, 12, 0, 0, 0, time.UTC))
}

// WriteZip writes exports as an archive.
func WriteZip(w io.Writer, exports []Export, modified time.Time) error {
	archive := zip.NewWriter(w)
	for _, e := range exports {
		header := &zip.FileHeader{Name: e.Name, Method: zip.Deflate, Modified: modified}
		header.SetMode(0o644)
		if e.ContentType == pngType {
			header.Method = zip.Store
		}
		entry, err := archive.CreateHeader(header)
		if err != nil {
			return err
		}
		if err := e.Write(entry); err != nil {
			return err
		}
	}
	return archive.Close()
}
