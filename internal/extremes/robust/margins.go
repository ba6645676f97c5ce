package robust

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"spate/internal/extremes/gev"
	"spate/internal/extremes/surface"
)

// layout is the equations of a network's margins at some coefficients. Its cells are the observed
// values, station by station.
type layout struct {
	*equations
	u []float64
	// gains[j][cell] turns a cell's ψ for the GEV parameter kinds[j] into its term for coefficient j.
	gains [][]float64
	kinds []int
}

func newLayout(rule Rule, m *surface.Margins, values [][]float64, x []float64) *layout {
	l := &layout{gains: make([][]float64, m.Len())}
	for k, d := range m.Designs {
		l.kinds = append(l.kinds, slices.Repeat([]int{k}, d.Len())...)
	}
	var shapes float64
	for s, series := range values {
		for t, y := range series {
			if math.IsNaN(y) {
				continue
			}
			d := m.At(x, s, t)
			l.u = append(l.u, d.ToGumbel(y))
			shapes += d.Shape
			parameters, units := [3]float64{d.Loc, d.Scale, d.Shape}, [3]float64{d.Scale, d.Scale, 1}
			for k, gains := 0, l.gains; k < len(units); k++ {
				design, gain := &m.Designs[k], 1/units[k]
				if design.Log {
					gain *= parameters[k]
				} else if design.Negated {
					gain = -gain
				}
				for j, term := range design.Rows[m.Row(k, s, t)] {
					gains[j] = append(gains[j], gain*term)
				}
				gains = gains[design.Len():]
			}
		}
	}
	l.equations = newEquations(rule, shapes/float64(len(l.u)))
	return l
}

// sums returns the equations' values, and the negative of their expected derivative.
func (l *layout) sums() (*mat.VecDense, *mat.Dense) {
	n := len(l.gains)
	sums, slopes := make([]float64, n), mat.NewDense(n, n, nil)
	for cell, u := range l.u {
		psi := l.psi(u)
		for j, k := range l.kinds {
			sums[j] += l.gains[j][cell] * psi[k]
		}
	}
	slopes.Apply(func(i, j int, _ float64) float64 {
		return l.sensitivity[l.kinds[i]][l.kinds[j]] * floats.Dot(l.gains[i], l.gains[j])
	}, slopes)
	return mat.NewVecDense(n, sums), slopes
}

// Prior is a normal law for the coefficients: its precision, and that times its mean.
type Prior struct {
	Precision     *mat.SymDense
	PrecisionMean *mat.VecDense
}

// Solve returns the coefficients at which the equations, steadied by a prior, are zero for
// values[station][year]. It takes Fisher's scoring steps from start, which must itself owe little
// to wild values, since equations that ignore those have more than one root. If the steps do not
// settle, it returns the point that came nearest.
func Solve(rule Rule, m *surface.Margins, values [][]float64, start []float64, prior Prior) []float64 {
	const steps, tolerance = 100, 1e-4
	x, best := start, start
	damping := 1.0
	least, last := math.Inf(1), math.Inf(1)
	for range steps {
		sums, slopes := newLayout(rule, m, values, x).sums()
		var step mat.VecDense
		step.MulVec(prior.Precision, mat.NewVecDense(len(x), x))
		sums.SubVec(sums, &step)
		sums.AddVec(sums, prior.PrecisionMean)
		slopes.Add(slopes, prior.Precision)
		_ = step.SolveVec(slopes, sums) // Ill conditioning shows as a step that is halved away below.
		// miss is the squared distance from the root, in standard errors of independent values.
		distance := math.Abs(mat.Dot(&step, sums))
		if distance < least {
			best, least = x, distance
		}
		if !(distance > tolerance) {
			break
		}
		if distance > last {
			damping = max(damping/2, 1.0/8)
		}
		last = distance
		for share := damping; share > 1e-6; share /= 2 {
			if next := floats.AddScaledTo(make([]float64, len(x)), x, share, step.RawVector().Data); possible(m, next) {
				x = next
				break
			}
		}
	}
	return best
}

func possible(m *surface.Margins, x []float64) bool {
	shape, c := &m.Designs[2], m.Split(x)[2]
	for row := range shape.Rows {
		if !(shape.Value(row, c) > gev.MinShape) {
			return false
		}
	}
	return m.Valid(x)
}

// Fence returns values[station][year] with gaps in place of those far outside the bulk of their own
// station's record. It needs no model, and so gives [Solve] its start.
func Fence(values [][]float64) [][]float64 {
	// The fences are at about −3 and 8 on the scale of a Gumbel law through the quartiles.
	const below, above, enough = 2.2, 4.9, 10
	n := len(values)
	medians, iqrs := make([]float64, n), make([]float64, n)
	for s, series := range values {
		sorted := slices.DeleteFunc(slices.Clone(series), math.IsNaN)
		slices.Sort(sorted)
		medians[s] = sorted[len(sorted)/2]
		if len(sorted) >= enough {
			iqrs[s] = sorted[3*len(sorted)/4] - sorted[len(sorted)/4]
		}
	}
	typical := math.Inf(1)
	if known := slices.DeleteFunc(slices.Sorted(slices.Values(iqrs)), func(v float64) bool { return v == 0 }); len(known) > 0 {
		typical = known[len(known)/2]
	}
	fenced := make([][]float64, n)
	for s, series := range values {
		fenced[s] = slices.Clone(series)
		if iqrs[s] == 0 {
			iqrs[s] = typical
		}
		for t, y := range series {
			if z := (y - medians[s]) / iqrs[s]; z < -below || z > above {
				fenced[s][t] = math.NaN()
			}
		}
	}
	return fenced
}
