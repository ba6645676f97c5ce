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

func TestARunsFormOpensWithLatentMargins(t *testing.T) {
	r := newRig(t, analysis.Run)
	data := r.sample()
	run := r.finished(data, url.Values{"method": {"pairwise"}, "dependence": {"smith"}, "seed": {"7"}, "loc": {"x"}, "checks": {"none"}})
	link := data + "/model?from=" + strings.TrimPrefix(run, "/runs/") + "&margins=latent"
	s, err := spec.Parse(yieldPresets(r.get(link).entries()))
	check(t, err)
	if s.Margins != spec.LatentMargins || s.Method != spec.CompositeCurvature || s.Seed != 7 || s.Loc != "1+x" || s.Dependence != "smith" {
		t.Errorf("the form holds %+v", s)
	}
}
