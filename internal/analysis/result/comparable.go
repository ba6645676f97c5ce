package result

import (
	"slices"

	"spate/internal/extremes/pairwise"
)

// LikelihoodDiffers says how the pairwise likelihood of another run holds something else than this
// one's, or returns "" if it does not. Only then can their CLICs be compared: a sum over other
// values or other pairs is on another scale.
func (r *Result) LikelihoodDiffers(other *Result) string {
	if r.Spec.Margins != other.Spec.Margins {
		return "another kind of margins"
	}
	if reason := r.Data.Differs(other.Data); reason != "" {
		return reason
	}
	// CLIC does not charge for the parameters of the stations' own fits.
	if !slices.EqualFunc(r.Sites, other.Sites, func(a, b Site) bool { return slices.Equal(a.Estimate, b.Estimate) }) {
		return "other at-site margins"
	}
	if r.Spec.MarginInfo().Ranked && r.HasTrend() != other.HasTrend() {
		return "other ranks"
	}
	n := len(r.Data.Stations)
	sameChoice := r.Spec.Partners(n) == other.Spec.Partners(n) && slices.Equal(r.OmittedPairs, other.OmittedPairs)
	if !sameChoice && !slices.Equal(r.UsedPairs(), other.UsedPairs()) {
		return "other pairs of stations"
	}
	return ""
}

// SomePairsUsed reports whether the run's likelihood had a choice of pairs instead of all.
func (r *Result) SomePairsUsed() bool {
	n := len(r.Data.Stations)
	return r.Spec.Partners(n) < n-1
}

// UsedPairs returns the pairs of stations in the run's likelihood.
func (r *Result) UsedPairs() []pairwise.Pair {
	omitted := map[[2]int]bool{}
	for _, pair := range r.OmittedPairs {
		omitted[pair] = true
	}
	chosen := pairwise.Choose(r.Data.Points(), r.Data.Values, r.Spec.Partners(len(r.Data.Stations)))
	return slices.DeleteFunc(chosen, func(p pairwise.Pair) bool { return omitted[[2]int{p.I, p.J}] })
}
