package regional

import (
	"math"
	"reflect"
	"slices"
	"testing"

	"github.com/paulmach/orb"
	"github.com/paulmach/orb/planar"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distmv"
)

// knownProcess returns a posterior whose draws all have one process at 60 stations, with a sill of 1,
// and the exact distribution of that process at some points.
func knownProcess(processRange, nugget float64, draws int, points []orb.Point) (*Posterior, *distmv.Normal) {
	stations := rivers(5, 60, 1).Points
	all := slices.Concat(stations, points)
	correlation := newTriangle(len(all))
	for i, row := range correlation {
		for j := range row {
			row[j] = math.Exp(-planar.Distance(all[i], all[j]) / processRange)
		}
		row[i] += jitter
	}
	joint, _ := distmv.NewNormal(make([]float64, len(all)), dense(correlation), newRand(1, 0, 0))
	values := joint.Rand(nil)[:len(stations)]
	var known []int
	var process []float32
	for s, x := range values {
		known = append(known, s)
		process = append(process, float32(x))
	}
	exact, _ := joint.ConditionNormal(known, values, nil)
	each := func(x float64) []float64 { return slices.Repeat([]float64{x}, draws) }
	f := Field{
		Intercept: each(0), Sill: each(1), Range: each(processRange), Nugget: each(nugget),
		Process: slices.Repeat([][]float32{process}, draws), Deviates: each(1),
	}
	f.Deviates[0] = 0
	return &Posterior{Points: stations, MedianDistance: 50, Fields: [3]Field{f, f, f}}, exact
}

func TestDeparturesMatchFullKriging(t *testing.T) {
	const nugget = 0.001
	points := append(rivers(6, 20, 1).Points, rivers(5, 60, 1).Points[0])
	for _, processRange := range []float64{0.5, 9, 35, 140, 5000} {
		p, exact := knownProcess(processRange, nugget, 2, points)
		for i, point := range points {
			want := exact.MarginalNormalSingle(i, nil)
			sd := math.Sqrt(want.Variance() + nugget)
			got := p.Departures(point, []int{0, 1})
			near(t, "mean", got[0][LCV], want.Mu, 0.15*sd)
			near(t, "standard deviation", got[1][LCV]-got[0][LCV], sd, 0.03*sd)
			alone := p.Departures(point, []int{1})
			if alone[0] != got[1] {
				t.Error("a draw depends on which others were asked")
			}
		}
	}
}

func TestJointDeparturesMatchFullKriging(t *testing.T) {
	const draws, nugget = 3000, 0.2
	var points []orb.Point
	for i := range 25 {
		points = append(points, orb.Point{80 + 8*float64(i%5), 80 + 8*float64(i/5)})
	}
	points = append(points, points[0])
	p, exact := knownProcess(35, nugget, draws, points)
	var want mat.SymDense
	exact.CovarianceMatrix(&want)
	for _, own := range []bool{false, true} {
		fields, err := p.JointDepartures(t.Context(), points, everyDraw(p), own)
		check(t, err)
		sample := mat.NewDense(3*draws, len(points), nil)
		for row := range 3 * draws {
			for i, departure := range fields[row/3] {
				sample.Set(row, i, departure[row%3])
			}
		}
		var got mat.SymDense
		stat.CovarianceMatrix(&got, sample, nil)
		for i, mean := range exact.Mean(nil) {
			near(t, "mean", stat.Mean(mat.Col(nil, i, sample), nil), mean, 0.1)
			for j := range i + 1 {
				covariance := want.At(i, j)
				if own && i == j {
					covariance += nugget
				}
				near(t, "covariance", got.At(i, j), covariance, 0.05)
			}
		}
		alone, err := p.JointDepartures(t.Context(), points, []int{7}, own)
		check(t, err)
		if !reflect.DeepEqual(alone[0], fields[7]) {
			t.Error("a draw depends on which others were asked")
		}
	}
}

func TestExpNegMatchesExp(t *testing.T) {
	for x := 0.0; x < 40; x += 0.00137 {
		near(t, "exp(−x)", expNeg(x), math.Exp(-x), 1e-12)
	}
}
