package diagnose

import (
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"spate/internal/analysis/plan"
	"spate/internal/analysis/result"
)

func TestChainsOfManyQuantitiesKeepTheWorstTracesAndFail(t *testing.T) {
	const stray = 77
	rng, quantities, values := rand.New(rand.NewPCG(1, 2)), make([]result.ChainQuantity, 100), make([][][]float64, 6)
	for c := range values {
		for range 450 {
			x := make([]float64, len(quantities))
			for k := range x {
				x[k] = rng.NormFloat64()
			}
			x[stray] += float64(c)
			values[c] = append(values[c], x)
		}
	}
	quantities[stray].Name = "stray"
	c := plan.Fitted{Plan: &plan.Plan{}, Result: &result.Result{Chains: result.DescribeChains(quantities, values)}}
	traces := quantities[stray].Traces
	untraced := slices.DeleteFunc(slices.Clone(quantities), func(q result.ChainQuantity) bool { return q.Traces != nil })
	if len(untraced) != 100-12 || len(traces) != 4 || len(traces[0]) != 150 || traces[1][2] != values[1][6][stray] {
		t.Errorf("%d quantities lack traces, and the worst has %d", len(untraced), len(traces))
	}
	if CheckChains(&c); len(c.Plan.Warnings) != 1 || !strings.Contains(c.Plan.Warnings[0], "disagree on parameter stray ") {
		t.Errorf("%q", c.Plan.Warnings)
	}
}
