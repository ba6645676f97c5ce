package prior

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/integrate/quad"
)

func TestCutPriorsAreProperAndMatchTheirQuantiles(t *testing.T) {
	for _, text := range []string{"uniform(0,30)", "Normal( 1, 2 )", "lognormal(0,1)", "gamma(2,0.5)"} {
		p, err := Parse(text)
		if err != nil {
			t.Fatal(err)
		}
		p, ok := p.Truncate(0, 2)
		if !ok {
			t.Fatalf("%s has no chance between 0 and 2", text)
		}
		for _, q := range []float64{0.3, 1} {
			if got := quad.Fixed(func(x float64) float64 { return math.Exp(p.LogProb(x)) }, 0, p.Quantile(q), 200, nil, 0); math.Abs(got-q) > 1e-6 {
				t.Errorf("%s: chance below its %v quantile is %v", p, q, got)
			}
		}
	}
}

func TestGammaTakesARate(t *testing.T) {
	if got := Gamma(1, 4).Quantile(0.5); math.Abs(got-math.Ln2/4) > 1e-12 {
		t.Errorf("median %v", got)
	}
}

func TestImpossiblePriors(t *testing.T) {
	for _, text := range []string{"", "uniform(2,1)", "uniform(0,inf)", "normal(0,0)", "normal(nan,1)", "gamma(-1,1)", "beta(1,1)", "uniform(1)"} {
		if p, err := Parse(text); err == nil {
			t.Errorf("Parse(%q) = %v", text, p)
		}
	}
	for _, p := range []Prior{Uniform(-5, -1), Normal(-50, 1)} {
		if _, ok := p.Truncate(0, math.Inf(1)); ok {
			t.Errorf("%v was allowed for a positive parameter", p)
		}
	}
}

func FuzzParse(f *testing.F) {
	for _, seed := range []string{"uniform(0,20)", "normal(-1,2e3)", "lognormal(0,1)", "gamma(0.5,1e-9)"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		p, err := Parse(text)
		if err != nil {
			return
		}
		if p, ok := p.Truncate(0, 20); ok {
			if mean, sd := p.Bulk(func(x float64) float64 { return x }); math.IsNaN(mean+sd) || math.IsNaN(p.LogProb(mean)) {
				t.Errorf("%q: bulk %v ± %v", text, mean, sd)
			}
		}
	})
}
