package server

import (
	"context"
	"errors"
	"html/template"
	"net/url"
	"slices"
	"strings"

	"github.com/a-h/templ"
	"github.com/labstack/echo/v4"

	"spate/internal/analysis/result"
	"spate/internal/analysis/spec"
	"spate/internal/analysis/terms"
	"spate/internal/dataset"
	"spate/internal/fault"
	"spate/internal/phrase"
	"spate/internal/report"
	"spate/internal/store"
	"spate/web/templates"
)

func (s *server) result(ctx context.Context, id string) (*result.Result, error) {
	return s.results.get(ctx, id, func(ctx context.Context) (*result.Result, error) { return s.store.Result(ctx, id) })
}

// showRun returns the handler of one tab. Until the run is done, every tab shows its progress.
func (s *server) showRun(open tab) func(echo.Context, store.Run) error {
	return func(c echo.Context, run store.Run) error {
		if run.Status != store.Done {
			return s.showProgress(c, run, nil)
		}
		r, err := s.result(c.Request().Context(), run.ID)
		if err != nil {
			return err
		}
		if open.of(r) == nil && r.Traits().Network {
			return errNoSuchTab
		} else if open.of(r) == nil {
			return errOneStation
		}
		view, err := parseView(c.QueryParams(), r)
		problem, _ := fault.AsInput(err)
		at := place{path: templates.RunPath(run.ID), view: viewQuery(view, r)}
		if link := c.Param("link"); link != "" {
			at.path, at.shared = sharedPath(link), true
		}
		picker := templates.Picker{
			Path: at.path + open.path, Period: phrase.Exact(view.Period), Station: view.Station, Stations: r.Data.Stations, Problem: problem,
		}
		if problem != nil && problem.Field == "period" {
			picker.Period = c.QueryParam("period")
		}
		page := resultsPage(run, r, at, open.path)
		page.Picker = picker
		content, err := s.tabContent(c.Request().Context(), open, resultView{r, view, at, picker, s.runLimits(c)})
		if err != nil {
			return err
		}
		return render(c, formStatus(problem), templates.Results(page, content))
	}
}

// tabContent returns what is below the tabs. It is kept as HTML, since the levels at every station
// take tens of milliseconds to work out.
func (s *server) tabContent(ctx context.Context, open tab, what resultView) (templ.Component, error) {
	if what.picker.Problem != nil {
		return open.of(what.result)(what), nil //nolint:nilerr // The page shows the refusal, and is not kept.
	}
	html, err := s.contents.get(ctx, what.at.page(open.path)+" "+what.limits, func(ctx context.Context) (template.HTML, error) {
		return templ.ToGoHTML(ctx, open.of(what.result)(what))
	})
	return templ.Raw(html), err
}

// resultsPage returns the frame of the tab whose path is open.
func resultsPage(run store.Run, r *result.Result, at place, open string) templates.ResultsPage {
	page := templates.ResultsPage{Run: run, Condemned: r.Condemned() != ""}
	page.WarningsTitle, page.Warnings = report.Warnings(r)
	asked, err := spec.Parse(run.Settings)
	switch {
	case at.shared || err != nil || r.Spec.MarginInfo().Recommended:
	case r.MissesStations():
		page.Offered = terms.Recommended(r.Data, asked)
	case r.Traits().Network && !r.Traits().BetweenGauges && (open == "/maps" || open == questionsPath):
		page.Offered = terms.Recommended(r.Data, asked)
		page.WhyOffered = phrase.Capital(r.Spec.MarginInfo().Noun) + " give no answers between the gauges."
	}
	offered := tabs
	if at.shared {
		offered = sharedTabs
	}
	for _, t := range offered {
		if t.of(r) == nil {
			continue
		}
		if !r.Traits().Network && t.path == "/stations" {
			t.label = "Levels"
		}
		page.Tabs = append(page.Tabs, t.link(at))
		if t.path == open {
			page.Tab, page.Title = t.link(at), t.label
		}
	}
	return page
}

// parseView reads the return period and the station from a query. Each keeps its default if it is
// absent or refused, and a refusal is a [fault.Input].
func parseView(query url.Values, r *result.Result) (view report.View, err error) {
	view = report.DefaultView(r)
	if id := query.Get("station"); slices.ContainsFunc(r.Data.Stations, func(s dataset.Station) bool { return s.ID == id }) {
		view.Station = id
	} else if id != "" {
		err = fault.Inputf("station", "This run has no station %q. Choose one from the list under Stations.", id)
	}
	if text := query.Get("period"); text != "" {
		period, refused := spec.ParsePeriod(text)
		if refused != nil {
			return view, fault.Inputf("period", "%s", strings.Replace(refused.Error(), "periods:", "Return period:", 1))
		}
		view.Period = period
	}
	return view, err
}

// viewQuery is the inverse of [parseView]. It leaves out the defaults.
func viewQuery(view report.View, r *result.Result) url.Values {
	query, standard := url.Values{}, report.DefaultView(r)
	if view.Period != standard.Period {
		query.Set("period", phrase.Exact(view.Period))
	}
	if view.Station != standard.Station {
		query.Set("station", view.Station)
	}
	return query
}

func (s *server) showProgress(c echo.Context, run store.Run, problem *fault.Input) error {
	spec, err := spec.Parse(run.Settings)
	if err != nil {
		return err
	}
	facts, err := s.askedFacts(c.Request().Context(), run, spec)
	if err != nil {
		return err
	}
	return render(c, formStatus(problem), templates.Progress(templates.ProgressPage{Run: run, Problem: problem, Settings: facts}))
}

func (s *server) cancelRun(c echo.Context, run store.Run) error {
	// A run that has just ended stays as it is, and its page says how it ended.
	if err := s.store.CancelRun(c.Request().Context(), run.ID); err != nil && !errors.Is(err, store.ErrNotFound) {
		return err
	}
	return seeOther(c, templates.RunPath(run.ID))
}
