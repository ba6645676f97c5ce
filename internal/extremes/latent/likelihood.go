package latent

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"spate/internal/extremes/gev"
	"spate/internal/extremes/maxstable"
	"spate/internal/extremes/pairwise"
)

// countTerms fills in pairsOf and counts.
func (l *layout) countTerms() {
	l.pairsOf, l.counts = make([][]int, len(l.Values)), make([][]float64, len(l.Values))
	for s, series := range l.Values {
		l.counts[s] = make([]float64, len(series))
		for t, y := range series {
			if l.Storms == nil && !math.IsNaN(y) {
				l.counts[s][t] = 1
			}
		}
	}
	for i, pair := range l.Pairs {
		for _, s := range [2]int{pair.I, pair.J} {
			l.pairsOf[s] = append(l.pairsOf[s], i)
			for t, y := range l.Values[pair.I] {
				if !math.IsNaN(y + l.Values[pair.J][t]) {
					l.counts[s][t]++
				}
			}
		}
	}
}

// predictor returns the linear predictor of surface k for station s in the year of index t.
func (l *layout) predictor(phi []float64, k, s, t int) float64 {
	row := l.Margins.Row(k, s, t)
	v := l.Margins.Designs[k].Offset[row]
	for i, weight := range l.within[k][row] {
		v += weight * phi[l.first[k]+i]
	}
	if f := l.field[k]; f >= 0 {
		v += l.Fields[f].Unit * phi[l.own(s)+f]
	}
	return v
}

// dist returns the GEV of station s in the year of index t, and each parameter's slope in its predictor.
func (l *layout) dist(phi []float64, s, t int) (d gev.Dist, slopes [3]float64) {
	var v [3]float64
	for k := range v {
		design := &l.Margins.Designs[k]
		v[k], slopes[k] = l.predictor(phi, k, s, t), 1
		if design.Log {
			v[k] = math.Exp(v[k])
			slopes[k] = v[k]
		}
		if design.Negated {
			v[k], slopes[k] = -v[k], -slopes[k]
		}
	}
	return gev.Dist{Loc: v[0], Scale: v[1], Shape: v[2]}, slopes
}

// cell is one value on the Gumbel scale, with log ∂u/∂y, and the slopes of both in the three predictors.
type cell struct {
	maxstable.Value
	logJacobian     float64
	byU, byJacobian [3]float64
}

// point is the likelihood at one φ, kept term by term. It belongs to one goroutine.
type point struct {
	*layout
	// values have the gaps of the model's own.
	values     [][]float64
	phi        []float64
	geometries pairwise.Likelihood
	geometry   *pairwise.Geometry
	// cells is by station and year, and terms by pair and year. Both are zero in a gap.
	cells [][]cell
	terms [][]maxstable.Density
	// slopes is scratch memory, by year.
	slopes []float64
}

func (l *layout) newPoint() *point {
	years := len(l.Values[0])
	return &point{
		layout: l, values: l.Values, phi: make([]float64, l.size), slopes: make([]float64, years),
		geometries: pairwise.Likelihood{Pairs: l.Pairs, Model: l.Storms},
		cells:      slices.Collect(slices.Chunk(make([]cell, len(l.Values)*years), years)),
		terms:      slices.Collect(slices.Chunk(make([]maxstable.Density, len(l.Pairs)*years), years)),
	}
}

// move goes to phi, and reports whether it is in the domain.
func (p *point) move(phi []float64) bool {
	copy(p.phi, phi)
	if p.Storms != nil {
		if p.geometry = p.geometries.Geometry(phi[:p.Dependence]); p.geometry == nil {
			return false
		}
	}
	for s := range p.cells {
		if !p.fillStation(s) {
			return false
		}
	}
	for i := range p.terms {
		p.fillPair(i)
	}
	return true
}

// refresh recomputes all that depends on the coordinates of station s, and reports whether they are in the domain.
func (p *point) refresh(s int) bool {
	if !p.fillStation(s) {
		return false
	}
	for _, i := range p.pairsOf[s] {
		p.fillPair(i)
	}
	return true
}

// exchange swaps with another point the memory that [point.refresh] writes.
func (p *point) exchange(other *point, s int) {
	p.cells[s], other.cells[s] = other.cells[s], p.cells[s]
	for _, i := range p.pairsOf[s] {
		p.terms[i], other.terms[i] = other.terms[i], p.terms[i]
	}
}

func (p *point) fillStation(s int) bool {
	designs := &p.Margins.Designs
	byYear := designs[0].ByYear || designs[1].ByYear || designs[2].ByYear
	d, slopes := p.dist(p.phi, s, 0)
	for t, y := range p.values[s] {
		if p.counts[s][t] == 0 {
			continue
		}
		if byYear {
			d, slopes = p.dist(p.phi, s, t)
		}
		u := d.ToGumbel(y)
		if !(math.Abs(u) < 500) || d.Shape < gev.MinShape {
			return false
		}
		c := &p.cells[s][t]
		c.Value, c.logJacobian = maxstable.Value{U: u, E: math.Exp(-u)}, d.LogJacobian(u)
		loc, scale, shape := d.Gradient(u, 1, 0)
		c.byU = [3]float64{loc * slopes[0], scale * slopes[1], shape * slopes[2]}
		c.byJacobian = [3]float64{-d.Shape * c.byU[0], -d.Shape*c.byU[1] - slopes[1]/d.Scale, -d.Shape*c.byU[2] - u*slopes[2]}
	}
	return true
}

func (p *point) fillPair(i int) {
	pair := p.Pairs[i]
	first, second, number := p.cells[pair.I], p.cells[pair.J], p.geometry.Numbers[i]
	for t := range p.terms[i] {
		if p.joins(pair, t) {
			p.terms[i][t] = p.geometry.Law.Density(first[t].Value, second[t].Value, number)
		}
	}
}

func (l *layout) joins(pair pairwise.Pair, t int) bool {
	return l.counts[pair.I][t] > 0 && l.counts[pair.J][t] > 0
}

// station returns the sums of the terms of the log-likelihood that station s has a part in: those
// of its pairs, and those that are its alone. It adds their gradient to scores(t), year by year.
func (p *point) station(s int, scores func(t int) []float64) (paired, alone float64) {
	clear(p.slopes)
	for _, i := range p.pairsOf[s] {
		first := p.Pairs[i].I == s
		for t := range p.terms[i] {
			term := &p.terms[i][t]
			paired += term.Log
			if first {
				p.slopes[t] += term.First
			} else {
				p.slopes[t] += term.Second
			}
		}
	}
	for t, count := range p.counts[s] {
		if count == 0 {
			continue
		}
		c := &p.cells[s][t]
		alone += count * c.logJacobian
		if p.Storms == nil {
			alone -= c.U + c.E
			p.slopes[t] = c.E - 1
		}
		score := scores(t)
		p.addGradient(score, score[p.own(s):], s, t, p.slopes[t], count)
	}
	return paired, alone
}

// addGradient adds the gradient of slope·u + count·log ∂u/∂y for one value to the shared coordinates and the station's own.
func (p *point) addGradient(shared, own []float64, s, t int, slope, count float64) {
	c := &p.cells[s][t]
	for k, f := range p.field {
		g := slope*c.byU[k] + count*c.byJacobian[k]
		for i, weight := range p.within[k][p.Margins.Row(k, s, t)] {
			shared[p.first[k]+i] += g * weight
		}
		if f >= 0 {
			own[f] += g * p.Fields[f].Unit
		}
	}
}

// addDependenceGradient adds the gradient of one term in the coordinates of the dependence.
func (p *point) addDependenceGradient(score []float64, i, t int) {
	term := &p.terms[i][t]
	for k, slopes := range p.geometry.Slopes {
		score[k] += term.Pair*slopes[i] + term.DF*p.geometry.DFSlopes[k]
	}
}

// total returns the log-likelihood, and adds each year's gradient to scores(t).
func (p *point) total(scores func(t int) []float64) (sum float64) {
	for s := range p.cells {
		paired, alone := p.station(s, scores)
		sum += paired/2 + alone
	}
	for i := range p.terms {
		for t := range p.terms[i] {
			p.addDependenceGradient(scores(t), i, t)
		}
	}
	return sum
}

// logLik goes to phi, returns the log-likelihood and writes its gradient. Outside the domain it is -Inf.
func (p *point) logLik(phi, grad []float64) float64 {
	clear(grad)
	if p.move(phi) {
		if sum := p.total(into(grad)); !math.IsNaN(0 * (sum + floats.Sum(grad))) {
			return sum
		}
	}
	return math.Inf(-1)
}

// into sends the scores of all the years to one gradient.
func into(grad []float64) func(int) []float64 { return func(int) []float64 { return grad } }

// addVariability adds to the lower triangle of j the outer product of each year's score.
func (p *point) addVariability(j square, weight float64) {
	scores := slices.Collect(slices.Chunk(make([]float64, len(p.slopes)*p.size), p.size))
	p.total(func(t int) []float64 { return scores[t] })
	for _, score := range scores {
		for a, v := range score {
			floats.AddScaled(j[a][:a+1], weight*v, score[:a+1])
		}
	}
}

// addInformation adds to the lower triangle of h the outer product of each term's score. Each term
// is a true log density, so the mean of that under the model is the mean curvature.
func (p *point) addInformation(h square, weight float64) {
	fields := len(p.Fields)
	score, places := make([]float64, p.shared+2*fields), make([]int, p.shared+2*fields)
	for a := range p.shared {
		places[a] = a
	}
	add := func(stations ...int) {
		for i, s := range stations {
			for f := range fields {
				places[p.shared+i*fields+f] = p.own(s) + f
			}
		}
		for a, v := range score[:p.shared+len(stations)*fields] {
			row := h[places[a]]
			for b, place := range places[:a+1] {
				row[place] += weight * v * score[b]
			}
		}
		clear(score)
	}
	for t := range p.slopes {
		for s := 0; p.Storms == nil && s < len(p.cells); s++ {
			if p.counts[s][t] > 0 {
				p.addGradient(score, score[p.shared:], s, t, p.cells[s][t].E-1, 1)
				add(s)
			}
		}
		for i, pair := range p.Pairs {
			if p.joins(pair, t) {
				p.addDependenceGradient(score, i, t)
				p.addGradient(score, score[p.shared:], pair.I, t, p.terms[i][t].First, 1)
				p.addGradient(score, score[p.shared+fields:], pair.J, t, p.terms[i][t].Second, 1)
				add(pair.I, pair.J)
			}
		}
	}
}
