package block

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"spate/internal/kernel"
)

// Design is the response surface of one GEV parameter.
type Design struct {
	// X has a column for each coefficient and a row for each station or, if ByYear, for each
	// station s and year t at s·years + t.
	X      *mat.Dense
	ByYear bool
	// Log says that the surface gives the logarithm of the parameter.
	Log bool
	// Negated says that the surface gives the parameter with its sign changed.
	Negated bool
}

// chunk is the number of cells worked on at once, few enough to stay in the first-level cache.
const chunk = 16 * kernel.ProductRows

// surface is a design laid out by cell.
type surface struct {
	x         []float32 // column after column, each padded to whole chunks
	reference []float64
	log       bool
}

// Margins moves data sets from their own GEV margins to the reference margins, and scores the
// surfaces' coefficients there.
type Margins struct {
	surfaces [3]surface // location, scale, shape
	stride   int        // the length of a column
	cells    []kernel.Reference
	ones     []float32

	shift [3][]kernel.Vec // each lane's coefficients less the reference's
	work  [3][]kernel.Vec
	e     []kernel.Vec
}

// NewMargins returns the margins whose reference has the given coefficients. Every lane starts at
// the reference. It is an error for the reference scale not to be positive in an observed cell.
func NewMargins(p *Pattern, loc, scale, shape Design, refLoc, refScale, refShape []float64) (*Margins, error) {
	m := &Margins{
		stride: (p.Cells() + chunk - 1) / chunk * chunk,
		cells:  make([]kernel.Reference, p.Cells()),
		ones:   slices.Repeat([]float32{1}, p.Cells()),
	}
	designs := [3]Design{loc, scale, shape}
	for k, reference := range [3][]float64{refLoc, refScale, refShape} {
		want := p.Stations()
		if designs[k].ByYear {
			want *= p.years
		}
		if rows, columns := designs[k].X.Dims(); rows != want || columns != len(reference) {
			return nil, fmt.Errorf("block: a design is %d by %d, not %d by %d", rows, columns, want, len(reference))
		}
		m.surfaces[k] = surface{make([]float32, m.stride*len(reference)), slices.Clone(reference), designs[k].Log}
	}
	for s := range p.Stations() {
		for cell := p.start[s]; cell < p.start[s+1]; cell++ {
			var value, slope [3]float64
			for k, d := range designs {
				row := s
				if d.ByYear {
					row = s*p.years + int(p.year[cell])
				}
				value[k], slope[k] = m.surfaces[k].set(cell, m.stride, d.X.RawRowView(row))
				if d.Negated {
					value[k], slope[k] = -value[k], -slope[k]
				}
			}
			sum := value[0] + value[1] + value[2]
			if value[1] <= 0 || math.IsNaN(sum) || math.IsInf(sum, 0) {
				return nil, errors.New("block: the reference margins are not a GEV at every station")
			}
			m.cells[cell] = kernel.Reference{
				Shape:      float32(value[2]),
				LocGain:    float32(slope[0] / value[1]),
				ScaleGain:  float32(slope[1] / value[1]),
				ShapeSlope: float32(slope[2]),
			}
		}
	}
	return m.Clone(), nil
}

// set records a cell's covariates, and returns its reference parameter and the slope of the link there.
func (s *surface) set(cell, stride int, covariates []float64) (value, slope float64) {
	for j, x := range covariates {
		s.x[j*stride+cell] = float32(x)
	}
	value = floats.Dot(covariates, s.reference)
	if s.log {
		return math.Exp(value), math.Exp(value)
	}
	return value, 1
}

// Clone returns margins for another goroutine, with every lane at the reference.
func (m *Margins) Clone() *Margins {
	c := &Margins{surfaces: m.surfaces, stride: m.stride, cells: m.cells, ones: m.ones, e: kernel.NewVecs(chunk)}
	for k, s := range c.surfaces {
		c.shift[k], c.work[k] = kernel.NewVecs(len(s.reference)), kernel.NewVecs(chunk)
	}
	return c
}

// Len returns the number of coefficients in the three surfaces.
func (m *Margins) Len() int { return len(m.shift[0]) + len(m.shift[1]) + len(m.shift[2]) }

// SetLane sets a lane's true coefficients. The caller sees to it that they give a positive scale.
func (m *Margins) SetLane(lane int, loc, scale, shape []float64) {
	for k, coefficients := range [3][]float64{loc, scale, shape} {
		for j, reference := range m.surfaces[k].reference {
			m.shift[k][j][lane] = float32(coefficients[j] - reference)
		}
	}
}

// Transform takes standard Gumbel values to each lane's GEV, and from there to the Gumbel scale of
// the reference, within [MinU, MaxU]. It works with differences from the reference, so a location
// far above the scale costs no precision.
func (m *Margins) Transform(b *Block) {
	for from := 0; from < len(m.cells); from += chunk {
		m.predict(from)
		u := b.Cells[from:min(from+chunk, len(m.cells))]
		kernel.Transform(u, m.work[0], m.work[1], m.work[2], m.cells[from:])
	}
}

// predict sets the work vectors to how far each lane's parameters lie from the reference, in units
// of the links' slopes, for the chunk that starts at a cell.
func (m *Margins) predict(from int) {
	for k, s := range m.surfaces {
		kernel.Product(m.work[k], s.x[from:], m.stride, m.shift[k])
		if s.log {
			kernel.Expm1(m.work[k], m.work[k])
		}
	}
}

// Gradient sets the first [Margins.Len] vectors of dst to the pairwise score of the location, scale
// and shape coefficients, in that order, given the gradient that [Scorer.Score] found for b.
func (m *Margins) Gradient(b *Block, du Gradient, dst []kernel.Vec) {
	clear(dst[:m.Len()])
	for from := 0; from < len(m.cells); from += chunk {
		u := b.Cells[from:min(from+chunk, len(m.cells))]
		kernel.Chain(m.work[0], m.work[1], m.work[2], u, du.cells[from:], m.cells[from:], du.counts[from:], 0)
		m.project(from, len(u), dst)
	}
}

// Independence is [Margins.Gradient] for the likelihood that takes all values to be independent.
func (m *Margins) Independence(b *Block, dst []kernel.Vec) {
	clear(dst[:m.Len()])
	for from := 0; from < len(m.cells); from += chunk {
		u := b.Cells[from:min(from+chunk, len(m.cells))]
		// The Gumbel log density −u − exp(−u) has the derivative exp(−u) − 1.
		kernel.ExpNeg(m.e[:len(u)], u)
		kernel.Chain(m.work[0], m.work[1], m.work[2], u, m.e, m.cells[from:], m.ones, 1)
		m.project(from, len(u), dst)
	}
}

// project adds to dst the scores of n cells' linear predictors, times their covariates.
func (m *Margins) project(from, n int, dst []kernel.Vec) {
	for k, s := range m.surfaces {
		for j := range s.reference {
			kernel.Dot(&dst[j], s.x[j*m.stride+from:], m.work[k][:n])
		}
		dst = dst[len(s.reference):]
	}
}
