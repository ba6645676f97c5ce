// Package composite draws from posteriors that rest on a composite likelihood, adjusted so that their
// intervals cover. A full likelihood is the [Unadjusted] case.
//
// The source, to which sections and algorithms refer, is Ribatet, Cooley and Davison (2012), "Bayesian
// inference from composite likelihoods, with an application to spatial extremes". Throughout, ℓ is the
// composite log-likelihood of p parameters, θ̂ its maximum, H its negated Hessian there and J the
// variance of its gradient.
package composite

import (
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// Adjustment is a way to allow for a composite likelihood's counting each datum many times.
type Adjustment int

const (
	// Unadjusted takes ℓ as it is, so the posterior has about the covariance H⁻¹, which is too small.
	Unadjusted Adjustment = iota
	// Magnitude gives the likelihood ratio statistic the mean that it has under a full likelihood
	// (section 2.1):
	//
	//	ℓ_magn(θ) = k·ℓ(θ),  k = p/tr(H⁻¹J).
	Magnitude
	// Curvature stretches ℓ about its maximum, until its curvature there is the inverse of the
	// sandwich (section 2.2, after Chandler and Bate 2007, Biometrika):
	//
	//	ℓ_curv(θ) = ℓ(θ̂ + C(θ − θ̂)),  C = H^(−1/2)·(HJ⁻¹H)^(1/2).
	Curvature
)

var (
	// ErrFlat is returned where the likelihood does not curve downwards in every direction.
	ErrFlat = errors.New("composite: the likelihood has no strict maximum")
	// ErrSingular is returned where the scores do not vary in every direction, as they cannot unless
	// there are more replicates than parameters.
	ErrSingular = errors.New("composite: the variance of the scores is singular")
)

// Fit is the maximum of a composite log-likelihood.
type Fit struct {
	X []float64
	// H is the negated Hessian of the whole log-likelihood, and J the variance of its gradient.
	// J may be nil if nothing is to be adjusted.
	H, J *mat.SymDense
}

// Variability estimates J from the scores uᵢ of n ≥ 2 independent replicates:
//
//	J = n/(n − 1)·Σ (uᵢ − ū)(uᵢ − ū)ᵀ.
func Variability(scores [][]float64) *mat.SymDense {
	n, mean := float64(len(scores)), total(scores)
	floats.Scale(1/n, mean)
	j, centred := mat.NewSymDense(len(mean), nil), make([]float64, len(mean))
	for _, score := range scores {
		blas64.Syr(n/(n-1), vector(floats.SubTo(centred, score, mean)), j.RawSymmetric())
	}
	return j
}

func total(scores [][]float64) []float64 {
	sum := make([]float64, len(scores[0]))
	for _, score := range scores {
		floats.Add(sum, score)
	}
	return sum
}

// adjusted stands for the log-likelihood k·ℓ(centre + C(x − centre)).
type adjusted struct {
	centre []float64
	k      float64
	// c is nil for the identity.
	c *mat.Dense
	// information is its curvature at the centre.
	information *mat.SymDense
}

func (a Adjustment) at(fit Fit) (*adjusted, error) {
	inverseRoot := power(fit.H, -0.5)
	if inverseRoot == nil {
		return nil, ErrFlat
	}
	p := len(fit.X)
	l := &adjusted{centre: fit.X, k: 1, information: fit.H}
	if a == Unadjusted {
		return l, nil
	}
	// This has the eigenvalues of H⁻¹J, so the test of its rank is free of units.
	ratio := sandwiched(inverseRoot, fit.J)
	inverseRatio := power(ratio, -1)
	if inverseRatio == nil {
		return nil, ErrSingular
	}
	if a == Magnitude {
		l.k = float64(p) / mat.Trace(ratio)
		l.information = mat.NewSymDense(p, nil)
		l.information.ScaleSym(l.k, fit.H)
		return l, nil
	}
	// Symmetric roots keep the directions in which the likelihood is skewed.
	l.information = sandwiched(power(fit.H, 0.5), inverseRatio)
	l.c = &mat.Dense{}
	root := power(l.information, 0.5)
	if root == nil {
		return nil, ErrFlat
	}
	l.c.Mul(inverseRoot, root)
	return l, nil
}

// argument returns the point at which the unadjusted likelihood stands for x.
func (l *adjusted) argument(x []float64) []float64 {
	if l.c == nil {
		return x
	}
	moved := make([]float64, len(x))
	blas64.Gemv(blas.NoTrans, 1, l.c.RawMatrix(), vector(minus(x, l.centre)), 0, vector(moved))
	floats.Add(moved, l.centre)
	return moved
}

// power returns a symmetric power of m, or nil unless m is positive definite beyond rounding.
func power(m *mat.SymDense, exponent float64) *mat.SymDense {
	var eigen mat.EigenSym
	if sum := mat.Sum(m); math.IsNaN(sum) || math.IsInf(sum, 0) || !eigen.Factorize(m, true) {
		return nil
	}
	values := eigen.Values(nil)
	if values[0] <= 1e-13*values[len(values)-1] {
		return nil
	}
	var vectors mat.Dense
	eigen.VectorsTo(&vectors)
	result := mat.NewSymDense(len(values), nil)
	for i, v := range values {
		result.SymRankOne(result, math.Pow(v, exponent), vectors.ColView(i))
	}
	return result
}

// sandwiched returns BᵀMB.
func sandwiched(b mat.Matrix, m *mat.SymDense) *mat.SymDense {
	var product mat.Dense
	product.Product(b.T(), m, b)
	n, _ := product.Dims()
	return mat.NewSymDense(n, product.RawMatrix().Data)
}

// In returns the fit in other coordinates, in which the maximum is x and the old coordinates have
// the given Jacobian.
func (f Fit) In(x []float64, jacobian mat.Matrix) Fit {
	return Fit{X: x, H: sandwiched(jacobian, f.H), J: sandwiched(jacobian, f.J)}
}

// times calls BLAS directly, as for a small block mat's vectors cost more than the product.
func times(m *mat.SymDense, x []float64) []float64 {
	product := make([]float64, len(x))
	blas64.Symv(1, m.RawSymmetric(), vector(x), 0, vector(product))
	return product
}

func vector(x []float64) blas64.Vector { return blas64.Vector{N: len(x), Data: x, Inc: 1} }

func minus(x, y []float64) []float64 { return floats.SubTo(make([]float64, len(x)), x, y) }

// part returns a block's coordinates of x.
func part(x []float64, block []int) []float64 {
	values := make([]float64, len(block))
	for i, k := range block {
		values[i] = x[k]
	}
	return values
}

// with returns x with other values for a block's coordinates.
func with(x []float64, block []int, values []float64) []float64 {
	x = slices.Clone(x)
	for i, k := range block {
		x[k] = values[i]
	}
	return x
}
