package block

import (
	"errors"

	"spate/internal/extremes/maxstable"
	"spate/internal/kernel"
)

// Restate sets dst to the values of b, which are on the Gumbel scale of the reference, on the
// Gumbel scale of each lane's own margins, within [MinU, MaxU].
func (m *Margins) Restate(dst, b *Block) {
	for from := 0; from < len(m.cells); from += chunk {
		m.predict(from)
		u := b.Cells[from:min(from+chunk, len(m.cells))]
		kernel.Restate(dst.Cells[from:], u, m.work[0], m.work[1], m.work[2], m.cells[from:])
	}
}

// GradientLanes is [Margins.Gradient] at each lane's own coefficients, for a block from [Margins.Restate].
func (m *Margins) GradientLanes(b *Block, du Gradient, dst []kernel.Vec) {
	var logs [3]float32
	for k, s := range m.surfaces {
		if s.log {
			logs[k] = 1
		}
	}
	clear(dst[:m.Len()])
	for from := 0; from < len(m.cells); from += chunk {
		m.predict(from)
		u := b.Cells[from:min(from+chunk, len(m.cells))]
		kernel.ChainLanes(m.work[0], m.work[1], m.work[2], u, du.cells[from:], m.cells[from:], du.counts[from:], &logs)
		m.project(from, len(u), dst)
	}
}

// LaneScorer is a [Scorer] in which each lane has a dependence model of its own.
type LaneScorer struct {
	scorer    *Scorer
	constants []kernel.Constants
	laws      kernel.StudentLaws
	byPair    []kernel.Vec
	byDF      kernel.Vec
}

// NewLaneScorer returns the scorer of the given pairs, all of which must share a year. It ignores
// their values and Jacobians: a lane's score means nothing until [LaneScorer.SetLane].
func NewLaneScorer(p *Pattern, form Form, pairs []Pair) (*LaneScorer, error) {
	bare := make([]Pair, len(pairs))
	for i, pair := range pairs {
		bare[i] = Pair{First: pair.First, Second: pair.Second}
	}
	s, err := NewScorer(p, form, bare, nil)
	if err != nil {
		return nil, err
	}
	if len(s.pairs) < len(pairs) {
		return nil, errors.New("block: a pair of stations shares no year")
	}
	return (&LaneScorer{scorer: s}).Clone(), nil
}

// Clone returns a scorer for another goroutine, with no lane set.
func (s *LaneScorer) Clone() *LaneScorer {
	n := len(s.scorer.pairs)
	return &LaneScorer{scorer: s.scorer.Clone(), constants: make([]kernel.Constants, n), byPair: kernel.NewVecs(n)}
}

// SetLane gives a lane the [Pair.Value] of each pair, under a law that has the scorer's form.
func (s *LaneScorer) SetLane(lane int, law maxstable.Law, values []float64) {
	if student, ok := law.(*maxstable.Student); ok {
		s.laws.Set(lane, ExtremalT(student).student)
	}
	_, length := law.(maxstable.HuslerReiss)
	lo, hi := s.scorer.form.lo, s.scorer.form.hi
	for i, v := range values {
		if v < lo {
			v = lo
		} else if v > hi {
			v = hi
		}
		if c := &s.constants[i]; length {
			c.P[lane], c.Q[lane] = float32(v), float32(1/v)
		} else {
			c.P[lane], c.Q[lane] = float32(1-v), float32(1-v*v)
		}
	}
}

// Score returns the derivatives of the log-likelihood by each pair's value, by the degrees of
// freedom and by each cell. They are valid until the next call.
func (s *LaneScorer) Score(b *Block) (byPair []kernel.Vec, byDF *kernel.Vec, byCell Gradient) {
	base := s.scorer
	base.load(b)
	s.byDF = kernel.Vec{}
	for i, p := range base.pairs {
		if first, second := &base.series[p.first], &base.series[p.second]; base.form.student != nil {
			// Each pair has its own total, since one long sum would lose digits.
			df := base.dfSums[:1]
			clear(df)
			kernel.StudentLanes(&s.byPair[i], &df[0], first, second, p.shared, &s.constants[i], &s.laws)
			for l, v := range &df[0] {
				s.byDF[l] += v
			}
		} else {
			base.form.lanes(&s.byPair[i], first, second, p.shared, &s.constants[i])
		}
	}
	return s.byPair, &s.byDF, Gradient{base.du, base.counts}
}
