package indexflood

import (
	"math"
	"testing"
)

func TestCurvesPassThroughKnownDistributions(t *testing.T) {
	normal := 30/math.Pi*math.Atan(math.Sqrt2) - 9
	for _, c := range []struct {
		name               string
		family             Family
		skewness, kurtosis float64
	}{
		{"logistic", GLO, 0, 1.0 / 6},
		{"Gumbel", GEV, 2*math.Log2(3) - 3, 16 - 10*math.Log2(3)},
		{"reflected exponential", GEV, -1.0 / 3, 1.0 / 6},
		{"normal", GNO, 0, normal},
		{"normal", PE3, 0, normal},
		{"nearly normal", PE3, 1.001e-3, normal},
		{"exponential", PE3, 1.0 / 3, 1.0 / 6},
		{"exponential", GPA, 1.0 / 3, 1.0 / 6},
		{"uniform", GPA, 0, 0},
	} {
		got := c.family.Kurtosis(c.skewness)
		if !near(got, c.kurtosis, 1e-6) {
			t.Errorf("%s as a %s: L-kurtosis %.9f, want %.9f", c.name, c.family.Name(), got, c.kurtosis)
		}
	}
}

func TestCurvesStayWithinTheBoundsOfAllDistributions(t *testing.T) {
	for _, family := range Families() {
		for i := -100; i <= 100; i++ {
			skewness := 0.9999 * float64(i) / 100
			kurtosis := family.Kurtosis(skewness)
			if math.IsNaN(kurtosis) || kurtosis >= 1 || kurtosis < LeastKurtosis(skewness)-1e-6 {
				t.Errorf("%s at L-skewness %g has L-kurtosis %g", family, skewness, kurtosis)
			}
		}
		for _, skewness := range []float64{-1, 1, math.NaN()} {
			if !math.IsNaN(family.Kurtosis(skewness)) {
				t.Errorf("%s has a member of L-skewness %g", family, skewness)
			}
		}
	}
}

func BenchmarkDiagram(b *testing.B) {
	for b.Loop() {
		for _, family := range Families() {
			for i := range 100 {
				family.Kurtosis(-0.2 + 0.008*float64(i))
			}
		}
	}
}
