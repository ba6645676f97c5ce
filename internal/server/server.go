// Package server is the web application. Each handler parses a request, calls the other packages
// and renders a page; docs/routes.md lists the routes.
package server

import (
	"html/template"
	"log/slog"
	"net/http"
	"sync"
	"sync/atomic"

	"github.com/gorilla/securecookie"
	"github.com/labstack/echo/v4"

	"spate/internal/account"
	"spate/internal/analysis/choose"
	"spate/internal/analysis/eta"
	"spate/internal/analysis/overview"
	"spate/internal/analysis/result"
	"spate/internal/jobs"
	"spate/internal/screen"
	"spate/internal/store"
	"spate/web"
	"spate/web/templates"
)

type server struct {
	store  *store.Store
	queue  *jobs.Queue
	log    *slog.Logger
	config Config
	gate   *account.Gate
	// closed is true once an account has been seen.
	closed atomic.Bool
	signer atomic.Pointer[securecookie.SecureCookie]
	// enqueuing makes counting an account's runs and adding one a single step.
	enqueuing sync.Mutex
	// guests lets one figure or report be drawn at a time for those who have only a link.
	guests chan struct{}
	// maxFile is the size in bytes of the largest file that can be uploaded.
	maxFile int64
	// reading lets one upload be read at a time, so that their memory does not add up.
	reading sync.Mutex
	// choosing lets one ranking or weighing of models be worked out at a time.
	choosing chan struct{}
	// timing lets one forecast of a run's time be made at a time.
	timing chan struct{}
	runner *questionRunner

	overviews  *cache[*overview.Overview]
	screenings *cache[[]screen.Station]
	results    *cache[*result.Result]
	contents   *cache[template.HTML]
	drawings   *cache[[]byte]
	rankings   *cache[*choose.Ranking]
	families   *cache[*choose.FamilyChoice]
	forecasts  *cache[eta.RunTime]
}

// New returns the application. Until there is an account, it answers only requests addressed to
// this machine, or none if config says that others can reach it.
func New(s *store.Store, queue *jobs.Queue, log *slog.Logger, config Config) http.Handler {
	return newServer(s, queue, log, config).routes()
}

func newServer(s *store.Store, queue *jobs.Queue, log *slog.Logger, config Config) *server {
	return &server{
		store: s, queue: queue, log: log, config: config, gate: account.NewGate(s), guests: make(chan struct{}, 1),
		maxFile: 200 << 20, choosing: make(chan struct{}, 1), timing: make(chan struct{}, 1), runner: newQuestionRunner(),
		overviews:  newCache[*overview.Overview](16),
		screenings: newCache[[]screen.Station](16),
		results:    newCache[*result.Result](32),
		contents:   newCache[template.HTML](256),
		drawings:   newCache[[]byte](256),
		rankings:   newCache[*choose.Ranking](32),
		families:   newCache[*choose.FamilyChoice](32),
		forecasts:  newCache[eta.RunTime](128),
	}
}

// routes lists every route. The name of an export has an extension and that of a page has none,
// so the two cannot collide. [server.admit] keeps every route private but those that it names.
func (s *server) routes() *echo.Echo {
	e := echo.New()
	e.HTTPErrorHandler = s.showError
	e.Use(s.logging, recovering, s.guard, s.admit)
	get := func(path string, h echo.HandlerFunc) { e.Match([]string{http.MethodGet, http.MethodHead}, path, h) }

	get(staticRoute, func(c echo.Context) error { return echo.StaticFileHandler("static/"+c.Param("file"), web.Static)(c) })
	get(healthRoute, s.health)
	get(signInRoute, s.showSignIn)
	e.POST(signInRoute, s.signIn)
	e.POST("/signout", s.signOut)

	get("/", s.home)
	e.POST("/datasets", s.upload)
	e.POST("/samples/:key", s.openSample)

	get("/datasets/:id", s.withDataset(s.showDataset))
	get("/datasets/:id/model", s.withDataset(s.showModel))
	get("/datasets/:id/estimate", s.withDataset(s.showEstimate))
	get("/datasets/:id/suggest", s.withDataset(s.showSuggestions))
	get("/datasets/:id/suggestions.csv", s.withDataset(s.exportSuggestions))
	get("/datasets/:id/compare", s.withDataset(s.showComparison))
	get("/datasets/:id/compare/:export", s.withDataset(s.exportComparison))
	e.POST("/datasets/:id/runs", s.withDataset(s.startRun))
	get("/datasets/:id/reading", s.withFiles(s.showReading))
	e.POST("/datasets/:id/reading", s.withFiles(s.readAgain))
	get("/datasets/:id/files.zip", s.withFiles(s.sendFiles))
	get("/datasets/:id/:export", s.withDataset(s.exportDataset))

	for _, t := range tabs {
		get("/runs/:id"+t.path, s.withRun(s.showRun(t)))
	}
	for _, t := range sharedTabs {
		get(sharedRoute+t.path, s.withShared(s.showRun(t)))
	}
	get(sharedRoute+"/:export", s.withShared(s.exportRun))
	get("/runs/:id/share", s.withShareable(s.showShare))
	e.POST("/runs/:id/share", s.withShareable(s.share))
	e.POST("/runs/:id/unshare", s.withShareable(s.unshare))
	const asked = "/runs/:id" + questionsPath + "/:question"
	get(asked, s.withTopic(showQuestion))
	e.POST(asked, s.withTopic(s.ask))
	get(asked+"/map.png", s.withTopic(s.sendPickerMap))
	get(asked+"/:key", s.withTopic(s.showAnswer))
	e.POST(asked+"/:key/cancel", s.withTopic(s.cancelAnswer))
	get(asked+"/:key/:export", s.withTopic(s.exportAnswer))
	e.POST("/runs/:id/cancel", s.withRun(s.cancelRun))
	e.POST("/runs/:id/resume", s.withRun(s.resumeRun))
	e.POST("/runs/:id/extend", s.withRun(s.extendRun))
	get("/runs/:id/:export", s.withRun(s.exportRun))

	for path, find := range map[string]finder{"/datasets/:id": s.datasetSubject, "/runs/:id": s.runSubject} {
		get(path+"/rename", find.then(showRename))
		e.POST(path+"/rename", find.then(rename))
		get(path+"/delete", find.then(showDelete))
		e.POST(path+"/delete", find.then(remove))
	}
	return e
}

// withDataset hands a handler the data set that the route names. A draft leads to its question.
func (s *server) withDataset(h func(echo.Context, store.Dataset) error) echo.HandlerFunc {
	return s.withFiles(func(c echo.Context, d store.Dataset) error {
		switch {
		case !d.Draft():
			return h(c, d)
		case c.Param("export") != "" || c.Request().Method == http.MethodPost:
			return d.Problem
		}
		return seeOther(c, templates.ReadingPath(d.ID))
	})
}

// withFiles hands a handler the data set or draft that the route names.
func (s *server) withFiles(h func(echo.Context, store.Dataset) error) echo.HandlerFunc {
	return func(c echo.Context) error {
		d, err := s.store.Dataset(c.Request().Context(), c.Param("id"))
		if err != nil {
			return err
		}
		return h(c, d)
	}
}

// withRun hands a handler the run that the route names.
func (s *server) withRun(h func(echo.Context, store.Run) error) echo.HandlerFunc {
	return func(c echo.Context) error {
		run, err := s.store.OwnRun(c.Request().Context(), c.Param("id"))
		if err != nil {
			return err
		}
		return h(c, run)
	}
}
