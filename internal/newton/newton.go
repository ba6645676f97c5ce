// Package newton maximises log-likelihoods by Newton's method on their analytic gradient.
//
// gonum's optimisers need an objective that is finite along the whole line search, which a GEV
// likelihood is not, and judge convergence in the units of the parameters. Here a step that leaves
// the support is shortened, and convergence is judged in units of log-likelihood.
package newton

import (
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// Objective returns the function's value at x and writes its gradient. The value is -Inf outside
// the domain. The coordinates should be scaled so that a change of 1 is large but not absurd.
// An error ends the search.
type Objective func(x, grad []float64) (float64, error)

// ErrStart is returned where the objective is not finite at the starting point.
var ErrStart = errors.New("the likelihood is zero at the starting values")

// Maximum is where a search ended.
type Maximum struct {
	X     []float64
	Value float64
	// NegHessian is the negated Hessian, made positive definite if it was not. It is nil where X is empty.
	NegHessian *mat.SymDense
	// Converged is true where the gradient vanishes and the Hessian is negative definite.
	Converged bool
}

const (
	maxHessians = 25
	// stepsPerHessian is how many BFGS updates stand in for a fresh Hessian.
	stepsPerHessian = 12
	// maxStep bounds the change in any one coordinate.
	maxStep = 1.5
	// difference is the step over which the gradient is differenced.
	difference = 1e-5
	// A step must gain the share sufficientGain of what the gradient promises (Armijo's condition),
	// or else is multiplied by shrinkage, up to maxBacktracks times.
	sufficientGain, shrinkage, maxBacktracks = 1e-4, 0.4, 30
)

type search struct {
	f     Objective
	x, g  []float64
	value float64
}

// Maximise climbs from start, by the steps
//
//	x ← x + t·H⁻¹g,
//
// where g is the gradient, H the negated Hessian from differences of g, and t is found by
// backtracking. Between two measurements of H, its inverse is updated by the BFGS formula (Nocedal and
// Wright 2006, "Numerical Optimization"). The search ends where gᵀH⁻¹g, twice the gain that a step
// promises, is below about 10⁻⁶.
func Maximise(f Objective, start []float64) (Maximum, error) { return MaximiseWith(f, nil, start) }

// MaximiseWith is [Maximise], but takes its first steps by the curvature of surrogate, a cheaper
// approximation to f, if that is not nil. The end is judged, and its curvature measured, on f alone.
func MaximiseWith(f, surrogate Objective, start []float64) (Maximum, error) {
	s := search{f: f, x: slices.Clone(start), g: make([]float64, len(start))}
	var err error
	s.value, err = f(s.x, s.g)
	if err != nil {
		return Maximum{}, err
	}
	if !finite(s.value, s.g) {
		return Maximum{}, ErrStart
	}
	if len(start) == 0 {
		return Maximum{Value: s.value, Converged: true}, nil
	}
	if surrogate != nil {
		if err := s.bfgsFromSurrogate(surrogate); err != nil {
			return Maximum{}, err
		}
	}
	stuck := false
	for round := 0; ; round++ {
		h, err := s.negHessian()
		if err != nil {
			return Maximum{}, err
		}
		h, inverse, definite := makeDefinite(h)
		_, gain := s.direction(inverse)
		flat := gain < 10*s.tolerance()
		if flat || stuck || round == maxHessians {
			return Maximum{X: s.x, Value: s.value, NegHessian: h, Converged: flat && definite}, nil
		}
		before := s.value
		if err := s.bfgs(inverse); err != nil {
			return Maximum{}, err
		}
		stuck = s.value <= before
	}
}

func (s *search) bfgsFromSurrogate(surrogate Objective) error {
	r := search{f: surrogate, x: s.x, g: make([]float64, len(s.x))}
	if value, err := surrogate(r.x, r.g); err != nil || !finite(value, r.g) {
		return err
	}
	h, err := r.negHessian()
	if err != nil {
		return err
	}
	_, inverse, _ := makeDefinite(h)
	return s.bfgs(inverse)
}

// tolerance is the gain in log-likelihood that is not worth a step, or is lost in rounding.
func (s *search) tolerance() float64 { return 1e-7 + 1e-12*math.Abs(s.value) }

// direction returns the Newton step and twice the gain that it promises.
func (s *search) direction(inverse *mat.SymDense) (step []float64, gain float64) {
	step = make([]float64, len(s.x))
	mat.NewVecDense(len(step), step).MulVec(inverse, mat.NewVecDense(len(step), s.g))
	return step, floats.Dot(step, s.g)
}

// bfgs takes quasi-Newton steps, updating inverse as it goes.
func (s *search) bfgs(inverse *mat.SymDense) error {
	n := len(s.x)
	for range stepsPerHessian {
		step, gain := s.direction(inverse)
		if gain < s.tolerance() {
			return nil
		}
		floats.Scale(min(1, maxStep/floats.Norm(step, math.Inf(1))), step)
		y := slices.Clone(s.g)
		moved, err := s.backtrack(step)
		if err != nil || !moved {
			return err
		}
		floats.Sub(y, s.g)
		if sy := floats.Dot(step, y); sy > 0 {
			sv, yv := mat.NewVecDense(n, step), mat.NewVecDense(n, y)
			var hy mat.VecDense
			hy.MulVec(inverse, yv)
			inverse.SymRankOne(inverse, (sy+mat.Dot(yv, &hy))/(sy*sy), sv)
			inverse.RankTwo(inverse, -1/sy, &hy, sv)
		}
	}
	return nil
}

// backtrack shortens step, in place, until it gains, and takes it.
func (s *search) backtrack(step []float64) (moved bool, err error) {
	x, g := make([]float64, len(step)), make([]float64, len(step))
	for range maxBacktracks {
		value, err := s.f(floats.AddTo(x, s.x, step), g)
		if err != nil {
			return false, err
		}
		if finite(value, g) && value >= s.value+sufficientGain*floats.Dot(step, s.g) {
			s.x, s.g, s.value = x, g, value
			return true, nil
		}
		floats.Scale(shrinkage, step)
	}
	return false, nil
}

// negHessian differences the gradient, backwards where a step forwards leaves the domain.
func (s *search) negHessian() (*mat.SymDense, error) {
	n := len(s.x)
	h := mat.NewSymDense(n, nil)
	g := make([]float64, n)
	for i := range n {
		for _, d := range []float64{difference, -difference} {
			x := slices.Clone(s.x)
			x[i] += d
			value, err := s.f(x, g)
			if err != nil {
				return nil, err
			}
			if !finite(value, g) {
				continue
			}
			for j := range n {
				share := 0.5
				if i == j {
					share = 1
				}
				h.SetSym(i, j, h.At(i, j)-share*(g[j]-s.g[j])/d)
			}
			break
		}
	}
	return h, nil
}

// makeDefinite makes h positive definite by reflecting and flooring its eigenvalues, and inverts it.
func makeDefinite(h *mat.SymDense) (repaired, inverse *mat.SymDense, definite bool) {
	n := h.SymmetricDim()
	repaired, inverse = mat.NewSymDense(n, nil), mat.NewSymDense(n, nil)
	var eigen mat.EigenSym
	if !eigen.Factorize(h, true) {
		for i := range n {
			repaired.SetSym(i, i, 1)
			inverse.SetSym(i, i, 1)
		}
		return repaired, inverse, false
	}
	values := eigen.Values(nil)
	var vectors mat.Dense
	eigen.VectorsTo(&vectors)
	floor := max(1e-11*floats.Norm(values, math.Inf(1)), 1e-9)
	for i, v := range values {
		v = max(math.Abs(v), floor)
		repaired.SymRankOne(repaired, v, vectors.ColView(i))
		inverse.SymRankOne(inverse, 1/v, vectors.ColView(i))
	}
	return repaired, inverse, values[0] > floor
}

func finite(value float64, grad []float64) bool {
	sum := value + floats.Sum(grad)
	return !math.IsNaN(sum) && !math.IsInf(sum, 0)
}
