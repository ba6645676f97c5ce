package server

import (
	"bytes"
	"log/slog"
	"net/http"
	"net/url"
	"path"
	"strings"
	"testing"

	"golang.org/x/crypto/bcrypt"
	"golang.org/x/net/html"

	"spate/internal/analysis"
	"spate/internal/store"
)

const password = "a rising river"

// regionalRun has every tab.
var regionalRun = url.Values{"margins": {"regional"}, "method": {"pairwise"}, "dependence": {"smith"}, "ess": {"400"}}

var quickRun = url.Values{"method": {"pairwise"}, "dependence": {"smith"}, "checks": {"none"}}

// with returns a rig whose requests have this header and no other.
func (r rig) with(name, value string) rig {
	r.header = http.Header{name: {value}}
	return r
}

// withAccount adds an account, and returns a rig that uses its token.
func (r rig) withAccount(name string) rig {
	hash, err := bcrypt.GenerateFromPassword([]byte(password), bcrypt.MinCost)
	check(r.T, err)
	_, err = r.server.store.CreateAccount(r.Context(), name, string(hash))
	check(r.T, err)
	_, token, err := r.server.store.CreateToken(r.Context(), r.account(name).ID)
	check(r.T, err)
	return r.with("Authorization", "Bearer "+token)
}

func (r rig) account(name string) store.Account {
	a, err := r.server.store.AccountNamed(r.Context(), name)
	check(r.T, err)
	return a
}

// signIn returns a rig that uses a new session, and the session's cookie.
func (r rig) signIn(name string) (rig, *http.Cookie) {
	got := r.post("/signin", url.Values{"name": {name}, "password": {password}}).is(http.StatusSeeOther)
	cookie, err := http.ParseSetCookie(got.Header().Get("Set-Cookie"))
	check(r.T, err)
	return r.with("Cookie", cookie.Name+"="+cookie.Value), cookie
}

func (r rig) finished(data string, settings url.Values) string {
	run := r.post(data+"/runs", settings).location()
	r.await(run, store.Done)
	return run
}

// share returns the path of a run's link.
func (r rig) share(run string) string {
	header := r.get(r.post(run+"/share", nil).location()).is(http.StatusOK).Header().Get("Link")
	address, _, _ := strings.Cut(strings.TrimPrefix(header, "<"), ">")
	return sharedPath(path.Base(address))
}

func TestSessions(t *testing.T) {
	r := newRig(t, neverEnds)
	data := r.sample()
	r.get("/signin").is(http.StatusSeeOther)
	r.withAccount("ann")
	if got := r.with("Accept", "text/html").get(data + "/model?seed=2").location(); got != "/signin?next="+url.QueryEscape(data+"/model?seed=2") {
		t.Errorf("a browser is led to %s", got)
	}
	first, cookie := r.signIn(" Ann ")
	if !cookie.HttpOnly || cookie.SameSite != http.SameSiteLaxMode || cookie.Secure {
		t.Errorf("the cookie is %s", cookie)
	}
	first.get(data+"/rename").is(http.StatusOK, "Sign out")
	r.with("Cookie", cookieName+"=x"+cookie.Value).get("/").is(http.StatusUnauthorized)

	second, _ := first.signIn("ann")
	first.get("/").is(http.StatusUnauthorized)
	second.handler = New(r.server.store, r.server.queue, r.server.log, DefaultConfig())
	second.get("/").is(http.StatusOK)
	second.post("/signout", nil).location()
	second.get("/").is(http.StatusUnauthorized)

	r.server.config.PublicURL = "https://spate.example.org"
	if _, cookie := r.signIn("ann"); !cookie.Secure {
		t.Errorf("behind TLS the cookie is %s", cookie)
	}
}

func TestFailedSignIns(t *testing.T) {
	r := newRig(t, neverEnds)
	r.withAccount("ann")
	try := func(name string) reply { return r.post("/signin", url.Values{"name": {name}, "password": {"wrong"}}) }
	wrong, unknown := try("ann").is(http.StatusUnauthorized), try("zed").is(http.StatusUnauthorized)
	if wrong.Body.String() != strings.ReplaceAll(unknown.Body.String(), `"zed"`, `"ann"`) {
		t.Error("the page tells an unknown name from a wrong password")
	}
	// However slow the machine, a pause soon outlasts the gap between attempts.
	for range 12 {
		if got := try("ann"); got.Code == http.StatusTooManyRequests && got.Header().Get("Retry-After") != "" {
			return
		}
	}
	t.Error("failures are not slowed down")
}

func FuzzSignInLeadsNowhereElse(f *testing.F) {
	for _, next := range []string{"", "/runs/a?b=c", "//example.org", `/\example.org`, "/\t/example.org", "https://example.org", "javascript:1"} {
		f.Add(next)
	}
	site := &url.URL{Scheme: "https", Host: "spate.example.org"}
	// Browsers drop tabs and line breaks, and take a backslash for a slash.
	browser := strings.NewReplacer("\t", "", "\n", "", "\r", "", `\`, "/")
	f.Fuzz(func(t *testing.T, next string) {
		if to, err := site.Parse(browser.Replace(localPath(next))); err == nil && to.Host != site.Host {
			t.Errorf("%q leads to %s", next, to)
		}
	})
}

func TestClientAddress(t *testing.T) {
	for _, c := range []struct{ proxy, peer, want string }{
		{"", "127.0.0.1:9", "127.0.0.1"},
		{"https://spate.example.org", "127.0.0.1:9", "192.0.2.2"},
		{"https://spate.example.org", "198.51.100.7:9", "198.51.100.7"},
	} {
		request := newRequest(http.MethodGet, "/", "", nil)
		request.RemoteAddr = c.peer
		request.Header.Set("X-Forwarded-For", "192.0.2.1, 192.0.2.2")
		if got := (&server{config: Config{PublicURL: c.proxy}}).clientAddress(request); got.String() != c.want {
			t.Errorf("%+v: got %s", c, got)
		}
	}
}

func TestServerDoesNotFallOpen(t *testing.T) {
	r := newRig(t, neverEnds)
	r.withAccount("ann").get("/").is(http.StatusOK)
	check(t, r.server.store.RemoveAccount(t.Context(), r.account("ann").ID, store.Bequest{}))
	r.get("/").is(http.StatusUnauthorized)
	for config, status := range map[Config]int{{Exposed: true}: 401, {PublicURL: "https://spate.example.org"}: 401, {}: 200} {
		r.handler = New(r.server.store, r.server.queue, r.server.log, config)
		r.get("/").is(status)
	}
}

func TestLostDatabase(t *testing.T) {
	r := newRig(t, neverEnds)
	r.get("/healthz").is(http.StatusOK)
	lost, err := store.Location{Dir: t.TempDir()}.Open(t.Context())
	check(t, err)
	check(t, lost.Close())
	r.handler = New(lost, r.server.queue, r.server.log, DefaultConfig())
	r.get("/healthz").is(http.StatusServiceUnavailable)
	r.get("/").is(http.StatusServiceUnavailable, "database cannot be reached")
	r.get("/static/spate.css").is(http.StatusOK)
}

func TestSharedPagesAreWholeAndReadOnly(t *testing.T) {
	guest := newRig(t, warned)
	var log bytes.Buffer
	guest.server.log = slog.New(slog.NewJSONHandler(&log, nil))
	me := guest.withAccount("ann")
	run := me.finished(me.sample(), regionalRun)
	link := me.share(run)
	if again := me.share(run); again != link {
		t.Errorf("sharing twice turned %s into %s", link, again)
	}
	addresses := map[string]bool{}
	for _, tab := range sharedTabs {
		guest.get(link+tab.path+"?period=25").is(http.StatusOK, "Mind the tail.").elements(func(n *html.Node, a map[string]string) {
			if a["method"] == "post" {
				t.Errorf("the %s tab has a form for %s", tab.label, a["action"])
			}
			addresses[a["href"]+a["src"]+a["action"]] = true
		})
	}
	for address := range addresses {
		address, _, _ = strings.Cut(address, "#")
		// The browser test draws the figures.
		if address != "" && (!strings.HasPrefix(address, link) || !strings.Contains(address, ".png")) {
			guest.get(address).is(http.StatusOK)
		}
	}
	guest.get(link + "/" + archiveName).is(http.StatusNotFound)
	me.post(run+"/unshare", nil).location()
	guest.get(link+"/report.html").is(http.StatusNotFound, "revoked")
	if me.share(run) == link {
		t.Error("a revoked link came back")
	}
	guest.signIn("ann")
	for _, secret := range []string{path.Base(link), "period", "spate_", password} {
		if !strings.Contains(log.String(), `"route":"/shared/:link/maps"`) || strings.Contains(log.String(), secret) {
			t.Fatalf("the log lacks the route or has %q:\n%s", secret, &log)
		}
	}
}

func TestLimits(t *testing.T) {
	laptop := newRig(t, neverEnds)
	laptop.server.config.Limits = Limits{UploadBytes: 1 << 20, StoredBytes: 1, ActiveRuns: 1, Simulations: 5000}
	data := laptop.sample()
	first := laptop.post(data+"/runs", nil).location()
	me := laptop.withAccount("ann")
	const refused = http.StatusUnprocessableEntity

	half, named := strings.Repeat("x", 600<<10), map[string]string{"name": "Spillway"}
	me.postParts("/datasets", named, map[string]string{"maxima": half, "stations": half}).is(refused, "too large", "1 MB")
	me.postParts("/datasets", named, map[string]string{"maxima": "unreadable"}).is(refused, "that you may store", `value="Spillway"`)
	me.post("/samples/simulated-smith", nil).is(refused, "Delete data sets")
	me.post(data+"/reading", nil).is(refused, "Delete data sets")

	small := url.Values{"simulations": {"5000"}, "seed": {"77"}}
	me.post(data+"/runs", nil).is(refused, "allows 5,000")
	me.post(data+"/runs", small).is(refused, "You have 1 run queued", `value="77"`)
	me.post(first+"/cancel", nil).location()
	me.post(first+"/resume", nil).is(refused, "allows 5,000")
	second := me.post(data+"/runs", small).location()

	laptop.server.config.Limits.StoredBytes = 1 << 20
	other := laptop.withAccount("bob")
	other.post(other.sample()+"/runs", small).location()
	me.post(second+"/cancel", nil).location()
	me.get(second).is(http.StatusOK, "Resume the run")
	me.await(me.post(second+"/resume", nil).location(), store.Running)
}

func TestExtend(t *testing.T) {
	r := newRig(t, analysis.Run).withAccount("ann")
	r.server.config.Limits.Simulations = 6000
	run := r.finished(r.sample(), url.Values{"dependence": {"smith"}, "simulations": {"4000"}, "checks": {"none"}})
	before := r.get(run + "/summary.csv").Body.String()
	r.get(run).is(http.StatusOK, run+"/extend", "up to 6,000 simulations")
	for entry, reason := range map[string]string{"": "Give the number", "many": "Further simulations:", "-5": "Further simulations:", "3000": "7,000 simulations in all"} {
		if got := r.post(run+"/extend", url.Values{"simulations": {entry}}).is(http.StatusUnprocessableEntity, reason).entries().Get("simulations"); got != entry {
			t.Errorf("the entry %q became %q", entry, got)
		}
	}
	longer := r.post(run+"/extend", url.Values{"simulations": {"2000"}}).location()
	r.await(longer, store.Done)
	r.get(longer).is(http.StatusOK, "· extended", "<dt>Further simulations</dt><dd>2,000</dd>")
	if r.get(run+"/summary.csv").Body.String() != before || r.get(longer+"/summary.csv").Body.String() == before {
		t.Error("want the first run as it was, and the second to differ")
	}
}
