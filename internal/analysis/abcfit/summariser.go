package abcfit

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"spate/internal/analysis/model"
	"spate/internal/analysis/plan"
	"spate/internal/extremes/block"
	"spate/internal/extremes/extcoef"
	"spate/internal/extremes/surface"
	"spate/internal/kernel"
)

// summary reduces a block of data sets to their summaries: as a rule, first those of the dependence
// and then those of the margins. It belongs to one goroutine, and no lane may affect another.
type summary interface {
	// clone returns the same summary for another goroutine.
	clone() summary
	// summarise takes a block on the Gumbel scale of the reference margins, which it may overwrite.
	summarise(b *block.Block)
	// lane returns the summaries of one data set of the last block, or nil if any is not finite.
	lane(lane int) []float64
}

// selective is a summary that saves work if it is told which lanes hold a data set.
type selective interface {
	only(lanes [kernel.Lanes]bool)
}

// statisticInput is all that a summary is made from.
type statisticInput struct {
	plan    *plan.Plan
	model   *model.Model
	config  engineConfig
	pattern *block.Pattern
	form    block.Form
	// dependence is the anchor's, and u the data on the Gumbel scale of the reference margins.
	dependence []float64
	margins    referenceMargins
	u          [][]float64
}

func (in statisticInput) summariser(s summary) *summariser {
	return &summariser{summary: s, margins: in.margins.Margins, ranked: in.plan.Ranked()}
}

// summariser is a summary, and the way from simulated fields to its input.
type summariser struct {
	summary
	// margins is nil where there are no coefficients to estimate.
	margins *block.Margins
	// ranked is true where only the ranks count, so that values need no bounds.
	ranked bool
}

func (s *summariser) clone() *summariser {
	c := &summariser{summary: s.summary.clone(), ranked: s.ranked}
	if s.margins != nil {
		c.margins = s.margins.Clone()
	}
	return c
}

// observed returns the summaries of the real data u, by the same arithmetic as the simulated ones.
func (s *summariser) observed(p *block.Pattern, u [][]float64) []float64 {
	c := s.summary.clone()
	c.summarise(filledBlock(p, u))
	return c.lane(0)
}

// filledBlock returns a block that has the data u in every lane.
func filledBlock(p *block.Pattern, u [][]float64) *block.Block {
	b := block.New(p)
	for lane := range kernel.Lanes {
		b.SetLane(lane, u)
	}
	return b
}

// laneOf returns one lane of some vectors, or nil if any value is not finite.
func laneOf(vectors []kernel.Vec, lane int) []float64 {
	values := make([]float64, len(vectors))
	for k := range values {
		if values[k] = float64(vectors[k][lane]); !(math.Abs(values[k]) <= math.MaxFloat32) {
			return nil
		}
	}
	return values
}

// referenceMargins is the vector form of the margins at some coordinates. Its zero value stands
// for margins that have no coefficients.
type referenceMargins struct {
	*block.Margins
	// free lists the scores that belong to a coordinate rather than to an offset.
	free   []int
	scores []kernel.Vec
}

func newReferenceMargins(p *block.Pattern, m *surface.Margins, x []float64) (r referenceMargins, err error) {
	if len(x) == 0 {
		return r, nil
	}
	var designs [3]block.Design
	first := 0
	for k, d := range m.Designs {
		// The offset rides as a last column, whose coefficient is always 1.
		designs[k] = block.Design{X: mat.NewDense(len(d.Rows), d.Len()+1, nil), ByYear: d.ByYear, Log: d.Log, Negated: d.Negated}
		for i, row := range d.Rows {
			designs[k].X.SetRow(i, append(slices.Clip(row), d.Offset[i]))
		}
		for j := range d.Len() {
			r.free = append(r.free, first+j)
		}
		first += d.Len() + 1
	}
	c := withOffsets(m, x)
	r.Margins, err = block.NewMargins(p, designs[0], designs[1], designs[2], c[0], c[1], c[2])
	return r, err
}

func (r referenceMargins) clone() referenceMargins {
	if r.Margins != nil {
		r.Margins, r.scores = r.Clone(), kernel.NewVecs(r.Len())
	}
	return r
}

// collect copies the coordinates' scores to dst.
func (r referenceMargins) collect(dst []kernel.Vec) {
	for k, j := range r.free {
		dst[k] = r.scores[j]
	}
}

func withOffsets(m *surface.Margins, x []float64) [3][]float64 {
	parts := m.Split(x)
	for k, part := range parts {
		parts[k] = append(slices.Clip(part), 1)
	}
	return parts
}

// gumbelScores returns, for each station, the Gumbel quantile of each of its ranks, ascending.
//
// The station's own fitted values would not do in their place. Those of dependent stations resemble
// each other, so they suit the observed ranks better than any simulated ones, and the dependence
// comes out too strong.
func gumbelScores(values [][]float64) [][]float64 {
	table := extcoef.RankTable(values)
	for _, scores := range table {
		for i, e := range scores {
			scores[i] = -math.Log(e)
		}
	}
	return table
}
