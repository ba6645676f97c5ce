package latent

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"
)

// stationByStation returns the standard deviation of c·φ under the adaptive Gibbs sampler of Cooley,
// Davison and Ribatet (section 3.2) with a block for each station, were the log-likelihood quadratic.
// A block is then centred on its conditional maximum, with the sandwich of its own parts of H and J.
func (l *layout) stationByStation(h, j *mat.SymDense, c []float64) float64 {
	edges := []int{0}
	for s := range len(l.Values) + 1 {
		edges = append(edges, l.own(s))
	}
	var inverses, roots []*mat.SymDense
	for b, first := range edges[:len(edges)-1] {
		inverse := spectral(h.SliceSym(first, edges[b+1]), func(c float64) float64 { return 1 / c })
		inverses, roots = append(inverses, inverse), append(roots, spectral(congruent(inverse, j.SliceSym(first, edges[b+1])), positiveRoot))
	}
	rng, phi, rows, draws := rand.New(rand.NewPCG(1, 1)), make([]float64, l.size), squareOf(h), make([]float64, 5000)
	for i := range draws {
		for b, inverse := range inverses {
			own := phi[edges[b]:edges[b+1]]
			slope := make([]float64, len(own))
			for k := range own {
				slope[k] = floats.Dot(rows[edges[b]+k], phi)
			}
			floats.Sub(own, times(inverse, slope))
			floats.Add(own, times(roots[b], normals(rng, len(own))))
		}
		draws[i] = floats.Dot(c, phi)
	}
	return stat.StdDev(draws, nil)
}

// The truth is the scatter of the peak over simulated records. With -v, this prints the table of docs/latent.md.
func TestAdjustedSpreadIsThatOfThePeak(t *testing.T) {
	const stations, records = 20, 100
	n := newNetwork(t, stations, 50, 0)
	l, fit := newLayout(n.Model), n.peak()
	adjustment, err := n.Adjust(t.Context(), fit, func(i int) ([][]float64, error) { return n.gumbel(1000 + i) })
	if err != nil {
		t.Fatal(err)
	}
	h, v := square(fit.H).symmetric(), square(adjustment.V).symmetric()
	plain, j := spectral(h, func(c float64) float64 { return 1 / c }), newSquare(l.size)
	p := l.newPoint()
	p.move(fit.Phi)
	p.addVariability(j, 1)
	var peaks [][]float64
	for i := range records {
		n.Values = n.data(1 + i)
		peaks = append(peaks, n.peak().Phi)
	}
	for f, name := range []string{"location", "log scale"} {
		mean, estimates := make([]float64, l.size), make([]float64, records)
		for s := range stations {
			mean[l.own(s)+f] = 1.0 / stations
		}
		for i, phi := range peaks {
			estimates[i] = floats.Dot(mean, phi)
		}
		truth, variance := stat.StdDev(estimates, nil), floats.Dot(mean, times(plain, mean))
		joint := math.Sqrt(variance+floats.Dot(mean, times(v, mean))) / truth
		blocks := l.stationByStation(h, j.symmetric(), mean) / truth
		t.Logf("mean %s, over its true spread: unadjusted %.2f, station by station %.2f, joint %.2f", name, math.Sqrt(variance)/truth, blocks, joint)
		// The true spread has a relative error of 7%, and the one record's scale one of 11%.
		if !(math.Abs(math.Log(joint)) < 3*math.Hypot(0.07, 0.11)) {
			t.Errorf("the adjusted spread of the mean %s is %.2f of the true one", name, joint)
		}
	}
}

func TestACommonErrorIsSeenAsOneShiftAndItsPatternIsPutBack(t *testing.T) {
	const stations = 6
	l := newLayout(newNetwork(t, stations, 10, 0).Model)
	// The only error is that of wet years, which raise each location by its station's scale.
	e := make([]float64, l.size)
	for s := range stations {
		e[l.own(s)] = 1 + float64(s)/4
	}
	v := mat.NewSymDense(l.size, nil)
	v.SymRankOne(v, 1, mat.NewVecDense(l.size, e))
	a := l.splitCommonErrors(v)
	shift := math.Sqrt(a.V[l.own(0)][l.own(0)])
	seen := make([]float64, l.size)
	for s := range stations {
		if seen[l.own(s)] = a.V[l.own(0)][l.own(s)] / shift; !(math.Abs(seen[l.own(s)]-shift) < 1e-6) {
			t.Errorf("station %d is shifted by %g, and the first by %g", s, seen[l.own(s)], shift)
		}
	}
	for i, row := range a.Pattern {
		if got := seen[i] + floats.Dot(row, seen); !(math.Abs(got-e[i]) < 1e-6) {
			t.Errorf("coordinate %d has the error %g, want %g", i, got, e[i])
		}
	}
}
