package indexflood

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/stat"
	"pgregory.net/rapid"

	"spate/internal/extremes/gev"
	"spate/internal/sharedtest"
)

func TestKappaHoldsTheLogisticAndParetoCurves(t *testing.T) {
	sharedtest.Property(t, func(t *rapid.T) {
		skewness := rapid.Float64Range(-0.9, 0.9).Draw(t, "skewness")
		for family, h := range map[Family]float64{GLO: -1, GPA: 1} {
			_, got := kappaRatios(kappaShape(skewness, h), h)
			if !near(got, family.Kurtosis(skewness), 1e-7) {
				t.Errorf("%s: L-kurtosis %g, want %g", family, got, family.Kurtosis(skewness))
			}
		}
	})
}

func TestKappaIsContinuousAtTheGumbel(t *testing.T) {
	wantSkewness := 2*math.Log2(3) - 3
	wantKurtosis := 16 - 10*math.Log2(3)
	for _, k := range []float64{-1e-9, -1e-15, 0, 1e-15, 1e-9} {
		for _, h := range []float64{-1e-9, -1e-15, 0, 1e-15, 1e-9} {
			skewness, kurtosis := kappaRatios(k, h)
			if !near(skewness, wantSkewness, 1e-8) || !near(kurtosis, wantKurtosis, 1e-8) {
				t.Errorf("k = %g, h = %g: ratios %g and %g", k, h, skewness, kurtosis)
			}
		}
	}
}

func TestKappaFitsBetweenTheParetoAndLogisticCurvesAndWellBelow(t *testing.T) {
	sharedtest.Property(t, func(t *rapid.T) {
		skewness := rapid.Float64Range(-0.8, 0.8).Draw(t, "skewness")
		share := rapid.Float64Range(0.25, 0.999).Draw(t, "share")
		kurtosis := (1-share)*LeastKurtosis(skewness) + share*GLO.Kurtosis(skewness)
		d, found := fitKappa(gev.LMoments{Mean: 1, Scale: 1, Skewness: skewness, Kurtosis: kurtosis})
		if !found {
			t.Errorf("no kappa has ratios %g and %g; the search ended at %+v", skewness, kurtosis, d)
		}
	})
}

func TestNoKappaFitsOutsideItsRegion(t *testing.T) {
	for _, kurtosis := range []float64{GLO.Kurtosis(0.2) + 0.01, LeastKurtosis(0.2) - 0.01} {
		d, found := fitKappa(gev.LMoments{Mean: 1, Scale: 1, Skewness: 0.2, Kurtosis: kurtosis})
		if found {
			t.Errorf("L-kurtosis %g gave %+v", kurtosis, d)
		}
	}
}

// Sample L-moments are unbiased, so their means over many records lie within four standard errors.
func TestKappaSamplesHaveTheirLMoments(t *testing.T) {
	const records = 5000
	rng := rand.New(rand.NewPCG(1, 1))
	values := make([]float64, 20)
	for _, ratios := range [][2]float64{{0.17, 0.15}, {0.3, 0.23}, {0, 0}, {-0.2, 0.1}, {0.1, -0.1}} {
		d, found := fitKappa(gev.LMoments{Mean: 3, Scale: 0.5, Skewness: ratios[0], Kurtosis: ratios[1]})
		if !found {
			t.Fatalf("no kappa has ratios %v", ratios)
		}
		sample := d.sampler(rng)
		var moments [4][]float64
		for range records {
			sample(values)
			if !slices.IsSorted(values) {
				t.Fatalf("%v does not ascend", values)
			}
			l := gev.SampleLMoments(values)
			for r, x := range []float64{l.Mean, l.Scale, l.Scale * l.Skewness, l.Scale * l.Kurtosis} {
				moments[r] = append(moments[r], x)
			}
		}
		for r, want := range []float64{3, 0.5, 0.5 * ratios[0], 0.5 * ratios[1]} {
			mean, sd := stat.MeanStdDev(moments[r], nil)
			if !near(mean, want, 4*sd/math.Sqrt(records)) {
				t.Errorf("%+v: L-moment %d is %g, want %g", d, r+1, mean, want)
			}
		}
	}
}
