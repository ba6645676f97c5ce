package server

import (
	"context"
	"errors"
	"net/http"
	"net/url"
	"path"
	"strings"
	"testing"

	"github.com/chromedp/chromedp"
	"golang.org/x/net/html"
	"gonum.org/v1/gonum/floats"

	"spate/internal/analysis"
	"spate/internal/sharedtest"
	"spate/internal/store"
)

// links returns the addresses on a page that contain a text.
func (r reply) links(containing string) (links []string) {
	r.elements(func(_ *html.Node, a map[string]string) {
		if strings.Contains(a["href"], containing) {
			links = append(links, a["href"])
		}
	})
	return links
}

// quickRun fits by pairwise likelihood, and returns the run's id when it is done.
func (r rig) quickRun(data, settings string) string {
	fields, err := url.ParseQuery("method=pairwise&dependence=smith&checks=none&" + settings)
	check(r.T, err)
	run := r.post(data+"/runs", fields).location()
	r.await(run, store.Done)
	return path.Base(run)
}

func TestSuggestionFillsTheForm(t *testing.T) {
	r := newRig(t, analysis.Run)
	data := r.sample()
	page := r.get(data+"/suggest?exclude-stations=G07&hold-out=G02&ess=300&loc=nonsense&fix=smooth%3D1").
		is(http.StatusOK, "1. Smith", "ΔCLIC", "leaves out station G07", "holds out station G02", "leaves them out")
	entries := r.get(page.links("/model?")[0]).is(http.StatusOK).entries()
	for name, want := range map[string]string{"dependence": "smith", "exclude-stations": "G07", "hold-out": "G02", "ess": "300", "fix": "", "checks": "all"} {
		if got := entries.Get(name); got != want {
			t.Errorf("the form has %s = %q, want %q", name, got, want)
		}
	}
	r.post(data+"/runs", entries).location()
	r.get(page.links("suggestions.csv")[0]).is(http.StatusOK, "rank,dependence,loc,", "\n1,smith,", "--exclude-stations G07 --hold-out G02")
	if n := r.server.rankings.values.Len(); n != 1 {
		t.Errorf("%d rankings were made for one page and its table", n)
	}
	r.get(data+"/suggest?margins=at-site").is(http.StatusOK, "1. Smith", "only the dependence models")
	r.get(data+"/suggest?exclude-years=soon").is(http.StatusUnprocessableEntity, `value="soon"`, "not a year")
}

func TestComparison(t *testing.T) {
	r := newRig(t, analysis.Run)
	data := r.sample()
	runs := url.Values{"period": {"50"}}
	for _, settings := range []string{"hold-out=G02", "hold-out=G02&loc=1", "hold-out=G03", "margins=at-site"} {
		runs.Add("run", r.quickRun(data, settings))
	}
	page := r.get(data+"/compare?"+runs.Encode()).is(http.StatusOK,
		"Not comparable with C (other stations), nor with D (another kind of margins).",
		"Not comparable with C (other stations held out), nor with D (none held out).",
		"The 50-year level", "was not checked against the data", "How far they can be told apart")
	if choices := r.server.families.values.Values(); len(choices) != 1 || choices[0].Families[floats.MaxIdx(choices[0].Probabilities)] != "smith" {
		t.Errorf("the true model does not lead: %+v", choices)
	}
	files := page.links("/compare/")
	if len(files) != 8 {
		t.Errorf("want four figures and four tables, got %q", files)
	}
	for _, file := range files {
		if body := r.get(file).is(http.StatusOK).Body.String(); strings.HasPrefix(body, "\x89PNG") != strings.Contains(file, ".png") || strings.Contains(file, ".csv") && strings.Contains(body, "NaN") {
			t.Errorf("%s starts %.60q", file, body)
		}
	}
	r.get(data+"/compare").is(http.StatusOK, "Runs to compare", "Which dependence model?")
	r.get(data+"/compare?period=1&run="+runs.Get("run")).is(http.StatusUnprocessableEntity, "Return period:")
	r.get(r.sample()+"/compare?run="+runs.Get("run")).is(http.StatusUnprocessableEntity, "not a finished run on this data set")
	r.get(data + "/compare?run=nothing").is(http.StatusNotFound)
	r.get(data+"/compare/compare-runs.csv").is(http.StatusUnprocessableEntity, "No run is named")
}

func TestWaitingForATurnEndsWithTheRequest(t *testing.T) {
	turn := make(chan struct{}, 1)
	turn <- struct{}{}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := newCache[int](1).getInTurn(ctx, turn, "", func(context.Context) (int, error) { return 1, nil }); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}

func TestBrowserSuggestsAndCompares(t *testing.T) {
	sharedtest.Slow(t)
	r := newRig(t, analysis.Run)
	s, data := newSession(r), r.sample()
	r.quickRun(data, "")
	s.do(chromedp.EmulateViewport(390, 900), chromedp.Navigate(s.url+data+"/model"), chromedp.Click(chromedp.CSS(`[name="method"][value="pairwise"]`)))
	s.follow("#suggest")
	s.look(0)
	s.follow("#ranking .primary")
	s.do(chromedp.WaitVisible(chromedp.CSS(`[name="dependence"][value="smith"]:checked`)), chromedp.WaitVisible(chromedp.CSS(`[name="method"][value="pairwise"]:checked`)))
	s.follow("#model button")
	s.do(chromedp.WaitVisible(chromedp.CSS(".tabs")), chromedp.Navigate(s.url+data))
	s.follow(`a[href$="/compare"]`)
	s.do(chromedp.Click(chromedp.CSS("#compare label:nth-child(1) input")), chromedp.Click(chromedp.CSS("#compare label:nth-child(2) input")))
	s.follow("#compare button")
	s.look(4)
}
