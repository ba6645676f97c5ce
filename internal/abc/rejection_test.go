package abc

import (
	"context"
	"math"
	"reflect"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
)

// The reference holds every simulation of a round of several batches, and sorts them once.
func TestRejectionKeepsTheNearestOfAllItsBatches(t *testing.T) {
	const budget, kept = 3*batchLimit + 848, 250
	for name, record := range map[string]func(float64) float64{
		"distinct distances": func(x float64) float64 { return x },
		"tied distances":     func(x float64) float64 { return math.Round(20*x) / 20 },
	} {
		t.Run(name, func(t *testing.T) {
			p, prior, _ := conjugateProblem(t)
			var all []Row
			simulate := p.Simulate
			p.Simulate = func(ctx context.Context, b Batch) ([][]float64, error) {
				summaries, err := simulate(ctx, b)
				for i, s := range summaries {
					s[0], s[1] = record(s[0]), record(s[1])
					all = append(all, p.row(b.Round, b.Parameters[i], s))
				}
				return summaries, err
			}
			got, err := Rejection{Settings{Budget: budget, Keep: float64(kept) / budget, Seed: 1}, prior}.Run(t.Context(), p)
			if err != nil || got.Rounds != 1 {
				t.Fatalf("error %v, or more than one round", err)
			}
			distances := make([]float64, len(all))
			for i, r := range all {
				distances[i] = r.Distance
			}
			slices.Sort(distances)
			want := ReferenceTable{Tolerance: distances[kept], drawnFrom: p.LogPrior}
			want.add(all...)
			if got.Table.Tolerance != want.Tolerance || !reflect.DeepEqual(got.Table.Rows, want.Rows) || len(got.Table.Outer) != len(want.Outer) {
				t.Fatalf("%d and %d rows at a tolerance of %v, want the nearest %d and %d at %v",
					len(got.Table.Rows), len(got.Table.Outer), got.Table.Tolerance, len(want.Rows), len(want.Outer), want.Tolerance)
			}
			// The outer rows come in another order, so sums over them round differently.
			near := func(a, b []float64) bool { return floats.EqualApprox(a, b, 1e-10) }
			if sample := want.Adjusted(p.LogPrior); !slices.EqualFunc(got.Draws, sample.Draws, near) || !near(got.Weights, sample.Weights) {
				t.Error("the adjusted posterior is not that of the nearest rows")
			}
		})
	}
}
