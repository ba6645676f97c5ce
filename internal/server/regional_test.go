package server

import (
	"context"
	"net/http"
	"net/url"
	"slices"
	"strings"
	"testing"

	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"

	"spate/internal/analysis"
	"spate/internal/analysis/analysistest"
	"spate/internal/analysis/result"
	"spate/internal/analysis/spec"
	"spate/internal/dataset"
	"spate/internal/fault"
	"spate/internal/store"
)

func TestPagesChooseRegionalMarginsAndScriptsDoNot(t *testing.T) {
	specs := make(chan spec.Spec, 1)
	r := newRig(t, func(_ context.Context, _ *dataset.Dataset, spec spec.Spec, _ analysis.Options) (*result.Result, error) {
		specs <- spec
		return nil, fault.Inputf("", "Only the settings matter here.")
	})
	data := r.post("/samples/simulated-rivers", nil).location()
	start := func(entries url.Values) spec.Spec {
		r.await(r.post(data+"/runs", entries).location(), store.Failed)
		return <-specs
	}
	if s := start(nil); s.Margins != spec.SurfaceMargins {
		t.Errorf("a script gets %s margins", s.Margins)
	}
	form := r.get(data + "/model").entries()
	if s := start(form); s.Margins != "regional" || s.Loc != "" {
		t.Errorf("the form gives %s margins with the terms %q", s.Margins, s.Loc)
	}
	form.Set("margins", spec.SurfaceMargins)
	if s := start(form); s.Loc != "" || s.Scale != "" {
		t.Errorf("the terms %q and %q outlast their margins", s.Loc, s.Scale)
	}
	// A tick counts even where a browser shows the boxes without being asked.
	form.Add("loc", "year")
	if s := start(form); !strings.Contains(s.Loc, "log(area_km2)") || !strings.Contains(s.Loc, "year") {
		t.Errorf("the terms are %q", s.Loc)
	}
}

func TestPlaneThroughRiversIsCondemned(t *testing.T) {
	r := newRig(t, analysis.Run)
	data := r.post("/samples/simulated-rivers", nil).location()
	run := r.finished(data, url.Values{"method": {"pairwise"}, "dependence": {"smith"}, "seed": {"7"}, "loc": {"x"}})
	r.get(run+"/stations").is(http.StatusOK, result.DoNotUse, "missed by the fit")
	r.get(run+"/report.html").is(http.StatusOK, result.DoNotUse, "missed by the fit")
	r.get(run + "/l-moments").is(http.StatusNotFound)
	offer := r.get(run).is(http.StatusOK, result.DoNotUse, "Run the recommended analysis").entries()
	if s, err := spec.Parse(offer); err != nil || s.Margins != "regional" || s.Loc != "" || s.Seed != 7 || s.Method != spec.FieldNamed("method").Default {
		t.Errorf("the button runs %+v: %v", s, err)
	}

	run = r.finished(data, url.Values{"method": {"pairwise"}, "dependence": {"smith"}, "checks": {"none"}, "margins": {spec.AtSiteMargins}})
	for _, tab := range []string{"/maps", "/questions"} {
		r.get(run+tab).is(http.StatusOK, "Run the recommended analysis")
	}
}

func TestBrowserGoesFromHomeToAnUngaugedFlood(t *testing.T) {
	s := newSession(newRig(t, analysis.Run))
	s.do(chromedp.Navigate(s.url))
	s.follow(`[action="/samples/simulated-rivers"] button`)
	s.follow(".actions .primary")
	s.do(chromedp.WaitVisible(chromedp.CSS(".tabs, .notice.bad")))
	read := func(selector string) string {
		text, err := chromedp.Run(s.ctx, chromedp.Text(chromedp.CSS(selector)))
		check(t, err)
		return text
	}
	if text := read("main"); !strings.Contains(text, "grows as area_km2^0.") || strings.Contains(text, "Before you use") {
		t.Fatalf("the run ended with\n%s", text)
	}
	s.follow(`.tabs a[href$="/l-moments"]`)
	s.look(3)
	s.audit()
	s.follow(`.tabs a[href$="/questions"]`)
	s.follow(`#questions a[href$="/levels"]`)
	s.do(chromedp.SendKeys(chromedp.CSS("#point"), "120,120,Dam"), chromedp.Click(chromedp.CSS("#ask")), chromedp.WaitVisible(chromedp.CSS("#problem")))
	if text := read("#problem"); !strings.Contains(text, "area_km2=") {
		t.Fatalf("the area is not asked for: %s", text)
	}
	s.do(chromedp.Focus(chromedp.CSS("#point")), chromedp.KeyEvent(kb.End), chromedp.SendKeys(chromedp.CSS("#point"), ",area_km2=250"))
	s.follow("#ask")
	s.do(chromedp.WaitVisible(chromedp.CSS("#answer")), chromedp.WaitReady(chromedp.CSS("footer")))
	s.look(1)

	// The sample was made with this 100-year flood there.
	const truth = 245
	const period, lower, upper = 4, 8, 9
	rows := analysistest.Records(t, s.download(`.files a[href$="levels.csv"]`))
	row := rows[slices.IndexFunc(rows, func(row []string) bool { return row[period] == "100" })]
	if lo, hi := analysistest.Number(t, row[lower]), analysistest.Number(t, row[upper]); lo > truth || hi < truth || hi > 5*lo {
		t.Errorf("the 100-year flood is %v", row)
	}
}
