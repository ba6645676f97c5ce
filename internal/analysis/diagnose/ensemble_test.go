package diagnose

import (
	"math"
	"testing"

	"github.com/paulmach/orb"
	"gonum.org/v1/gonum/stat"

	"spate/internal/extremes/maxstable"
	"spate/internal/extremes/simulate"
)

// The maximum of n independent Gumbel values is Gumbel again, moved up by log n.
func TestIndependentFieldsEvenAtOnePlace(t *testing.T) {
	const n, years, euler = 5, 20_000, 0.5772156649
	z, err := simulate.Fields(maxstable.Independent{}, make([]orb.Point, n), years, 1)
	if err != nil {
		t.Fatal(err)
	}
	sd := math.Pi / math.Sqrt(6)
	for want, values := range map[float64][]float64{euler: z[n-1], euler + math.Log(n): yearlyMaxima(z, []int{0, 1, 2, 3, 4})} {
		if mean, spread := stat.MeanStdDev(values, nil); !(max(math.Abs(mean-want), math.Abs(spread-sd)) < 4.5*sd/math.Sqrt(years)) {
			t.Errorf("mean %g and sd %g, want %g and %g", mean, spread, want, sd)
		}
	}
}
