package server

import (
	"context"
	"net/http"
	"net/url"
	"slices"
	"strconv"
	"strings"

	"github.com/labstack/echo/v4"

	"spate/internal/analysis"
	"spate/internal/dataset"
	"spate/internal/fault"
	"spate/internal/phrase"
	"spate/internal/report"
	"spate/internal/store"
	"spate/web/templates"
)

// comparison is the runs that a query names, and how they are to be shown.
type comparison struct {
	runs report.Comparison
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
		if len(c.runs) == report.MaxCompared {
			return c, fault.Inputf("run", "Figures cannot keep more than %d runs apart. Tick fewer.", report.MaxCompared)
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
		c.runs = append(c.runs, report.Compared{ID: id, Name: run.Name, Result: r})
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
func (s *server) familyChoice(ctx context.Context, d store.Dataset, runs report.Comparison) (*analysis.FamilyChoice, error) {
	settings := url.Values{}
	for _, name := range []string{"exclude-stations", "exclude-years"} {
		if len(runs) > 0 && !slices.ContainsFunc(runs, func(run report.Compared) bool {
			return !slices.Equal(run.Spec.Values()[name], runs[0].Spec.Values()[name])
		}) {
			settings[name] = runs[0].Spec.Values()[name]
		}
	}
	return choose(ctx, s, s.families, d, settings, analysis.ChooseFamily)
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
		page.Figures, page.Scores, page.Levels = shown.at.figures(shown.runs.Figures(shown.view)), shown.scoreTables(), shown.levelTable()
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
			Verdict: report.FamilyWords(choice), Warning: report.FamilyWarning(choice), Notes: choice.Notes,
			Figures: shown.at.figures([]report.Figure{report.FamilyFigure(choice)}), Confusion: confusionTable(choice, shown.at),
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
		return s.sendExport(c, readingKey(d), []report.Figure{report.FamilyFigure(choice)}, []report.Export{report.FamilyTable(choice)})
	}
	if len(shown.runs) == 0 {
		return fault.Inputf("run", "No run is named. Give the id of each, as in ?run=ID&run=ID.")
	}
	return s.sendExport(c, readingKey(d), shown.runs.Figures(shown.view), shown.runs.Tables(shown.view.Period))
}

func (c comparison) scoreTables() []templates.Table {
	scores := c.at.page("/compare-runs.csv")
	clic := templates.Table{
		Title: "CLIC", Columns: []string{"Run", "CLIC", "Above the best"}, File: scores,
		Help: "Lower is better, among runs whose likelihoods hold the same values and the same pairs of stations, with the same kind of margins. It judges the model, not the method.",
	}
	heldOut := templates.Table{
		Title: "Held-out stations", Columns: []string{"Run", "CRPS", "Group CRPS", "Log score"}, File: scores,
		Help: "How well a run predicts stations that it did not see: each one’s values, and their yearly extreme as a group. Lower is better, among runs that hold out the same stations.",
	}
	for i, run := range c.runs {
		if run.Frequency != nil {
			continue
		}
		delta, standing := c.runs.CLIC(i)
		row := templates.Row{Label: c.runs.Label(i), Help: standing.Note, Cells: numbers(run.CLIC, delta)}
		if len(standing.Peers) == 1 {
			row.Cells[1] = "–"
		}
		if !run.HasPairwiseFit() {
			row = templates.Row{Label: row.Label, Note: "Latent margins have no CLIC. Compare by held-out stations."}
		}
		clic.Rows = append(clic.Rows, row)
		row = templates.Row{Label: row.Label, Note: "None held out. The model form can hold some out."}
		if h := run.Checks.HeldOut; h != nil {
			row = templates.Row{Label: row.Label, Help: c.runs.HeldOut(i).Note, Cells: numbers(h.CRPS, h.GroupCRPS, h.LogScore)}
		}
		heldOut.Rows = append(heldOut.Rows, row)
	}
	if len(clic.Rows) == 0 {
		return nil
	}
	return []templates.Table{clic, heldOut}
}

func (c comparison) levelTable() templates.Table {
	t := templates.Table{
		Title: "The " + phrase.Exact(c.view.Period) + "-year level", Columns: []string{"Station"}, File: c.at.page("/compare-levels.csv"),
		Help: "Each run’s level with its 95% interval, at the stations that they all fitted.",
	}
	for i, run := range c.runs {
		t.Columns = append(t.Columns, c.runs.Label(i))
		if run.HasTrend() {
			t.Columns[i+1] += ", in " + strconv.Itoa(run.Spec.Year)
		}
	}
	for _, station := range c.runs.Stations() {
		row := stationRow(station)
		for _, run := range c.runs {
			level := withInterval(run.Level(station.ID, c.view.Period))
			row.Cells = append(row.Cells, level[0]+" ("+level[1]+")")
		}
		t.Rows = append(t.Rows, row)
	}
	return t
}

func confusionTable(c *analysis.FamilyChoice, at place) templates.Table {
	t := templates.Table{
		Title: "How far they can be told apart", Columns: []string{"Made by"}, File: at.page("/families.csv"),
		Help: "Of " + phrase.Integer(c.Simulations) + " data sets simulated at these stations, with these gaps, those nearest to yours were judged in the same way. Each row counts what one model’s data were taken for. Small counts mean that it seldom makes data like yours.",
	}
	for i, name := range c.Families {
		label := labelOf("dependence", name)
		t.Columns = append(t.Columns, label)
		row := templates.Row{Label: label, Help: "Probability " + report.Share(c.Probabilities[i])}
		for _, n := range c.Confusion[i] {
			row.Cells = append(row.Cells, phrase.Integer(n))
		}
		t.Rows = append(t.Rows, row)
	}
	return t
}
