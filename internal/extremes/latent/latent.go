// Package latent samples the hierarchical max-stable model of Ribatet, Cooley and Davison (2012),
// "Bayesian inference from composite likelihoods, with an application to spatial extremes", in which
// GEV parameters are Gaussian processes around their response surfaces.
//
// The parameters are x, the coordinates of the dependence and of the surfaces, and w, the processes
// at the stations. The data see them only through
//
//	φ = Ax + w + e,  e ~ N(0, V),
//
// which holds the dependence, the coefficients that no process can stand in for, and each station's
// linear predictors. With V = 0 the likelihood is taken as it is. The curvature adjustment is
// V = H⁻¹JH⁻¹ − H⁻¹, which widens a likelihood of curvature H to one of curvature HJ⁻¹H, in every
// direction at once, and still lets a station be updated from its own pairs alone.
package latent

import (
	"errors"
	"slices"

	"github.com/paulmach/orb"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"spate/internal/extremes/maxstable"
	"spate/internal/extremes/pairwise"
	"spate/internal/extremes/surface"
)

var (
	// ErrStart is returned where no point is found at which the posterior is positive.
	ErrStart = errors.New("latent: the posterior is zero at the start")
	// ErrSingular is returned where a matrix that should be positive definite is not.
	ErrSingular = errors.New("latent: a covariance is singular")
)

// Model is the data, and all of the model but the priors of x.
type Model struct {
	// Values[station][year] is NaN in a gap.
	Values [][]float64
	Points []orb.Point
	// Margins are the surfaces. That of the scale must have the log link.
	Margins *surface.Margins
	Fields  []Field
	// Jitter is added to the diagonal of each process's correlation matrix.
	Jitter float64

	// Storms returns the max-stable model at the first Dependence coordinates of x, or nil if there is
	// none there. If Storms is itself nil, the values are independent and there are no Pairs.
	Storms     func(x []float64) maxstable.Model
	Dependence int
	Pairs      []pairwise.Pair
}

// Field is how one GEV parameter departs from its surface: by a process of its own, with covariance
// sill·exp(−distance/range), plus its coupling times the first field.
type Field struct {
	// Surface is 0 for the location, 1 for the scale and 2 for the shape.
	Surface int
	// Unit is a large but not absurd change in the linear predictor.
	Unit float64
	// Sill is where the sill starts, and where it stays if LogPrior, its log density, is nil.
	Sill     float64
	LogPrior func(sill float64) float64
	// Ranges are evenly spaced on the log scale, and have the prior chances Chances.
	Ranges, Chances []float64
	// Coupling is where the coupling starts, and where it stays if LogCoupling, its log density, is nil.
	// The first field has none.
	Coupling    float64
	LogCoupling func(coupling float64) float64
}

// layout maps φ to the linear predictors. φ has the shared coordinates, those of the dependence
// first, and then each station's own, one for each field and in its unit.
type layout struct {
	Model
	shared, size int
	// within[k][row] weighs the coordinates from first[k] on in the predictor of surface k.
	within [3][][]float64
	first  [3]int
	// field[k] is the position of surface k among the fields, or -1.
	field [3]int
	// link is A.
	link *mat.Dense
	// pairsOf lists each station's pairs, and counts[s][t] says in how many terms a value is.
	pairsOf [][]int
	counts  [][]float64
}

func newLayout(m Model) *layout {
	l := &layout{Model: m, shared: m.Dependence}
	var directions, means [3][][]float64
	for k := range m.Margins.Designs {
		l.field[k], l.first[k] = slices.IndexFunc(m.Fields, func(f Field) bool { return f.Surface == k }), l.shared
		directions[k], means[k] = l.separate(k)
		l.shared += len(directions[k])
	}
	l.size = l.shared + len(m.Values)*len(m.Fields)
	// The last column is spare, since a matrix cannot be empty and x can.
	l.link = mat.NewDense(l.size, m.Dependence+m.Margins.Len()+1, nil)
	for i := range m.Dependence {
		l.link.Set(i, i, 1)
	}
	column := m.Dependence
	for k := range directions {
		for i, direction := range directions[k] {
			copy(l.link.RawRowView(l.first[k] + i)[column:], direction)
		}
		for s, mean := range means[k] {
			floats.ScaleTo(l.link.RawRowView(l.own(s) + l.field[k])[column:][:len(mean)], 1/m.Fields[l.field[k]].Unit, mean)
		}
		column += m.Margins.Designs[k].Len()
	}
	l.countTerms()
	return l
}

// own returns the position in φ of the first coordinate of station s.
func (l *layout) own(s int) int { return l.shared + s*len(l.Fields) }

// separate splits surface k into each station's mean row, which its process can stand in for, and
// the orthonormal directions of the coefficients in which the rest varies.
func (l *layout) separate(k int) (directions, means [][]float64) {
	d := &l.Margins.Designs[k]
	rest, each := make([][]float64, len(d.Rows)), len(d.Rows)/len(l.Values)
	for row := range rest {
		rest[row] = slices.Clone(d.Rows[row])
	}
	for s := 0; l.field[k] >= 0 && s < len(l.Values); s++ {
		mean, rows := make([]float64, d.Len()), rest[s*each:][:each]
		for _, row := range rows {
			floats.AddScaled(mean, 1/float64(each), row)
		}
		for _, row := range rows {
			floats.Sub(row, mean)
		}
		means = append(means, mean)
	}
	if n := d.Len(); n > 0 {
		var whole float64
		gram := mat.NewSymDense(n, nil)
		for row := range rest {
			gram.SymRankOne(gram, 1, mat.NewVecDense(n, rest[row]))
			whole += floats.Dot(d.Rows[row], d.Rows[row])
		}
		values, vectors := eigen(gram)
		for i, value := range values {
			if value > 1e-12*whole {
				directions = append(directions, mat.Col(nil, i, vectors))
			}
		}
	}
	l.within[k] = make([][]float64, len(rest))
	for row := range rest {
		for _, direction := range directions {
			l.within[k][row] = append(l.within[k][row], floats.Dot(rest[row], direction))
		}
	}
	return directions, means
}

// applyLink returns Ax.
func (l *layout) applyLink(x []float64) []float64 { return times(l.link, append(slices.Clone(x), 0)) }
