package simulate

import (
	"fmt"
	"slices"

	"github.com/paulmach/orb"

	"spate/internal/extremes/block"
	"spate/internal/extremes/maxstable"
	"spate/internal/kernel"
)

// Simulator draws one data set from a model into a lane of dst, on the standard Gumbel scale. The
// model must be of the family for which [For] made it. A Simulator belongs to one goroutine.
type Simulator func(rng *kernel.Rand, m maxstable.Model, dst *block.Block, lane int) error

// For returns a maker of simulators for models of the same family as like, at the stations of p,
// which stand at points. It also returns the form of like's pair density.
//
// Smith's, Schlather's and the independent model have faster simulators of their own. Any other
// must be an isotropic [maxstable.LogGaussian] or [maxstable.PowerGaussian], and goes to [Extremal].
func For(like maxstable.Model, points []orb.Point, p *block.Pattern) (func() Simulator, block.Form, error) {
	form, err := block.FormOf(like.Law())
	if err != nil {
		return nil, block.Form{}, err
	}
	switch like.(type) {
	case maxstable.Independent:
		return independentSimulators(p), form, nil
	case maxstable.Smith:
		return smithSimulators(points, p), form, nil
	case maxstable.Schlather:
		return schlatherSimulators(points, p), form, nil
	case maxstable.Directional:
		// Extremal sees only distances, and would drop the direction without a word.
	case maxstable.PowerGaussian, maxstable.LogGaussian:
		return extremalSimulators(points, p), form, nil
	}
	return nil, block.Form{}, errNoSimulator(like)
}

func errNoSimulator(m maxstable.Model) error {
	return fmt.Errorf("simulate: no simulator for %T, which is not an isotropic maxstable.LogGaussian or maxstable.PowerGaussian", m)
}

func independentSimulators(p *block.Pattern) func() Simulator {
	return func() Simulator {
		s := NewIndependent(p)
		return func(rng *kernel.Rand, _ maxstable.Model, dst *block.Block, lane int) error {
			s.Draw(rng, dst, lane)
			return nil
		}
	}
}

func smithSimulators(points []orb.Point, p *block.Pattern) func() Simulator {
	shared := NewSmith(points, p)
	return func() Simulator {
		s := shared.Clone()
		return func(rng *kernel.Rand, m maxstable.Model, dst *block.Block, lane int) error {
			smith := m.(maxstable.Smith)
			return s.Draw(rng, smith.Cov11, smith.Cov12, smith.Cov22, dst, lane)
		}
	}
}

func schlatherSimulators(points []orb.Point, p *block.Pattern) func() Simulator {
	shared := NewSchlather(points, p)
	return func() Simulator {
		s := shared.Clone()
		return func(rng *kernel.Rand, m maxstable.Model, dst *block.Block, lane int) error {
			field := m.(maxstable.Schlather).Field
			return s.Draw(rng, field.Nugget, field.Structured, dst, lane)
		}
	}
}

func extremalSimulators(points []orb.Point, p *block.Pattern) func() Simulator {
	shared := NewExtremal(points, p)
	return func() Simulator {
		s := shared.Clone()
		return func(rng *kernel.Rand, m maxstable.Model, dst *block.Block, lane int) error {
			if m, ok := m.(maxstable.PowerGaussian); ok {
				nugget, rho := m.GaussianField()
				return s.ExtremalT(rng, m.Power(), nugget, rho, dst, lane)
			}
			return s.BrownResnick(rng, m.(maxstable.LogGaussian).Semivariogram, dst, lane)
		}
	}
}

// fieldsRound is the random stream of [Fields]. No part of a fit uses it, so data simulated from a
// seed are independent of a fit with the same seed.
const fieldsRound = 7

// Fields draws one complete data set from a model, on the standard Gumbel scale, indexed by point
// and then by year.
func Fields(m maxstable.Model, points []orb.Point, years int, seed uint64) ([][]float64, error) {
	everyYear := slices.Repeat([]bool{true}, years)
	pattern := block.NewPattern(slices.Repeat([][]bool{everyYear}, len(points)))
	newSimulator, _, err := For(m, points, pattern)
	if err != nil {
		return nil, err
	}
	var rng kernel.Rand
	rng.Seed(seed, fieldsRound, 0)
	b := block.New(pattern)
	if err := newSimulator()(&rng, m, b, 0); err != nil {
		return nil, err
	}
	return b.Lane(0), nil
}
