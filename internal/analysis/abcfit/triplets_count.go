package abcfit

import (
	"fmt"
	"slices"

	"spate/internal/analysis/plan"
	"spate/internal/analysis/spec"
	"spate/internal/extremes/extcoef"
)

// The triplets that a user can ask for are enough to fill their groups, and fit in memory.
const minTriplets, maxTriplets = 2000, 1_000_000

// triplets returns the most triplets of n stations that ABC-ec uses, or 0 for the default. A number
// of partners allows as many triplets as each station would make with two of them.
func triplets(s spec.Spec, n int) int {
	if s.Pairs == spec.Auto {
		return 0
	}
	k := s.Partners(n)
	return max(minTriplets, min(maxTriplets, n*k*(k-1)/2))
}

// noteTriplets notes with the data if the triplets are a sample.
func noteTriplets(p *plan.Plan, t *extcoef.Triplets) {
	if !t.Sampled || t.PairsOnly {
		return
	}
	n := len(p.Data.Stations)
	p.Data.Notes = append(slices.Clone(p.Data.Notes), fmt.Sprintf("ABC-ec uses %d of the %d triplets of stations: up to half among near neighbours, and the rest at random. The setting \"pairs\" changes that, up to a million.",
		t.Count, n*(n-1)*(n-2)/6))
}
