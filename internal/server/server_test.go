package server

import (
	"archive/zip"
	"bytes"
	"context"
	"io/fs"
	"net/http"
	"net/url"
	"reflect"
	"strings"
	"testing"

	"github.com/labstack/echo/v4"
	"golang.org/x/net/html"

	"spate/internal/analysis"
	"spate/internal/analysis/checkpoint"
	"spate/internal/analysis/result"
	"spate/internal/analysis/spec"
	"spate/internal/dataset"
	"spate/internal/fault"
	"spate/internal/store"
)

const (
	threeStations = "station,x,y\n<b>x</b>,0,0\nB,1,0\nC,0,1\n"
	threeYears    = "year,<b>x</b>,B,C\r\n2001,1,2,3\r\n2002,4,6,5\r\n2003,9,8,7\r\n"
)

func neverEnds(ctx context.Context, _ *dataset.Dataset, _ spec.Spec, o analysis.Options) (*result.Result, error) {
	o.Progress(checkpoint.Progress{Stage: "Simulating"})
	<-ctx.Done()
	return nil, ctx.Err()
}

func TestUpload(t *testing.T) {
	r := newRig(t, neverEnds)
	path := r.postParts("/datasets", nil, map[string]string{"stations": threeStations, "maxima": threeYears}).location()
	if page := r.get(path).is(http.StatusOK, "3 stations, 2001–2003", "<b>x</b>"); strings.Contains(page.Body.String(), "<b>") {
		t.Error("a station's id became markup")
	}
	files := r.get(path + "/files.zip").is(http.StatusOK).Body
	archive, err := zip.NewReader(bytes.NewReader(files.Bytes()), int64(files.Len()))
	check(t, err)
	if got, err := fs.ReadFile(archive, "maxima/maxima.csv"); string(got) != threeYears {
		t.Errorf("the stored file is %q, %v", got, err)
	}
	r.post(path+"/runs", nil).is(http.StatusUnprocessableEntity, "years")
}

func TestRefusedUploadNamesTheCauseAndStoresNothing(t *testing.T) {
	r := newRig(t, neverEnds)
	r.server.maxFile = 1 << 20
	for cause, files := range map[string]map[string]string{
		"no file of maxima":       {"stations": threeStations},
		"maxima.csv is too large": {"maxima": strings.Repeat("1", 1<<20+1)},
	} {
		page := r.postParts("/datasets", map[string]string{"name": "Upper Rhône"}, files).is(http.StatusUnprocessableEntity, cause)
		if got := page.entries().Get("name"); got != "Upper Rhône" {
			t.Errorf("%s: the name became %q", cause, got)
		}
	}
	r.postParts("/datasets", nil, map[string]string{"maxima": strings.Repeat("1", 4<<20)}).is(http.StatusUnprocessableEntity, "up to 1 MB")
	r.post("/datasets", nil).is(http.StatusUnprocessableEntity, "no file of maxima")
	r.send(newRequest(http.MethodPost, "/datasets", "multipart/form-data; boundary=b", strings.NewReader("--b\r\ncut"))).
		is(http.StatusUnprocessableEntity, "could not be read")
	if all, err := r.server.store.Datasets(t.Context()); len(all) > 0 || err != nil {
		t.Errorf("stored %v, %v", all, err)
	}
}

func TestRefusedRunKeepsEveryEntry(t *testing.T) {
	r := newRig(t, neverEnds)
	path := r.sample()
	for _, c := range []struct{ field, entry, cause string }{
		{"loc", "rainfall", "rainfall"},
		{"scale", "log(rainfall) + y^2", "rainfall"},
		{"prior", "range=uniform(5,1)\nsmooth=gamma(2,1)", "range"},
		{"periods", "1, 10", "above 1"},
		{"seed", "lucky", "whole number"},
	} {
		sent := r.get(path + "/model").is(http.StatusOK).entries()
		sent.Set("dependence", "schlather")
		sent.Set("ess", "4000")
		sent.Set("keep", "0.2")
		sent.Set("terms", "own")
		sent["shape"] = []string{"1", "elevation", "x^2"}
		if c.field == "loc" || c.field == "scale" {
			sent[c.field] = []string{"1", "y", c.entry}
		} else {
			sent.Set(c.field, c.entry)
		}
		page := r.post(path+"/runs", sent).is(http.StatusUnprocessableEntity, "The run was not started", c.cause, `aria-invalid="true"`)
		if kept := page.entries(); !reflect.DeepEqual(kept, sent) {
			t.Errorf("bad %s: the form holds\n%v, want\n%v", c.field, kept, sent)
		}
	}
}

func TestRunAgainRestoresTheSpec(t *testing.T) {
	r := newRig(t, neverEnds)
	path := r.sample()
	spec := func(run string) spec.Spec {
		stored, err := r.server.store.Run(t.Context(), strings.TrimPrefix(run, "/runs/"))
		check(t, err)
		spec, err := spec.Parse(stored.Settings)
		check(t, err)
		return spec
	}
	first := r.postParts(path+"/runs", map[string]string{
		"dependence": "schlather", "loc": "1+x+y^2", "scale": "1", "shape": "1", "scale-link": "log", "ess": "250",
		"prior": "range=uniform(1,200)", "fix": "smooth=1", "seed": "7", "periods": "5,500",
	}, nil).location()
	form := r.get(path + "/model?from=" + strings.TrimPrefix(first, "/runs/")).is(http.StatusOK)
	if got, want := spec(r.post(path+"/runs", form.entries()).location()), spec(first); !reflect.DeepEqual(got, want) {
		t.Errorf("got %+v, want %+v", got, want)
	}
}

func TestQueueCancelRenameAndDelete(t *testing.T) {
	r := newRig(t, neverEnds)
	path := r.sample()
	first, second := r.post(path+"/runs", nil).location(), r.post(path+"/runs", nil).location()
	r.await(first, store.Running)
	r.get(second).is(http.StatusOK, "Cancel the run", `http-equiv="refresh"`)
	r.get(first+"/summary.csv").is(http.StatusNotFound, "running")

	r.get(r.post(first+"/cancel", nil).location()).is(http.StatusOK, "was cancelled")
	r.post(first+"/cancel", nil).is(http.StatusSeeOther)
	r.await(second, store.Running)

	for _, subject := range []string{first, path} {
		r.post(subject+"/rename", url.Values{"name": {" "}}).is(http.StatusUnprocessableEntity, "empty")
		r.post(subject+"/rename", url.Values{"name": {"Spillway\n" + subject}}).is(http.StatusSeeOther)
		r.get("/").is(http.StatusOK, "Spillway "+subject)
		r.get(subject+"/delete").is(http.StatusOK, "cannot be undone")
		r.get(subject).is(http.StatusOK)
		r.post(subject+"/delete", nil).is(http.StatusSeeOther)
		r.get(subject).is(http.StatusNotFound, "Not found")
	}
	r.get(second).is(http.StatusNotFound)
}

func TestFailedRunShowsItsReason(t *testing.T) {
	r := newRig(t, func(context.Context, *dataset.Dataset, spec.Spec, analysis.Options) (*result.Result, error) {
		return nil, fault.Inputf("prior", "Widen the prior.")
	})
	run := r.post(r.sample()+"/runs", nil).location()
	r.await(run, store.Failed)
	r.get(run).is(http.StatusOK, "Widen the prior.")
	r.get(run+"/run.json").is(http.StatusOK, "Widen the prior.")
}

func warned(ctx context.Context, d *dataset.Dataset, spec spec.Spec, o analysis.Options) (*result.Result, error) {
	result, err := analysis.Run(ctx, d, spec, o)
	if err == nil {
		result.Warnings = append(result.Warnings, "Mind the tail.")
	}
	return result, err
}

func TestResults(t *testing.T) {
	r := newRig(t, warned)
	path := r.sample()
	run := r.post(path+"/runs", url.Values{"method": {"pairwise"}, "dependence": {"smith"}}).location()
	r.await(run, store.Done)

	links := map[string]bool{}
	for _, tab := range tabs {
		if tab.has != nil {
			continue
		}
		page := r.get(run+tab.path).is(http.StatusOK, "Mind the tail.")
		if strings.Contains(page.Body.String(), "NaN") {
			t.Errorf("the %s tab shows NaN", tab.label)
		}
		page.elements(func(_ *html.Node, a map[string]string) { links[a["href"]] = true })
	}
	r.get(path).elements(func(_ *html.Node, a map[string]string) { links[a["href"]] = true })
	for link := range links {
		// The browser test draws the figures and the archive.
		if strings.HasPrefix(link, "/") && !strings.HasSuffix(link, ".png") && !strings.HasSuffix(link, archiveName) {
			r.get(link).is(http.StatusOK)
		}
	}

	r.get(run+"/stations?period=25&station=G07").is(http.StatusOK, "Levels at G07", "The 25-year level", "/maps?period=25&station=G07")
	r.get(run+"/return-levels.csv?period=25").is(http.StatusOK, "G07,25,", "G07,100,")
	if plain := r.get(run + "/return-levels.csv").Body.String(); strings.Contains(plain, "G07,25,") {
		t.Error("a reader's period stayed in the result")
	}
	curve := func(query string) string {
		return r.get(run+"/return-level-curve.png?size=narrow"+query).is(http.StatusOK, "PNG").Body.String()
	}
	if curve("&station=G07") == curve("&station=G08") {
		t.Error("two stations have the same figure")
	}
	if got := r.get(run+"/maps?period=0.5").is(http.StatusUnprocessableEntity, "above 1").entries().Get("period"); got != "0.5" {
		t.Errorf("the refused period became %q", got)
	}
	r.get(run+"/stations?station=nowhere").is(http.StatusUnprocessableEntity, "nowhere")
	r.get(run + "/return-level-curve.png?size=huge").is(http.StatusUnprocessableEntity)
	r.get(run + "/nothing.csv").is(http.StatusNotFound)
}

func TestOtherSitesAreKeptOut(t *testing.T) {
	r := newRig(t, neverEnds)
	for host, status := range map[string]int{
		"localhost:8080": 200, "LOCALHOST": 200, "127.0.0.1:9": 200, "[::1]:8080": 200,
		"example.com": 403, "localhost.example.com:8080": 403, "127.0.0.1.example.com": 403, "192.0.2.1:8080": 403, "": 403,
	} {
		request := newRequest(http.MethodGet, "/", "", nil)
		request.Host = host
		if response := r.send(request).is(status); !strings.Contains(response.Header().Get("Content-Security-Policy"), "default-src 'none'") {
			t.Errorf("host %q: no content security policy", host)
		}
	}
	for _, route := range r.server.routes().Routes() {
		if route.Method != http.MethodPost {
			continue
		}
		for _, header := range [][2]string{{"Sec-Fetch-Site", "cross-site"}, {"Sec-Fetch-Site", "same-site"}, {"Origin", "http://example.com"}} {
			request := newRequest(http.MethodPost, route.Path, "", nil)
			request.Header.Set(header[0], header[1])
			r.send(request).is(http.StatusForbidden, "another site")
		}
	}
}

func TestErrorsGetAPage(t *testing.T) {
	r := newRig(t, neverEnds)
	routes := r.server.routes()
	routes.GET("/panic", func(echo.Context) error { panic("a detail for the log") })
	r.handler = routes
	if page := r.get("/panic").is(http.StatusInternalServerError, "Something went wrong"); strings.Contains(page.Body.String(), "a detail") {
		t.Error("the page shows the panic")
	}
	for _, path := range []string{"/nowhere", "/runs/none", "/datasets/none/model", "/static/none.css", "/static/.."} {
		r.get(path).is(http.StatusNotFound, "Not found")
	}
	r.post("/samples/none", nil).is(http.StatusNotFound)
	r.get("/datasets").is(http.StatusMethodNotAllowed)
}
