package robust

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"

	"spate/internal/extremes/block"
	"spate/internal/extremes/gev"
	"spate/internal/extremes/pairwise"
	"spate/internal/extremes/surface"
	"spate/internal/kernel"
)

// oneStation returns margins whose coefficients are the location, the log scale and the shape, and
// a record that holds the quantiles of d.
func oneStation(d gev.Dist, years int) (*surface.Margins, []float64) {
	m := &surface.Margins{Years: years}
	for k := range m.Designs {
		m.Designs[k] = surface.Design{Rows: [][]float64{{1}}, Offset: []float64{0}, Log: k == 1}
	}
	record := make([]float64, years)
	for t := range record {
		record[t] = d.Quantile((float64(t) + 0.5) / float64(years))
	}
	return m, record
}

func TestSolveFindsTheLawBehindWildValues(t *testing.T) {
	flat := Prior{mat.NewSymDense(3, nil), mat.NewVecDense(3, nil)}
	for _, rule := range []Rule{Huber, Tsallis} {
		for _, shape := range []float64{-0.3, 0, 0.15, 0.4} {
			m, record := oneStation(gev.Dist{Loc: 50, Scale: 10, Shape: shape}, 2000)
			record = slices.Concat(record, slices.Repeat([]float64{5000, -99}, 40))
			x := Solve(rule, m, [][]float64{record}, []float64{48, math.Log(12), 0.05}, flat)
			if !(math.Abs(x[0]-50) < 0.05 && math.Abs(math.Exp(x[1])-10) < 0.05 && math.Abs(x[2]-shape) < 0.005) {
				t.Errorf("rule %d, shape %g: got %.4f", rule, shape, x)
			}
		}
	}
}

func TestScorerAgreesWithTheEquationsInDoublePrecision(t *testing.T) {
	m, record := oneStation(gev.Dist{Loc: 52, Scale: 13, Shape: 0.2}, 300)
	values, x := [][]float64{record}, []float64{50, math.Log(10), 0.1}
	l := newLayout(Huber, m, values, x)
	want, _ := l.sums()
	b, got := block.New(block.PatternOf(values)), kernel.NewVecs(3)
	for cell, u := range l.u {
		b.Cells[cell][5] = float32(max(block.MinU, min(block.MaxU, u)))
	}
	NewScorer(Huber, m, values, x).Score(b, got, NewScratch())
	for j := range got {
		// The table's rounding is far below the sum's own standard deviation, about √300.
		if !(math.Abs(float64(got[j][5])-want.AtVec(j)) < 0.3) {
			t.Errorf("coefficient %d: got %g, want %g", j, got[j][5], want.AtVec(j))
		}
	}
}

func TestMendLevelsALoneSpikeAndKeepsASharedStorm(t *testing.T) {
	values := [][]float64{{11, 6, 4}, {0.5, 6, -1}, {1, 6, 0}, {2, 6, math.NaN()}}
	p := block.PatternOf(values)
	b := block.New(p)
	b.SetLane(0, values)
	NewImputer(p, []pairwise.Pair{{I: 0, J: 1, DX: 1}, {I: 0, J: 2, DX: 2}, {I: 0, J: 3, DX: 3}}).Impute(b)
	if got, want := b.Lane(0)[0], []float64{1, 5.5, 4}; !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}
