// Package regional estimates the GEV margins of a network, at its gauges and between them.
//
// Each record is reduced to three L-moment [Summaries] ŷ, which are taken to be the station's true
// values θ plus a bias and a normal error. Stations share their storms, so the errors' covariance
// spans all stations and all three summaries. The truth of each summary at a place s is
//
//	θ(s) = x(s)′β + g(s) + u(s),  Cov(g(s), g(s′)) = sill·exp(−|s − s′|/range),  Var u(s) = nugget
//
// a response surface, a Gaussian process and an independent effect of the site's own. This is a
// synthetic likelihood with L-moments as the summary, close to the Max-and-Smooth of Hrafnkelsson
// and others (2021), but with errors that are correlated between stations.
//
// The error of the network's mean summaries, which is far from normal, is taken from simulation.
//
// [Fit] samples the posterior, and [Posterior] reads it.
package regional

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/paulmach/orb"

	"spate/internal/fault"
	"spate/internal/prior"
)

const (
	// MaxStations is the largest network that [Fit] takes. Time grows as the cube of the stations.
	MaxStations = 1000
	// DefaultDraws is the default of [Options.Draws].
	DefaultDraws = 1000
	// DefaultSimulations is the default of [Options.Simulations].
	DefaultSimulations = 300
	// Chains is the number of Markov chains. Their draws stand end to end in a [Posterior].
	Chains = 4
)

// Network is the records of some stations, and the terms of their response surfaces.
type Network struct {
	// Values[s][t] is the extreme at station s in Years[t], on the user's scale, or NaN in a gap.
	Values [][]float64
	// Minima is true where Values are annual minima. They are not negated.
	Minima bool
	// MayBeNegative marks a quantity, such as a temperature, that could fall below zero even if no
	// value does. Otherwise a network with no negative value is taken to be of a positive quantity.
	MayBeNegative bool
	Years         []int
	// Points are the stations' places in a plane. They may repeat.
	Points []orb.Point
	// Terms are those of each summary's surface, without the intercept.
	Terms [3][]Term
	// IndexTrend and SpreadTrend give the index and the L-CV a linear trend in the year, which is
	// the same throughout the network.
	IndexTrend, SpreadTrend bool
}

// Term is one column of a response surface.
type Term struct {
	Name string
	// Values has one entry a station. Where it is NaN the term is unknown, and has the normal prior
	// with the mean and variance of the other stations' values.
	Values []float64
}

// Options are the dependence between stations, the priors and the effort of a [Fit].
type Options struct {
	// Simulate hands use n networks, numbered from 0, on the standard Gumbel scale in the orientation
	// of maxima, indexed as [Network.Values]. It may call use from several goroutines at once, and may
	// skip a few. Use does not keep z.
	Simulate func(ctx context.Context, n int, use func(i int, z [][]float64)) error
	// Coefficient returns the extremal coefficient of two stations, from 1 to 2. It is called once
	// for each pair, from one goroutine. If it and Simulate are nil, the stations are independent.
	Coefficient func(i, j int) float64

	// Priors and Fixed replace the default priors of the [Parameters] that they name. An intercept,
	// slope or trend takes the normal prior with the same central two thirds: see [prior.Prior.Bulk].
	// A sill, range or nugget takes its prior as it is, cut at zero. With a choice for any intercept,
	// the error of the network's mean summaries is taken as normal, which gives lower upper limits.
	Priors map[string]prior.Prior
	Fixed  map[string]float64

	// Draws is rounded up to a multiple of [Chains]. Zero means [DefaultDraws].
	Draws int
	// Simulations is how many networks to ask of Simulate. Zero means [DefaultSimulations].
	Simulations int
	// Seed decides the result, with the simulated networks. Threads does not; zero means every core.
	Seed    uint64
	Threads int
	// Progress, if not nil, is told the share of the work that is done, by one goroutine at a time.
	Progress func(done float64)
}

// Validate returns the error that [Fit] would for this input, without fitting. It is a
// [fault.Input] where the user can mend it.
func Validate(net Network, opts Options) error {
	if err := net.checkShape(); err != nil {
		return err
	}
	if (opts.Simulate == nil) != (opts.Coefficient == nil) {
		return errors.New("regional: Simulate and Coefficient go together")
	}
	n := len(net.Values)
	switch {
	case n < 2:
		return fault.Inputf("margins", "Regional margins need at least two stations. Add stations, or analyse this one alone.")
	case n > MaxStations:
		return fault.Inputf("margins", "Regional margins take up to %d stations, and this network has %d. Split it into regions.", MaxStations, n)
	}
	varies := func(s Summaries) bool { return !math.IsNaN(s[LCV]) }
	if !slices.ContainsFunc(linkOf(net).summariseAll(net.Values), varies) {
		return fault.Inputf("margins", "No station has two different values, so the spread of the extremes is unknown. Add years to the records.")
	}
	return checkPriors(net, opts)
}

func (net Network) checkShape() error {
	n := len(net.Values)
	infinite := func(x float64) bool { return math.IsInf(x, 0) }
	if len(net.Points) != n {
		return fmt.Errorf("regional: %d points for %d stations", len(net.Points), n)
	}
	for s, record := range net.Values {
		if len(record) != len(net.Years) || slices.ContainsFunc(record, infinite) {
			return fmt.Errorf("regional: station %d needs a finite value or NaN for each of %d years", s, len(net.Years))
		}
		sum := net.Points[s][0] + net.Points[s][1]
		if math.IsNaN(sum) || infinite(sum) {
			return fmt.Errorf("regional: station %d has no finite place", s)
		}
	}
	for _, term := range slices.Concat(net.Terms[:]...) {
		if len(term.Values) != n || slices.ContainsFunc(term.Values, infinite) {
			return fmt.Errorf("regional: term %s needs a finite value or NaN for each of %d stations", term.Name, n)
		}
	}
	return nil
}

// Each use of random numbers has streams of its own.
const (
	recordStream = iota + 1
	independentStream
	chainStream
	trendStream
	deviateStream
	jointStream
	termStream
	levelStream
)

// newRand returns stream number index of one use.
func newRand(seed uint64, use, index int) *rand.Rand {
	// A first generator scrambles the numbers, so that neighbouring streams are unrelated.
	scrambler := rand.NewPCG(seed, uint64(use)<<40+uint64(index))
	scrambler.Uint64()
	return rand.New(rand.NewPCG(scrambler.Uint64(), scrambler.Uint64()))
}

func normals(rng *rand.Rand, n int) []float64 {
	z := make([]float64, n)
	for i := range z {
		z[i] = rng.NormFloat64()
	}
	return z
}
