package analysis

import (
	"context"
	"errors"
	"fmt"
	"math"
	"reflect"
	"slices"
	"strings"
	"testing"

	"spate/internal/analysis/analysistest"
	"spate/internal/analysis/checkpoint"
	"spate/internal/analysis/result"
	"spate/internal/analysis/spec"
	"spate/internal/sharedtest"
)

const smallComposite = "dependence=smith loc=1 scale=1 ess=300 checks=none "

func warnsThat(r *result.Result, text string) bool {
	return slices.ContainsFunc(r.Warnings, func(w string) bool { return strings.Contains(w, text) })
}

// In large samples the curvature adjustment gives the sandwich, and no adjustment gives far less.
func TestCompositePosteriorsBesideTheSandwich(t *testing.T) {
	sharedtest.Slow(t)
	d := analysistest.FewStations(t, 10)
	for _, settings := range []string{"", "sampler=gibbs", "dependence=brown-resnick"} {
		r := run(t, d, settings+" "+smallComposite+"method=composite-curvature")
		for _, p := range r.Parameters {
			if s := p.Posterior; !p.Fixed && (math.Abs(s.Median-p.Estimate) > 0.5*p.StdErr || math.Abs(math.Log(s.SD/p.StdErr)) > 0.3) {
				t.Errorf("%s: %s is %+v beside %.3g ± %.2g", settings, p.Name, s, p.Estimate, p.StdErr)
			}
		}
		if c := r.Checks.List; len(c) != 1 || c[0].Name != result.CheckChains || c[0].Failed || r.ESS < 300 || r.Simulations != 0 {
			t.Errorf("%s: %+v, size %v", settings, c, r.ESS)
		}
	}
	r := run(t, d, smallComposite+"method=composite-unadjusted")
	if p := analysistest.ParameterNamed(t, r, "loc.intercept"); p.Posterior.SD > p.StdErr/3 || !warnsThat(r, "far too narrow") {
		t.Errorf("unadjusted: %+v beside %v, with %q", p.Posterior, p.StdErr, r.Warnings)
	}
}

func TestCompositeKeepsToAPriorThatExcludesTheMaximum(t *testing.T) {
	r := run(t, analysistest.FewStations(t, 6), smallComposite+"method=composite-magnitude fix=cov12=0 prior=shape.intercept=uniform(0.4,0.45)")
	if s := analysistest.ParameterNamed(t, r, "shape.intercept").Posterior; s.Lower < 0.4 || s.Upper > 0.45 || len(r.Chains.Quantities) != 5 {
		t.Errorf("%+v, with %d quantities", s, len(r.Chains.Quantities))
	}
}

func TestCompositeRefusesTooFewYears(t *testing.T) {
	d := analysistest.FewStations(t, 12)
	settings := fmt.Sprintf("%smethod=composite-curvature exclude-years=%d-%d", smallComposite, d.Years[7], d.Years[len(d.Years)-1])
	if _, err := Run(t.Context(), d, analysistest.SpecOf(t, settings), Options{}); err == nil || !strings.Contains(err.Error(), "too few for 6 free parameters") {
		t.Error(err)
	}
}

func TestCompositeRunsResumeAndCancel(t *testing.T) {
	sharedtest.Slow(t)
	d := analysistest.FewStations(t, 6)
	for _, sampler := range []string{spec.MCMCSampler, spec.AdaptiveGibbs} {
		spec := analysistest.SpecOf(t, "ess=100 fix=cov12=0 "+smallComposite+"method=composite-curvature sampler="+sampler)
		spec.Threads = 1
		whole, err := Run(t.Context(), d, spec, Options{})
		if err != nil {
			t.Fatal(err)
		}
		store := analysistest.NewPageStore(3)
		if _, err := Run(t.Context(), d, spec, Options{Checkpoints: store}); !errors.Is(err, analysistest.ErrSpent) {
			t.Fatal(err)
		}
		store.Allowance, spec.Threads = 1000, 3
		resumed, err := Run(t.Context(), d, spec, Options{Checkpoints: store})
		if err != nil || !reflect.DeepEqual(whole.Draws, resumed.Draws) || whole.Evaluations != resumed.Evaluations || store.Recorded != len(store.Outputs) {
			t.Errorf("%s: the resumed run differs, or recorded a page twice (%v)", sampler, err)
		}
		ctx, cancel := context.WithCancel(t.Context())
		_, err = Run(ctx, d, spec, Options{Progress: func(p checkpoint.Progress) {
			if p.Fraction > 0.2 && p.Fraction < checkpoint.SimulationTo {
				cancel()
			}
		}})
		if cancel(); !errors.Is(err, context.Canceled) {
			t.Errorf("%s: cancelling gave %v", sampler, err)
		}
	}
}

func TestMethodNamesTellRunsApart(t *testing.T) {
	for settings, want := range map[string]string{
		"":                               "ABC-cs",
		"sampler=adaptive adjust=linear": "ABC-cs",
		"sampler=lazy-mcmc adjust=none kernel=gaussian":     "ABC-cs (lazy MCMC, no adjustment, Gaussian kernel)",
		"method=abc-ec summary=groups groups=9 adjust=none": "ABC-ec (group means, K = 9)",
		"method=composite-curvature sampler=mcmc":           "Composite, curvature",
		"method=composite-magnitude sampler=gibbs":          "Composite, magnitude (overall Gibbs)",
	} {
		if got := analysistest.SpecOf(t, settings).MethodName(); got != want {
			t.Errorf("%q is named %q, want %q", settings, got, want)
		}
	}
}
