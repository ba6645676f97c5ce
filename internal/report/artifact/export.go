package artifact

import (
	"archive/zip"
	"bytes"
	"fmt"
	"io"
	"runtime"
	"time"

	"golang.org/x/sync/errgroup"

	"spate/internal/seq"
)

const PngType = "image/png"

// Export is a file that has yet to be written. Equal results give equal bytes.
type Export struct {
	// Name is the file's name, with its extension.
	Name, Title, ContentType string
	Write                    func(io.Writer) error
}

// Rendered is an export with its contents.
type Rendered struct {
	Export
	Contents bytes.Buffer
}

// Render makes the exports, several at once.
func Render(exports []Export) ([]*Rendered, error) {
	// A figure holds about 15 MB while it is drawn.
	const maxAtOnce = 4
	files := seq.Map(exports, func(e Export) *Rendered { return &Rendered{Export: e} })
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
			return f.Write(&f.Contents)
		})
	}
	return files, group.Wait()
}

// Made returns the export, which now only copies its contents.
func (f *Rendered) Made() Export {
	e := f.Export
	e.Write = func(w io.Writer) error {
		_, err := w.Write(f.Contents.Bytes())
		return err
	}
	return e
}

// WriteZip writes exports as an archive.
func WriteZip(w io.Writer, exports []Export, modified time.Time) error {
	archive := zip.NewWriter(w)
	for _, e := range exports {
		header := &zip.FileHeader{Name: e.Name, Method: zip.Deflate, Modified: modified}
		header.SetMode(0o644)
		if e.ContentType == PngType {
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
