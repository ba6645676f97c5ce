package abcfit

import (
	"testing"

	"spate/internal/analysis/analysistest"
	"spate/internal/analysis/result"
)

func TestTheExpectedSimulationsAreWithinAFactorOfTwo(t *testing.T) {
	d := analysistest.SimulatedSample(t).OfStations([]int{0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11})
	for _, settings := range []string{"ess=300", "ess=600 keep=0.3", "simulations=3000", "ess=300 sampler=rejection", "ess=300 sampler=smc", "ess=300 method=synthetic"} {
		p, m := fitted(t, d, "dependence=smith checks=none "+settings)
		r := &result.Result{}
		if _, err := p.Method().Draw(t.Context(), p, m, r); err != nil {
			t.Fatal(err)
		}
		ratio := expectedSimulations(p.Spec, m.Dependence.Family, len(m.Fit.X)) / float64(r.Simulations)
		if ratio < 0.5 || ratio > 2 {
			t.Errorf("%s: expected %.2f times the %d simulations made", settings, ratio, r.Simulations)
		}
	}
}
