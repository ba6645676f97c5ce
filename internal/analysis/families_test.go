package analysis

import (
	"math"
	"testing"

	"spate/internal/analysis/analysistest"
	"spate/internal/sharedtest"
)

func TestSmithRanksLastOnTheSwissRainfall(t *testing.T) {
	sharedtest.Slow(t)
	d := analysistest.Network(t, "swiss-rain")
	smith := run(t, d, "method=pairwise dependence=smith")
	for _, family := range []string{"schlather", "brown-resnick", "extremal-t"} {
		if r := run(t, d, "method=pairwise dependence="+family); !(r.CLIC < smith.CLIC) {
			t.Errorf("%s has CLIC %.0f, and Smith %.0f", family, r.CLIC, smith.CLIC)
		}
	}
}

// Smith's model with round storms is the limit of both, so they must climb to an edge of their domains.
func TestFitsReachTheEdgeOfTheirDomain(t *testing.T) {
	d := analysistest.SimulatedSample(t)
	limit := run(t, d, "method=pairwise dependence=brown-resnick")
	r := run(t, d, "method=pairwise dependence=extremal-t correlation=powered-exponential")
	capped := run(t, d, "method=pairwise dependence=extremal-t correlation=powered-exponential fix=df=100")
	if r.PairwiseLogLik < capped.PairwiseLogLik-0.01 || math.Abs(capped.PairwiseLogLik/limit.PairwiseLogLik-1) > 1e-3 {
		t.Errorf("log-likelihood %.2f, at the greatest df %.2f, under Brown–Resnick %.2f", r.PairwiseLogLik, capped.PairwiseLogLik, limit.PairwiseLogLik)
	}
}
