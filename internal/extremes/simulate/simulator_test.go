package simulate

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/paulmach/orb"
	"github.com/paulmach/orb/planar"
	"gonum.org/v1/gonum/stat/distuv"

	"spate/internal/extremes/block"
	"spate/internal/extremes/block/blocktest"
	"spate/internal/extremes/maxstable"
	"spate/internal/kernel"
)

// geometricGaussian has the storms exp(σW − σ²/2), for a standard field W of exponential correlation.
type geometricGaussian struct{ variance, scale float64 }

func (m geometricGaussian) Semivariogram(h float64) float64 {
	return -m.variance * math.Expm1(-h/m.scale)
}

func (m geometricGaussian) Pair(dx, dy float64) float64 {
	return math.Sqrt(2 * m.Semivariogram(math.Hypot(dx, dy)))
}

func (geometricGaussian) Law() maxstable.Law { return maxstable.HuslerReiss{} }

// cubedGaussian has the storms W₊³, with a nugget and a correlation that package maxstable lacks.
type cubedGaussian struct{}

func (cubedGaussian) Power() float64 { return 3 }

func (cubedGaussian) GaussianField() (float64, func(float64) float64) {
	return 0.1, func(h float64) float64 { return 1 / (1 + h/40) }
}

func (cubedGaussian) Pair(dx, dy float64) float64 { return 0.9 / (1 + math.Hypot(dx, dy)/40) }

func (cubedGaussian) Law() maxstable.Law { return maxstable.NewStudent(3) }

// newModels are known to this package only through their interfaces. Each comes with the closed
// form of its extremal coefficient at a distance h.
var newModels = []struct {
	model maxstable.Model
	theta func(h float64) float64
}{
	{geometricGaussian{variance: 3, scale: 40}, func(h float64) float64 {
		return 2 * distuv.UnitNormal.CDF(math.Sqrt(3*(1-math.Exp(-h/40))/2))
	}},
	{cubedGaussian{}, func(h float64) float64 {
		rho := 0.9 / (1 + h/40)
		return 2 * distuv.StudentsT{Sigma: 1, Nu: 4}.CDF(math.Sqrt(4*(1-rho)/(1+rho)))
	}},
}

func TestForSimulatesANewModel(t *testing.T) {
	for _, c := range newModels {
		t.Run(fmt.Sprintf("%T", c.model), func(t *testing.T) {
			points, p := blocktest.Network(12, 2000, 0.2)
			newSimulator, _, err := For(c.model, points, p)
			if err != nil {
				t.Fatal(err)
			}
			draw := newSimulator()
			b := fill(t, func(rng *kernel.Rand, dst *block.Block, lane int) error { return draw(rng, c.model, dst, lane) }, p)
			for i := range points {
				checkPair(t, p, b, i, i, 1)
				for j := range i {
					checkPair(t, p, b, i, j, c.theta(planar.Distance(points[i], points[j])))
				}
			}
		})
	}
}

// For a storm Y of height 1 at one point, the extremal coefficient with another is 2 − E min(1, Y).
func TestStormsOfANewModel(t *testing.T) {
	const n = 40_000
	points, _ := blocktest.Network(12, 1, 0)
	for _, c := range newModels {
		storms := NewStorms(points)
		if err := storms.Set(c.model, rand.New(rand.NewPCG(1, 2))); err != nil {
			t.Fatal(err)
		}
		const from = 3
		shared := make([]float64, len(points))
		for range n {
			for i, y := range storms.From(from) {
				shared[i] += min(1, float64(y)) / n
			}
		}
		for i := range points {
			if i == from {
				continue
			}
			// A value between 0 and 1 has a standard deviation of at most ½, so this is 4 standard errors.
			got, want := 2-shared[i], c.theta(planar.Distance(points[i], points[from]))
			if !(math.Abs(got-want) < 2/math.Sqrt(n)) {
				t.Errorf("%T, point %d: coefficient %.3f, want %.3f", c.model, i, got, want)
			}
		}
	}
}

// pairsOnly says nothing of its storms, and tilted has a direction that its semivariogram cannot carry.
type (
	pairsOnly struct{ maxstable.Model }
	tilted    struct{ geometricGaussian }
)

func (tilted) Tilt() float64 { return 1 }

func TestModelsWithoutASimulatorAreRefused(t *testing.T) {
	points, p := blocktest.Network(3, 1, 0)
	known := geometricGaussian{variance: 3, scale: 40}
	for _, m := range []maxstable.Model{pairsOnly{known}, tilted{known}} {
		if _, _, err := For(m, points, p); err == nil {
			t.Errorf("For accepts %T", m)
		}
		if err := NewStorms(points).Set(m, rand.New(rand.NewPCG(1, 2))); err == nil {
			t.Errorf("Storms accepts %T", m)
		}
	}
}

// A family added to the table is held to its own extremal coefficient here, with no test of its own.
func TestEveryFamilySimulatesItsOwnCoefficient(t *testing.T) {
	typical := map[maxstable.Kind]float64{
		maxstable.Length: 30, maxstable.Variance: 300, maxstable.Covariance: 70,
		maxstable.Smoothness: 1, maxstable.Nugget: 0.1, maxstable.DegreesOfFreedom: 3,
	}
	points := []orb.Point{{0, 0}, {10, 5}, {-20, 30}}
	for _, family := range maxstable.Offered {
		t.Run(family.Name, func(t *testing.T) {
			var theta []float64
			for _, p := range family.Parameters(maxstable.Correlations[0]) {
				theta = append(theta, typical[p.Kind])
			}
			m := family.New(maxstable.Correlations[0], theta)
			if err := NewStorms(points).Set(m, rand.New(rand.NewPCG(1, 2))); err != nil {
				t.Error(err)
			}
			const years = 20_000
			u, err := Fields(m, points, years, 1)
			if err != nil {
				t.Fatal(err)
			}
			for i := 1; i < len(points); i++ {
				var sum float64
				for year := range years {
					sum += math.Exp(-max(u[0][year], u[i][year]))
				}
				got, want := years/sum, maxstable.Coefficient(m, points[i][0], points[i][1])
				if !(math.Abs(got/want-1) < 4/math.Sqrt(years)) {
					t.Errorf("point %d: coefficient %.3f, want %.3f", i, got, want)
				}
			}
		})
	}
}
