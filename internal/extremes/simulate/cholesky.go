package simulate

import (
	"math"

	"spate/internal/kernel"
)

const (
	// resolved is the least share of the largest variance that a station may have left unexplained
	// in single precision, whose rounding is about a thousandth of that.
	resolved = 1e-3
	// repeated is the share below which what is left at a station on an earlier one's site is rounding.
	repeated = 5e-6
)

// fastCholesky is the quick way to a factor, for fields in which no station is all but determined
// by the others: Cholesky's method without pivoting, in single precision and by blocks.
//
// The covariance of two stations is the sum of their halves of variance less their semivariance. It
// reports whether that served, and then g.table holds each place's semivariances to the later places.
func (g *Gaussian) fastCholesky(v semivariogram, half func(station int) float64) bool {
	n, width := len(g.order), len(g.factor)*kernel.Lanes
	if g.table == nil {
		g.table, g.halves = kernel.NewVecs(width*len(g.factor)), kernel.NewVecs(len(g.factor))
	}
	copy(g.order, v.maximin)
	table, halves, largest := kernel.Floats(g.table), kernel.Floats(g.halves), float32(0)
	for place, s := range g.order {
		g.place[s], halves[place] = place, float32(half(s))
		largest = max(largest, 2*halves[place])
	}
	g.rank = 0
	for b := range g.factor {
		base := b * kernel.Lanes
		for place := base; place < min(n, base+kernel.Lanes); place++ {
			v.row(table[place*width+place+1:], g.order[place], g.order[place+1:])
		}
		if !g.factoriseDiagonal(b, v.distinct, largest) {
			return false
		}
		for below := b + 1; below < len(g.factor); below++ {
			columns := g.negSchur(below, b)
			for c := range columns {
				g.sum = kernel.Vec{}
				kernel.Dot(&g.sum, g.weights[c][:], columns[:c+1])
				columns[c] = g.sum
			}
		}
	}
	for b, columns := range g.factor {
		g.factor[b] = columns[:min(g.rank, len(columns))]
	}
	return true
}

// negSchur sets the block of the factor in a vector of rows and a vector of columns to the negated
// Schur complement, which is what the earlier columns explain less the covariance, and returns it.
func (g *Gaussian) negSchur(rows, columns int) []kernel.Vec {
	base := columns * kernel.Lanes
	if cap(g.factor[rows]) < base+kernel.Lanes {
		grown := kernel.NewVecs(min(2*(base+kernel.Lanes), (rows+1)*kernel.Lanes))
		copy(grown, g.factor[rows])
		g.factor[rows] = grown
	}
	g.factor[rows] = g.factor[rows][:base+kernel.Lanes]
	block := g.factor[rows][base:]
	if base == 0 {
		clear(block)
	} else {
		kernel.Product(block, kernel.Floats(g.factor[columns]), kernel.Lanes, g.factor[rows][:base])
	}
	halves := &g.halves[rows]
	for c, half := range &g.halves[columns] {
		to := &block[c]
		for l, semivariance := range &g.table[(base+c)*len(g.factor)+rows] {
			to[l] += semivariance - (half + halves[l])
		}
	}
	return block
}

// factoriseDiagonal works out block b of the diagonal, and the weights by which a column of a block
// below follows from [Gaussian.negSchur] and the columns before it.
func (g *Gaussian) factoriseDiagonal(b, distinct int, largest float32) bool {
	block, base := g.negSchur(b, b), b*kernel.Lanes
	count := min(kernel.Lanes, len(g.order)-base)
	clear(block[count:])
	for c := range count {
		column, weights := &block[c], &g.weights[c]
		for k := range c {
			weights[k] = block[k][c]
		}
		kernel.Dot(column, weights[:], block[:c])
		var inverse float32
		switch left := -column[c]; {
		case left > resolved*largest:
			inverse, g.rank = float32(1/math.Sqrt(float64(left))), base+c+1
		case base+c >= distinct && max(left, -left) < repeated*largest:
		default:
			return false
		}
		weights[c] = 1
		for l := range column {
			column[l] *= -inverse
			weights[l] *= -inverse
		}
		clear(column[:c])
		clear(weights[c+1:])
	}
	return true
}
