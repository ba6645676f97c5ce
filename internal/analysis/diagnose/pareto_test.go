package diagnose

import (
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"spate/internal/abc"
	"spate/internal/analysis/plan"
	"spate/internal/analysis/result"
	"spate/internal/analysis/spec"
)

// Where a normal target is σ times as wide as its proposal, the weights' tail has the shape 1 − 1/σ²:
// they are bounded for a narrow target, and have a shape of nearly 1 for a very wide one.
func TestHeavyTailedWeightsFailTheCheckOfSampleSize(t *testing.T) {
	const n = 20_000
	approx, err := abc.NewGaussian([]float64{0}, mat.NewSymDense(1, []float64{1}))
	if err != nil {
		t.Fatal(err)
	}
	table := abc.ReferenceTable{Tolerance: 1, Adjustment: abc.NoAdjustment, Rounds: []abc.Round{{Approx: approx, Simulations: n}}}
	for _, x := range abc.Proposals(approx, 1, 0, 0, n).Parameters {
		table.Rows = append(table.Rows, abc.Row{Parameters: x, Weight: 1})
	}
	for sd, wantFailed := range map[float64]bool{1: false, 100: true} {
		sample := table.Unadjusted(func(x []float64) float64 { return -x[0] * x[0] / (2 * sd * sd) })
		c := &plan.Fitted{Plan: &plan.Plan{Spec: spec.Spec{ESS: 100}}, Result: &result.Result{}}
		c.ABC = &plan.Sampled{Posterior: &abc.Posterior{Sample: sample, Converged: true}}
		checkSampleSize(c)
		if got := c.Result.Checks.List[0]; got.Failed != wantFailed || strings.Contains(got.Verdict, "Pareto k") != wantFailed {
			t.Errorf("a target of standard deviation %v: %+v", sd, got)
		}
	}
}
