package diagnose

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/stat/distuv"
)

func TestCRPSOfANormalForecast(t *testing.T) {
	unit, forecast := distuv.UnitNormal, make([]float64, 4000)
	for i := range forecast {
		forecast[i] = unit.Quantile((float64(i) + 0.5) / float64(len(forecast)))
	}
	const y = 0.7
	if got, want := crps(forecast, y), y*(2*unit.CDF(y)-1)+2*unit.Prob(y)-1/math.SqrtPi; math.Abs(got-want) > 1e-3 {
		t.Errorf("CRPS %v, want %v", got, want)
	}
}
