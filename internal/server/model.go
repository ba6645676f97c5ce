package server

import (
	"io"
	"maps"
	"net/url"

	"github.com/labstack/echo/v4"

	"spate/internal/analysis"
	"spate/internal/analysis/plan"
	"spate/internal/analysis/spec"
	"spate/internal/analysis/terms"
	"spate/internal/dataset"
	"spate/internal/fault"
	"spate/internal/store"
	"spate/web/templates"
)

// showModel shows the form with the settings in the query, or with those of the run named by "from".
func (s *server) showModel(c echo.Context, d store.Dataset) error {
	ctx := c.Request().Context()
	data, err := s.store.Data(ctx, d.ID)
	if err != nil {
		return err
	}
	page := templates.ModelPage{Dataset: d, Data: data, Values: c.QueryParams()}
	if from := c.QueryParam("from"); from != "" {
		run, err := s.store.OwnRun(ctx, from)
		if err != nil {
			return err
		}
		earlier, err := spec.Parse(run.Settings)
		if err != nil {
			return err
		}
		page.Values = earlier.GivenValues()
		if kind := (spec.Spec{Margins: c.QueryParam("margins")}).MarginInfo(); kind.Value != "" {
			page.Values = earlier.WithMargins(kind)
		}
	} else if !page.Values.Has("margins") && len(data.Stations) > 1 {
		maps.Copy(page.Values, spec.Recommended())
	}
	return s.renderModel(c, page)
}

func (s *server) renderModel(c echo.Context, page templates.ModelPage) (err error) {
	page.Limits = s.runLimits(c)
	if page.Screening, err = s.screening(c.Request().Context(), page.Dataset, page.Data); err != nil {
		return err
	}
	if len(page.Data.Stations) == 1 {
		return render(c, formStatus(page.Problem), templates.StationModel(page))
	}
	return render(c, formStatus(page.Problem), templates.Model(page))
}

func (s *server) startRun(c echo.Context, d store.Dataset) error {
	ctx := c.Request().Context()
	if err := parseFields(c); err != nil {
		return err
	}
	data, err := s.store.Data(ctx, d.ID)
	if err != nil {
		return err
	}
	values := yieldPresets(c.Request().Form)
	var asked spec.Spec
	if err = addPoints(c, data); err == nil {
		asked, err = spec.Parse(values)
	}
	if err == nil {
		err = analysis.Validate(data, asked)
	}
	var id string
	if err == nil {
		err = s.withinLimits(c, asked, func() (err error) {
			id, err = s.queue.Submit(ctx, d.ID, runName(data, asked), asked)
			return err
		})
	}
	if problem, ok := fault.AsInput(err); ok {
		return s.renderModel(c, templates.ModelPage{Dataset: d, Data: data, Values: values, Problem: problem})
	}
	if err != nil {
		return err
	}
	return seeOther(c, templates.RunPath(id))
}

// yieldPresets takes from the form's entries what it ticks by default and the margins may decide otherwise:
// the method and the terms. A script, which sends no presets, is taken at its word.
func yieldPresets(entries url.Values) url.Values {
	_, own := spec.Spec{Margins: entries.Get("margins")}.MarginInfo().Defaults["method"]
	if own && entries.Has(templates.PresetMethod) && entries.Get("method") == entries.Get(templates.PresetMethod) {
		entries.Del("method")
	}
	if entries.Get(templates.ChosenBy) == spec.Auto && entries.Get(templates.PresetTerms) == templates.TermsKey(entries) {
		for _, name := range spec.SurfaceNames {
			entries.Del(name)
		}
	}
	return entries
}

// addPoints moves the points of the file "at" to the field "point", where they outlast a refusal.
func addPoints(c echo.Context, data *dataset.Dataset) error {
	r := c.Request()
	if r.MultipartForm == nil {
		return nil
	}
	for _, file := range r.MultipartForm.File["at"] {
		points, err := terms.ReadPoints(data, dataset.File{Name: cleanName(file.Filename), Open: func() (io.ReadCloser, error) { return file.Open() }})
		if err != nil {
			return err
		}
		for _, p := range points {
			r.Form.Add("point", p.String())
		}
	}
	return nil
}

// runName names a new run after its main choices.
func runName(data *dataset.Dataset, s spec.Spec) string {
	if plan.OneStation(data, s) {
		return frequencyName(s)
	}
	name := labelOf("dependence", s.Dependence) + " model"
	if !s.Independent() && !s.OwnMethod() {
		name += " · " + s.MethodName()
	}
	if s.Margins != spec.FieldNamed("margins").Default {
		name += " · " + s.Margins + " margins"
	}
	if len(s.ExcludeStations) > 0 || s.ExcludeYears != "" {
		name += " · part of the data"
	}
	if len(s.HoldOut)+s.HoldOutRandom > 0 {
		name += " · stations held out"
	}
	return name
}

func labelOf(field, value string) string { return spec.FieldNamed(field).LabelOf(value) }
