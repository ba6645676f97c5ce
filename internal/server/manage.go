package server

import (
	"context"
	"net/http"

	"github.com/labstack/echo/v4"

	"spate/internal/fault"
	"spate/internal/phrase"
	"spate/web/templates"
)

// subject is a data set or a run, as far as renaming and deleting go.
type subject struct {
	templates.Subject
	rename func(ctx context.Context, id, name string) error
	remove func(ctx context.Context, id string) error
	// parent is the page to go to once it is gone.
	parent string
}

type finder func(ctx context.Context, id string) (subject, error)

// then hands a handler the subject that the route names.
func (find finder) then(h func(echo.Context, subject) error) echo.HandlerFunc {
	return func(c echo.Context) error {
		found, err := find(c.Request().Context(), c.Param("id"))
		if err != nil {
			return err
		}
		return h(c, found)
	}
}

func (s *server) datasetSubject(ctx context.Context, id string) (subject, error) {
	d, err := s.store.Dataset(ctx, id)
	if err != nil {
		return subject{}, err
	}
	runs, err := s.store.RunsOf(ctx, id)
	loss := "Spate’s copy of its files"
	if len(runs) > 0 {
		loss += " and its " + phrase.Count(len(runs), "run")
	}
	return subject{
		Subject: templates.Subject{Kind: "data set", Name: d.Name, Path: templates.DatasetPath(id), Loss: loss},
		rename:  s.store.RenameDataset, remove: s.store.DeleteDataset, parent: "/",
	}, err
}

func (s *server) runSubject(ctx context.Context, id string) (subject, error) {
	run, err := s.store.OwnRun(ctx, id)
	return subject{
		Subject: templates.Subject{Kind: "run", Name: run.Name, Path: templates.RunPath(id), Loss: "its results but not its data set"},
		rename:  s.store.RenameRun, remove: s.store.DeleteRun, parent: templates.DatasetPath(run.DatasetID),
	}, err
}

func showRename(c echo.Context, s subject) error {
	return render(c, http.StatusOK, templates.Rename(s.Subject, s.Name, nil))
}

func rename(c echo.Context, s subject) error {
	if err := parseFields(c); err != nil {
		return err
	}
	name := cleanName(c.Request().Form.Get("name"))
	if name == "" {
		problem := &fault.Input{Field: "name", Message: "The name is empty. Type at least one character."}
		return render(c, formStatus(problem), templates.Rename(s.Subject, name, problem))
	}
	if err := s.rename(c.Request().Context(), c.Param("id"), name); err != nil {
		return err
	}
	return seeOther(c, s.Path)
}

func showDelete(c echo.Context, s subject) error {
	return render(c, http.StatusOK, templates.Delete(s.Subject))
}

func remove(c echo.Context, s subject) error {
	if err := s.remove(c.Request().Context(), c.Param("id")); err != nil {
		return err
	}
	return seeOther(c, s.parent)
}
