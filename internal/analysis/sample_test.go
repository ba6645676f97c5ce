package analysis

import (
	"reflect"
	"slices"
	"testing"

	"spate/internal/analysis/analysistest"
	"spate/internal/analysis/result"
	"spate/internal/sharedtest"
)

func TestEverySamplerResumesAndKeepsToItsBound(t *testing.T) {
	sharedtest.Slow(t)
	d := analysistest.SimulatedSample(t)
	for _, settings := range []string{"sampler=rejection kernel=uniform", "sampler=smc adjust=ridge", "sampler=lazy-mcmc", "method=synthetic", "method=synthetic sampler=mcmc"} {
		t.Run(settings, func(t *testing.T) {
			spec := analysistest.SpecOf(t, "dependence=smith margins=at-site checks=none simulations=4000 extend=2000 keep=0.3 "+settings)
			store := newMemoryStore(t, d, spec)
			first, err := Run(t.Context(), d, spec, Options{Checkpoints: store})
			if err != nil {
				t.Fatal(err)
			}
			store.Allowance, spec.Threads = store.Performed, 1
			again, err := Run(t.Context(), d, spec, Options{Checkpoints: store})
			if err != nil {
				t.Fatal(err)
			}
			if !reflect.DeepEqual(first.Draws, again.Draws) || !slices.Equal(first.Weights, again.Weights) || first.Simulations != again.Simulations {
				t.Error("the resumed run differs")
			}
			if most := spec.MostSimulations(); first.Simulations > most || first.Simulations < most*9/10 {
				t.Errorf("%d simulations, where the bound is %d", first.Simulations, most)
			}
		})
	}
}

func TestAnUnadjustedPosteriorInTenDimensionsIsCalledCoarse(t *testing.T) {
	r := run(t, analysistest.SimulatedSample(t), "dependence=smith adjust=none simulations=8000")
	if !slices.ContainsFunc(r.Checks.List, func(c result.Check) bool { return c.Name == result.CheckTolerance && c.Failed }) {
		t.Errorf("no warning among %q", r.Warnings)
	}
}
