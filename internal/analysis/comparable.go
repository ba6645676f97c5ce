package analysis

import (
	"math"
	"slices"

	"spate/internal/dataset"
)

// LikelihoodDiffers says how the pairwise likelihood of another run holds something else than this
// one's, or returns "" if it does not. Only then can their CLICs be compared: a sum over other
// values or other pairs is on another scale.
func (r *Result) LikelihoodDiffers(other *Result) string {
	if r.Spec.Margins != other.Spec.Margins {
		return "another kind of margins"
	}
	if reason := DataDiffer(r.Data, other.Data); reason != "" {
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

// DataDiffer says how two data sets differ, or returns "" if they hold the same values.
func DataDiffer(a, b *dataset.Dataset) string {
	sameValue := func(x, y float64) bool { return x == y || math.IsNaN(x) && math.IsNaN(y) }
	switch {
	case !slices.EqualFunc(a.Stations, b.Stations, func(x, y dataset.Station) bool { return x.ID == y.ID && x.X == y.X && x.Y == y.Y }):
		return "other stations"
	case !slices.Equal(a.Years, b.Years):
		return "other years"
	case a.Minima != b.Minima || !slices.EqualFunc(a.Values, b.Values, func(x, y []float64) bool { return slices.EqualFunc(x, y, sameValue) }):
		return "other values"
	}
	return ""
}
