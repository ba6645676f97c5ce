package abcfit

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"spate/internal/analysis/model"
	"spate/internal/extremes/block"
	"spate/internal/extremes/maxstable"
	"spate/internal/kernel"
)

// laneScore is the gradient of the pairwise log-likelihood of each data set of a block, at
// coordinates of its own. It belongs to one goroutine.
type laneScore struct {
	model   *model.Model
	pattern *block.Pattern
	table   *pairTable
	scorer  *block.LaneScorer
	margins referenceMargins

	restated *block.Block
	// probed has each lane's values at the table's probes, and df its degrees of freedom.
	probed                      [kernel.Lanes][]float64
	df                          [kernel.Lanes]float64
	values, byProbe, near, next []float64
}

func newLaneScore(m *model.Model, pattern *block.Pattern, form block.Form, margins referenceMargins, like maxstable.Model) (*laneScore, error) {
	pairs := make([]block.Pair, len(m.Likelihood.Pairs))
	for i, pair := range m.Likelihood.Pairs {
		pairs[i] = block.Pair{First: pair.I, Second: pair.J}
	}
	scorer, err := block.NewLaneScorer(pattern, form, pairs)
	return &laneScore{model: m, pattern: pattern, table: newPairTable(m.Likelihood.Pairs, like), scorer: scorer, margins: margins}, err
}

func (s *laneScore) clone() *laneScore {
	probes := len(s.table.probes)
	c := &laneScore{
		model: s.model, pattern: s.pattern, table: s.table, scorer: s.scorer.Clone(), margins: s.margins.clone(), restated: block.New(s.pattern),
		values: make([]float64, len(s.table.blends)), byProbe: make([]float64, probes), near: make([]float64, probes),
	}
	for lane := range c.probed {
		c.probed[lane] = make([]float64, probes)
	}
	return c
}

// perLane holds a vector for each lane, or nil for a lane that is not in use.
type perLane [kernel.Lanes][]float64

// at returns the gradient of each lane that has coordinates, or nil where there is no model or no
// finite gradient. The block is on the Gumbel scale of the reference margins, and does not change.
func (s *laneScore) at(b *block.Block, xs perLane) (gradients perLane) {
	for lane, x := range xs {
		if x != nil && !s.set(lane, x) {
			xs[lane] = nil
		}
	}
	if s.margins.Margins != nil {
		s.margins.Restate(s.restated, b)
		b = s.restated
	}
	byPair, byDF, byCell := s.scorer.Score(b)
	if s.margins.Margins != nil {
		s.margins.GradientLanes(b, byCell, s.margins.scores)
	}
	for lane, x := range xs {
		if x == nil {
			continue
		}
		gradient := make([]float64, len(x))
		dependence, _ := s.model.Split(x)
		s.table.gather(s.byProbe, byPair, lane)
		for k := range dependence {
			gradient[k] = s.slope(lane, dependence, k, float64(byDF[lane]))
		}
		for k, j := range s.margins.free {
			gradient[len(dependence)+k] = float64(s.margins.scores[j][lane])
		}
		if math.Abs(floats.Sum(gradient)) <= math.MaxFloat64 {
			gradients[lane] = gradient
		}
	}
	return gradients
}

// set moves a lane to x, and reports whether there is a model there.
func (s *laneScore) set(lane int, x []float64) bool {
	dependence, coefficients := s.model.Split(x)
	model := s.model.Dependence.Model(dependence)
	if model == nil || !s.model.Margins.Valid(coefficients) {
		return false
	}
	s.table.probe(s.probed[lane], model)
	s.df[lane] = maxstable.DF(model)
	s.scorer.SetLane(lane, model.Law(), s.table.values(s.values, s.probed[lane]))
	if s.margins.Margins != nil {
		c := withOffsets(&s.model.Margins.Margins, coefficients)
		s.margins.SetLane(lane, c[0], c[1], c[2])
	}
	return true
}

// slope returns a lane's derivative by dependence coordinate k, from byProbe and that by the degrees
// of freedom. A forward difference of the values is as accurate as single precision needs.
func (s *laneScore) slope(lane int, dependence []float64, k int, byDF float64) float64 {
	const h = 1e-5
	d := s.model.Dependence
	s.next = append(s.next[:0], dependence...)
	s.next[k] += h
	model := d.Model(s.next)
	switch {
	case model == nil:
		return math.NaN()
	case k == d.Position(maxstable.DegreesOfFreedom):
		return byDF * (maxstable.DF(model) - s.df[lane]) / h
	}
	s.table.probe(s.near, model)
	floats.Sub(s.near, s.probed[lane])
	return floats.Dot(s.near, s.byProbe) / h
}
