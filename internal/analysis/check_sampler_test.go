package analysis

import (
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"spate/internal/abc"
)

// Where a normal target is σ times as wide as its proposal, the weights' tail has the shape 1 − 1/σ²:
// they are bounded for a narrow target, and have a shape of nearly 1 for a very wide one.
func TestHeavyTailedWeightsFailTheCheckOfSampleSize(t *testing.T) {
	const n = 20_000
	guess, err := abc.NewGaussian([]float64{0}, mat.NewSymDense(1, []float64{1}))
	if err != nil {
		t.Fatal(err)
	}
	table := abc.Table{Tolerance: 1, Adjustment: abc.NoAdjustment, Rounds: []abc.Round{{Guess: guess, Simulations: n}}}
	for _, x := range abc.Proposals(guess, 1, 0, 0, n).Parameters {
		table.Rows = append(table.Rows, abc.Row{Parameters: x, Weight: 1})
	}
	for sd, wantFailed := range map[float64]bool{1: false, 100: true} {
		sample := table.Unadjusted(func(x []float64) float64 { return -x[0] * x[0] / (2 * sd * sd) })
		c := &checker{plan: &plan{spec: Spec{ESS: 100}}, result: &Result{}}
		c.sampleSize(&sampled{Posterior: &abc.Posterior{Sample: sample, Settled: true}})
		if got := c.result.Checks.List[0]; got.Failed != wantFailed || strings.Contains(got.Verdict, "Pareto k") != wantFailed {
			t.Errorf("a target of standard deviation %v: %+v", sd, got)
		}
	}
}
