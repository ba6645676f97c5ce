package server

import (
	"cmp"
	"fmt"
	"net/http"
	"net/url"
	"path"
	"slices"
	"strings"
	"testing"

	"github.com/labstack/echo/v4"

	"spate/internal/store"
)

// visit says how to use a route with my things.
type visit struct {
	// export fills in :export, query follows the path, and form is the body.
	export, query, form string
	// status is what the owner gets, if not 200 from a page and 303 from a form.
	status int
	// anyone marks a route that needs no account, and anyUser one that names nothing of mine.
	anyone, anyUser bool
	// last puts off the routes that destroy what others need.
	last int
}

// visits has every route. Those that would simulate for seconds get an entry that their handler refuses.
func visits(run string) map[string]visit {
	const refused = http.StatusUnprocessableEntity
	all := map[string]visit{
		"GET /healthz": {anyone: true}, "GET /static/:file": {anyone: true}, "GET /signin": {anyone: true},
		"POST /signin":  {anyone: true, form: "name=bob&password=" + url.QueryEscape(password)},
		"POST /signout": {anyUser: true}, "GET /": {anyUser: true}, "POST /samples/:key": {anyUser: true},
		"POST /datasets": {anyUser: true, status: refused},

		"GET /datasets/:id": {}, "GET /datasets/:id/files.zip": {}, "GET /datasets/:id/:export": {export: "screening.csv"},
		"GET /datasets/:id/model":           {query: "from=" + run},
		"GET /datasets/:id/estimate":        {query: "seed=x", status: refused},
		"GET /datasets/:id/suggest":         {query: "exclude-years=x", status: refused},
		"GET /datasets/:id/suggestions.csv": {query: "exclude-years=x", status: refused},
		"GET /datasets/:id/compare":         {query: "period=0&run=" + run, status: refused},
		"GET /datasets/:id/compare/:export": {export: "compare-runs.csv", query: "run=" + run},
		"GET /datasets/:id/reading":         {}, "POST /datasets/:id/reading": {},
		"POST /datasets/:id/runs":  {query: "seed=x", status: refused},
		"GET /datasets/:id/rename": {}, "POST /datasets/:id/rename": {query: "name=Secret+dam"},
		"GET /datasets/:id/delete": {}, "POST /datasets/:id/delete": {last: 3},

		"GET /runs/:id/:export": {export: "summary.csv"}, "POST /runs/:id/cancel": {}, "POST /runs/:id/resume": {},
		"POST /runs/:id/extend": {query: "simulations=1000", status: refused},
		"GET /runs/:id/share":   {}, "POST /runs/:id/share": {}, "POST /runs/:id/unshare": {last: 1},
		"GET /runs/:id/rename": {}, "POST /runs/:id/rename": {query: "name=Secret+run"},
		"GET /runs/:id/delete": {}, "POST /runs/:id/delete": {last: 2},

		"GET /runs/:id/questions/:question": {}, "POST /runs/:id/questions/:question": {},
		"GET /runs/:id/questions/:question/map.png": {query: "size=narrow"},
		"GET /runs/:id/questions/:question/:key":    {}, "POST /runs/:id/questions/:question/:key/cancel": {},
		"GET /runs/:id/questions/:question/:key/:export": {export: "answer.txt"},

		"GET /shared/:link/:export": {export: "summary.csv", anyone: true},
	}
	// The run that is visited has only the tabs that all have.
	statusOf := func(t tab) int {
		if t.has != nil {
			return http.StatusNotFound
		}
		return 0
	}
	for _, t := range tabs {
		all["GET /runs/:id"+t.path] = visit{status: statusOf(t)}
	}
	for _, t := range sharedTabs {
		all["GET /shared/:link"+t.path] = visit{anyone: true, status: statusOf(t)}
	}
	return all
}

// belongings are what fills in a route.
type belongings struct{ data, run, key, link string }

func (b belongings) fill(route string, v visit) string {
	return strings.NewReplacer("/datasets/:id", b.data, "/runs/:id", b.run, "/shared/:link", b.link, "/samples/:key", "/samples/simulated-smith",
		":question", "echo", ":key", b.key, ":file", "spate.css", ":export", cmp.Or(v.export, ":export")).Replace(route) + "?" + v.query
}

func (b belongings) request(route *echo.Route, v visit) *http.Request {
	return newRequest(route.Method, b.fill(route.Path, v), echo.MIMEApplicationForm, strings.NewReader(v.form))
}

// state is all that is stored of an account's work.
func (r rig) state(name string) string {
	ctx := store.WithOwner(r.Context(), store.Owner{ID: r.account(name).ID})
	datasets, err := r.server.store.Datasets(ctx)
	check(r.T, err)
	runs, err := r.server.store.OwnRuns(ctx)
	check(r.T, err)
	state := fmt.Sprint(datasets, runs, r.server.runner.inquiries.Len())
	for _, run := range runs {
		link, err := r.server.store.ShareLink(ctx, run.ID)
		state += fmt.Sprint(link, err)
	}
	return state
}

func TestNoRouteGivesAwayMyWork(t *testing.T) {
	released := make(chan struct{})
	close(released)
	stranger, asked := echoing(t, released)
	me, other := stranger.withAccount("ann"), stranger.withAccount("bob")

	mine := belongings{run: strings.TrimSuffix(asked, "/questions/echo")}
	stored, err := me.server.store.Run(t.Context(), path.Base(mine.run))
	check(t, err)
	mine.data, mine.link = "/datasets/"+stored.DatasetID, me.share(mine.run)
	mine.key = path.Base(withoutQuery(me.post(asked, url.Values{"word": {"Secret"}}).location()))
	me.post(mine.data+"/rename", url.Values{"name": {"Secret dam"}}).location()
	me.post(mine.run+"/rename", url.Values{"name": {"Secret run"}}).location()
	secrets := []string{"Secret", stored.DatasetID, stored.ID, path.Base(mine.link)}

	theirs := belongings{data: other.sample(), key: mine.key}
	theirs.run = other.finished(theirs.data, quickRun)
	theirs.link = other.share(theirs.run)
	intruders := map[string]rig{
		"a stranger":         stranger,
		"a browser":          stranger.with("Accept", "text/html"),
		"another user":       other,
		"a link as a token":  stranger.with("Authorization", "Bearer "+path.Base(theirs.link)),
		"a link as a cookie": stranger.with("Cookie", cookieName+"="+path.Base(theirs.link)),
	}
	refusals := map[string]int{"a browser": http.StatusSeeOther, "another user": http.StatusNotFound}
	tellsNothing := func(who string, got reply) {
		t.Helper()
		// The way back from sign-in repeats the address that was asked for.
		text := got.Body.String() + got.Header().Get("Link")
		if i := slices.IndexFunc(secrets, func(s string) bool { return strings.Contains(text, s) && !strings.Contains(got.request, s) }); i >= 0 {
			t.Errorf("%s: %s sees %q", got.request, who, secrets[i])
		}
	}

	known, routes := visits(stored.ID), me.server.routes().Routes()
	visitOf := func(route *echo.Route) visit {
		v, ok := known[strings.Replace(route.Method, http.MethodHead, http.MethodGet, 1)+" "+route.Path]
		if !ok || strings.Contains(mine.fill(route.Path, v), ":") {
			t.Fatalf("visits does not say how to fill in %s %s", route.Method, route.Path)
		}
		return v
	}
	slices.SortFunc(routes, func(a, b *echo.Route) int {
		return cmp.Or(cmp.Compare(visitOf(a).last, visitOf(b).last), cmp.Compare(a.Path+a.Method, b.Path+b.Method))
	})
	before := me.state("ann")
	for _, route := range routes {
		v := visitOf(route)
		send := func(as rig, b belongings) reply {
			return as.send(b.request(route, v))
		}
		for who, intruder := range intruders {
			// They know all my ids, but hold only the link to the other run.
			guess := mine
			guess.link = theirs.link
			got := send(intruder, guess)
			if !v.anyone && (!v.anyUser || who != "another user") {
				got.is(cmp.Or(refusals[who], http.StatusUnauthorized))
			}
			tellsNothing(who, got)
			if strings.HasPrefix(route.Path, sharedRoute) {
				guess.link = sharedPath(stored.ID)
				tellsNothing(who, send(intruder, guess).is(http.StatusNotFound))
			}
		}
		// My ids in the query, or my answer's key, under their own data set or run.
		if strings.Contains(v.query, stored.ID) || route.Method != http.MethodPost && strings.Contains(route.Path, ":question/:key") {
			tellsNothing("another user", send(other, theirs).is(http.StatusNotFound))
		}
		// My routes under their link.
		if rest, ok := strings.CutPrefix(route.Path, "/runs/:id"); ok && !slices.ContainsFunc(routes, func(r *echo.Route) bool { return r.Path == sharedRoute+rest }) {
			if got := send(stranger, belongings{run: theirs.link, key: mine.key}); got.Code < http.StatusBadRequest {
				t.Errorf("%s: a link gives status %d", got.request, got.Code)
			}
		}
		if after := me.state("ann"); after != before {
			t.Fatalf("%s %s changed my work from\n%s\nto\n%s", route.Method, route.Path, before, after)
		}
	}
	for _, route := range routes {
		v, want := visitOf(route), http.StatusOK
		if route.Method == http.MethodPost {
			want = http.StatusSeeOther
		}
		me.send(mine.request(route, v)).is(cmp.Or(v.status, want))
	}
}

func TestANewRouteIsPrivate(t *testing.T) {
	r := newRig(t, neverEnds)
	routes := r.server.routes()
	routes.GET("/new", func(c echo.Context) error { return c.NoContent(http.StatusOK) })
	r.handler = routes
	r.withAccount("ann").get("/new").is(http.StatusOK)
	r.get("/new").is(http.StatusUnauthorized)
}
