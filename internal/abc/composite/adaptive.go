package composite

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// errNoMaximum says that a search for a block's maximum failed.
var errNoMaximum = errors.New("composite: no conditional maximum")

// adapt updates block b from its own adjusted likelihood, given the other coordinates (algorithm 2
// of the paper). Where that likelihood has no regular maximum, the block stays as it is.
func (w *markovChain) adapt(ctx context.Context, rng *rand.Rand, b int) error {
	// Two tries bring the update near to the exact draw that the algorithm asks for.
	const tries, surrogateSteps = 2, 6
	block := w.Blocks[b]
	l, err := w.conditionalLikelihood(ctx, b)
	if errors.Is(err, errNoMaximum) || errors.Is(err, ErrFlat) || errors.Is(err, ErrSingular) {
		w.state.Skipped++
		return nil
	} else if err != nil {
		return err
	}
	local := student{l.centre, l.information, power(l.information, -0.5)}
	fitted := w.proposals[b].given(w.state.X)
	logPrior := func(x []float64) float64 { return w.LogPrior(with(w.state.X, block, x)) }
	excess := func(x []float64) (float64, error) {
		value, err := w.value(ctx, with(w.state.X, block, l.argument(x)), block)
		return l.k*value - local.logDensity(x), err
	}
	x := part(w.state.X, block)
	current, err := excess(x)
	if err != nil {
		return err
	}
	for range tries {
		// A short reversible chain on the prior times the local approximation makes the proposal, so the
		// likelihood is spent only on the approximation's error, however strong the prior is.
		next, surrogate := x, logPrior(x)+local.logDensity(x)
		for range surrogateSteps {
			propose := local.independenceProposal
			if rng.IntN(2) == 0 {
				propose = fitted.propose
			}
			y, hastings := propose(rng, next)
			if value := logPrior(y) + local.logDensity(y); accepts(rng, value-surrogate+hastings) {
				next, surrogate = y, value
			}
		}
		if slices.Equal(next, x) {
			continue
		}
		value, err := excess(next)
		if err != nil {
			return err
		}
		if accepts(rng, value-current) {
			x, current = next, value
		}
	}
	w.state.X = with(w.state.X, block, x)
	return nil
}

// conditionalLikelihood maximises over block b and adjusts there. It starts from where the overall
// fit expects the maximum, and measures the curvature only once it is near.
func (w *markovChain) conditionalLikelihood(ctx context.Context, b int) (*adjusted, error) {
	const rounds = 3
	// Each round takes steps by the expected curvature to come near, and then by the measured one.
	const nearSteps, finalSteps = 6, 2
	expected := w.maxima[b]
	s := search{owner: w, block: expected.block, inverse: expected.covariance}
	// A step of one true standard error promises a gain of about half this.
	unit := 1.0
	if w.Adjustment != Unadjusted {
		var j mat.SymDense
		j.SubsetSym(w.Fit.J, s.block)
		unit = mat.Trace(sandwiched(expected.root, &j)) / float64(len(s.block))
	}
	nearGain, finalGain := min(9, unit/10), min(0.25, unit/100)
	err := errNoMaximum
	for _, start := range [][]float64{expected.given(w.state.X).centre, part(w.state.X, s.block)} {
		s.point, err = s.evaluate(ctx, start)
		if !errors.Is(err, errNoMaximum) {
			break
		}
	}
	if err != nil {
		return nil, err
	}
	for range rounds {
		if _, err := s.newtonSteps(ctx, nearGain, nearSteps); err != nil {
			return nil, err
		}
		h, err := s.negHessian(ctx, expected.precision)
		if err != nil {
			return nil, err
		}
		s.inverse = power(h, -1)
		if s.inverse == nil {
			return nil, ErrFlat
		}
		if arrived, err := s.newtonSteps(ctx, finalGain, finalSteps); err != nil {
			return nil, err
		} else if arrived {
			// The last step is too short to need checking.
			top := times(s.inverse, s.gradient)
			floats.Add(top, s.x)
			return w.Adjustment.at(Fit{top, h, Variability(s.scores)})
		}
	}
	return nil, errNoMaximum
}

// point is the likelihood at some values of a block.
type point struct {
	x, gradient []float64
	logLik      float64
	scores      [][]float64
}

// search is Newton's method on a block. Unlike a general one it knows the scale of the problem, and
// so stops after a few evaluations.
type search struct {
	point
	owner *markovChain
	block []int
	// inverse is that of the latest curvature.
	inverse *mat.SymDense
}

// evaluate returns errNoMaximum outside the domain.
func (s *search) evaluate(ctx context.Context, x []float64) (point, error) {
	w := s.owner
	w.state.Evaluations++
	logLik, scores, err := w.likelihood.Scores(ctx, with(w.state.X, s.block, x), s.block)
	if err != nil {
		return point{}, err
	}
	if !(logLik > math.Inf(-1)) {
		return point{}, errNoMaximum
	}
	return point{x, total(scores), logLik, scores}, nil
}

// newtonSteps takes up to so many steps, until twice the gain that the next one promises is small enough.
func (s *search) newtonSteps(ctx context.Context, enough float64, steps int) (arrived bool, err error) {
	for ; ; steps-- {
		step := times(s.inverse, s.gradient)
		arrived = floats.Dot(step, s.gradient) < enough
		if arrived || steps == 0 {
			return arrived, nil
		}
		for length := 1.0; ; length /= 3 {
			if length < 0.01 {
				return false, errNoMaximum
			}
			next, err := s.evaluate(ctx, floats.AddScaledTo(make([]float64, len(step)), s.x, length, step))
			if err == nil && next.logLik > s.logLik {
				s.point = next
				break
			} else if err != nil && !errors.Is(err, errNoMaximum) {
				return false, err
			}
		}
	}
}

// negHessian differences the gradient, over steps that are short by the expected curvature.
func (s *search) negHessian(ctx context.Context, expected *mat.SymDense) (*mat.SymDense, error) {
	const difference = 0.05 // in standard deviations
	n := len(s.x)
	h := mat.NewSymDense(n, nil)
	for i := range n {
		x := slices.Clone(s.x)
		d := difference / math.Sqrt(expected.At(i, i))
		x[i] += d
		near, err := s.evaluate(ctx, x)
		if err != nil {
			return nil, err
		}
		axis := mat.NewVecDense(n, nil)
		axis.SetVec(i, 1)
		h.RankTwo(h, 0.5/d, axis, mat.NewVecDense(n, minus(s.gradient, near.gradient)))
	}
	return h, nil
}
