package simulate

import (
	"math"

	"spate/internal/kernel"
)

const (
	// PoolSize is the number of fields that [Gaussian.Fill] draws.
	PoolSize = 3 * kernel.Lanes
	// negligible is the share of the largest variance below which what is left unexplained is dropped.
	negligible = 1e-8
	// indefinite is the share by which a variance may be overspent before rounding cannot be the cause.
	indefinite = 1e-3
)

// Gaussian draws centred Gaussian fields, a pool at a time, as one matrix product.
//
// It factorises the covariance by Cholesky's method with pivoting, and stops when the variance
// left is negligible, so smooth fields and coincident stations cost less instead of failing.
// Pivoting reorders the stations: see [Gaussian.Place].
type Gaussian struct {
	order, place []int            // the station at each place, and the place of each station
	left         []float64        // the variance not yet explained, by place
	panels       [][]kernel.Panel // the factor, by group of rows and then by column
	row          []float64
	factor       [][]kernel.Vec // the factor in single precision, by vector of rows and then by column
	rank         int
	normals      []kernel.Vec
	single       []float32 // the normal values of one field
	pool         []kernel.Vec
	rows         []float32 // the factor by place and then by column, after [Gaussian.transpose]
	width        int       // the length of those rows

	// These serve [Gaussian.fastCholesky], and unpivoted says that it found the factor.
	unpivoted bool
	table     []kernel.Vec // the semivariances, with a row of whole vectors for each place
	halves    []kernel.Vec
	weights   [kernel.Lanes]kernel.Vec
	sum       kernel.Vec
}

// NewGaussian returns a source of fields at n stations. Call [Gaussian.Factorise] before use.
func NewGaussian(n int) *Gaussian {
	return &Gaussian{
		order: make([]int, n), place: make([]int, n), left: make([]float64, n), row: make([]float64, n),
		single:  make([]float32, n),
		panels:  make([][]kernel.Panel, (n+kernel.PanelRows-1)/kernel.PanelRows),
		factor:  make([][]kernel.Vec, kernel.VecsFor(n)),
		normals: kernel.NewVecs(n*PoolSize/kernel.Lanes + 1),
		pool:    kernel.NewVecs(kernel.VecsFor(n) * PoolSize),
	}
}

// Factorise sets the covariance of stations i and j. It returns [ErrParameters] if that is not
// finite, is all zero, or is further from positive semi-definite than rounding explains.
func (g *Gaussian) Factorise(covariance func(i, j int) float64) error {
	largest := 0.0
	for i := range g.order {
		g.order[i], g.left[i] = i, covariance(i, i)
		largest = max(largest, g.left[i])
	}
	if valid := largest > 0 && largest < math.MaxFloat32; !valid {
		return ErrParameters
	}
	for p := range g.panels {
		g.panels[p] = g.panels[p][:0]
	}
	for g.rank = 0; g.rank < len(g.order); g.rank++ {
		if g.pivot(g.rank) <= negligible*largest {
			break
		}
		if !g.addColumn(g.rank, covariance, indefinite*largest) {
			return ErrParameters
		}
	}
	for i, s := range g.order {
		g.place[s] = i
	}
	g.narrow()
	return nil
}

// correlate finds the factor for the correlation (1 − nugget)·rho(distance), and sets c to give rho.
func (g *Gaussian) correlate(c *curve, nugget float64, rho func(distance float64) float64) (semivariogram, error) {
	v := semivariogram{curve: c, offset: 1, slope: nugget - 1, together: 1}
	if valid := nugget >= 0 && nugget <= 1; !valid {
		return v, ErrParameters
	}
	c.set(rho)
	g.unpivoted = g.fastCholesky(v, func(int) float64 { return 0.5 })
	if g.unpivoted {
		return v, nil
	}
	return v, g.Factorise(func(i, j int) float64 {
		if i == j {
			return 1
		}
		return (1 - nugget) * c.between(i, j, 1)
	})
}

// pivot brings the station with the most variance left to place k, copies its row of the factor
// to g.row, and returns that variance.
func (g *Gaussian) pivot(k int) float64 {
	best, most := k, g.left[k]
	for i, v := range g.left[k:] {
		if v > most {
			best, most = k+i, v
		}
	}
	g.order[k], g.order[best] = g.order[best], g.order[k]
	g.left[k], g.left[best] = most, g.left[k]
	a, b := g.panels[k/kernel.PanelRows], g.panels[best/kernel.PanelRows]
	i, j := uint(k)%kernel.PanelRows, uint(best)%kernel.PanelRows
	for c := range k {
		g.row[c] = b[c][j]
		a[c][i], b[c][j] = b[c][j], a[c][i]
	}
	return most
}

// addColumn works out column k, and reports whether every station's variance covered it to within slack.
func (g *Gaussian) addColumn(k int, covariance func(i, j int) float64, slack float64) bool {
	root := math.Sqrt(g.left[k])
	inverse := 1 / root
	for p := k / kernel.PanelRows; p < len(g.panels); p++ {
		g.panels[p] = append(g.panels[p], kernel.Panel{})
		column, base := &g.panels[p][k], p*kernel.PanelRows
		from, to := max(k+1, base), min(len(g.order), base+kernel.PanelRows)
		for i := from; i < to; i++ {
			column[i-base] = covariance(g.order[i], g.order[k])
		}
		kernel.Eliminate(column, g.panels[p][:k], g.row)
		clear(column[:from-base])
		for i := from; i < to; i++ {
			x := column[i-base] * inverse
			left := g.left[i] - x*x
			if covered := left >= 0; !covered {
				if rounding := math.Abs(x)-math.Sqrt(g.left[i]) < slack*inverse; !rounding {
					return false
				}
				x, left = math.Copysign(math.Sqrt(g.left[i]), x), 0
			}
			column[i-base], g.left[i] = x, left
		}
	}
	g.panels[k/kernel.PanelRows][k][k%kernel.PanelRows] = root
	return true
}

// narrow copies the factor to single precision, leaving out the zeros above the diagonal.
func (g *Gaussian) narrow() {
	for v := range g.factor {
		base := v * kernel.Lanes
		columns := min(g.rank, base+kernel.Lanes)
		if cap(g.factor[v]) < columns {
			g.factor[v] = kernel.NewVecs(min(2*g.rank, base+kernel.Lanes))
		}
		g.factor[v] = g.factor[v][:columns]
		for c := range columns {
			from := g.panels[base/kernel.PanelRows][c][base%kernel.PanelRows:][:kernel.Lanes]
			to := &g.factor[v][c]
			for l, x := range from {
				to[l] = float32(x)
			}
		}
	}
}

// transpose copies the factor to g.rows, with zeros to the end of each row's last vector.
func (g *Gaussian) transpose() {
	if g.rows == nil {
		// An odd number of vectors spreads the rows over the sets of the cache.
		vecs := len(g.factor) | 1
		g.rows, g.width = kernel.Floats(kernel.NewVecs(len(g.order)*vecs)), vecs*kernel.Lanes
	}
	for place := range g.order {
		columns, lane := g.factor[place/kernel.Lanes], uint(place)%kernel.Lanes
		row := g.rows[place*g.width:][:kernel.VecsFor(len(columns))*kernel.Lanes]
		clear(row[len(columns):])
		for c := range columns {
			row[c] = columns[c][lane]
		}
	}
}

// Place returns where a station lies in a field: at lane place%Lanes of vector place/Lanes.
func (g *Gaussian) Place(station int) int { return g.place[station] }

// Fill draws [PoolSize] independent fields. Vector v of field f is at v·PoolSize + f in the
// result, which is valid until the next call.
func (g *Gaussian) Fill(rng *kernel.Rand) []kernel.Vec {
	rng.Normals(g.normals[:(g.rank*PoolSize/kernel.Lanes+1)&^1])
	return g.multiply(PoolSize)
}

// put sets the normal values of field f of the pool.
func (g *Gaussian) put(f uint, normals []float32) {
	to := g.normals[int(f/kernel.Lanes)*g.rank:][:g.rank]
	for c, x := range normals[:len(to)] {
		to[c][f%kernel.Lanes] = x
	}
}

// multiply works out the first n fields of the pool from their normal values.
func (g *Gaussian) multiply(n int) []kernel.Vec {
	// A product takes whole groups of fields, so a few alone are quicker one by one.
	if n <= kernel.ProductRows/3 {
		for f := range n {
			for c := range g.rank {
				g.single[c] = g.normals[c][f]
			}
			for v, columns := range g.factor {
				g.pool[v*PoolSize+f] = kernel.Vec{}
				kernel.Dot(&g.pool[v*PoolSize+f], g.single, columns)
			}
		}
		return g.pool
	}
	n = (n + kernel.ProductRows - 1) / kernel.ProductRows * kernel.ProductRows
	for v, columns := range g.factor {
		for f := 0; f < n; f += kernel.Lanes {
			kernel.Product(g.pool[v*PoolSize+f:][:min(kernel.Lanes, n-f)], kernel.Floats(g.normals)[f*g.rank:], kernel.Lanes, columns)
		}
	}
	return g.pool
}
