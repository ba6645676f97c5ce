package abc

import (
	"cmp"
	"slices"

	"gonum.org/v1/gonum/floats"

	"spate/internal/weighted"
)

// Halved returns the table with its tolerance lowered until it keeps half as many simulations.
// Halving the distance itself would leave next to none in ten dimensions.
func (t *ReferenceTable) Halved() *ReferenceTable {
	half := *t
	half.Narrow(len(t.Rows) / 2)
	return &half
}

// Ranks is the coverage diagnostic of Prangle, Blum, Popovic and Sisson (2014), "Diagnostic tools for
// approximate Bayesian computation using the coverage property". It treats each of the n rows nearest
// to the data as if it were the data, and returns, for each coordinate, the share of its posterior
// that lies below its true value. Whatever the rows were drawn from is therefore the prior here. If
// the sampler is right, the shares are uniform.
//
// All rows share one regression, so a row's posterior is the adjusted draws θ* moved by that row's own
// adjustment, and its rank is that of its adjusted value among the others':
//
//	pᵢ = Σⱼ wⱼ·1(θ*ⱼ < θ*ᵢ) / Σⱼ wⱼ,  over j ≠ i.
func (t *ReferenceTable) Ranks(n int) [][]float64 {
	order := make([]int, len(t.Rows))
	for i := range order {
		order[i] = i
	}
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(t.Rows[a].Distance, t.Rows[b].Distance) })
	draws, weights := t.adjustedDraws(), t.kernel()
	total := floats.Sum(weights)
	ranks := make([][]float64, len(draws[0]))
	for _, i := range t.representatives(order[:len(order)/4], n) {
		for k := range ranks {
			var below float64
			for j, x := range draws {
				if x[k] < draws[i][k] {
					below += weights[j]
				}
			}
			ranks[k] = append(ranks[k], below/(total-weights[i]))
		}
	}
	return ranks
}

// representatives returns the first n of some rows or, where their weights differ, up to n that
// stand for them as equals.
func (t *ReferenceTable) representatives(rows []int, n int) []int {
	if !slices.ContainsFunc(rows, func(i int) bool { return t.Rows[i].Weight != 1 }) {
		return rows[:min(n, len(rows))]
	}
	weights := make([]float64, len(rows))
	for k, i := range rows {
		weights[k] = t.Rows[i].Weight
	}
	// Taking fewer than the rows are worth makes it rare to take one twice.
	picks := weighted.Resample(weights, max(1, min(n, int(weighted.ESS(weights)/2))))
	for k, pick := range picks {
		picks[k] = rows[pick]
	}
	return picks
}
