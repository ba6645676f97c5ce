package server

import (
	"bytes"
	"context"
	"io"
	"maps"
	"net/http"
	"net/url"
	"slices"

	"github.com/labstack/echo/v4"

	"spate/internal/analysis/result"
	"spate/internal/analysis/spec"
	"spate/internal/dataset"
	"spate/internal/fault"
	"spate/internal/report"
	"spate/internal/report/artifact"
	"spate/internal/report/bundle"
	"spate/internal/store"
	"spate/web/templates"
)

const (
	pngType     = "image/png"
	zipType     = "application/zip"
	archiveName = "report.zip"
	levelsName  = "return-levels.csv"
)

// figureSizes are the values of the query field "size".
var figureSizes = map[string]artifact.Size{"": artifact.Print, "print": artifact.Print, "wide": artifact.Wide, "narrow": artifact.Narrow}

// place makes the addresses under a data set or a run. They carry the reader's view with them.
type place struct {
	path string
	view url.Values
	// shared is true under a run's link.
	shared bool
}

func withQuery(path string, query url.Values) string {
	if len(query) == 0 {
		return path
	}
	return path + "?" + query.Encode()
}

// file returns the address of an export that does not depend on the view.
func (p place) file(name string) string { return p.path + "/" + name }

// page returns the address of a page or a figure, from the part that follows the path.
func (p place) page(rest string) string { return withQuery(p.path+rest, p.view) }

func (p place) download(name, title string) templates.Download {
	return templates.Download{Name: name, Title: title, Href: p.file(name)}
}

func (p place) downloads(exports []artifact.Export) (tables, images []templates.Download) {
	for _, e := range exports {
		if e.ContentType == pngType {
			images = append(images, templates.Download{Name: e.Name, Title: e.Title, Href: p.page("/" + e.Name)})
		} else {
			tables = append(tables, p.download(e.Name, e.Title))
		}
	}
	return tables, images
}

func (p place) figures(all []artifact.Figure) []templates.Figure {
	var figures []templates.Figure
	for _, f := range all {
		image := func(size string) templates.Image {
			query := url.Values{"size": {size}}
			maps.Copy(query, p.view)
			width, height := f.Dimensions(figureSizes[size])
			return templates.Image{Src: withQuery(p.file(f.Name+".png"), query), Width: width, Height: height}
		}
		figures = append(figures, templates.Figure{
			Title: f.Title, Caption: f.Caption, Alt: f.Alt,
			Wide: image("wide"), Narrow: image("narrow"), Print: p.page("/" + f.Name + ".png"),
		})
	}
	return figures
}

// sendExport sends the figure or the table that the route names. The key changes with their source.
func (s *server) sendExport(c echo.Context, key string, figures []artifact.Figure, exports []artifact.Export) error {
	name := c.Param("export")
	if i := slices.IndexFunc(figures, func(f artifact.Figure) bool { return f.Name+".png" == name }); i >= 0 {
		return s.sendFigure(c, key, figures[i])
	}
	if i := slices.IndexFunc(exports, func(e artifact.Export) bool { return e.Name == name }); i >= 0 {
		return sendFile(c, name, exports[i].ContentType, exports[i].Write)
	}
	return store.ErrNotFound
}

func (s *server) sendFigure(c echo.Context, key string, f artifact.Figure) error {
	size, ok := figureSizes[c.QueryParam("size")]
	if !ok {
		return fault.Inputf("size", "size: %q is not known. Choose one of print, wide, narrow.", c.QueryParam("size"))
	}
	query := c.QueryParams()
	view := url.Values{"size": query["size"], "period": query["period"], "station": query["station"], "run": query["run"]}
	png, err := s.draw(c, withQuery(key+" "+c.Path()+" "+f.Name, view), func(context.Context) ([]byte, error) { return f.PNG(size) })
	if err != nil {
		return err
	}
	return c.Blob(http.StatusOK, pngType, png)
}

// draw returns a figure or a report from memory if it can. Guests take turns to have one made, so
// that a link cannot occupy more than one core.
func (s *server) draw(c echo.Context, key string, build func(context.Context) ([]byte, error)) ([]byte, error) {
	if viewer(c).Guest {
		return s.drawings.getInTurn(c.Request().Context(), s.guests, key, build)
	}
	return s.drawings.get(c.Request().Context(), key, build)
}

func (s *server) exportRun(c echo.Context, run store.Run) error {
	if run.Status != store.Done {
		return exportUnfinished(c, run)
	}
	r, err := s.result(c.Request().Context(), run.ID)
	if err != nil {
		return err
	}
	switch c.Param("export") {
	case archiveName:
		if viewer(c).Guest {
			return store.ErrNotFound // It holds the data set's files.
		}
		return sendFile(c, archiveName, zipType, func(w io.Writer) error { return s.writeReport(c.Request().Context(), w, run, r, bundle.WriteArchive) })
	case bundle.DocumentName:
		return s.sendDocument(c, run, r)
	}
	view, err := parseView(c.QueryParams(), r)
	if err != nil {
		return err
	}
	if c.Param("export") == levelsName && !slices.Contains(r.Spec.Periods, view.Period) {
		// The cached result is shared, so the reader's period goes into a fresh one.
		if r, err = s.store.Result(c.Request().Context(), run.ID); err != nil {
			return err
		}
		r.Spec.Periods = report.PeriodsWith(r, view.Period)
	}
	return s.sendExport(c, run.ID, report.RunFigures(r, view), report.RunExports(r, view))
}

func (s *server) sendDocument(c echo.Context, run store.Run, r *result.Result) error {
	document, err := s.draw(c, run.ID+"/"+bundle.DocumentName, func(ctx context.Context) ([]byte, error) {
		var content bytes.Buffer
		err := s.writeReport(ctx, &content, run, r, bundle.WriteDocument)
		return content.Bytes(), err
	})
	if err != nil {
		return err
	}
	attach(c, bundle.DocumentName)
	return c.HTMLBlob(http.StatusOK, document)
}

// writeReport writes the report in the form that write gives it.
func (s *server) writeReport(ctx context.Context, w io.Writer, run store.Run, r *result.Result, write func(io.Writer, *result.Result, bundle.Source) error) error {
	d, err := s.store.Dataset(store.WithOwner(ctx, store.Owner{ID: run.OwnerID}), run.DatasetID)
	if err != nil {
		return err
	}
	var source bundle.Source
	if source.Input, err = s.store.Files(ctx, d.ID); err != nil {
		return err
	}
	if source.Input.Options, err = dataset.ParseOptions(d.Options); err != nil {
		return err
	}
	if source.Spec, err = spec.Parse(run.Settings); err != nil {
		return err
	}
	return write(w, r, source)
}

func noResults(run store.Run) error {
	return refusal{http.StatusNotFound, "No results", "This run has no results, as its status is “" + string(run.Status) + "”. Its page says more."}
}

// exportUnfinished sends run.json, which is all that a run without a result has.
func exportUnfinished(c echo.Context, run store.Run) error {
	const name = "run.json"
	if c.Param("export") != name {
		return noResults(run)
	}
	spec, err := spec.Parse(run.Settings)
	if err != nil {
		return err
	}
	return sendFile(c, name, echo.MIMEApplicationJSON, func(w io.Writer) error {
		return report.WriteStatus(w, spec, string(run.Status), run.Reason)
	})
}

// table returns what a page shows of a table, with the address of its file in the reader's view.
func (p place) table(t artifact.Table) templates.Table {
	return templates.Table{Table: t.Shown(), File: p.page("/" + t.Name + ".csv")}
}
