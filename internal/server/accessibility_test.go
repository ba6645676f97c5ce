package server

import (
	"net/http"
	"net/http/httptest"
	"net/url"
	"os"
	"path"
	"path/filepath"
	"strings"
	"testing"

	"github.com/chromedp/chromedp"

	"spate/internal/analysis"
	"spate/internal/store"
)

// audit runs axe-core on the page, if SPATE_AXE names its script, and reports what is serious.
func (s session) audit() {
	s.Helper()
	name := os.Getenv("SPATE_AXE")
	if name == "" {
		return
	}
	script, err := os.ReadFile(name)
	check(s.T, err)
	findings, err := chromedp.Run(s.ctx, chromedp.Evaluate[[]string](string(script)+`;
		axe.run({resultTypes: ["violations"]}).then(r => r.violations.filter(v => ["serious", "critical"].includes(v.impact))
			.map(v => location.pathname + ": " + v.help + ": " + v.nodes[0].html.slice(0, 200)))`, chromedp.EvalAwaitPromise))
	check(s.T, err)
	if len(findings) > 0 {
		s.Error(strings.Join(findings, "\n"))
	}
}

// The pages of the questions are audited where they are asked.
func TestBrowserFindsEveryPageAccessible(t *testing.T) {
	if os.Getenv("SPATE_AXE") == "" {
		t.Skip("SPATE_AXE does not name axe-core's axe.min.js")
	}
	r := newRig(t, analysis.Run)
	data := r.sample()
	run := r.post(data+"/runs", url.Values{"margins": {"regional"}, "method": {"pairwise"}, "dependence": {"smith"}, "hold-out": {"G01"}}).location()
	r.await(run, store.Done)
	draft := r.postParts("/datasets", nil, map[string]string{"maxima": "year,a\n1990,1\n1990,2\n"}).is(http.StatusUnprocessableEntity).Header().Get("Location")
	document := filepath.Join(t.TempDir(), "report.html")
	check(t, os.WriteFile(document, r.get(run+"/report.html").is(http.StatusOK).Body.Bytes(), 0o644))

	s := newSession(r)
	visit := func(address string) {
		s.do(chromedp.Navigate(address))
		s.audit()
	}
	for _, page := range []string{
		"/", "/nowhere", draft, data, data + "/reading", data + "/model", data + "/model?seed=2&prior=x&point=1,1&hold-out=G01&exclude-years=1990",
		data + "/suggest", data + "/compare?run=" + path.Base(run), data + "/rename", data + "/delete", run + "/maps?period=0",
	} {
		visit(s.url + page)
	}
	for _, tab := range tabs {
		visit(s.url + run + tab.path)
	}
	visit("file://" + filepath.ToSlash(document))

	stalled, asked := echoing(t, make(chan struct{}))
	stalled.server.runner.patience = 0
	site, answer := httptest.NewServer(stalled.handler), stalled.post(asked, nil).location()
	defer site.Close()
	visit(site.URL + answer)
	stalled.post(withoutQuery(answer)+"/cancel", nil).location()

	// Twenty million simulations outlast the visit.
	slow := r.post(data+"/runs", url.Values{"simulations": {"20000000"}, "threads": {"1"}, "dependence": {"smith"}}).location()
	visit(s.url + slow)
	r.post(slow+"/cancel", nil).location()
	visit(s.url + slow)
}
