package surface

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"spate/internal/extremes/gev"
)

// Design gives one GEV parameter at every station, as link⁻¹(Offset + Rows·coefficients).
type Design struct {
	// Rows has a row for each station, or with ByYear for each station and year, years running fastest.
	Rows   [][]float64
	Offset []float64
	ByYear bool
	// Log is true for the log link.
	Log bool
	// Negated changes the sign of the parameter. Minima are fitted as the maxima of their
	// negatives, and this keeps the coefficients of their location on the user's scale.
	Negated bool
}

// Len returns the number of coefficients.
func (d *Design) Len() int { return len(d.Rows[0]) }

// Value returns the parameter in one row.
func (d *Design) Value(row int, coefficients []float64) float64 {
	v := d.Offset[row] + floats.Dot(d.Rows[row], coefficients)
	if d.Log {
		v = math.Exp(v)
	}
	if d.Negated {
		return -v
	}
	return v
}

// Margins are the GEV distributions of a network. Their coefficients are those of the location,
// the scale and the shape, in turn.
type Margins struct {
	Designs [3]Design
	Years   int
}

// Len returns the number of coefficients.
func (m *Margins) Len() int { return m.Designs[0].Len() + m.Designs[1].Len() + m.Designs[2].Len() }

// Split returns the part of coefficients that belongs to each design.
func (m *Margins) Split(coefficients []float64) [3][]float64 {
	a := m.Designs[0].Len()
	b := a + m.Designs[1].Len()
	return [3][]float64{coefficients[:a], coefficients[a:b], coefficients[b:]}
}

// Row returns the row of design k for station s in the year of index t.
func (m *Margins) Row(k, s, t int) int {
	if m.Designs[k].ByYear {
		return s*m.Years + t
	}
	return s
}

// At returns the distribution of station s in the year of index t.
func (m *Margins) At(coefficients []float64, s, t int) gev.Dist {
	var v [3]float64
	for k, c := range m.Split(coefficients) {
		v[k] = m.Designs[k].Value(m.Row(k, s, t), c)
	}
	return gev.Dist{Loc: v[0], Scale: v[1], Shape: v[2]}
}

// Valid reports whether the scale is positive at every station and in every year.
func (m *Margins) Valid(coefficients []float64) bool {
	scale, c := &m.Designs[1], m.Split(coefficients)[1]
	if scale.Log {
		return true
	}
	for row := range scale.Rows {
		if !(scale.Value(row, c) > 0) {
			return false
		}
	}
	return true
}

// AddGradient adds to grad the derivatives in the coefficients that [gev.Dist.Gradient] gives in the
// parameters d of station s in the year of index t.
func (m *Margins) AddGradient(grad []float64, s, t int, d gev.Dist, u, slope, count float64) {
	loc, scale, shape := d.Gradient(u, slope, count)
	derivatives, values := [3]float64{loc, scale, shape}, [3]float64{d.Loc, d.Scale, d.Shape}
	for k, g := range m.Split(grad) {
		if m.Designs[k].Log {
			derivatives[k] *= values[k]
		} else if m.Designs[k].Negated {
			derivatives[k] = -derivatives[k]
		}
		floats.AddScaled(g, derivatives[k], m.Designs[k].Rows[m.Row(k, s, t)])
	}
}

// LogLik returns the log-likelihood of values[station][year] as if they were independent, skipping
// NaN. If grad is not nil, it writes the gradient there.
func (m *Margins) LogLik(values [][]float64, coefficients, grad []float64) float64 {
	if !m.Valid(coefficients) {
		return math.Inf(-1)
	}
	clear(grad)
	byYear := m.Designs[0].ByYear || m.Designs[1].ByYear || m.Designs[2].ByYear
	var sum float64
	for s, series := range values {
		d := m.At(coefficients, s, 0)
		logScale := math.Log(d.Scale)
		for t, y := range series {
			if math.IsNaN(y) {
				continue
			}
			if byYear {
				d = m.At(coefficients, s, t)
				logScale = math.Log(d.Scale)
			}
			u := d.ToGumbel(y)
			if math.IsInf(u, 0) || d.Shape < gev.MinShape {
				return math.Inf(-1)
			}
			e := math.Exp(-u)
			sum -= logScale + (1+d.Shape)*u + e
			if grad != nil {
				m.AddGradient(grad, s, t, d, u, e-1, 1)
			}
		}
	}
	return sum
}
