package simulate

import (
	"math"

	"spate/internal/kernel"
)

// neighbours is the most stations at which a storm is tried before it is drawn in full.
const neighbours = kernel.BlendRows - 1

// profile is a storm whose height is height − drift·g + scale·D, in the terms of [Extremal].
type profile struct{ height, drift, scale float32 }

// triangle is a lower triangular matrix.
type triangle [neighbours][neighbours]float32

func (t *triangle) times(x *[neighbours]float32) (y0, y1, y2, y3, y4, y5 float32) {
	x0, x1, x2, x3, x4, x5 := x[0], x[1], x[2], x[3], x[4], x[5]
	return t[0][0] * x0,
		t[1][0]*x0 + t[1][1]*x1,
		t[2][0]*x0 + t[2][1]*x1 + t[2][2]*x2,
		t[3][0]*x0 + t[3][1]*x1 + (t[3][2]*x2 + t[3][3]*x3),
		t[4][0]*x0 + t[4][1]*x1 + (t[4][2]*x2 + t[4][3]*x3 + t[4][4]*x4),
		t[5][0]*x0 + t[5][1]*x1 + t[5][2]*x2 + (t[5][3]*x3 + t[5][4]*x4 + t[5][5]*x5)
}

// neighbourhood is the earlier stations nearest to one station. A storm is drawn at these first,
// and if it passes there, a whole field is kriged to agree with it.
type neighbourhood struct {
	// perSill is 1 for a field of unit variance, and 0 for one with stationary increments. The
	// covariance of D is gᵢ + gⱼ − gᵢⱼ − perSill·gᵢgⱼ.
	perSill float32
	places  [neighbours]int
	g       [neighbours]float32
	factor  triangle // the Cholesky factor of that covariance
	inverse triangle
	starts  [kernel.BlendRows]int32 // where the neighbours' rows start in the table, and then the station's own
}

// find chooses the neighbours of a place from a table of semivariances, of which widest is the greatest.
func (n *neighbourhood) find(table []float32, width, own int, widest float32, unitVariance bool) {
	*n = neighbourhood{}
	// The station has no limit yet, so it can stand in for the neighbours that it lacks.
	for j := range n.places {
		n.places[j] = own
	}
	// A station that the others all but determine is passed over, for kriging on it would magnify rounding.
	least := max(1e-4*widest, leastVariance)
	if unitVariance {
		n.perSill = 1
		least = max(least, 1e-5)
	}
	n.starts[neighbours] = int32(own * width / kernel.Lanes)
	row := table[own*width:][:own]
	count := 0
	var buffer [neighbours + 1]int
	for _, place := range nearest(row, buffer[:0]) {
		j, g := count, row[place]
		factor, left := &n.factor[j], g*(2-n.perSill*g)
		for i := range j {
			c := g + n.g[i] - table[place*width+n.places[i]] - n.perSill*g*n.g[i]
			for l := range i {
				c -= factor[l] * n.factor[i][l]
			}
			factor[i] = c * n.inverse[i][i]
			left -= factor[i] * factor[i]
		}
		if left > least {
			factor[j] = float32(math.Sqrt(float64(left)))
			n.places[j], n.g[j], n.inverse[j][j], n.starts[j] = place, g, 1/factor[j], int32(place*width/kernel.Lanes)
			for i := range j {
				var sum float32
				for l := i; l < j; l++ {
					sum -= factor[l] * n.inverse[l][i]
				}
				n.inverse[j][i] = sum * n.inverse[j][j]
			}
			count++
		} else {
			clear(factor[:])
		}
	}
}

// nearest appends to the empty best the places of the few least values, in order.
func nearest(row []float32, best []int) []int {
	for place, g := range row {
		i := len(best)
		if i == neighbours && g >= row[best[i-1]] {
			continue
		}
		best = append(best, place)
		for ; i > 0 && g < row[best[i-1]]; i-- {
			best[i] = best[i-1]
		}
		best[i] = place
		best = best[:min(len(best), neighbours)]
	}
	return best
}

// exceeded reports whether the storm that these normal values make is above limit at a neighbour.
func (n *neighbourhood) exceeded(p profile, normals *[neighbours]float32, limit []float32) bool {
	room := func(j int, d float32) uint32 {
		return math.Float32bits(limit[n.places[j]] - (p.height - p.drift*n.g[j] + p.scale*d))
	}
	d0, d1, d2, d3, d4, d5 := n.factor.times(normals)
	signs := room(0, d0) | room(1, d1) | room(2, d2) | room(3, d3) | room(4, d4) | room(5, d5)
	return signs>>31 != 0
}

// extend sets blend to make the whole of that storm from rows of the table and a fresh field, whose
// values are given at the neighbours and, last, at the station.
func (n *neighbourhood) extend(blend *kernel.Blend, p profile, normals *[neighbours]float32, field *[kernel.ProductRows]float32) {
	own := field[len(field)-1]
	*blend = kernel.Blend{Starts: n.starts}
	// The field has normal values of its own at the neighbours, which give way to the storm's.
	var x [neighbours]float32
	for j := range x {
		x[j] = field[j] - own + n.perSill*n.g[j]*own
	}
	x[0], x[1], x[2], x[3], x[4], x[5] = n.inverse.times(&x)
	constant, slope := -own, n.perSill*own
	for j := range x {
		x[j] = normals[j] - x[j]
	}
	for j := range x {
		v := &n.inverse
		weight := v[0][j]*x[0] + v[1][j]*x[1] + v[2][j]*x[2] + (v[3][j]*x[3] + v[4][j]*x[4] + v[5][j]*x[5])
		constant += weight * n.g[j]
		slope += weight * (1 - n.perSill*n.g[j])
		blend.Weights[j] = -p.scale * weight
	}
	blend.Constant, blend.Scale, blend.Weights[neighbours] = p.height+p.scale*constant, p.scale, p.scale*slope-p.drift
}
