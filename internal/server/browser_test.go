package server

import (
	"archive/zip"
	"context"
	"fmt"
	"io/fs"
	"net/http/httptest"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/chromedp/cdproto/browser"
	"github.com/chromedp/cdproto/emulation"
	"github.com/chromedp/chromedp"

	"spate/internal/analysis"
	"spate/internal/analysis/result"
	"spate/internal/analysis/spec"
	"spate/internal/dataset"
	"spate/internal/sharedtest"
)

// session is a headless browser on a running application.
type session struct {
	*testing.T
	ctx context.Context
	url string
}

func newSession(r rig) session {
	var program string
	for _, name := range []string{"google-chrome", "chromium-browser", "chromium"} {
		if path, err := exec.LookPath(name); err == nil {
			program = path
		}
	}
	if program == "" && os.Getenv("SPATE_REQUIRE_BROWSER") == "1" {
		r.Fatal("SPATE_REQUIRE_BROWSER is 1, but Chromium is not on the PATH")
	} else if program == "" {
		r.Skip("Chromium is not on the PATH")
	}
	site := httptest.NewServer(r.handler)
	r.Cleanup(site.Close)

	ctx, cancel := context.WithTimeout(context.Background(), 5*time.Minute)
	r.Cleanup(cancel)
	// chromedp turns the sandbox off only for root, as whom Chromium will not start with it.
	ctx, cancel = chromedp.NewExecAllocator(ctx, append(chromedp.DefaultExecAllocatorOptions[:],
		chromedp.ExecPath(program), chromedp.DisableGPU, chromedp.WindowSize(1280, 900), chromedp.WSURLReadTimeout(time.Minute),
		chromedp.Flag("disable-quic", true), chromedp.Flag("disable-component-update", true))...)
	r.Cleanup(cancel)
	ctx, cancel = chromedp.NewContext(ctx)
	r.Cleanup(cancel)
	return session{r.T, ctx, site.URL}
}

func (s session) do(steps ...chromedp.Action[chromedp.Void]) {
	s.Helper()
	check(s.T, chromedp.Do(s.ctx, steps...))
}

// follow clicks something that leads to another page, and waits for that page to load.
func (s session) follow(selector string) {
	s.Helper()
	response, err := chromedp.RunResponse(s.ctx, chromedp.Click(chromedp.CSS(selector)))
	check(s.T, err)
	if response.Status != 200 {
		s.Fatalf("%s led to status %d", selector, response.Status)
	}
}

// look checks that the page has at least so many figures, that all of them were drawn, and that
// nothing came from another host or sticks out at the side.
func (s session) look(figures int) {
	s.Helper()
	page, err := chromedp.Run(s.ctx, chromedp.Evaluate[struct {
		Title    string
		Figures  int
		Problems []string
	}](`Promise.allSettled([...document.images].map(i => i.decode())).then(() => ({
		Title: document.title,
		Figures: document.querySelectorAll("figure img").length,
		Problems: [
			...[...document.images].filter(i => !i.naturalWidth).map(i => "not drawn: " + i.currentSrc),
			...performance.getEntriesByType("resource").filter(r => !r.name.startsWith(location.origin)).map(r => "foreign: " + r.name),
			...(document.documentElement.scrollWidth > document.documentElement.clientWidth ? ["wider than the window"] : []),
			...(document.body.innerText.includes("NaN") ? ["shows NaN"] : []),
		]}))`, chromedp.EvalAwaitPromise))
	check(s.T, err)
	if page.Figures < figures || len(page.Problems) > 0 {
		s.Errorf("%s: %d figures of %d; %s", page.Title, page.Figures, figures, strings.Join(page.Problems, "; "))
	}
}

// download clicks a link and returns the path of the file that it saves.
func (s session) download(selector string) string {
	dir, events := s.TempDir(), true
	progress := chromedp.Events(s.ctx, browser.DownloadProgress)
	_, err := chromedp.Call(s.ctx, browser.SetDownloadBehavior, browser.SetDownloadBehaviorParams{
		Behavior: browser.SetDownloadBehaviorBehaviorAllowAndName, DownloadPath: dir, EventsEnabled: &events,
	})
	check(s.T, err)
	s.do(chromedp.Click(chromedp.CSS(selector)))
	for event, err := range progress {
		check(s.T, err)
		if event.State != browser.DownloadProgressStateInProgress {
			return filepath.Join(dir, event.GUID)
		}
	}
	s.Fatal("the download never ended")
	return ""
}

func TestBrowserGoesFromUploadToReport(t *testing.T) {
	sharedtest.Slow(t)
	s := newSession(newRig(t, analysis.Run))
	sample, err := filepath.Abs("../../sampledata/simulated-smith")
	check(t, err)
	choose := func(field, file string) chromedp.Action[chromedp.Void] {
		return chromedp.SetUploadFiles(chromedp.CSS("#"+field), []string{filepath.Join(sample, file)})
	}

	// The maxima alone are kept, and their page takes the stations.
	s.do(chromedp.Navigate(s.url), choose("maxima", "maxima.csv"), chromedp.Click(chromedp.CSS("#upload button")),
		chromedp.WaitVisible(chromedp.CSS("#reading #problem")), choose("stations", "stations.csv"))
	s.look(0)
	s.follow("#reading button")
	s.look(4)

	s.do(chromedp.Click(chromedp.CSS(`#screening [value="G07"]`)))
	s.follow("#screening button")
	s.do(chromedp.WaitVisible(chromedp.CSS(`#left-out [value="G07"]:checked`)), chromedp.Click(chromedp.CSS(`[name="ess"][value="300"]`)))
	s.follow("#model button")
	s.do(chromedp.WaitVisible(chromedp.CSS(".tabs, .notice.bad")))
	text, err := chromedp.Run(s.ctx, chromedp.Text(chromedp.CSS("main")))
	if err != nil || !strings.Contains(text, "Effective sample size") || !strings.Contains(text, "leaves out station G07") {
		t.Fatalf("the run ended with %v:\n%s", err, text)
	}

	figures := map[string]int{"Summary": 1, "Maps": 4, "Dependence": 1, "Posteriors": 2, "Stations": 1, "L-moments": 3}
	for _, width := range []int64{390, 1280} {
		s.do(chromedp.EmulateViewport(width, 900))
		for i, tab := range tabs {
			s.follow(fmt.Sprintf(".tabs a:nth-child(%d)", i+1))
			s.look(figures[tab.label])
		}
	}

	archive, err := zip.OpenReader(s.download("#report"))
	check(t, err)
	defer archive.Close()
	for name, start := range map[string]string{
		"summary.csv": "parameter,mean,sd,q2.5,q50,q97.5\ncov11,", "draws.csv": "weight,", "return-levels.csv": "station,period,",
		"extremal-coefficients.csv": "station1,station2,", "run.json": "{", "return-level-curve.png": "\x89PNG",
	} {
		if content, err := fs.ReadFile(archive, name); err != nil || !strings.HasPrefix(string(content), start) {
			t.Errorf("%s in the report starts %.40q, want %q: %v", name, content, start, err)
		}
	}
}

func TestBrowserNeedsNoScript(t *testing.T) {
	release := make(chan struct{})
	s := newSession(newRig(t, func(ctx context.Context, d *dataset.Dataset, spec spec.Spec, o analysis.Options) (*result.Result, error) {
		select {
		case <-release:
		case <-ctx.Done():
		}
		return analysis.Run(ctx, d, spec, o)
	}))
	s.do(chromedp.Navigate("about:blank"))
	_, err := chromedp.Call(s.ctx, emulation.SetScriptExecutionDisabled, emulation.SetScriptExecutionDisabledParams{Value: true})
	check(t, err)

	s.do(chromedp.Navigate(s.url))
	s.follow(`[action="/samples/simulated-smith"] button`)
	s.follow(`a[href$="/model"]`)
	s.do(chromedp.Click(chromedp.CSS(`[name="method"][value="pairwise"]`)))
	s.follow("#model button")
	s.do(chromedp.WaitVisible(chromedp.CSS("#progress")))
	close(release)
	s.do(chromedp.WaitVisible(chromedp.CSS(".tabs")))
}
