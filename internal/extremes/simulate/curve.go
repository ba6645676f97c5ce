package simulate

import (
	"math"
	"slices"

	"github.com/paulmach/orb"
	"github.com/paulmach/orb/planar"

	"spate/internal/chebyshev"
)

const (
	mantissaBits = 52
	octaves      = 1 << 11 // the exponents that a float64 can have
)

// curve gives a costly function of the distance between stations. Where that saves calls, it
// interpolates, with a polynomial for each octave of squared distance. The error is then relative
// to the function's change within the octave, so 1 − ρ stays accurate for close stations.
type curve struct {
	points   []orb.Point
	occupied []int // the octaves that hold a pair, in order
	direct   bool
	maximin  []int // the stations, each as far as can be from those before it
	distinct int   // the number of them before the first that shares an earlier one's site

	f      func(distance float64) float64
	pieces []chebyshev.Polynomial // by octave, from the first occupied
}

func newCurve(points []orb.Point) curve {
	var holds [octaves]bool
	for i, p := range points {
		for _, q := range points[:i] {
			if d2 := planar.DistanceSquared(p, q); d2 > 0 {
				holds[octave(d2)] = true
			}
		}
	}
	c := curve{points: points}
	c.maximin, c.distinct = maximinOrder(points)
	for o, held := range holds {
		if held {
			c.occupied = append(c.occupied, o)
		}
	}
	c.direct = len(c.occupied) == 0 || len(points)*(len(points)-1)/2 <= chebyshev.Knots*len(c.occupied)
	return c
}

func maximinOrder(points []orb.Point) (order []int, distinct int) {
	order, gaps := sequence(len(points)), slices.Repeat([]float64{math.Inf(1)}, len(points))
	for k := range order {
		best := k
		for i := k; i < len(order) && k > 0; i++ {
			gaps[i] = min(gaps[i], planar.DistanceSquared(points[order[i]], points[order[k-1]]))
			if gaps[i] > gaps[best] {
				best = i
			}
		}
		if gaps[best] == 0 {
			return order, k
		}
		order[k], order[best], gaps[best] = order[best], order[k], gaps[k]
	}
	return order, len(order)
}

func octave(d2 float64) int { return int(math.Float64bits(d2) >> mantissaBits) }

// clone returns a curve with its own table.
func (c *curve) clone() curve {
	d := curve{points: c.points, occupied: c.occupied, direct: c.direct, maximin: c.maximin, distinct: c.distinct}
	if !c.direct {
		d.pieces = make([]chebyshev.Polynomial, c.occupied[len(c.occupied)-1]-c.occupied[0]+1)
	}
	return d
}

// set makes f the function.
func (c *curve) set(f func(distance float64) float64) {
	c.f = f
	if c.direct {
		return
	}
	for _, o := range c.occupied {
		start := math.Float64frombits(uint64(o) << mantissaBits)
		var values [chebyshev.Knots]float64
		for i, x := range chebyshev.Places {
			values[i] = f(math.Sqrt(start * (1.5 + x)))
		}
		c.pieces[o-c.occupied[0]] = chebyshev.Through(values)
	}
}

// between returns the function for stations i and j, or together if they are at one place.
func (c *curve) between(i, j int, together float64) float64 {
	d2 := planar.DistanceSquared(c.points[i], c.points[j])
	if d2 == 0 {
		return together
	}
	if c.direct {
		return c.f(math.Sqrt(d2))
	}
	return c.pieces[octave(d2)-c.occupied[0]].At(withinOctave(d2))
}

// withinOctave returns where d2 lies in its octave, from −½ to ½.
func withinOctave(d2 float64) float64 {
	return math.Float64frombits(math.Float64bits(d2)&(1<<mantissaBits-1)|math.Float64bits(1)) - 1.5
}

// semivariogram is offset + slope·curve, where the curve is together for stations at one site.
type semivariogram struct {
	*curve
	offset, slope, together float64
}

// row sets dst to the semivariances between station i and the others.
func (v semivariogram) row(dst []float32, i int, others []int) {
	dst = dst[:len(others)]
	if v.direct {
		for k, j := range others {
			dst[k] = float32(v.offset + v.slope*v.between(i, j, v.together))
		}
		return
	}
	points, pieces, first, here := v.points, v.pieces, v.occupied[0], v.points[i]
	for k, j := range others {
		f := v.together
		if d2 := planar.DistanceSquared(here, points[j]); d2 > 0 {
			f = pieces[octave(d2)-first].At(withinOctave(d2))
		}
		dst[k] = float32(v.offset + v.slope*f)
	}
}
