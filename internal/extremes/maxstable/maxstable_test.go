package maxstable

import (
	"encoding/csv"
	"math"
	"math/rand/v2"
	"os"
	"strconv"
	"testing"

	"gonum.org/v1/gonum/diff/fd"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/integrate/quad"
	"gonum.org/v1/gonum/mathext"
)

func TestWhittleMaternMatchesMpmath(t *testing.T) {
	f, err := os.Open("testdata/whittle-matern.csv")
	if err != nil {
		t.Fatal(err)
	}
	defer f.Close()
	reader := csv.NewReader(f)
	reader.Comment = '#'
	rows, err := reader.ReadAll()
	if err != nil {
		t.Fatal(err)
	}
	var worst float64
	for _, row := range rows[1:] {
		var v [3]float64
		for k := range v {
			if v[k], err = strconv.ParseFloat(row[k], 64); err != nil {
				t.Fatal(err)
			}
		}
		got := whittleMatern.New(v[0])(v[1])
		if worst = max(worst, math.Abs(got/v[2]-1)); !(math.Abs(got/v[2]-1) < 1e-10) {
			t.Errorf("smooth %v at %v: %v, want %v", v[0], v[1], got, v[2])
		}
	}
	t.Logf("largest relative error of %d values: %.2g", len(rows)-1, worst)
}

func TestCorrelationsFallFromOne(t *testing.T) {
	rng := rand.New(rand.NewPCG(2, 2))
	for _, c := range Correlations {
		for range 100 {
			smooth := c.MaxSmooth * math.Exp(-4*rng.Float64())
			rho, last := c.New(smooth), 1.0
			if rho(0) != 1 {
				t.Fatalf("%s(%v) at 0 is %v", c.Name, smooth, rho(0))
			}
			for x := 1e-6; x < 1e4; x *= 1.7 {
				if got := rho(x); !(got >= 0 && got <= last+1e-14) {
					t.Fatalf("%s(%v) at %v is %v, after %v", c.Name, smooth, x, got, last)
				}
				last = rho(x)
			}
			if got := rho(math.Exp(c.LogReach(smooth, 0.4))); math.Abs(got-0.4) > 1e-4 {
				t.Fatalf("%s(%v) at its reach is %v, want 0.4", c.Name, smooth, got)
			}
		}
	}
}

type lawCase struct {
	law Law
	c   float64
}

var lawCases = []lawCase{
	{HuslerReiss{}, 0.3}, {HuslerReiss{}, 1.5}, {HuslerReiss{}, 7},
	{ExtremalGaussian{}, 0}, {ExtremalGaussian{}, 0.5}, {ExtremalGaussian{}, 0.95},
	{NewStudent(0.6), 0.3}, {NewStudent(4), 0}, {NewStudent(4), 0.9}, {NewStudent(MaxDF), 0.98},
}

func value(u float64) Value { return Value{u, math.Exp(-u)} }

func TestDensityDerivatives(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 3))
	// The last case is so dependent that PQ and R underflow.
	for _, c := range append(lawCases, lawCase{NewStudent(MinDF), 0.5}, lawCase{NewStudent(MaxDF), 0.999}, lawCase{HuslerReiss{}, 0.05}) {
		for range 200 {
			x := []float64{8*rng.Float64() - 2, 8*rng.Float64() - 2, c.c}
			d := c.law.Density(value(x[0]), value(x[1]), x[2])
			want := fd.Gradient(nil, func(x []float64) float64 { return c.law.Density(value(x[0]), value(x[1]), x[2]).Log }, x, &fd.Settings{Formula: fd.Central, Step: 1e-7})
			for k, got := range []float64{d.First, d.Second, d.Pair} {
				if !(math.Abs(got-want[k]) < 1e-5*(1+math.Abs(want[k]))) {
					t.Fatalf("%T at %v: derivative %d = %v, want %v", c.law, x, k, got, want[k])
				}
			}
		}
	}
}

// The chance that both values are at most 0 is exp(−θ), by the definition of the extremal coefficient.
func TestDensityIntegratesToTheExtremalCoefficient(t *testing.T) {
	for _, c := range lawCases {
		got := quad.Fixed(func(u float64) float64 {
			return quad.Fixed(func(v float64) float64 { return math.Exp(c.law.Density(value(u), value(v), c.c).Log) }, -4, 0, 120, nil, 0)
		}, -4, 0, 120, nil, 0)
		if want := math.Exp(-c.law.Coefficient(c.c)); math.Abs(got-want) > 1e-8 {
			t.Errorf("%T(%v): %v, want %v", c.law, c.c, got, want)
		}
	}
}

func TestStudentDerivativeInDF(t *testing.T) {
	rng := rand.New(rand.NewPCG(4, 4))
	for _, df := range []float64{MinDF, 1, 5.5, MaxDF} {
		h := 1e-5 * df
		law, up, down := NewStudent(df), NewStudent(df+h), NewStudent(df-h)
		for range 200 {
			a, b, rho := value(8*rng.Float64()-2), value(8*rng.Float64()-2), 1-math.Exp(-8*rng.Float64())
			got, want := law.Density(a, b, rho).DF, (up.Density(a, b, rho).Log-down.Density(a, b, rho).Log)/(2*h)
			if !(math.Abs(got-want) < 1e-6*(1+math.Abs(want))) {
				t.Fatalf("df %v, ρ %v at %v, %v: %v, want %v", df, rho, a.U, b.U, got, want)
			}
		}
	}
}

func TestStudentTailMatchesTheIncompleteBeta(t *testing.T) {
	for _, df := range []float64{MinDF, 1, 5.5, 30, MaxDF} {
		law := NewStudent(df)
		law.tabulate()
		for z := 0.001; z < 1; z += 0.0037 {
			ratio, _ := law.lookUp(z)
			got, want := ratio*math.Exp(law.LogNorm)*math.Pow(1-z*z, (df+1)/2), mathext.RegIncBeta((df+1)/2, 0.5, 1-z*z)/2
			if !(math.Abs(got/want-1) < 1e-11) {
				t.Fatalf("df %v at %v: %v, want %v", df, z, got, want)
			}
		}
	}
}

func TestOneDegreeOfFreedomIsSchlather(t *testing.T) {
	rng, law := rand.New(rand.NewPCG(5, 5)), NewStudent(1)
	for range 1000 {
		a, b, rho := value(15*rng.Float64()-3), value(15*rng.Float64()-3), rng.Float64()
		got, want := law.Density(a, b, rho), ExtremalGaussian{}.Density(a, b, rho)
		if !floats.EqualApprox([]float64{got.Log, got.First, got.Second, got.Pair}, []float64{want.Log, want.First, want.Second, want.Pair}, 1e-9) {
			t.Fatalf("ρ %v at %v, %v: %+v, want %+v", rho, a.U, b.U, got, want)
		}
	}
}

func TestSmithIsLongestAlongItsTilt(t *testing.T) {
	m := Smith{Cov11: 2, Cov12: 1, Cov22: 2} // eigenvalues 3 along the diagonal, and 1 across it
	if got := m.Tilt(); math.Abs(got-math.Pi/4) > 1e-12 {
		t.Errorf("tilt %v", got)
	}
	if along, across := m.Pair(1, 1), m.Pair(1, -1); math.Abs(along-math.Sqrt(2.0/3)) > 1e-12 || math.Abs(across-math.Sqrt2) > 1e-12 {
		t.Errorf("a along %v, across %v", along, across)
	}
}

func BenchmarkWhittleMatern(b *testing.B) {
	rho := whittleMatern.New(0.45)
	for i := 0; b.Loop(); i++ {
		rho(0.05 + float64(i%80)/20)
	}
}

func TestAFamilyThatStatesNoCostCountsAsTwo(t *testing.T) {
	if unstated, smith := (Family{}).Cost(), smithFamily.Cost(); unstated != 2 || smith != 1 {
		t.Errorf("costs %g and %g, want 2 and 1", unstated, smith)
	}
}
