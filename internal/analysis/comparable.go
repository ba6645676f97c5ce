package analysis

import "slices"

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
	n := len(r.Data.Stations)
	if r.Spec.partners(n) != other.Spec.partners(n) && !slices.Equal(r.UsedPairs(), other.UsedPairs()) {
		return "other pairs of stations"
	}
	return ""
}
