package block

import (
	"fmt"
	"math"

	"spate/internal/chebyshev"
	"spate/internal/extremes/maxstable"
	"spate/internal/kernel"
)

// Form is a family of bivariate densities with one parameter for each pair.
type Form struct {
	loop   func(sum *kernel.Vec, first, second *kernel.Series, shared []kernel.Match, value float64)
	lo, hi float64 // the values of the parameter within which single precision serves
	// lanes is loop with a parameter for each lane.
	lanes func(sum *kernel.Vec, first, second *kernel.Series, shared []kernel.Match, c *kernel.Constants)
	// student takes the place of both in the extremal-t form.
	student *kernel.StudentLaw
}

var (
	// HuslerReiss is the form of the Smith and Brown–Resnick models. Its parameter is a.
	HuslerReiss = Form{loop: kernel.HuslerReiss, lanes: kernel.HuslerReissLanes, lo: 1e-4, hi: 1e4}
	// Schlather is the form of Schlather's model. Its parameter is the correlation ρ.
	Schlather = Form{loop: kernel.Schlather, lanes: kernel.SchlatherLanes, lo: -1 + 1e-8, hi: 1 - 1e-8}
)

// ExtremalT returns the form of the extremal-t model under a law. Its parameter is the correlation ρ.
func ExtremalT(law *maxstable.Student) Form {
	// The tail ratio is nearly linear in 1/(1 + a·z), which is scaled here to run from ½ to −½.
	a := max(1, math.Sqrt(law.DF+1)/3)
	base := a / (1 + a)
	gain, centre := a*base, 1/base-0.5
	var ratios, slopes [chebyshev.Knots]float64
	for i, x := range chebyshev.Places {
		ratios[i], slopes[i] = law.TailRatio((1/(x+centre) - base) / gain)
	}
	s := &kernel.StudentLaw{
		DF: float32(law.DF), PerDF: float32(1 / law.DF), LogNorm: float32(law.LogNorm), NormSlope: float32(law.NormSlope),
		Base: float32(base), Gain: float32(gain), Centre: float32(centre),
	}
	ratio, slope := chebyshev.Through(ratios), chebyshev.Through(slopes)
	for k := range ratio {
		s.Ratio[k], s.Slope[k] = float32(ratio[k]), float32(slope[k])
	}
	return Form{lo: Schlather.lo, hi: Schlather.hi, student: s}
}

// FormOf returns the form that evaluates a law in vectors.
func FormOf(law maxstable.Law) (Form, error) {
	switch law := law.(type) {
	case maxstable.HuslerReiss:
		return HuslerReiss, nil
	case maxstable.ExtremalGaussian:
		return Schlather, nil
	case *maxstable.Student:
		return ExtremalT(law), nil
	}
	return Form{}, fmt.Errorf("block: no vector code for the law %T", law)
}

// Pair is two stations and their dependence at the reference.
type Pair struct {
	First, Second int
	// Value is the parameter of the [Form]. A value at or next to a limit (a outside 1e-4 to 1e4,
	// |ρ| above 1 − 1e-8) is moved inside.
	Value float64
	// Jacobian holds the derivatives of Value by the dependence parameters.
	Jacobian []float64
}

// Gradient is the derivative of the pairwise log-likelihood by each cell's value.
type Gradient struct {
	cells  []kernel.Vec
	counts []float32 // the number of pairs that each cell is in
}

type scoredPair struct {
	first, second int
	value         float64
	shared        []kernel.Match
}

// Scorer computes the pairwise score at the reference.
type Scorer struct {
	pattern  *Pattern
	form     Form
	pairs    []scoredPair
	jacobian [][]float32 // by parameter, then by pair
	counts   []float32
	dfSlopes []float64

	e, du, sums, dfSums []kernel.Vec
	series              []kernel.Series
}

// NewScorer returns the scorer of the given pairs, and of the dependence parameters by which the
// degrees of freedom have the derivatives dfSlopes: zeros, unless the form is [ExtremalT].
// Pairs that share no year are left out.
func NewScorer(p *Pattern, form Form, pairs []Pair, dfSlopes []float64) (*Scorer, error) {
	k := len(dfSlopes)
	s := &Scorer{pattern: p, form: form, dfSlopes: dfSlopes, jacobian: make([][]float32, k), counts: make([]float32, p.Cells())}
	lists := map[[2]int][]kernel.Match{}
	for _, pair := range pairs {
		if !pair.valid(p.Stations(), k) {
			return nil, fmt.Errorf("block: the pair %v cannot be scored", pair)
		}
		key := [2]int{p.class[pair.First], p.class[pair.Second]}
		shared, known := lists[key]
		if !known {
			shared = p.Shared(pair.First, pair.Second)
			lists[key] = shared
		}
		if len(shared) == 0 {
			continue
		}
		s.pairs = append(s.pairs, scoredPair{pair.First, pair.Second, min(max(pair.Value, form.lo), form.hi), shared})
		for j, d := range pair.Jacobian {
			s.jacobian[j] = append(s.jacobian[j], float32(d))
		}
		for _, m := range shared {
			s.counts[p.start[pair.First]+int(m.First)]++
			s.counts[p.start[pair.Second]+int(m.Second)]++
		}
	}
	return s.Clone(), nil
}

func (p Pair) valid(stations, k int) bool {
	for _, d := range p.Jacobian {
		if math.IsNaN(d) || math.Abs(d) > math.MaxFloat32 {
			return false
		}
	}
	return len(p.Jacobian) == k && !math.IsNaN(p.Value) &&
		p.First != p.Second && min(p.First, p.Second) >= 0 && max(p.First, p.Second) < stations
}

// Clone returns a scorer for another goroutine.
func (s *Scorer) Clone() *Scorer {
	c := &Scorer{
		pattern: s.pattern, form: s.form, pairs: s.pairs, jacobian: s.jacobian, counts: s.counts, dfSlopes: s.dfSlopes,
		e: kernel.NewVecs(len(s.counts)), du: kernel.NewVecs(len(s.counts)), sums: kernel.NewVecs(chunk), dfSums: kernel.NewVecs(chunk),
		series: make([]kernel.Series, s.pattern.Stations()),
	}
	for i := range c.series {
		from, to := c.pattern.Span(i)
		c.series[i] = kernel.Series{E: c.e[from:to], DU: c.du[from:to]}
	}
	return c
}

// Score sets the first k vectors of dst to the scores of the dependence parameters, for values
// within [MinU, MaxU]. The gradient, for [Margins.Gradient], is valid until the next call.
func (s *Scorer) Score(b *Block, dst []kernel.Vec) Gradient {
	s.load(b)
	clear(dst[:len(s.jacobian)])
	for from := 0; from < len(s.pairs); from += chunk {
		pairs := s.pairs[from:min(from+chunk, len(s.pairs))]
		for i, p := range pairs {
			if first, second := &s.series[p.first], &s.series[p.second]; s.form.student != nil {
				kernel.Student(&s.sums[i], &s.dfSums[i], first, second, p.shared, p.value, s.form.student)
			} else {
				s.form.loop(&s.sums[i], first, second, p.shared, p.value)
			}
		}
		if s.form.student != nil {
			s.addDF(dst, s.dfSums[:len(pairs)])
		}
		for j, column := range s.jacobian {
			kernel.Dot(&dst[j], column[from:], s.sums[:len(pairs)])
		}
	}
	return Gradient{s.du, s.counts}
}

// load makes the series those of a block, with no derivatives yet.
func (s *Scorer) load(b *Block) {
	kernel.ExpNeg(s.e, b.Cells)
	clear(s.du)
	for i := range s.series {
		s.series[i].U = b.Station(i)
	}
}

// addDF adds to the scores what some pairs' derivatives by the degrees of freedom bring.
func (s *Scorer) addDF(dst, sums []kernel.Vec) {
	for i := 1; i < len(sums); i++ {
		kernel.Add(sums[:1], sums[i:])
	}
	for j, slope := range s.dfSlopes {
		for l, sum := range &sums[0] {
			dst[j][l] += float32(slope) * sum
		}
	}
}
