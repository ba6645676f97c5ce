package spec

import (
	"cmp"
	"strconv"
)

// budgetPerDraw limits a run to this many simulations for each effective draw asked for.
const budgetPerDraw = 500

// Budget returns the most simulations that a run makes before any extension.
func (s Spec) Budget() int { return cmp.Or(s.Simulations, budgetPerDraw*max(s.ESS, 400)) }

// MostSimulations returns the most data sets that the sampler of a run may simulate.
func (s Spec) MostSimulations() int {
	if !s.Simulates() {
		return 0
	}
	n := s.Budget()
	for _, more := range s.Extend {
		n += more
	}
	return n
}

const (
	// AllPairs is the value of [Spec.Pairs] that asks for every pair.
	AllPairs = "all"
	// Up to allPairsStations stations, a fit uses every pair by default. Beyond, each station has
	// enough partners for about as many pairs, and at least defaultPartners.
	allPairsStations, defaultPartners = 100, 24
)

// Partners returns how many partners each of n stations chooses.
func (s Spec) Partners(n int) int {
	if count, err := strconv.Atoi(s.Pairs); err == nil {
		return min(count, n)
	}
	if own := s.MarginInfo().Partners; s.Pairs != AllPairs && own > 0 {
		return min(own, n)
	}
	if s.Pairs == AllPairs || n <= allPairsStations {
		return n
	}
	return max(defaultPartners, 64*allPairsStations/n)
}

// StationBudget returns the simulations that each ABC fit of one station has.
func (s Spec) StationBudget() int { return cmp.Or(s.Simulations, 50*max(s.ESS, 400)) }
