package gev

import (
	"errors"
	"math"
	"slices"

	"spate/internal/newton"
)

const eulerGamma = 0.5772156649015329

// LMoments are a sample's mean, L-scale, L-skewness and L-kurtosis.
type LMoments struct {
	Mean, Scale, Skewness, Kurtosis float64
}

// SampleLMoments returns the unbiased estimates (Hosking 1990, Journal of the Royal Statistical
// Society B). For ascending values y₁ … yₙ,
//
//	bᵣ = mean of yᵢ·(i − 1)…(i − r)/((n − 1)…(n − r)),
//	l₁ = b₀,  l₂ = 2b₁ − b₀,  l₃ = 6b₂ − 6b₁ + b₀,  l₄ = 20b₃ − 30b₂ + 12b₁ − b₀,
//
// and the L-skewness and L-kurtosis are l₃/l₂ and l₄/l₂. They need at least four values, not all
// equal.
func SampleLMoments(values []float64) LMoments {
	sorted := slices.Clone(values)
	slices.Sort(sorted)
	n := float64(len(sorted))
	var b [4]float64
	for i, y := range sorted {
		w := 1 / n
		for r := 0; r < len(b) && r <= i; r++ {
			b[r] += w * (y - sorted[0])
			w *= float64(i-r) / (n - 1 - float64(r))
		}
	}
	l2 := 2*b[1] - b[0]
	return LMoments{
		Mean:     sorted[0] + b[0],
		Scale:    l2,
		Skewness: (6*b[2] - 6*b[1] + b[0]) / l2,
		Kurtosis: (20*b[3] - 30*b[2] + 12*b[1] - b[0]) / l2,
	}
}

// Dist returns the GEV with these L-moments, by the approximation of Hosking, Wallis and Wood (1985,
// Technometrics) to the shape at the L-skewness t₃:
//
//	ξ = −(7.8590c + 2.9554c²),  c = 2/(3 + t₃) − log 2/log 3.
func (l LMoments) Dist() Dist {
	c := 2/(3+l.Skewness) - math.Ln2/math.Log(3)
	return l.WithShape(-(7.8590*c + 2.9554*c*c))
}

// WithShape returns the GEV of the given shape, below 1, that has this mean and L-scale.
//
//	σ = l₂ξ/((2^ξ − 1)Γ(1 − ξ)),  μ = l₁ − σ(Γ(1 − ξ) − 1)/ξ
func (l LMoments) WithShape(shape float64) Dist {
	if math.Abs(shape) < 1e-7 {
		scale := l.Scale / math.Ln2
		return Dist{Loc: l.Mean - eulerGamma*scale, Scale: scale}
	}
	g := math.Gamma(1 - shape)
	scale := l.Scale * shape / (math.Expm1(shape*math.Ln2) * g)
	return Dist{Loc: l.Mean - scale*(g-1)/shape, Scale: scale, Shape: shape}
}

// MinShape bounds the shape in every fit: below −1 the likelihood has no maximum.
const MinShape = -0.99

// Errors of [Fit].
var (
	ErrTooFew    = errors.New("fewer than five values")
	ErrConstant  = errors.New("all values are equal")
	ErrNoMaximum = errors.New("the likelihood has no maximum")
)

// Fit returns the maximum likelihood estimate and the log-likelihood there, which for the values u on
// the standard Gumbel scale is
//
//	ℓ = −Σ [log σ + (1 + ξ)u + exp(−u)].
func Fit(values []float64) (Dist, float64, error) {
	if len(values) < 5 {
		return Dist{}, 0, ErrTooFew
	}
	if slices.Min(values) == slices.Max(values) {
		return Dist{}, 0, ErrConstant
	}
	moments := SampleLMoments(values)
	gumbel := moments.WithShape(0)
	at := func(x []float64) Dist {
		return Dist{Loc: gumbel.Loc + gumbel.Scale*x[0], Scale: gumbel.Scale * math.Exp(x[1]), Shape: x[2]}
	}
	objective := func(x, grad []float64) (float64, error) {
		d := at(x)
		if d.Shape < MinShape {
			return math.Inf(-1), nil
		}
		clear(grad)
		var sum float64
		for _, y := range values {
			u := d.ToGumbel(y)
			loc, scale, shape := d.Gradient(u, math.Exp(-u)-1, 1)
			grad[0] += loc * gumbel.Scale
			grad[1] += scale * d.Scale
			grad[2] += shape
			sum += d.LogProb(y)
		}
		return sum, nil
	}
	// The L-moment estimate may leave a value outside its support; the Gumbel one never does.
	for _, d := range []Dist{moments.Dist(), gumbel} {
		best, err := newton.Maximise(objective, []float64{(d.Loc - gumbel.Loc) / gumbel.Scale, math.Log(d.Scale / gumbel.Scale), d.Shape})
		if err == nil && best.Converged {
			return at(best.X), best.Value, nil
		}
	}
	return Dist{}, 0, ErrNoMaximum
}
