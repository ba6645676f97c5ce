package gev

import (
	"errors"
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/diff/fd"
)

func TestShapeHasTheStatisticiansSign(t *testing.T) {
	// ((−log 0.99)^−0.2 − 1)/0.2
	if got := (Dist{0, 1, 0.2}).ReturnLevel(100); math.Abs(got-7.5468) > 1e-4 {
		t.Errorf("100-year level = %v, want 7.5468", got)
	}
}

func TestQuantileCDFAndDensityAgree(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for range 2000 {
		d := Dist{10 * rng.NormFloat64(), math.Exp(rng.NormFloat64()), 0.3 * rng.NormFloat64() * math.Pow(10, -float64(rng.IntN(12)))}
		p := 0.01 + 0.98*rng.Float64()
		y := d.Quantile(p)
		if got := d.CDF(y); math.Abs(got-p) > 1e-11 {
			t.Fatalf("%v: CDF(Quantile(%v)) = %v", d, p, got)
		}
		slope := fd.Derivative(d.CDF, y, &fd.Settings{Formula: fd.Central, Step: 1e-6 * d.Scale})
		if got := math.Exp(d.LogProb(y)); math.Abs(got/slope-1) > 1e-5 {
			t.Fatalf("%v: density %v, slope of the CDF %v", d, got, slope)
		}
	}
}

func TestOutsideTheSupport(t *testing.T) {
	heavy, bounded := Dist{0, 1, 0.5}, Dist{0, 1, -0.5}
	if heavy.CDF(-3) != 0 || bounded.CDF(3) != 1 || !math.IsInf(heavy.LogProb(-3), -1) || !math.IsInf(bounded.LogProb(3), -1) {
		t.Error("values outside the support should have no density, and a CDF of 0 or 1")
	}
}

func TestChainIsTheGradientOfTheDensity(t *testing.T) {
	for _, shape := range []float64{-0.3, -1e-4, 0, 1e-9, 0.2} {
		for _, y := range []float64{1, 3, 6.5} {
			d := Dist{3, 2, shape}
			u := d.ToGumbel(y)
			loc, scale, xi := d.Gradient(u, math.Exp(-u)-1, 1)
			want := fd.Gradient(nil, func(x []float64) float64 { return Dist{x[0], x[1], x[2]}.LogProb(y) }, []float64{3, 2, shape}, &fd.Settings{Formula: fd.Central})
			for k, got := range []float64{loc, scale, xi} {
				if math.Abs(got-want[k]) > 1e-7 {
					t.Errorf("shape %v, y %v: derivative %d = %v, want %v", shape, y, k, got, want[k])
				}
			}
		}
	}
}

func TestEstimatesFindTheTruth(t *testing.T) {
	for _, truth := range []Dist{{30, 9, 0.2}, {1e5, 3, -0.3}, {0.002, 0.001, 0}} {
		values := make([]float64, 5000)
		for i := range values {
			values[i] = truth.Quantile((float64(i) + 0.5) / float64(len(values)))
		}
		fit, _, err := Fit(values)
		if err != nil {
			t.Fatal(err)
		}
		for _, d := range []Dist{fit, SampleLMoments(values).Dist()} {
			if math.Abs(d.Loc-truth.Loc) > 0.01*truth.Scale || math.Abs(d.Scale/truth.Scale-1) > 0.01 || math.Abs(d.Shape-truth.Shape) > 0.005 {
				t.Errorf("estimate %v of %v", d, truth)
			}
		}
	}
}

func TestFitRefuses(t *testing.T) {
	for want, values := range map[error][]float64{ErrTooFew: {1, 2, 3}, ErrConstant: {5, 5, 5, 5, 5}, ErrNoMaximum: {0, 0, 0, 0, 12}} {
		if _, _, err := Fit(values); !errors.Is(err, want) {
			t.Errorf("Fit(%v): %v, want %v", values, err, want)
		}
	}
}
