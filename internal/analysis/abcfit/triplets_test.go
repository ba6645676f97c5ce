package abcfit

import (
	"math"
	"slices"
	"testing"

	"spate/internal/analysis/analysistest"
)

func TestGroupMeansAreComparedByAbsoluteDifferences(t *testing.T) {
	const settings, groups = "dependence=smith method=abc-ec summary=groups groups=7 simulations=2000 ", 7
	for _, margins := range []string{"margins=at-site", "loc=1+x"} {
		q := problemFor(t, analysistest.SimulatedSample(t), settings+margins)
		coordinates := len(q.approx.Mean)
		if len(q.Observed) != coordinates+groups {
			t.Fatalf("%s: %d summaries for %d coordinates", margins, len(q.Observed), coordinates)
		}
		distance := func(changes map[int]float64) float64 {
			s := slices.Clone(q.Observed)
			for k, change := range changes {
				s[k] += change
			}
			return q.Distance(s)
		}
		one, several := distance(map[int]float64{coordinates: 0.6}), distance(map[int]float64{coordinates + 1: -0.1, coordinates + 3: 0.2, coordinates + 6: 0.3})
		if !(one > 0) || math.Abs(several/one-1) > 1e-9 {
			t.Errorf("%s: differences that sum to 0.6 are %g and %g away", margins, one, several)
		}
		if projected := distance(map[int]float64{0: 1}); projected != 0 {
			t.Errorf("%s: the projection adds %g to the distance", margins, projected)
		}
		if last := distance(map[int]float64{coordinates - 1: 1}); (last > 0) != (q.engine.model.Margins.Len() > 0) {
			t.Errorf("%s: the last coordinate's summary adds %g", margins, last)
		}
	}
}
