package server

import (
	"context"
	"net/http"
	"net/url"
	"slices"
	"strings"

	"github.com/labstack/echo/v4"

	"spate/internal/analysis/choose"
	"spate/internal/analysis/spec"
	"spate/internal/dataset"
	"spate/internal/fault"
	"spate/internal/report/compare"
	"spate/internal/store"
	"spate/web/templates"
)

// weighModels returns what a method of model choice makes of a data set, under the settings that bear on it.
func weighModels[V any](ctx context.Context, s *server, memory *cache[V], d store.Dataset, settings url.Values,
	method func(context.Context, *dataset.Dataset, spec.Spec) (V, error),
) (none V, err error) {
	heeded := url.Values{}
	for _, name := range choose.SuggestFields {
		heeded[name] = settings[name]
	}
	spec, err := spec.Parse(heeded)
	if err != nil {
		return none, err
	}
	return memory.getInTurn(ctx, s.choosing, readingKey(d)+"?"+spec.Values().Encode(), func(ctx context.Context) (V, error) {
		data, err := s.store.Data(ctx, d.ID)
		if err != nil {
			return none, err
		}
		return method(ctx, data, spec)
	})
}

// showSuggestions takes the entries of the model form, and hands back those that a suggestion does not replace.
func (s *server) showSuggestions(c echo.Context, d store.Dataset) error {
	ctx, entries := c.Request().Context(), yieldPresets(c.QueryParams())
	ranking, err := weighModels(ctx, s, s.rankings, d, entries, choose.Suggest)
	if problem, ok := fault.AsInput(err); ok {
		data, err := s.store.Data(ctx, d.ID)
		if err != nil {
			return err
		}
		return s.renderModel(c, templates.ModelPage{Dataset: d, Data: data, Values: entries, Problem: problem})
	} else if err != nil {
		return err
	}
	path := templates.DatasetPath(d.ID)
	page := templates.SuggestPage{
		Dataset: d, Ranking: ranking, Form: withQuery(path+"/model", entries), File: withQuery(path+"/suggestions.csv", entries),
		DropsPriors: strings.TrimSpace(strings.Join(slices.Concat(entries["prior"], entries["fix"]), "")) != "",
	}
	replaced := []string{"margins", "dependence", "prior", "fix"}
	if ranking.Screened > 0 {
		replaced = append(replaced, "loc", "scale", "shape", "loc-link", "scale-link")
	}
	for _, row := range ranking.Rows {
		filled, model := url.Values{}, row.Spec.Values()
		for _, f := range spec.Fields {
			filled[f.Name] = entries[f.Name]
			if slices.Contains(replaced, f.Name) {
				filled[f.Name] = model[f.Name]
			}
		}
		page.Forms = append(page.Forms, withQuery(path+"/model", filled))
	}
	return render(c, http.StatusOK, templates.Suggest(page))
}

func (s *server) exportSuggestions(c echo.Context, d store.Dataset) error {
	ranking, err := weighModels(c.Request().Context(), s, s.rankings, d, c.QueryParams(), choose.Suggest)
	if err != nil {
		return err
	}
	file := compare.RankingTable(ranking)
	return sendFile(c, file.Name, file.ContentType, file.Write)
}
