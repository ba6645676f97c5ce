package main

import (
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/stat/distuv"
)

// threshold is both v₀, above which diameters are generalised Pareto, and the least section that is
// measured. The paper gives neither it nor the slice's area. With 5 and an area of 1, its spheres
// leave about as many sections as it measured.
const threshold = 5.0

// maxInclusions is the most inclusions that a slice may be expected to meet. Beyond it a slice has several
// times the sections of any data set here, so it is not worth simulating.
const maxInclusions = 2000

// A cut returns the largest diameter of the section of an inclusion whose own largest diameter is v
// and whose centre lies depth·v/2 from the slice, or 0 if the slice misses it.
type cut func(v, depth float64, rng *rand.Rand) float64

func cutSphere(v, depth float64, _ *rand.Rand) float64 { return v * math.Sqrt(1-depth*depth) }

// cutEllipsoid draws the two lesser diameters as uniform shares of v, and the orientation at random.
func cutEllipsoid(v, depth float64, rng *rand.Rand) float64 {
	a, b, z := rng.Float64(), rng.Float64(), rng.Float64()
	cos := math.Cos(math.Pi / 2 * rng.Float64())
	x2 := (1 - z*z) * cos * cos
	return v * majorAxis(a*a, b*b, x2, z*z, depth)
}

// majorAxis returns the greater semi-axis of the section of an ellipsoid with semi-axes a, b and 1,
// by the plane with unit normal (x, y, z) at a depth from its centre. It takes a², b², x² and z².
//
// The central section's semi-axes r solve Σ nᵢ²aᵢ²/(aᵢ² − r²) = 0, a quadratic in r². Parallel
// sections have the same shape, and shrink to nothing at the depth h.
func majorAxis(a2, b2, x2, z2, depth float64) float64 {
	y2 := 1 - x2 - z2
	h2 := a2*x2 + b2*y2 + z2
	if depth*depth >= h2 {
		return 0
	}
	half := (a2*x2*(b2+1) + b2*y2*(a2+1) + z2*(a2+b2)) / 2
	r2 := (half + math.Sqrt(max(0, half*half-h2*a2*b2))) / h2
	return math.Sqrt(r2 * (1 - depth*depth/h2))
}

// excess returns the generalised Pareto value, of scale 1, that is exceeded with chance exp(−e).
func excess(e, xi float64) float64 {
	if xi == 0 {
		return e
	}
	return math.Expm1(xi*e) / xi
}

// slice returns the measured sections in one slice at θ = (λ, σ, ξ), in order. It returns nil for a
// crowded slice, which includes every ξ ≥ 1: the mean diameter is then infinite.
//
// The slice meets the spheres that enclose λ·E[V] inclusions, with a chance in proportion to V. So
// their excesses over the threshold are a mixture of the Pareto density f(x) and of x·f(x), and the
// second is the same function of a sum of two exponentials as the first is of one.
func (c cut) slice(theta []float64, rng *rand.Rand) []float64 {
	lambda, sigma, xi := theta[0], theta[1], theta[2]
	mean := threshold + sigma/(1-xi)
	if xi >= 1 || lambda*mean > maxInclusions {
		return nil
	}
	met := int(distuv.Poisson{Lambda: lambda * mean, Src: rng}.Rand())
	sections := make([]float64, 0, met)
	for range met {
		e := rng.ExpFloat64()
		if rng.Float64()*mean > threshold {
			e += rng.ExpFloat64() / (1 - xi)
		}
		v, depth := threshold+sigma*excess(e, xi), rng.Float64()
		// No section is wider than that of the enclosing sphere, which costs less.
		if cutSphere(v, depth, rng) <= threshold {
			continue
		}
		if y := c(v, depth, rng); y > threshold {
			sections = append(sections, y)
		}
	}
	slices.Sort(sections)
	return sections
}

// summarise returns the paper's equation 12 for sections in order: six interpolated quantiles and
// the count. It returns nil if there are no sections.
func summarise(sections []float64) []float64 {
	n := len(sections)
	if n == 0 {
		return nil
	}
	summary := make([]float64, 0, 7)
	for _, p := range []float64{0.5, 0.7, 0.9, 0.95, 0.99, 1} {
		at := p * float64(n-1)
		i := int(at)
		summary = append(summary, sections[i]+(at-float64(i))*(sections[min(i+1, n-1)]-sections[i]))
	}
	return append(summary, float64(n))
}
