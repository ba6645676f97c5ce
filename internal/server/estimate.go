package server

import (
	"context"
	"net/url"

	"github.com/labstack/echo/v4"

	"spate/internal/analysis/eta"
	"spate/internal/analysis/spec"
	"spate/internal/dataset"
	"spate/internal/fault"
	"spate/internal/store"
	"spate/web/templates"
)

// forecast returns how long a run with these entries would take. Forecasts are made one at a time,
// since each would slow the others' timings.
func (s *server) forecast(ctx context.Context, d store.Dataset, data *dataset.Dataset, entries url.Values) (eta.RunTime, error) {
	spec, err := spec.Parse(entries)
	if err != nil {
		return eta.RunTime{}, err
	}
	return s.forecasts.getInTurn(ctx, s.timing, readingKey(d)+"?"+spec.Values().Encode(), func(ctx context.Context) (eta.RunTime, error) {
		return eta.Forecast(ctx, data, spec)
	})
}

// showEstimate shows the model form with the entries in the query, and the time of their run.
func (s *server) showEstimate(c echo.Context, d store.Dataset) error {
	ctx := c.Request().Context()
	data, err := s.store.Data(ctx, d.ID)
	if err != nil {
		return err
	}
	page := templates.ModelPage{Dataset: d, Data: data, Values: yieldPresets(c.QueryParams())}
	if page.Forecast, err = s.forecast(ctx, d, data, page.Values); err != nil {
		var refused bool
		if page.Problem, refused = fault.AsInput(err); !refused {
			return err
		}
	}
	return s.renderModel(c, page)
}
