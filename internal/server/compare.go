package server

import (
	"context"
	"net/http"
	"net/url"
	"slices"
	"strings"

	"github.com/labstack/echo/v4"

	"spate/internal/analysis/choose"
	"spate/internal/dataset"
	"spate/internal/fault"
	"spate/internal/phrase"
	"spate/internal/report"
	"spate/internal/report/artifact"
	"spate/internal/report/compare"
	"spate/internal/seq"
	"spate/internal/store"
	"spate/web/templates"
)

// comparison is the runs that a query names, and how they are to be shown.
type comparison struct {
	runs compare.Comparison
	view report.View
	at   place
}

// parseComparison reads the fields run, period and station. A refusal is a [fault.Input].
func (s *server) parseComparison(ctx context.Context, d store.Dataset, query url.Values) (comparison, error) {
	c := comparison{at: place{path: templates.DatasetPath(d.ID) + "/compare", view: url.Values{}}}
	for _, id := range query["run"] {
		if slices.Contains(c.at.view["run"], id) {
			continue
		}
		if len(c.runs) == compare.MaxCompared {
			return c, fault.Inputf("run", "Figures cannot keep more than %d runs apart. Tick fewer.", compare.MaxCompared)
		}
		run, err := s.store.OwnRun(ctx, id)
		if err != nil {
			return c, err
		}
		if run.DatasetID != d.ID || run.Status != store.Done {
			return c, fault.Inputf("run", "“%s” is not a finished run on this data set. Tick runs from the list.", run.Name)
		}
		r, err := s.result(ctx, id)
		if err != nil {
			return c, err
		}
		c.runs = append(c.runs, compare.Compared{ID: id, Name: run.Name, Result: r})
		c.at.view.Add("run", id)
	}
	if len(c.runs) == 0 {
		return c, nil
	}
	var err error
	if c.view, err = parseView(url.Values{"period": query["period"]}, c.runs[0].Result); err != nil {
		return c, err
	}
	// Ticking another run can rule out the station that was on show, which is no mistake of the reader's.
	shared, choices := c.runs.Stations(), []string{query.Get("station"), c.view.Station}
	c.view.Station = ""
	if len(shared) > 0 {
		choices = append(choices, shared[0].ID)
		c.view.Station = choices[slices.IndexFunc(choices, func(id string) bool {
			return slices.ContainsFunc(shared, func(s dataset.Station) bool { return s.ID == id })
		})]
	}
	c.at.view.Set("period", phrase.Exact(c.view.Period))
	c.at.view.Set("station", c.view.Station)
	return c, nil
}

// familyChoice weighs the families on the data set, less the stations and years that all the runs alike leave out.
func (s *server) familyChoice(ctx context.Context, d store.Dataset, runs compare.Comparison) (*choose.FamilyChoice, error) {
	settings := url.Values{}
	for _, name := range []string{"exclude-stations", "exclude-years"} {
		if len(runs) > 0 && !slices.ContainsFunc(runs, func(run compare.Compared) bool {
			return !slices.Equal(run.Spec.Values()[name], runs[0].Spec.Values()[name])
		}) {
			settings[name] = runs[0].Spec.Values()[name]
		}
	}
	return weighModels(ctx, s, s.families, d, settings, choose.Family)
}

func (s *server) showComparison(c echo.Context, d store.Dataset) error {
	ctx := c.Request().Context()
	all, err := s.store.RunsOf(ctx, d.ID)
	if err != nil {
		return err
	}
	all = slices.DeleteFunc(all, func(run store.Run) bool { return run.Status != store.Done })
	slices.Reverse(all)
	page := templates.ComparePage{Dataset: d, Runs: all, Ticked: c.QueryParams()["run"], Period: c.QueryParam("period")}
	shown, err := s.parseComparison(ctx, d, c.QueryParams())
	var refused bool
	if page.Problem, refused = fault.AsInput(err); refused {
		return render(c, formStatus(page.Problem), templates.Compare(page))
	} else if err != nil {
		return err
	}
	if page.Compared = shown.runs; len(shown.runs) > 0 {
		page.Period, page.Station = phrase.Exact(shown.view.Period), shown.view.Station
		page.Figures = shown.at.figures(shown.runs.Figures(shown.view))
		page.Scores = seq.Map(shown.runs.Scores(), shown.at.table)
		page.Levels = shown.at.table(shown.runs.Levels(shown.view.Period))
	}
	if d.Stations == 1 {
		return render(c, http.StatusOK, templates.Compare(page))
	}
	choice, err := s.familyChoice(ctx, d, shown.runs)
	if problem, ok := fault.AsInput(err); ok {
		page.Families.Verdict = problem.Message
	} else if err != nil {
		return err
	} else {
		page.Families = templates.Families{
			Verdict: compare.FamilyWords(choice), Warning: compare.FamilyWarning(choice), Notes: choice.Notes,
			Figures: shown.at.figures([]artifact.Figure{compare.FamilyFigure(choice)}), Confusion: shown.at.table(compare.FamilyTable(choice)),
		}
	}
	return render(c, formStatus(page.Problem), templates.Compare(page))
}

func (s *server) exportComparison(c echo.Context, d store.Dataset) error {
	ctx := c.Request().Context()
	shown, err := s.parseComparison(ctx, d, c.QueryParams())
	if err != nil {
		return err
	}
	if strings.HasPrefix(c.Param("export"), "families.") {
		choice, err := s.familyChoice(ctx, d, shown.runs)
		if err != nil {
			return err
		}
		return s.sendExport(c, readingKey(d), []artifact.Figure{compare.FamilyFigure(choice)}, []artifact.Export{compare.FamilyTable(choice).Export()})
	}
	if len(shown.runs) == 0 {
		return fault.Inputf("run", "No run is named. Give the id of each, as in ?run=ID&run=ID.")
	}
	return s.sendExport(c, readingKey(d), shown.runs.Figures(shown.view), shown.runs.Tables(shown.view.Period))
}
