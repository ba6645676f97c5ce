package server

import (
	"context"
	"net/http"
	"net/url"
	"strconv"

	"github.com/labstack/echo/v4"

	"spate/internal/analysis/overview"
	"spate/internal/analysis/spec"
	"spate/internal/dataset"
	"spate/internal/fault"
	"spate/internal/report"
	"spate/internal/report/artifact"
	"spate/internal/report/bundle"
	"spate/internal/report/plots"
	"spate/internal/screen"
	"spate/internal/store"
	"spate/web/templates"
)

// readingKey names a data set's present data in caches.
func readingKey(d store.Dataset) string { return d.ID + "/" + strconv.Itoa(d.Readings) }

func (s *server) overview(ctx context.Context, d store.Dataset) (*overview.Overview, error) {
	return s.overviews.get(ctx, readingKey(d), func(ctx context.Context) (*overview.Overview, error) {
		data, err := s.store.Data(ctx, d.ID)
		if err != nil {
			return nil, err
		}
		return overview.Of(data), nil
	})
}

func (s *server) screening(ctx context.Context, d store.Dataset, data *dataset.Dataset) (templates.Screening, error) {
	stations, err := s.screenings.get(ctx, readingKey(d), func(context.Context) ([]screen.Station, error) { return screen.Stations(data), nil })
	return templates.NewScreening(data, stations), err
}

func (s *server) showDataset(c echo.Context, d store.Dataset) error {
	ctx := c.Request().Context()
	o, err := s.overview(ctx, d)
	if err != nil {
		return err
	}
	screening, err := s.screening(ctx, d, o.Data)
	if err != nil {
		return err
	}
	runs, err := s.store.RunsOf(ctx, d.ID)
	if err != nil {
		return err
	}
	// Data that it cannot fit still have a page, and launching the run gives the reason.
	forecast, err := s.forecast(ctx, d, o.Data, recommendedFor(o.Data))
	if _, refused := fault.AsInput(err); err != nil && !refused {
		return err
	}
	at := place{path: templates.DatasetPath(d.ID)}
	tables, _ := at.downloads(report.DataExports(o))
	return render(c, http.StatusOK, templates.Dataset(templates.DatasetPage{
		Dataset: d, Runs: runs, Notes: o.Data.Notes, Kind: "annual " + plots.TailOf(o.Data).Extremes, Unit: o.Data.Unit, Screening: screening,
		Forecast:  forecast,
		Figures:   at.figures(report.DataFigures(o)),
		Fits:      at.table(report.SiteFits(o)),
		Downloads: append(tables, at.download("files.zip", "The files as they were uploaded")),
	}))
}

func (s *server) exportDataset(c echo.Context, d store.Dataset) error {
	o, err := s.overview(c.Request().Context(), d)
	if err != nil {
		return err
	}
	return s.sendExport(c, readingKey(d), report.DataFigures(o), report.DataExports(o))
}

func (s *server) sendFiles(c echo.Context, d store.Dataset) error {
	in, err := s.store.Files(c.Request().Context(), d.ID)
	if err != nil {
		return err
	}
	// The files may be too large to hold, and an archive that is cut short does not open.
	attach(c, "files.zip")
	c.Response().Header().Set(echo.HeaderContentType, zipType)
	return artifact.WriteZip(c.Response(), append(bundle.InputExports("stations", in.Stations), bundle.InputExports("maxima", in.Maxima)...), d.Created)
}

// recommendedFor returns the settings of the run that the data's page starts with one click.
func recommendedFor(d *dataset.Dataset) url.Values {
	if len(d.Stations) == 1 {
		return nil
	}
	return spec.Recommended()
}
