package latentfit

import (
	"context"
	"errors"
	"math"
	"slices"
	"sync/atomic"

	"github.com/paulmach/orb"
	"github.com/paulmach/orb/planar"
	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/lapack/lapack64"
	"gonum.org/v1/gonum/stat/distuv"

	"spate/internal/abc"
	"spate/internal/analysis/result"
	"spate/internal/analysis/stream"
	"spate/internal/analysis/surfacefit"
	"spate/internal/parallel"
	"spate/internal/seq"
)

// kriging draws the latent fields at single places, given their values at the stations in some of a
// result's draws. With R the stations' correlations, k theirs with the place and v their values, a
// field's own process there is normal with the mean kᵀR⁻¹v and the variance sill·(1 − kᵀR⁻¹k).
//
// Every place takes the same deviates. So its answer owes nothing to the other places asked for,
// and a map is smooth, but two places' draws have no joint meaning: for that see [jointShifts].
type kriging struct {
	latent   *result.Latent
	stations []orb.Point
	draws    []int
	ranges   []krigingRange
	// last spares the work where one place is asked about many times, in bounded memory.
	last atomic.Pointer[krigedPlace]
}

type krigedPlace struct {
	at     orb.Point
	shifts []surfacefit.Shift
}

// krigingRange holds the draws of any field that have one range.
type krigingRange struct {
	length float64
	factor blas64.Triangular
	terms  []krigingTerm
}

type krigingTerm struct {
	kind result.Kind
	// index is a position in kriging.draws.
	index int
	// whitened is L⁻¹v, where R = LLᵀ, and noise is √sill times a standard normal deviate.
	whitened []float64
	noise    float64
}

func newKriging(r *result.Result, draws []int) *kriging {
	k := &kriging{latent: r.Latent, stations: r.Data.Points(), draws: draws}
	for _, length := range ranges(r.Latent, draws) {
		// The sampler has factorised this matrix, which the jitter keeps positive definite.
		factor, _ := correlationFactor(k.stations, length)
		k.ranges = append(k.ranges, krigingRange{length: length, factor: factor})
	}
	for _, f := range r.Latent.Fields {
		// The deviates are evenly spread quantiles, since every place would share a sample's error.
		ranks := abc.Stream(r.Spec.Seed, stream.Kriging, int(f.Kind)).Perm(len(draws))
		for i, draw := range draws {
			g := &k.ranges[slices.IndexFunc(k.ranges, func(g krigingRange) bool { return g.length == f.Range[draw] })]
			z := distuv.UnitNormal.Quantile((float64(ranks[i]) + 0.5) / float64(len(draws)))
			g.terms = append(g.terms, krigingTerm{f.Kind, i, whiten(g.factor, own(r.Latent, f, draw)), math.Sqrt(f.Sill[draw]) * z})
		}
	}
	return k
}

// own returns the values at the stations of a field's own process, in one draw.
func own(l *result.Latent, f result.LatentField, draw int) []float64 {
	return floats.AddScaledTo(make([]float64, len(f.Values[draw])), f.Values[draw], -f.Coupling[draw], l.Fields[result.Location].Values[draw])
}

// couple turns the processes at a place into the fields there.
func couple(l *result.Latent, v *surfacefit.Shift, draw int) {
	for _, f := range l.Fields {
		v[f.Kind] += f.Coupling[draw] * v[result.Location]
	}
}

// atStation returns the fields at station s in one draw.
func atStation(l *result.Latent, s, draw int) (v surfacefit.Shift) {
	for _, f := range l.Fields {
		v[f.Kind] = f.Values[draw][s]
	}
	return v
}

// correlationFactor returns the lower Cholesky factor of the correlations among some points.
func correlationFactor(points []orb.Point, length float64) (blas64.Triangular, bool) {
	n := len(points)
	a := blas64.Symmetric{Uplo: blas.Lower, N: n, Stride: n, Data: make([]float64, n*n)}
	for i, p := range points {
		for j, q := range points[:i] {
			a.Data[i*n+j] = math.Exp(-planar.Distance(p, q) / length)
		}
		a.Data[i*n+i] = 1 + result.LatentJitter
	}
	return lapack64.Potrf(a)
}

// whiten overwrites v with L⁻¹v, for as many leading rows of the factor as v has entries.
func whiten(factor blas64.Triangular, v []float64) []float64 {
	for i := range v {
		row := factor.Data[i*factor.Stride:]
		v[i] = (v[i] - floats.Dot(row[:i], v[:i])) / row[i]
	}
	return v
}

// gaugeAt returns the first station that stands at a point, to within the rounding of a projection, or −1.
func gaugeAt(stations []orb.Point, at orb.Point) int {
	box := orb.MultiPoint(stations).Bound()
	near := 1e-9 * planar.Distance(box.Min, box.Max)
	return slices.IndexFunc(stations, func(p orb.Point) bool { return planar.Distance(p, at) <= near })
}

// at returns the fields at a point of the plane, for each draw. The caller must not change them.
func (k *kriging) at(p orb.Point) []surfacefit.Shift {
	if last := k.last.Load(); last != nil && last.at == p {
		return last.shifts
	}
	shifts := make([]surfacefit.Shift, len(k.draws))
	if s := gaugeAt(k.stations, p); s >= 0 {
		for i, draw := range k.draws {
			shifts[i] = atStation(k.latent, s, draw)
		}
	} else {
		k.between(p, shifts)
	}
	k.last.Store(&krigedPlace{p, shifts})
	return shifts
}

func (k *kriging) between(p orb.Point, shifts []surfacefit.Shift) {
	distances, w := make([]float64, len(k.stations)), make([]float64, len(k.stations))
	for s, station := range k.stations {
		distances[s] = planar.Distance(p, station)
	}
	for _, g := range k.ranges {
		for s, d := range distances {
			w[s] = math.Exp(-d / g.length)
		}
		whiten(g.factor, w)
		sd := math.Sqrt(max(0, 1-floats.Dot(w, w)))
		for _, t := range g.terms {
			shifts[t.index][t.kind] = floats.Dot(w, t.whitened) + sd*t.noise
		}
	}
	for i, draw := range k.draws {
		couple(k.latent, &shifts[i], draw)
	}
}

var errLatentFactor = errors.New("the correlations of the latent fields are not positive definite")

// jointShifts draws the fields at all the points together, given their values at the stations. The
// result is indexed by draw, for those given, and then by point.
func jointShifts(ctx context.Context, r *result.Result, points []orb.Point, draws []int) (map[int][]surfacefit.Shift, error) {
	draws = slices.Compact(slices.Sorted(slices.Values(draws)))
	shifts := make(map[int][]surfacefit.Shift, len(draws))
	for _, draw := range draws {
		shifts[draw] = make([]surfacefit.Shift, len(points))
	}
	stations := r.Data.Points()
	var ungauged []int
	for i, p := range points {
		s := gaugeAt(stations, p)
		if s < 0 {
			ungauged = append(ungauged, i)
			continue
		}
		for _, draw := range draws {
			shifts[draw][i] = atStation(r.Latent, s, draw)
		}
	}
	if ungauged == nil {
		return shifts, nil
	}
	// With the stations first, the factor's later rows take whitened values and fresh deviates to the conditional law.
	all, n, ranges := slices.Concat(stations, seq.Pick(points, ungauged)), len(stations), ranges(r.Latent, draws)
	err := parallel.For(ctx, r.Spec.Threads, len(ranges), func(_, g int) error {
		factor, ok := correlationFactor(all, ranges[g])
		if !ok {
			return errLatentFactor
		}
		z := make([]float64, len(all))
		for _, f := range r.Latent.Fields {
			for _, draw := range draws {
				if f.Range[draw] != ranges[g] {
					continue
				}
				copy(z, own(r.Latent, f, draw))
				whiten(factor, z[:n])
				rng := abc.Stream(r.Spec.Seed, stream.JointFields, len(surfacefit.Shift{})*draw+int(f.Kind))
				for j, i := range ungauged {
					row := n + j
					z[row] = math.Sqrt(f.Sill[draw]) * rng.NormFloat64()
					shifts[draw][i][f.Kind] = floats.Dot(factor.Data[row*factor.Stride:][:row+1], z[:row+1])
				}
			}
		}
		return nil
	})
	for _, draw := range draws {
		for _, i := range ungauged {
			couple(r.Latent, &shifts[draw][i], draw)
		}
	}
	return shifts, err
}

// ranges lists the distinct ranges of all the fields in some draws.
func ranges(l *result.Latent, draws []int) []float64 {
	var all []float64
	for _, f := range l.Fields {
		all = append(all, seq.Pick(f.Range, draws)...)
	}
	slices.Sort(all)
	return slices.Compact(all)
}
