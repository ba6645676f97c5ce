package analysis

import (
	"math"
	"testing"

	"spate/internal/analysis/analysistest"
	"spate/internal/analysis/spec"
	"spate/internal/sharedtest"
)

// As the tolerance falls, the estimate and the score lead to one posterior (Martin et al. 2014).
func TestEstimatesGiveThePosteriorOfScores(t *testing.T) {
	sharedtest.Slow(t)
	d := analysistest.SimulatedSample(t)
	const settings = "dependence=smith ess=300 pairs=6 checks=none method="
	want := run(t, d, settings+spec.ABCScore)
	for _, method := range []string{spec.ABCEstimate, spec.ABCLikelihood} {
		for j, p := range run(t, d, settings+method).Parameters {
			a, b := want.Parameters[j].Posterior.Interval(), p.Posterior.Interval()
			// An end of an interval from 300 draws has a standard error of about 4% of the width.
			if width := a.Upper - a.Lower; max(math.Abs(a.Lower-b.Lower), math.Abs(a.Upper-b.Upper)) > 0.25*width {
				t.Errorf("%s: %s lies in %v, but in %v by ABC-cs", method, p.Name, b, a)
			}
		}
	}
}
