package server

import (
	"errors"
	"maps"
	"net/http"
	"slices"
	"strings"

	"github.com/labstack/echo/v4"

	"spate/internal/analysis/spec"
	"spate/internal/fault"
	"spate/internal/store"
	"spate/web/templates"
)

// resumeRun queues a failed or cancelled run again. Any other stays as it is, and its page says how it stands.
func (s *server) resumeRun(c echo.Context, run store.Run) error {
	if run.Status != store.Failed && run.Status != store.Cancelled {
		return seeOther(c, templates.RunPath(run.ID))
	}
	spec, err := spec.Parse(run.Settings)
	if err != nil {
		return err
	}
	err = s.withinLimits(c, spec, func() error { return s.queue.Resume(c.Request().Context(), run.ID) })
	if problem, ok := fault.AsInput(err); ok {
		return s.showProgress(c, run, problem)
	} else if err != nil && !errors.Is(err, store.ErrNotFound) {
		return err
	}
	return seeOther(c, templates.RunPath(run.ID))
}

// extendRun queues a new run that goes on from a finished one.
func (s *server) extendRun(c echo.Context, run store.Run) error {
	if err := parseFields(c); err != nil {
		return err
	}
	if run.Status != store.Done {
		return fault.Inputf("", "Only a finished run can be extended, and this one’s status is “%s”. Its page says more.", run.Status)
	}
	if spec, err := spec.Parse(run.Settings); err == nil && !spec.Simulates() {
		return fault.Inputf("", "The %s method makes no simulations, so there are none to add to. Change the method, or raise the effort, and run again.", spec.Method)
	}
	entry := strings.TrimSpace(c.Request().Form.Get("simulations"))
	var id string
	spec, err := extended(run, entry)
	if err == nil {
		err = s.withinLimits(c, spec, func() (err error) {
			name := cleanName(strings.TrimSuffix(run.Name, extendedSuffix) + extendedSuffix)
			id, err = s.queue.Extend(c.Request().Context(), run, name, spec.Extend[len(spec.Extend)-1])
			return err
		})
	}
	if problem, ok := fault.AsInput(err); ok {
		form := templates.Extension{Path: templates.RunPath(run.ID), Entry: entry, Limits: s.runLimits(c), Problem: problem}
		return render(c, http.StatusUnprocessableEntity, templates.Extend(run, form))
	} else if err != nil {
		return err
	}
	return seeOther(c, templates.RunPath(id))
}

const extendedSuffix = " · extended"

// extended returns a run's spec with one more extension, of as many simulations as the entry says.
func extended(run store.Run, entry string) (spec.Spec, error) {
	if entry == "" || strings.ContainsAny(entry, "\r\n") {
		return spec.Spec{}, fault.Inputf("simulations", "Give the number of further simulations, such as 100000.")
	}
	values := maps.Clone(run.Settings)
	values["extend"] = append(slices.Clone(values["extend"]), entry)
	spec, err := spec.Parse(values)
	if problem, ok := fault.AsInput(err); ok {
		err = fault.Inputf("simulations", "%s", strings.NewReplacer("extend:", "Further simulations:", ", or leave it out", "").Replace(problem.Message))
	}
	return spec, err
}
