package indexflood

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"spate/internal/extremes/gev"
)

// MinLength is the fewest values with which a site takes part.
const MinLength = 5

// Ratios are L-moment ratios: the L-CV t = ℓ₂/ℓ₁, L-skewness t₃ = ℓ₃/ℓ₂ and L-kurtosis t₄ = ℓ₄/ℓ₂.
type Ratios struct {
	CV, Skewness, Kurtosis float64
}

// Site is the summary of one record.
type Site struct {
	// Length is the number of values.
	Length int
	// Mean is the index flood, on the record's own scale.
	Mean float64
	// Ratios are the unbiased sample L-moments' ratios.
	Ratios Ratios
	// LeftOut is true where the record is constant or shorter than [MinLength]. The site then has no
	// Ratios, and no part in the regional numbers.
	LeftOut bool
}

// describe returns the part of an analysis that takes each record by itself.
func describe(records [][]float64, minima bool) (*Analysis, error) {
	a := &Analysis{Minima: minima, RatioScale: true}
	for _, record := range records {
		for _, y := range record {
			if math.IsNaN(y) || math.IsInf(y, 0) {
				return nil, ErrNotFinite
			}
			if y < 0 {
				a.RatioScale = false
			}
		}
	}
	for _, record := range records {
		site := siteOf(record)
		if minima {
			site.Ratios.Skewness = -site.Ratios.Skewness
		}
		if !a.RatioScale {
			site.Ratios.CV = 0
		}
		a.Sites = append(a.Sites, site)
	}
	return a, nil
}

func siteOf(record []float64) Site {
	site := Site{Length: len(record)}
	if len(record) > 0 {
		site.Mean = stat.Mean(record, nil)
	}
	site.LeftOut = len(record) < MinLength || slices.Min(record) == slices.Max(record)
	if !site.LeftOut {
		site.Ratios = ratiosOf(record)
	}
	return site
}

// ratiosOf takes the L-CV over the size of the mean, so that negated minima keep theirs.
func ratiosOf(values []float64) Ratios {
	l := gev.SampleLMoments(values)
	return Ratios{CV: l.Scale / math.Abs(l.Mean), Skewness: l.Skewness, Kurtosis: l.Kurtosis}
}

// region is the sites that take part, whether observed or simulated.
type region []Site

func regionOf(sites []Site) region {
	return slices.DeleteFunc(slices.Clone(sites), func(s Site) bool { return s.LeftOut })
}

// mean returns Σ nᵢ f(sᵢ) / Σ nᵢ, for sites with ratios sᵢ and records of length nᵢ.
func (r region) mean(f func(Ratios) float64) float64 {
	var sum, length float64
	for _, site := range r {
		sum += float64(site.Length) * f(site.Ratios)
		length += float64(site.Length)
	}
	return sum / length
}

// average returns the regional ratios tᴿ, t₃ᴿ and t₄ᴿ.
func (r region) average() Ratios {
	return Ratios{
		CV:       r.mean(func(s Ratios) float64 { return s.CV }),
		Skewness: r.mean(func(s Ratios) float64 { return s.Skewness }),
		Kurtosis: r.mean(func(s Ratios) float64 { return s.Kurtosis }),
	}
}

// dispersions returns Hosking and Wallis's V, V₂ and V₃ (equations 4.4, 4.6 and 4.7). With ⟨·⟩ for
// [region.mean],
//
//	V = √⟨(t − tᴿ)²⟩,  V₂ = ⟨√((t − tᴿ)² + (t₃ − t₃ᴿ)²)⟩,  V₃ = ⟨√((t₃ − t₃ᴿ)² + (t₄ − t₄ᴿ)²)⟩
func (r region) dispersions() [3]float64 {
	c := r.average()
	return [3]float64{
		math.Sqrt(r.mean(func(s Ratios) float64 { return (s.CV - c.CV) * (s.CV - c.CV) })),
		r.mean(func(s Ratios) float64 { return math.Hypot(s.CV-c.CV, s.Skewness-c.Skewness) }),
		r.mean(func(s Ratios) float64 { return math.Hypot(s.Skewness-c.Skewness, s.Kurtosis-c.Kurtosis) }),
	}
}
