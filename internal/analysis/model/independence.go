package model

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"spate/internal/dataset"
	"spate/internal/extremes/gev"
	"spate/internal/fault"
	"spate/internal/newton"
)

// IndependenceLogLik is the likelihood of the margins as if all values were independent.
func (m *Margins) IndependenceLogLik(x, grad []float64) (float64, error) {
	return m.LogLik(m.Values, x, grad), nil
}

// Mode maximises the independence likelihood, steadied by the priors so that it always has a maximum.
func (m *Margins) Mode() (newton.Maximum, error) {
	start, err := m.Start()
	if err != nil {
		return newton.Maximum{}, err
	}
	return newton.Maximise(Penalise(m.IndependenceLogLik, m.GaussianPriors(), 1), start)
}

// Start returns coordinates under which every value is possible: surfaces through the stations'
// Gumbel fits by L-moments, with the scale raised as far as it takes.
func (m *Margins) Start() ([]float64, error) {
	n := len(m.Values)
	locs, scales := make([]float64, n), make([]float64, n)
	for s, series := range m.Values {
		values := dataset.WithoutGaps(series)
		locs[s] = values[0]
		if len(values) >= 4 {
			d := gev.SampleLMoments(values).WithShape(0)
			locs[s] = d.Loc
		}
	}
	loc, shape := m.project(0, locs), m.project(2, make([]float64, n))
	for s, series := range m.Values {
		var squares, count float64
		for t, y := range series {
			if !math.IsNaN(y) {
				squares += math.Pow(y-m.Designs[0].Value(m.Row(0, s, t), loc), 2)
				count++
			}
		}
		scales[s] = 0.75 * math.Sqrt(squares/count)
	}
	level := slices.Repeat([]float64{floats.Sum(scales) / float64(n)}, n)
	var best []float64
	top := math.Inf(-1)
	for _, targets := range [][]float64{scales, level} {
		for range 12 {
			x := slices.Concat(loc, m.project(1, targets), shape)
			if value := m.LogLik(m.Values, x, nil); value > top {
				best, top = x, value
			} else if best != nil {
				break
			}
			floats.Scale(2, targets)
		}
	}
	if math.IsInf(top, -1) {
		return nil, fault.Inputf("fix", "fix: with these fixed values the scale is not positive at every station, the shape is below −1, or some of the data are impossible. Free the scale or the shape, or fix them nearer to the data.")
	}
	return best, nil
}

// project returns the coordinates of surface k that come nearest to a target at each station.
func (m *Margins) project(k int, targets []float64) []float64 {
	d := &m.Designs[k]
	x, norms := make([]float64, d.Len()), make([]float64, d.Len())
	floor := 1e-4 * floats.Norm(targets, 1) / float64(len(targets))
	for _, row := range m.used[k] {
		s := row
		if d.ByYear {
			s /= m.Years
		}
		target := targets[s]
		if d.Negated {
			target = -target
		}
		if d.Log {
			target = math.Log(max(target, floor))
		}
		for j, v := range d.Rows[row] {
			x[j] += v * (target - d.Offset[row])
			norms[j] += v * v
		}
	}
	floats.Div(x, norms)
	return x
}

// RegularAt reports whether a search ended at a maximum of one station's likelihood that can be trusted.
// Below −0.5 the likelihood is not regular, and above 1 the estimate is a fluke of a short record.
func (m *Margins) RegularAt(best newton.Maximum) bool {
	shape := m.At(best.X, 0, m.Years/2).Shape
	return best.Converged && shape >= -0.5 && shape <= 1
}
