package server

import (
	"net/url"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/chromedp/chromedp"

	"spate/internal/analysis"
	"spate/internal/question"
	"spate/internal/sharedtest"
	"spate/internal/store"
)

func TestBrowserAsksEachQuestion(t *testing.T) {
	sharedtest.Slow(t)
	r := newRig(t, analysis.Run)
	s := newSession(r)
	run := r.post(r.sample()+"/runs", url.Values{"method": {"pairwise"}, "dependence": {"smith"}, "checks": {"none"}, "unit": {"mm"}}).location()
	r.await(run, store.Done)
	losses := filepath.Join(t.TempDir(), "losses.csv")
	check(t, os.WriteFile(losses, []byte("station,threshold,payment,cap\nG01,40,10,500\nG02,40,10,500\n"), 0o644))

	type step = chromedp.Action[chromedp.Void]
	click := func(selector string) step { return chromedp.Click(chromedp.CSS(selector)) }
	enter := func(field, text string) step { return chromedp.SendKeys(chromedp.CSS("#"+field), text) }
	const button, onMap = "#ask", `[type="image"].wide`
	cases := map[string]struct {
		fill       []step
		send, want string
		figures    int
	}{
		"levels":     {nil, onMap, "point 1", 1},
		"map":        {nil, button, "100-year level", 1},
		"dependence": {[]step{enter("station", "G05")}, button, "G05", 1},
		"joint":      {[]step{click(`[name="stations"][value="G01"]`), click(`[name="stations"][value="G02"]`)}, button, "independen", 1},
		"area":       {[]step{enter("radius", "10")}, onMap, "Monte Carlo", 1},
		"fields":     {[]step{enter("radius", "10")}, onMap, "Monte Carlo", 1},
		"catalogue":  {[]step{click(`[name="stations"][value="G01"]`)}, button, "catalogue.csv", 0},
		"losses":     {[]step{chromedp.SetUploadFiles(chromedp.CSS("#table"), []string{losses})}, button, "shortfall", 1},
	}
	for _, q := range question.All {
		c, ok := cases[q.Name]
		if !ok {
			t.Fatalf("there is no case for %s", q.Name)
		}
		s.do(chromedp.EmulateViewport(1280, 900), chromedp.Navigate(s.url+run+questionsPath))
		s.follow(`#questions a[href$="/` + q.Name + `"]`)
		s.look(0)
		s.do(c.fill...)
		s.follow(c.send)
		s.do(chromedp.WaitVisible(chromedp.CSS("#answer, #problem")), chromedp.WaitReady(chromedp.CSS("footer")))
		if text, err := chromedp.Run(s.ctx, chromedp.Text(chromedp.CSS("main"))); err != nil || !strings.Contains(text, c.want) || !strings.Contains(text, "answer.txt") {
			t.Fatalf("the answer to %s lacks %q: %v\n%s", q.Name, c.want, err, text)
		}
		s.look(c.figures)
		s.audit()
		s.do(chromedp.EmulateViewport(390, 900))
		s.look(c.figures)
		if table, err := os.ReadFile(s.download(`.files a[href$=".csv"]`)); err != nil || strings.Count(string(table), "\n") < 2 {
			t.Errorf("the table of %s is %.80q: %v", q.Name, table, err)
		}
	}
}
