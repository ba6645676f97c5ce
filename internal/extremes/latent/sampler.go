package latent

import (
	"context"
	"math/rand/v2"
	"slices"

	"spate/internal/chain"
	"spate/internal/parallel"
)

const (
	// Chains is how many chains run, whatever the count of threads.
	Chains = 4
	// SegmentSweeps is the length of a [Segment].
	SegmentSweeps = 25
	// The steps adapt in the first warmUp segments of a chain, which are dropped. The chains are first
	// judged after firstCheck.
	warmUp, firstCheck = 3, 7
	// firstTuningRate is how fast the steps adapt in the first segment. It falls as 1/segment.
	firstTuningRate = 0.6
	// overshoot aims a little beyond the target, which spares a last, short stretch.
	overshoot = 1.05
	// unmixedGrowth is the least factor by which chains that disagree are lengthened.
	unmixedGrowth = 1.3
)

// Segment is a stretch of one chain. It comes through encoding/gob unchanged.
type Segment struct {
	Draws []Draw
	End   State
}

// Sampler runs chains until they have converged.
//
// It is Metropolis–Hastings within Gibbs. With ψ the sills, ranges and couplings, and K(ψ) the
// covariance of the processes, the target is
//
//	p(φ, x, ψ | y) ∝ exp(ℓ(φ))·N(φ; Ax, K(ψ) + V)·π(x)·π(ψ).
//
// A sweep updates ψ by a random walk, then each station's part of φ and the whole of it by Langevin
// steps, and then x. Last it draws the processes from their normal law given the rest. Each chain
// discards 75 sweeps, in which its steps adapt.
type Sampler struct {
	// Quantities returns what is to be judged of a draw.
	Quantities func(Draw) []float64
	// The chains stop once each quantity has the effective size in Targets and an R-hat under
	// [chain.MaxRHat], or else after about MaxSweeps in all.
	Targets   []float64
	MaxSweeps int
	// Stream returns the random numbers of a segment.
	Stream func(chain, segment int) *rand.Rand
	// Threads is 0 for every core. It has no bearing on the result.
	Threads int
	// Segment, if not nil, is called for each segment of a chain in turn, with the count of segments that
	// all the chains are now expected to take. It returns what take does, or did in an earlier run of the
	// same sampler on the same problem. Different chains call it at the same time.
	Segment func(chain, segment, expected int, take func() (*Segment, error)) (*Segment, error)
}

// Posterior is the outcome of a [Sampler].
type Posterior struct {
	// Draws and Quantities are those after the warm-up, by chain and sweep.
	Draws      [][]Draw
	Quantities [][][]float64
	// Sweeps counts those of all the chains, with their warm-up.
	Sweeps int
}

// TypicalSweeps returns about how many sweeps it takes to reach an effective size.
func TypicalSweeps(ess float64) int {
	return Chains*SegmentSweeps*warmUp + max(int(2*ess), 2*Chains*SegmentSweeps*(firstCheck-warmUp))
}

// Run draws from the posterior. The adjustment is nil for the likelihood as it is.
func (s Sampler) Run(ctx context.Context, m Model, prior Prior, fit *Fit, adjustment *Adjustment) (*Posterior, error) {
	h, err := newHierarchy(m, prior, fit, adjustment)
	if err != nil {
		return nil, err
	}
	p := &Posterior{Draws: make([][]Draw, Chains), Quantities: make([][][]float64, Chains)}
	var states [Chains]State
	const perSegment = Chains * SegmentSweeps
	most := max(firstCheck, s.MaxSweeps/perSegment)
	done, until := 0, firstCheck
	expected := TypicalSweeps(slices.Max(s.Targets)) / perSegment
	for done < until {
		err := parallel.For(ctx, s.Threads, Chains, func(_, c int) error {
			w := h.newChain()
			for i := done; i < until; i++ {
				segment, err := s.take(ctx, w, states[c], c, i, Chains*min(most, max(expected, until)))
				if err != nil {
					return err
				}
				states[c] = segment.End
				if i < warmUp {
					continue
				}
				for _, d := range segment.Draws {
					p.Draws[c] = append(p.Draws[c], d)
					p.Quantities[c] = append(p.Quantities[c], s.Quantities(d))
				}
			}
			return nil
		})
		if err != nil {
			return nil, err
		}
		done = until
		if short := s.shortfall(p.Quantities); short > 1 {
			expected = warmUp + int(float64(done-warmUp)*short*overshoot) + 1
			until = min(most, 2*done, expected)
		}
	}
	p.Sweeps = done * perSegment
	return p, nil
}

// shortfall returns about how many times as long the chains need to be.
func (s Sampler) shortfall(quantities [][][]float64) (worst float64) {
	for k, target := range s.Targets {
		d := chain.Diagnose(chain.Column(quantities, k))
		worst = max(worst, target/max(d.ESS, 1))
		if d.RHat >= chain.MaxRHat {
			worst = max(worst, unmixedGrowth)
		}
	}
	return worst
}

// take returns segment i of chain c, which follows from a state.
func (s Sampler) take(ctx context.Context, w *markovChain, from State, c, i, expected int) (*Segment, error) {
	take := func() (*Segment, error) {
		w.rng = s.Stream(c, i)
		w.tuning = 0
		if i < warmUp {
			w.tuning = firstTuningRate / float64(i+1)
		}
		if i == 0 {
			if err := w.start(); err != nil {
				return nil, err
			}
		} else if !w.load(from) {
			return nil, ErrStart
		}
		segment := &Segment{Draws: make([]Draw, SegmentSweeps)}
		for k := range segment.Draws {
			err := ctx.Err()
			if err == nil {
				segment.Draws[k], err = w.sweep()
			}
			if err != nil {
				return nil, err
			}
		}
		segment.End = w.state()
		return segment, nil
	}
	if s.Segment == nil {
		return take()
	}
	return s.Segment(c, i, expected, take)
}
