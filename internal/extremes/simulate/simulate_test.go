package simulate

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/paulmach/orb"
	"github.com/paulmach/orb/planar"
	"gonum.org/v1/gonum/stat/distuv"

	"spate/internal/extremes/block"
	"spate/internal/extremes/block/blocktest"
	"spate/internal/kernel"
)

// process is a model with its parameters: how to simulate it, and its pairs' extremal coefficient.
type process struct {
	name  string
	start func(points []orb.Point, p *block.Pattern) drawer
	theta func(a, b orb.Point) float64
}

type drawer func(rng *kernel.Rand, dst *block.Block, lane int) error

func smith(c11, c12, c22 float64) process {
	return process{fmt.Sprint("smith ", c11, c12, c22), func(points []orb.Point, p *block.Pattern) drawer {
		s := NewSmith(points, p).Clone()
		return func(rng *kernel.Rand, dst *block.Block, lane int) error { return s.Draw(rng, c11, c12, c22, dst, lane) }
	}, func(a, b orb.Point) float64 {
		x, y := a[0]-b[0], a[1]-b[1]
		return 2 * distuv.UnitNormal.CDF(math.Sqrt((c22*x*x-2*c12*x*y+c11*y*y)/(c11*c22-c12*c12))/2)
	}}
}

func poweredExponential(scale, smooth float64) func(float64) float64 {
	return func(h float64) float64 { return math.Exp(-math.Pow(h/scale, smooth)) }
}

func schlather(nugget, scale, smooth float64) process {
	rho := poweredExponential(scale, smooth)
	return process{fmt.Sprint("schlather ", nugget, scale, smooth), func(points []orb.Point, p *block.Pattern) drawer {
		s := NewSchlather(points, p).Clone()
		return func(rng *kernel.Rand, dst *block.Block, lane int) error { return s.Draw(rng, nugget, rho, dst, lane) }
	}, func(a, b orb.Point) float64 { return 1 + math.Sqrt((1-(1-nugget)*rho(planar.Distance(a, b)))/2) }}
}

func brownResnick(scale, smooth float64) process {
	gamma := func(h float64) float64 { return math.Pow(h/scale, smooth) }
	return process{fmt.Sprint("brown-resnick ", scale, smooth), func(points []orb.Point, p *block.Pattern) drawer {
		s := NewExtremal(points, p).Clone()
		return func(rng *kernel.Rand, dst *block.Block, lane int) error { return s.BrownResnick(rng, gamma, dst, lane) }
	}, func(a, b orb.Point) float64 {
		return 2 * distuv.UnitNormal.CDF(math.Sqrt(gamma(planar.Distance(a, b))/2))
	}}
}

func extremalT(df, nugget, scale, smooth float64) process {
	rho := poweredExponential(scale, smooth)
	return process{fmt.Sprint("extremal-t ", df, nugget, scale, smooth), func(points []orb.Point, p *block.Pattern) drawer {
		s := NewExtremal(points, p).Clone()
		return func(rng *kernel.Rand, dst *block.Block, lane int) error {
			return s.ExtremalT(rng, df, nugget, rho, dst, lane)
		}
	}, func(a, b orb.Point) float64 {
		r := (1 - nugget) * rho(planar.Distance(a, b))
		return 2 * distuv.StudentsT{Sigma: 1, Nu: df + 1}.CDF(math.Sqrt((df+1)*(1-r)/(1+r)))
	}}
}

func fill(t testing.TB, draw drawer, p *block.Pattern) *block.Block {
	return fillBlock(t, draw, block.New(p))
}

func fillBlock(t testing.TB, draw drawer, b *block.Block) *block.Block {
	var rng kernel.Rand
	for lane := range kernel.Lanes {
		rng.Seed(1, 0, uint64(lane))
		if err := draw(&rng, b, lane); err != nil {
			t.Fatal(err)
		}
	}
	return b
}

// checkPair uses that θ·exp(−max(u₁, u₂)) is standard exponential; for a station with itself θ is 1,
// which says that its margin is Gumbel. It wants the mean and two shares within 5 standard errors.
func checkPair(t *testing.T, p *block.Pattern, b *block.Block, i, j int, theta float64) {
	var n, sum, low, high float64
	for _, m := range p.Shared(i, j) {
		for l := range kernel.Lanes {
			e := theta * math.Exp(-float64(max(b.Station(i)[m.First][l], b.Station(j)[m.Second][l])))
			n, sum = n+1, sum+e
			if e < 0.05 {
				low++
			} else if e > 3 {
				high++
			}
		}
	}
	pLow, pHigh := -math.Expm1(-0.05), math.Exp(-3)
	for k, z := range []float64{(sum - n) / math.Sqrt(n), (low - n*pLow) / math.Sqrt(n*pLow), (high - n*pHigh) / math.Sqrt(n*pHigh)} {
		if near := math.Abs(z) < 5; !near {
			t.Fatalf("stations %d and %d, θ = %.3f: statistic %d is %.1f standard errors out", i, j, theta, k, z)
		}
	}
}

func TestMarginsAndExtremalCoefficients(t *testing.T) {
	for _, m := range []process{
		smith(325, 70, 181), smith(40, -55, 90), smith(1e-6, 0, 1e-6), smith(1e9, 0, 1e9),
		schlather(0, 31.5, 1), schlather(0.3, 31.5, 1), schlather(0, 60, 2), schlather(0, 1e5, 2), schlather(1, 10, 1),
		brownResnick(25, 0.7), brownResnick(20, 2), brownResnick(0.01, 1.5), brownResnick(1e7, 1),
		extremalT(4, 0, 150, 0.8), extremalT(0.2, 0.2, 30, 1), extremalT(100, 0, 300, 2), extremalT(2, 0, 1e5, 2),
	} {
		for _, size := range [][2]int{{1, 2000}, {2, 2000}, {6, 5000}, {37, 600}, {150, 150}} {
			t.Run(fmt.Sprint(m.name, size), func(t *testing.T) {
				points, p := blocktest.Network(size[0], size[1], 0.2)
				if len(points) > 2 {
					points[4] = points[1]
				}
				b := fill(t, m.start(points, p), p)
				for i := range points {
					for j := i; j < len(points); j++ {
						if i == j {
							checkPair(t, p, b, i, i, 1)
						} else if len(points) < 100 || planar.Distance(points[i], points[j]) < 15 {
							checkPair(t, p, b, i, j, m.theta(points[i], points[j]))
						}
					}
				}
			})
		}
	}
}

// The extremal coefficient of all stations together is the area under the highest of the storm
// profiles centred on them. A strip too narrow for its storms would make it come out larger.
func TestSmithExtremalCoefficientOfAWholeNetwork(t *testing.T) {
	const variance, step = 60, 1.5
	points, p := blocktest.Network(200, 500, 0)
	bound, want := orb.MultiPoint(points).Bound().Pad(40), 0.0
	for x := bound.Left(); x < bound.Right(); x += step {
		for y := bound.Bottom(); y < bound.Top(); y += step {
			nearest := math.Inf(1)
			for _, point := range points {
				nearest = min(nearest, planar.DistanceSquared(point, orb.Point{x, y}))
			}
			want += step * step * math.Exp(-nearest/(2*variance)) / (2 * math.Pi * variance)
		}
	}
	b := fill(t, smith(variance, 0, variance).start(points, p), p)
	top := kernel.Floats(b.Station(0))
	for s := range points {
		for i, u := range kernel.Floats(b.Station(s)) {
			top[i] = max(top[i], u)
		}
	}
	checkPair(t, p, b, 0, 0, want)
}

// Brown–Resnick with smooth = 2 is Smith's model and extremal-t with df = 1 is Schlather's, whose
// simulators work in other ways. The maximum over a network depends on more than pairs.
func TestSpecialCasesAgreeOverAWholeNetwork(t *testing.T) {
	for stations, years := range map[int]int{60: 1500, 200: 400} {
		points, p := blocktest.Network(stations, years, 0)
		checkSpecialCases(t, points, p)
	}
}

func checkSpecialCases(t *testing.T, points []orb.Point, p *block.Pattern) {
	coefficient := func(m process) float64 {
		b := fill(t, m.start(points, p), p)
		for s := range points {
			kernel.Lift(b.Station(0), b.Station(s))
		}
		var sum float64
		for _, u := range kernel.Floats(b.Station(0)) {
			sum += math.Exp(-float64(u))
		}
		return float64(p.Years()*kernel.Lanes) / sum
	}
	for _, c := range [][2]process{{brownResnick(20, 2), smith(200, 0, 200)}, {extremalT(1, 0.1, 30, 1), schlather(0.1, 30, 1)}} {
		if got, want := coefficient(c[0]), coefficient(c[1]); !(math.Abs(got/want-1) < 4*math.Sqrt(2/float64(p.Years()*kernel.Lanes))) {
			t.Errorf("%s: coefficient %v, against %v", c[0].name, got, want)
		}
	}
}

func TestDrawDependsOnlyOnItsSeed(t *testing.T) {
	for _, m := range []process{smith(325, 70, 181), schlather(0.1, 31.5, 1), brownResnick(25, 0.7), extremalT(4, 0.1, 150, 0.8)} {
		points, p := blocktest.Network(130, 9, 0.4)
		used, b := fill(t, m.start(points, p), p), block.New(p)
		var rng kernel.Rand
		draw := m.start(points, p)
		again := func() {
			rng.Seed(1, 0, 13)
			if err := draw(&rng, b, 2); err != nil {
				t.Fatal(err)
			}
		}
		again()
		for i, cell := range b.Cells {
			if cell != (kernel.Vec{2: used.Cells[i][13]}) {
				t.Fatalf("%s, cell %d: got %v, want %g in lane 2 alone", m.name, i, cell, used.Cells[i][13])
			}
		}
		if n := testing.AllocsPerRun(2, again); n > 0 {
			t.Errorf("%s: %g allocations in a draw", m.name, n)
		}
	}
}

func TestAbsurdParametersAreRefused(t *testing.T) {
	nan, inf := math.NaN(), math.Inf(1)
	points, p := blocktest.Network(40, 5, 0)
	for _, m := range []process{
		smith(nan, 0, 1), smith(1, nan, 1), smith(1, 0, nan), smith(1, 1, 1), smith(-1, 0, -1), smith(0, 0, 0),
		smith(inf, 0, 1), smith(1, 0, inf), smith(1e-300, 0, 1e-300),
		schlather(nan, 1, 1), schlather(-0.1, 1, 1), schlather(1.1, 1, 1), schlather(0, nan, 1), schlather(0, -30, 1), schlather(0, 30, 5),
		brownResnick(nan, 1), brownResnick(0, 1), brownResnick(30, 3), brownResnick(1e-9, 2),
		extremalT(nan, 0, 30, 1), extremalT(0.01, 0, 30, 1), extremalT(inf, 0, 30, 1), extremalT(4, 2, 30, 1), extremalT(4, 0, nan, 1), extremalT(4, 0, 30, 5),
	} {
		var rng kernel.Rand
		rng.Seed(1, 0, 0)
		b := block.New(p)
		if err := m.start(points, p)(&rng, b, 0); !errors.Is(err, ErrParameters) {
			t.Errorf("%s: got %v", m.name, err)
		}
		if slices.ContainsFunc(b.Cells, func(v kernel.Vec) bool { return v != kernel.Vec{} }) {
			t.Errorf("%s: the block was changed", m.name)
		}
	}
}

func TestVeryLargeAndVerySparseNetworks(t *testing.T) {
	for _, m := range []process{smith(325, 70, 181), schlather(0, 400, 2)} {
		for stations, gaps := range map[int]float64{5000: 0, 3: 0.8, 2: 1} {
			points, p := blocktest.Network(stations, 3, gaps)
			var rng kernel.Rand
			rng.Seed(1, 0, 0)
			b := block.New(p)
			if err := m.start(points, p)(&rng, b, 0); err != nil {
				t.Fatal(err)
			}
			if slices.ContainsFunc(b.Cells, func(v kernel.Vec) bool { return !(v[0] > floor && v[0] < 25 && v[0] != 0) }) {
				t.Errorf("%s, %d stations: a value is not plausible", m.name, stations)
			}
		}
	}
}

func TestCurveIsAccurate(t *testing.T) {
	points, _ := blocktest.Network(79, 1, 0)
	base := newCurve(points)
	c := base.clone()
	for _, smooth := range []float64{0.1, 0.9, 2} {
		for _, scale := range []float64{1, 30, 1e4} {
			rho := poweredExponential(scale, smooth)
			c.set(rho)
			for i, a := range points {
				for j, b := range points[:i] {
					got, want := c.between(i, j, 1), rho(planar.Distance(a, b))
					if math.Abs(got-want) > 1e-6*(1-want) {
						t.Fatalf("range %g, smooth %g: got %.12g, want %.12g", scale, smooth, got, want)
					}
				}
			}
		}
	}
}

// Interpolation leaves a smooth field's matrix slightly indefinite; the factor must still reproduce it.
func TestFactorReproducesTheCorrelation(t *testing.T) {
	points, p := blocktest.Network(120, 1, 0)
	points[7] = points[3]
	s := NewSchlather(points, p)
	var rng kernel.Rand
	rng.Seed(1, 0, 0)
	g, ways := s.fields, map[bool]int{}
	for scale := 0.5; scale < 1e6; scale *= 1.7 {
		cauchy := func(h float64) float64 { return math.Pow(1+h*h/(scale*scale), -20) }
		for k, rho := range []func(float64) float64{poweredExponential(scale, 1), poweredExponential(scale, 2), cauchy} {
			if err := s.Draw(&rng, 0, rho, block.New(p), 0); err != nil {
				t.Fatalf("function %d, range %g: %v", k, scale, err)
			}
			ways[g.unpivoted]++
			worst := 0.0
			for i := range points {
				for j := range i + 1 {
					a, b, got := g.Place(i), g.Place(j), 0.0
					for c := range min(g.rank, a+1, b+1) {
						got += float64(g.factor[a/kernel.Lanes][c][a%kernel.Lanes]) * float64(g.factor[b/kernel.Lanes][c][b%kernel.Lanes])
					}
					worst = max(worst, math.Abs(got-rho(planar.Distance(points[i], points[j]))))
				}
			}
			if near := worst < 1e-5; !near || g.rank == len(points) {
				t.Errorf("function %d, range %g: rank %d, error %g", k, scale, g.rank, worst)
			}
		}
	}
	if len(ways) != 2 {
		t.Errorf("only one factorisation was tried: %v", ways)
	}
}

// Kolmogorov's statistic is above 2.2 with probability 10⁻⁴.
func TestInverseChiHasItsDistribution(t *testing.T) {
	const n = 100_000
	var rng kernel.Rand
	rng.Seed(1, 0, 0)
	s := newInvChiBuffer()
	for _, df := range []float64{1.2, 1.99, 2, 5.2, 101} {
		s.reset(df)
		levels := make([]float64, n)
		for i := range levels {
			levels[i] = distuv.ChiSquared{K: df}.CDF(math.Pow(float64(s.take(&rng)), -2))
		}
		slices.Sort(levels)
		for i, level := range levels {
			if near := math.Abs(level-float64(i)/n)*math.Sqrt(n) < 2.2; !near {
				t.Fatalf("df %g: %g of the values are below the level %g", df, float64(i)/n, level)
			}
		}
	}
}
