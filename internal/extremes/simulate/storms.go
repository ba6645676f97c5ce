package simulate

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/paulmach/orb"
	"gonum.org/v1/gonum/stat/distuv"

	"spate/internal/extremes/maxstable"
	"spate/internal/kernel"
)

// logCutoff is minus the log of the height below which a storm counts as absent, within the range of [kernel.ExpNeg].
const logCutoff = 79

// Storms draws the single storms of which a max-stable field is the maximum, each as seen from a
// point at which it has the height 1 on the unit Fréchet scale. At a semivariance g from there, its height is
//
//	exp(D − g)             under Smith and a [maxstable.LogGaussian] model, and
//	(1 − g + D/χ)₊^df      under a [maxstable.PowerGaussian] model of power df,
//
// with D and χ as for [Extremal]. Under independence it is 0 at every other point. These are
// the laws of the extremal functions in Dombry, Engelke and Oesting (2016, Biometrika).
type Storms struct {
	curve       curve
	fields      *Gaussian
	pool        []kernel.Vec
	used        int
	table       []float32 // the semivariances, by point
	df          float64   // 0 unless the storms are a power of a Gaussian field
	chi         distuv.ChiSquared
	rng         kernel.Rand
	logs        []kernel.Vec
	bases       []float32
	independent bool // whether a storm touches only the point from which it is seen
}

// NewStorms returns a source of storms at some points. Call [Storms.Set] before use.
func NewStorms(points []orb.Point) *Storms {
	n := len(points)
	shared := newCurve(slices.Clone(points))
	return &Storms{
		curve: shared.clone(), fields: NewGaussian(n),
		table: make([]float32, n*n), logs: kernel.NewVecs(kernel.VecsFor(n)), bases: make([]float32, n),
	}
}

// Set chooses the model, and the random numbers of the storms that follow. It serves the same models as [For].
func (s *Storms) Set(m maxstable.Model, rng *rand.Rand) error {
	var semivariance func(i, j int) float64
	s.df, s.independent = 0, false
	switch m := m.(type) {
	case maxstable.Independent:
		s.independent = true
		return nil
	case maxstable.Smith:
		semivariance = func(i, j int) float64 {
			p, q := s.curve.points[i], s.curve.points[j]
			a := m.Pair(p[0]-q[0], p[1]-q[1])
			return a * a / 2
		}
	case maxstable.Directional:
		return errNoSimulator(m)
	case maxstable.PowerGaussian:
		nugget, rho := m.GaussianField()
		s.df = m.Power()
		s.curve.set(rho)
		semivariance = func(i, j int) float64 { return 1 - (1-nugget)*s.curve.between(i, j, 1) }
	case maxstable.LogGaussian:
		s.curve.set(m.Semivariogram)
		semivariance = func(i, j int) float64 { return s.curve.between(i, j, 0) }
	default:
		return errNoSimulator(m)
	}
	n := len(s.bases)
	exact := func(i, j int) float64 {
		if i == j {
			return 0
		}
		return semivariance(i, j)
	}
	origin := make([]float64, n)
	for i := range n {
		origin[i] = exact(i, 0)
		for j := range i {
			g := float32(semivariance(i, j))
			if valid := g > -indefinite && g <= maxSemivariance; !valid {
				return ErrParameters
			}
			s.table[i*n+j], s.table[j*n+i] = g, g
		}
	}
	s.rng.Seed(rng.Uint64(), 0, 0)
	s.used = PoolSize
	s.chi = distuv.ChiSquared{K: s.df + 1, Src: rng}
	if s.df > 0 {
		return s.fields.Factorise(func(i, j int) float64 { return 1 - exact(i, j) })
	}
	return s.fields.Factorise(func(i, j int) float64 { return origin[i] + origin[j] - exact(i, j) + leastVariance })
}

// From returns the heights of a storm that is seen from point j. They are valid until the next call.
func (s *Storms) From(j int) []float32 {
	if s.independent {
		clear(s.bases)
		s.bases[j] = 1
		return s.bases
	}
	if s.used == PoolSize {
		s.pool, s.used = s.fields.Fill(&s.rng), 0
	}
	field, n := s.pool[s.used:], len(s.bases)
	s.used++
	at := func(i int) float32 {
		place := uint(s.fields.Place(i))
		return field[place/kernel.Lanes*PoolSize][place%kernel.Lanes]
	}
	values, own := kernel.Floats(s.logs), at(j)
	for i := n; i < len(values); i++ {
		values[i] = 1
	}
	if s.df > 0 {
		invChi, df := float32(1/math.Sqrt(max(s.chi.Rand(), 1e-12))), float32(s.df)
		for i, g := range s.table[j*n:][:n] {
			s.bases[i] = 1 - g + (at(i)-(1-g)*own)*invChi
			values[i] = max(s.bases[i], 1e-30)
		}
		kernel.NegLog(s.logs, s.logs)
		for i := range n {
			values[i] = max(-logCutoff, min(logCutoff, df*values[i]))
		}
	} else {
		for i, g := range s.table[j*n:][:n] {
			s.bases[i] = logCutoff - (g + own - at(i))
			values[i] = max(-logCutoff, min(logCutoff, g+own-at(i)))
		}
	}
	kernel.ExpNeg(s.logs, s.logs)
	for i, base := range s.bases {
		if base <= 0 {
			values[i] = 0
		}
	}
	return values[:n]
}
