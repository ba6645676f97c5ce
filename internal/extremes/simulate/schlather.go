package simulate

import (
	"math"
	"slices"

	"github.com/paulmach/orb"
	"gonum.org/v1/gonum/stat/distuv"

	"spate/internal/extremes/block"
	"spate/internal/kernel"
)

const (
	// inexact bounds the probability that a year misses a storm that would have mattered.
	inexact = 1e-4
	// wholeShare is the share of open stations down to which whole fields are the quicker.
	wholeShare = 0.5
	// leastRank is the rank below which they always are.
	leastRank = 32
	// rootTwoPi makes the positive part of a standard normal value have mean 1.
	rootTwoPi = math.Sqrt2 * math.SqrtPi
)

// Schlather simulates Schlather's model, the maximum of √(2π)·W/Γ over Gaussian fields W that
// arrive at the times Γ of a Poisson process. It stops when a field would have to pass a bound to
// matter, chosen so that a year is inexact with probability below 10⁻⁴. The stopping rule is that
// of Schlather (2002), "Models for stationary max-stable random fields".
//
// The bound holds station by station, and most are settled long before the last. So only a year's
// first fields are drawn whole, and the rest at the stations that are still open.
type Schlather struct {
	years  [][]observation
	bounds []float32 // by year

	rho    curve
	fields *Gaussian
	pool   []kernel.Vec
	used   int          // the number of fields taken from the pool
	z      []kernel.Vec // the highest W/Γ so far, by place
	waits  variateBuffer
	scales kernel.Vec

	open    []int32 // the places that a later storm could raise, in order
	normals []kernel.Vec
	starts  [kernel.ProductRows]int32
	peaks   [kernel.ProductRows]float32
}

// NewSchlather returns a simulator for the stations of p, which stand at points.
func NewSchlather(points []orb.Point, p *block.Pattern) *Schlather {
	s := &Schlather{years: byYear(p, sequence(len(points))), rho: newCurve(slices.Clone(points))}
	for _, year := range s.years {
		s.bounds = append(s.bounds, float32(fieldBound(len(year))))
	}
	return s.Clone()
}

// fieldBound returns the bound c for a year with n stations. The storms left out that would have
// raised one station number at most √(2π)·E(W − c)₊ on average.
func fieldBound(n int) float64 {
	c := 3.0
	for float64(n)*rootTwoPi*(distuv.UnitNormal.Prob(c)-c*distuv.UnitNormal.Survival(c)) > 0.9*inexact {
		c += 0.02
	}
	return c
}

// Clone returns a simulator for another goroutine.
func (s *Schlather) Clone() *Schlather {
	n := len(s.rho.points)
	return &Schlather{
		years: s.years, bounds: s.bounds, rho: s.rho.clone(), fields: NewGaussian(n),
		z: kernel.NewVecs(kernel.VecsFor(n)), waits: newVariateBuffer((*kernel.Rand).Exponentials),
		open: make([]int32, n), normals: kernel.NewVecs(n + 1),
	}
}

// Draw writes one data set into a lane of dst. Two stations have the correlation
// (1 − nugget)·rho(distance), where rho is smooth, is taken to be 1 at distance 0, and is called
// at up to √2 times the longest distance. It returns [ErrParameters] if that is no correlation.
func (s *Schlather) Draw(rng *kernel.Rand, nugget float64, rho func(distance float64) float64, dst *block.Block, lane int) error {
	if _, err := s.fields.correlate(&s.rho, nugget, rho); err != nil {
		return err
	}
	s.fields.transpose()
	s.waits.discard()
	s.used = PoolSize
	z, lowest, shift := kernel.Floats(s.z), float32(math.Exp(floor)/rootTwoPi), float32(math.Log(rootTwoPi))
	for t, year := range s.years {
		if len(year) == 0 {
			continue
		}
		// A station that is not observed starts too high to keep the search going.
		for i := range z {
			z[i] = math.MaxFloat32
		}
		for _, o := range year {
			z[s.fields.Place(int(o.station))] = lowest
		}
		s.gather(rng, s.bounds[t], len(year))
		kernel.NegLog(s.z, s.z)
		for _, o := range year {
			dst.Cells[o.cell][lane] = shift - z[s.fields.Place(int(o.station))]
		}
	}
	return nil
}

// gather raises s.z at the observed stations by storms, until no field below bound could raise it further.
func (s *Schlather) gather(rng *kernel.Rand, bound float32, observed int) {
	// By the time Γ, a station is still open with probability exp(−Γ/(√(2π)·bound)).
	wholeUntil := float32(rootTwoPi*math.Log(float64(observed)/(wholeShare*float64(len(s.open))))) * bound
	if s.fields.rank < leastRank {
		wholeUntil = maxStorms
	}
	var arrival float32
	for storms := 0; arrival < wholeUntil && storms < maxStorms; storms += kernel.Burst {
		if s.used == PoolSize {
			s.pool, s.used = s.fields.Fill(rng), 0
		}
		arrival = s.arrive(rng, arrival, kernel.Burst)
		fields := s.pool[s.used:]
		s.used += kernel.Burst
		if !kernel.RaiseScaled(s.z, fields, PoolSize, (*[kernel.Burst]float32)(s.scales[:]), bound/arrival) {
			return
		}
	}
	open, z := s.open, kernel.Floats(s.z)
	for place := range open {
		open[place] = int32(place)
	}
	for range maxStorms / kernel.Lanes {
		// An unobserved station is at the greatest float32, and is never open.
		n, reach := uint32(0), min(bound/arrival, math.MaxFloat32)
		for _, place := range open {
			open[n] = place
			n += math.Float32bits(z[place]-reach) >> 31
		}
		open = open[:n]
		if n == 0 {
			return
		}
		arrival = s.arrive(rng, arrival, kernel.Lanes)
		s.raise(rng, open)
	}
}

// arrive sets the scales of the n storms that follow a time, and returns the time of the last.
func (s *Schlather) arrive(rng *kernel.Rand, arrival float32, n int) float32 {
	for f, wait := range s.waits.take(rng, n) {
		arrival += wait
		s.scales[f] = 1 / arrival
	}
	return arrival
}

// raise lifts s.z at some places by a storm for each lane of s.scales.
func (s *Schlather) raise(rng *kernel.Rand, places []int32) {
	columns := func(places []int32) int { return min(s.fields.rank, int(places[len(places)-1])+1) }
	rng.Normals(s.normals[:(columns(places)+1)&^1])
	z := kernel.Floats(s.z)
	// The first group is the one left short, for its rows are the shortest.
	for len(places) > 0 {
		group := places[max(0, len(places)-kernel.ProductRows):]
		places = places[:len(places)-len(group)]
		for r := range s.starts {
			place := group[min(r, len(group)-1)]
			s.starts[r], s.peaks[r] = place*int32(s.fields.width), z[place]
		}
		kernel.Peaks(&s.peaks, s.fields.rows, &s.starts, s.normals[:columns(group)], &s.scales)
		for r, place := range group {
			z[place] = s.peaks[r]
		}
	}
}
