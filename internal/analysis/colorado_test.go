package analysis

import (
	"math"
	"slices"
	"testing"

	"spate/internal/analysis/analysistest"
	"spate/internal/analysis/result"
	"spate/internal/dataset"
	"spate/sampledata"
)

// The values in this folder come from the R package SpatialExtremes. Its README has the calls.
const coloradoReference = "testdata/colorado/"

// coloradoFit fits the embedded sample as the reference does, with longitude and latitude as plain x and y.
func coloradoFit(t *testing.T, settings string) *result.Result {
	t.Helper()
	all := sampledata.All()
	i := slices.IndexFunc(all, func(s sampledata.Sample) bool { return s.Key == "colorado-wettest-month" })
	d, err := dataset.Read(all[i].Input)
	if err != nil {
		t.Fatal(err)
	}
	d.Geographic = false
	return run(t, d, "method=pairwise checks=none "+settings)
}

func TestColoradoLogLikMatchesSpatialExtremes(t *testing.T) {
	const margins = " fix=loc.intercept=836 fix=loc.x=6.72 fix=loc.y=-1.3" +
		" fix=scale.intercept=185 fix=scale.x=1.24 fix=scale.y=-0.7 fix=shape.intercept=0.05"
	for _, row := range analysistest.Records(t, coloradoReference+"loglik.csv") {
		difference := coloradoFit(t, row[0]+margins).PairwiseLogLik - analysistest.Number(t, row[1])
		t.Logf("%s: off by %.1e", row[0], difference)
		if !(math.Abs(difference) < 1e-3) {
			t.Errorf("%s: off by %v", row[0], difference)
		}
	}
}

// The tolerances leave room for two searches that stop at different points, and for finite differences.
func TestColoradoMaximaAndErrorsMatchSpatialExtremes(t *testing.T) {
	estimates := analysistest.Records(t, coloradoReference+"estimates.csv")
	for _, maximum := range analysistest.Records(t, coloradoReference+"maxima.csv") {
		t.Run(maximum[1], func(t *testing.T) {
			r := coloradoFit(t, maximum[1])
			if !(math.Abs(r.PairwiseLogLik-analysistest.Number(t, maximum[2])) < 1e-3 && math.Abs(r.CLIC-analysistest.Number(t, maximum[3])) < 0.5) {
				t.Errorf("log-likelihood %.5f and CLIC %.3f, want %v", r.PairwiseLogLik, r.CLIC, maximum[2:])
			}
			var worstShift, worstError float64
			for _, p := range r.Parameters {
				if p.Fixed {
					continue
				}
				i := slices.IndexFunc(estimates, func(row []string) bool { return row[0] == maximum[0] && row[1] == p.Name })
				if i < 0 {
					t.Fatalf("the reference has no %s", p.Name)
				}
				stdErr := analysistest.Number(t, estimates[i][3])
				shift := math.Abs(p.Estimate-analysistest.Number(t, estimates[i][2])) / stdErr
				relativeError := math.Abs(p.StdErr/stdErr - 1)
				if !(shift < 0.005 && relativeError < 0.002) {
					t.Errorf("%s is %v ± %v, want %v", p.Name, p.Estimate, p.StdErr, estimates[i][2:])
				}
				worstShift = max(worstShift, shift)
				worstError = max(worstError, relativeError)
			}
			t.Logf("estimates within %.1e of an error, and errors within a share of %.1e", worstShift, worstError)
		})
	}
}
