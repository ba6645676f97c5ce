package abc

import (
	"math"
	"testing"
)

func TestScoutReachesADistantPosterior(t *testing.T) {
	p, exact := normalProblem(t)
	// The guess is too narrow, and twenty of its own standard deviations away.
	guess, err := RefineProposal(t.Context(), p, spherical(t, 0.1, 5, 0), 1, 1)
	if err != nil {
		t.Fatal(err)
	}
	for k, quantile := range exact {
		sd, got := (quantile(0.841)-quantile(0.159))/2, math.Sqrt(guess.Covariance.At(k, k))
		if math.Abs(guess.Mean[k]-quantile(0.5)) > sd/2 || got < sd/1.5 || got > 1.5*sd {
			t.Errorf("coordinate %d: %.3f ± %.3f, want %.3f ± %.3f", k, guess.Mean[k], got, quantile(0.5), sd)
		}
	}
}
