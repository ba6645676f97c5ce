package analysis

import (
	"errors"
	"reflect"
	"slices"
	"testing"

	"spate/internal/analysis/abcfit"
	"spate/internal/analysis/analysistest"
	"spate/internal/analysis/result"
	"spate/internal/analysis/spec"
	"spate/internal/dataset"
	"spate/internal/sharedtest"
)

func TestResumedAndExtendedRunsRepeatNoWorkAndGiveTheSameDraws(t *testing.T) {
	sharedtest.Slow(t)
	d := analysistest.SimulatedSample(t)
	for _, settings := range []string{
		"dependence=smith ess=200",
		"dependence=schlather method=abc-ec simulations=6000",
		"dependence=smith margins=at-site simulations=4000",
		"dependence=smith margins=regional ess=1500 checks=none",
	} {
		t.Run(settings, func(t *testing.T) {
			s := analysistest.SpecOf(t, settings)
			store := newMemoryStore(t, d, s)
			store.Allowance = 3
			if _, err := Run(t.Context(), d, s, Options{Checkpoints: store}); !errors.Is(err, analysistest.ErrSpent) {
				t.Fatalf("the interrupted run ended with %v", err)
			}
			store.Allowance = -1
			agree := func(spec spec.Spec) *result.Result {
				t.Helper()
				plain, err := Run(t.Context(), d, spec, Options{})
				if err != nil {
					t.Fatal(err)
				}
				shared, err := Run(t.Context(), d, spec, Options{Checkpoints: store})
				if err != nil {
					t.Fatal(err)
				}
				if !reflect.DeepEqual(plain.Draws, shared.Draws) || !slices.Equal(plain.Weights, shared.Weights) || !reflect.DeepEqual(plain.Sites, shared.Sites) {
					t.Error("the draws differ from those of an undisturbed run")
				}
				return shared
			}
			first, performed := agree(s), store.Performed
			s.Extend = []int{2000}
			if extended := agree(s); extended.Simulations != first.Simulations+2000 || extended.ESS <= first.ESS {
				t.Errorf("extending %d simulations of worth %.0f gave %d of worth %.0f", first.Simulations, first.ESS, extended.Simulations, extended.ESS)
			}
			// The further simulations take at most two rounds of two batches each.
			if more := store.Performed - performed; more < 1 || more > 4 {
				t.Errorf("the extension took %d batches after the run's %d", more, performed)
			}
		})
	}
}

func newMemoryStore(t *testing.T, d *dataset.Dataset, s spec.Spec) *analysistest.MemoryStore {
	t.Helper()
	executor, err := abcfit.NewExecutor(d, s)
	if err != nil {
		t.Fatal(err)
	}
	return analysistest.NewMemoryStore(executor)
}
