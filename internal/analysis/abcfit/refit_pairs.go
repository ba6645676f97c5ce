package abcfit

import (
	"maps"
	"math"
	"slices"

	"spate/internal/chebyshev"
	"spate/internal/extremes/maxstable"
	"spate/internal/extremes/pairwise"
	"spate/internal/kernel"
)

// pairTable gives the value of every pair under a model from those at a few probes. Where the value
// depends on distance alone, and that saves calls, it interpolates within each octave of squared
// distance. Otherwise the probes are the pairs.
type pairTable struct {
	probes []pairwise.Pair
	// blends is nil where the probes are the pairs.
	blends []blend
}

// blend makes a pair's value from the probes that start at first.
type blend struct {
	first   int
	weights [chebyshev.Knots]float64
}

func newPairTable(pairs []pairwise.Pair, like maxstable.Model) *pairTable {
	if _, directional := like.(maxstable.Directional); directional {
		return &pairTable{probes: pairs}
	}
	firsts := map[int]int{}
	for _, pair := range pairs {
		_, octave := math.Frexp(pair.DX*pair.DX + pair.DY*pair.DY)
		firsts[octave] = 0
	}
	if len(pairs) <= chebyshev.Knots*len(firsts) {
		return &pairTable{probes: pairs}
	}
	t := &pairTable{blends: make([]blend, len(pairs))}
	for _, octave := range slices.Sorted(maps.Keys(firsts)) {
		firsts[octave] = len(t.probes)
		for _, x := range chebyshev.Places {
			t.probes = append(t.probes, pairwise.Pair{DX: math.Sqrt(math.Ldexp(1.5+x, octave-1))})
		}
	}
	for k := range chebyshev.Knots {
		var unit [chebyshev.Knots]float64
		unit[k] = 1
		cardinal := chebyshev.Through(unit)
		for i, pair := range pairs {
			fraction, octave := math.Frexp(pair.DX*pair.DX + pair.DY*pair.DY)
			t.blends[i].first, t.blends[i].weights[k] = firsts[octave], cardinal.At(2*fraction-1.5)
		}
	}
	return t
}

// probe sets dst to a model's values at the probes.
func (t *pairTable) probe(dst []float64, m maxstable.Model) {
	for i, p := range t.probes {
		dst[i] = m.Pair(p.DX, p.DY)
	}
}

// values returns the value of each pair given those at the probes. It may use the memory of scratch.
func (t *pairTable) values(scratch, probed []float64) []float64 {
	if t.blends == nil {
		return probed
	}
	for i := range t.blends {
		b := &t.blends[i]
		w, f := &b.weights, (*[chebyshev.Knots]float64)(probed[b.first:])
		var sum float64
		for k := range w {
			sum += w[k] * f[k]
		}
		scratch[i] = sum
	}
	return scratch
}

// gather sets dst to the derivatives by the values at the probes, from a lane's derivatives by each pair's.
func (t *pairTable) gather(dst []float64, byPair []kernel.Vec, lane int) {
	if t.blends == nil {
		for i := range dst {
			dst[i] = float64(byPair[i][lane])
		}
		return
	}
	clear(dst)
	for i := range t.blends {
		b, slope := &t.blends[i], float64(byPair[i][lane])
		sums := (*[chebyshev.Knots]float64)(dst[b.first:])
		for k := range sums {
			sums[k] += b.weights[k] * slope
		}
	}
}
