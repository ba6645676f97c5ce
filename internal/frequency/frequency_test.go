package frequency

import (
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"spate/internal/extremes/gev"
	"spate/internal/newton"
)

// portPirie is the annual maximum sea levels, in metres, of Coles (2001), section 3.4.1.
var portPirie = []float64{
	4.03, 3.83, 3.65, 3.88, 4.01, 4.08, 4.18, 3.8, 4.36, 3.96, 3.98, 4.69, 3.85, 3.96, 3.85, 3.93, 3.75, 3.63, 3.57, 4.25, 3.97, 4.05,
	4.24, 4.22, 3.73, 4.37, 4.06, 3.71, 3.96, 4.06, 4.55, 3.79, 3.89, 4.11, 3.85, 3.86, 3.86, 4.21, 4.01, 4.11, 4.24, 3.96, 4.21, 3.74,
	3.85, 3.88, 3.66, 4.11, 3.71, 4.18, 3.9, 3.78, 3.91, 3.72, 4, 3.66, 3.62, 4.33, 4.55, 3.75, 4.08, 3.9, 3.88, 3.94, 4.33,
}

func near(t *testing.T, what string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance) {
		t.Errorf("%s is %.8g, want %.8g", what, got, want)
	}
}

func TestFrequencyFactorsHaveTheirClosedForms(t *testing.T) {
	for _, p := range []float64{0.001, 0.1, 0.5, 0.99, 0.9999} {
		u := -math.Log(-math.Log(p))
		near(t, "the normal factor", frequencyFactor(0, u), distuv.UnitNormal.Quantile(p), 1e-9)
		near(t, "the exponential factor", frequencyFactor(2, u), -math.Log(1-p)-1, 1e-8)
		near(t, "the reversed exponential factor", frequencyFactor(-2, u), 1+math.Log(p), 1e-8)
		near(t, "the series at its end", frequencyFactor(0.02-1e-12, u), frequencyFactor(0.02, u), 1e-5)
		near(t, "the table", tabulatedFactors()(-0.73, u), frequencyFactor(-0.73, u), 2e-3)
	}
}

// The numbers are R's: e1071::skewness of type 2, qgamma and goftest::ad.test.
func TestMomentsAgreeWithR(t *testing.T) {
	p, err := LogPearson.Fit(portPirie)
	if err != nil {
		t.Fatal(err)
	}
	near(t, "the mean", p.Loc, 0.5991875815, 1e-9)
	near(t, "the standard deviation", p.Scale, 0.0257967033, 1e-9)
	near(t, "the skew", p.Shape, 0.5715263419, 1e-9)
	near(t, "the 100-year level", LogPearson.Quantile(p, 0.99), 4.6746998147, 1e-8)
	var u []float64
	for _, y := range portPirie {
		u = append(u, (y-3.87)/0.2)
	}
	near(t, "the Anderson–Darling statistic", AndersonDarling(u), 0.154251064, 1e-8)
}

func TestGumbelHasChowsFactor(t *testing.T) {
	p, _ := Gumbel.Fit(portPirie)
	mean, sd := stat.MeanStdDev(portPirie, nil)
	near(t, "the factor for 100 years", (Gumbel.Quantile(p, 0.99)-mean)/sd, 3.1367, 1e-4)
}

// A GEV has the probability-weighted moments (r+1)βᵣ = μ + σ((r+1)^ξ Γ(1−ξ) − 1)/ξ.
func TestLMomentsGiveBackTheirGEV(t *testing.T) {
	for _, shape := range []float64{-0.8, -0.1, 0.3, 0.9} {
		b := func(r float64) float64 { return (10 + 2*(math.Pow(r+1, shape)*math.Gamma(1-shape)-1)/shape) / (r + 1) }
		l2 := 2*b(1) - b(0)
		p := gevOf(moments{b(0), l2, (6*b(2) - 6*b(1) + b(0)) / l2})
		near(t, "the location", p.Loc, 10, 1e-8)
		near(t, "the scale", p.Scale, 2, 1e-8)
		near(t, "the shape", p.Shape, shape, 1e-8)
	}
}

func TestUnsuitableValuesAreRefused(t *testing.T) {
	if _, err := LogPearson.Fit([]float64{3, 0, 1, 2, 5}); !errors.Is(err, ErrNotPositive) {
		t.Errorf("a zero: %v", err)
	}
	if _, err := GEV.PivotalDraws([]float64{1, 1, 1, 2, 2}, 1, nil); !errors.Is(err, ErrTooFew) {
		t.Errorf("two values: %v", err)
	}
}

// The numbers are R's: evd::fgev, and uniroot on a profile by optim.
func TestLikelihoodAgreesWithR(t *testing.T) {
	dist := func(x []float64) gev.Dist { return gev.Dist{Loc: x[0], Scale: x[1], Shape: x[2]} }
	var objective newton.Objective = func(x, grad []float64) (sum float64, _ error) {
		clear(grad)
		d := dist(x)
		for _, y := range portPirie {
			u := d.ToGumbel(y)
			loc, scale, shape := d.Gradient(u, math.Exp(-u)-1, 1)
			sum, grad[0], grad[1], grad[2] = sum+d.LogProb(y), grad[0]+loc, grad[1]+scale, grad[2]+shape
		}
		return sum, nil
	}
	rough := mat.NewSymDense(3, []float64{1e-3, 0, 0, 0, 4e-4, 0, 0, 0, 1e-2})
	best := BFGS(objective, []float64{3.7, 0.3, 0.2}, rough)
	near(t, "the shape", best[2], -0.0502, 3e-4)
	near(t, "the 100-year level", dist(best).ReturnLevel(100), 4.6884, 2e-4)
	lower, upper := Profile(func(x []float64) float64 {
		value, _ := objective(x, make([]float64, 3))
		return value
	}, best, rough, func(x []float64) float64 { return dist(x).ReturnLevel(100) })
	near(t, "its lower end", lower, 4.490436, 5e-4)
	near(t, "its upper end", upper, 5.260709, 5e-4)
	if x := BFGS(objective, []float64{9, 0.1, 0.5}, rough); x != nil {
		t.Errorf("a start outside the support gives %v", x)
	}
}

func TestIntervalsCoverTheTrueLevel(t *testing.T) {
	// With 199 draws, the 5th and the 195th hold 95%.
	const records, years, draws = 400, 30, 199
	for name, c := range map[string]struct {
		Family
		truth Parameters
	}{
		"Gumbel": {Gumbel, Parameters{50, 12, 0}}, "GEV": {GEV, Parameters{50, 12, 0.2}}, "log-Pearson III": {LogPearson, Parameters{2, 0.2, 0.4}},
	} {
		rng, covered := rand.New(rand.NewPCG(1, 1)), 0.0
		for range records {
			values, levels := make([]float64, years), make([]float64, draws)
			for i := range values {
				values[i] = c.Quantile(c.truth, rng.Float64())
			}
			sets, err := c.PivotalDraws(values, draws, rng)
			if err != nil {
				t.Fatal(err)
			}
			for i, p := range sets {
				levels[i] = c.Quantile(p, 0.99)
			}
			slices.Sort(levels)
			if level := c.Quantile(c.truth, 0.99); levels[4] < level && level < levels[194] {
				covered++
			}
		}
		t.Logf("%s: %.3f", name, covered/records)
		near(t, name+"’s coverage", covered/records, 0.95, 3*math.Sqrt(0.95*0.05/records))
	}
}
