package result

import (
	"cmp"
	"slices"

	"spate/internal/chain"
	"spate/internal/seq"
)

// JudgedPeriod is the return period of the levels by which chains are judged, where they move each station.
const JudgedPeriod = 100

// A result keeps the traces of so many quantities, each of so many chains and about so many steps.
const tracedQuantities, tracedChains, tracedSteps = 12, 4, 200

// Chains describes the Markov chains behind a posterior, after their warm-up.
//
// It is stored with encoding/gob: add fields freely, but never rename or retype one.
type Chains struct {
	// Count chains took Steps steps each, and a trace has every Stride-th.
	Count, Steps, Stride int
	Quantities           []ChainQuantity
}

// ChainQuantity is what the chains made of one quantity, on the user's scale.
type ChainQuantity struct {
	Name string
	// Positive is true where the quantity is best drawn on a log axis.
	Positive bool
	// Level is true for a station's return level, and false for a parameter.
	Level bool
	// RHat is the rank-normalised split R-hat, and ESS the effective size, both over all the chains.
	RHat, ESS float64
	// Traces holds the first few chains. Of many quantities, only those with the highest R-hat have any.
	Traces [][]float64
}

// Disagrees reports whether the chains differ by more than converged ones do.
func (q ChainQuantity) Disagrees() bool { return q.RHat >= chain.MaxRHat }

// Worst returns the greatest R-hat and the least effective size.
func (c *Chains) Worst() (rHat, ess float64) {
	ess = c.Quantities[0].ESS
	for _, q := range c.Quantities {
		rHat, ess = max(rHat, q.RHat), min(ess, q.ESS)
	}
	return rHat, ess
}

// DescribeChains fills in the named quantities from their values, by chain, step and quantity.
func DescribeChains(quantities []ChainQuantity, values [][][]float64) *Chains {
	steps := len(slices.MinFunc(values, func(a, b [][]float64) int { return len(a) - len(b) }))
	c := &Chains{Count: len(values), Steps: steps, Stride: max(1, (steps+tracedSteps-1)/tracedSteps), Quantities: quantities}
	order := make([]int, len(quantities))
	for k := range quantities {
		d := chain.Diagnose(chain.Column(values, k))
		order[k], quantities[k].RHat, quantities[k].ESS = k, d.RHat, d.ESS
	}
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(quantities[b].RHat, quantities[a].RHat) })
	for _, k := range order[:min(len(order), tracedQuantities)] {
		for _, trace := range chain.Column(values[:min(len(values), tracedChains)], k) {
			quantities[k].Traces = append(quantities[k].Traces, seq.Every(c.Stride, trace[:steps]))
		}
	}
	return c
}

// Name names the quantities after the parameters that they are.
func (c *Chains) Name(parameters []Parameter) {
	for k, p := range parameters {
		c.Quantities[k].Name, c.Quantities[k].Positive = p.Name, p.Positive
	}
}
