package server

import (
	"context"
	"net/http"
	"net/url"
	"strings"
	"testing"

	"spate/internal/analysis"
	"spate/internal/analysis/result"
	"spate/internal/analysis/spec"
	"spate/internal/dataset"
	"spate/internal/fault"
	"spate/internal/store"
)

func TestTickingLatentChoosesItsMethod(t *testing.T) {
	specs := make(chan spec.Spec, 1)
	r := newRig(t, func(_ context.Context, _ *dataset.Dataset, spec spec.Spec, _ analysis.Options) (*result.Result, error) {
		specs <- spec
		return nil, fault.Inputf("", "Only the settings matter here.")
	})
	data := r.sample()
	form := r.get(data + "/model").entries()
	form.Set("margins", spec.LatentMargins)
	r.get(data+"/estimate?"+form.Encode()).is(http.StatusOK, "This run should take")
	r.await(r.post(data+"/runs", form).location(), store.Failed)
	if s := <-specs; s.Margins != spec.LatentMargins || s.Method != spec.CompositeCurvature {
		t.Errorf("the run has %s margins and the method %s", s.Margins, s.Method)
	}

	// A method that was chosen is never replaced.
	form.Set("method", spec.Pairwise)
	r.post(data+"/runs", form).is(http.StatusUnprocessableEntity, "latent")
	r.post(data+"/runs", url.Values{"margins": {"latent"}, "method": {"abc-cs"}}).is(http.StatusUnprocessableEntity, "latent")
}

func TestLatentMarginsAreOffered(t *testing.T) {
	r := newRig(t, analysis.Run)
	data := r.post("/samples/colorado-wettest-month", nil).location()
	start := func(field, value string) string {
		run := r.post(data+"/runs", url.Values{"method": {"pairwise"}, "dependence": {"smith"}, "seed": {"7"}, field: {value}}).location()
		r.await(run, store.Done)
		return run
	}
	// No plane follows Colorado's mountains.
	run := start("loc", "lon")
	link := data + "/model?from=" + strings.TrimPrefix(run, "/runs/") + "&margins=latent"
	r.get(run).is(http.StatusOK, "--margins latent", link)
	s, err := spec.Parse(yieldMethod(r.get(link).entries()))
	check(t, err)
	if s.Margins != spec.LatentMargins || s.Method != spec.CompositeCurvature || s.Seed != 7 || s.Loc != "1+lon" || s.Dependence != "smith" {
		t.Errorf("the form holds %+v", s)
	}

	run = start("margins", spec.AtSiteMargins)
	for _, tab := range []string{"/maps", "/questions"} {
		r.get(run+tab).is(http.StatusOK, "Run again with latent margins")
	}
}
