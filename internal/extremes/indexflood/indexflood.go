// Package indexflood is regional frequency analysis by L-moments: the index-flood growth curve, the
// heterogeneity measures H, the goodness-of-fit measure Z and the L-moment ratio diagram.
//
// The method is that of J. R. M. Hosking and J. R. Wallis (1997), Regional Frequency Analysis: An
// Approach Based on L-Moments, Cambridge University Press. Their discordancy measure is in package
// screen.
//
// H and Z are judged against simulated regions whose sites are independent. Where sites share their
// storms, H runs low and Z rejects a true distribution more often than its nominal 10%.
package indexflood

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"slices"

	"spate/internal/extremes/gev"
)

// Simulations is the number of simulated regions behind H and Z. It leaves either of them, of size
// x, with a standard error of about √((1 + x²/2)/500): 0.05 at 1, and 0.1 at 3.
const Simulations = 500

// maxSkewness keeps clear of an L-skewness of ±1, which no distribution has.
const maxSkewness = 1 - 1e-6

// Errors of [Analyse].
var (
	ErrNotFinite   = errors.New("a record has a gap or an infinite value")
	ErrTooFewSites = errors.New("it needs two records of five years or more whose values vary")
	ErrDegenerate  = errors.New("in every record, all values but one are equal")
)

// Option changes how [Analyse] reads the records.
type Option int

// Minima says that the records are annual minima, such as low flows, on their own scale and not
// negated. The distributions are then reflected, so that their upper tail describes the lowest values.
const Minima Option = 1

// Analysis is a regional frequency analysis. It is stored by encoding/gob, so its fields and those
// of the types within it must keep their names. A number that does not apply is 0, and never NaN.
type Analysis struct {
	// Sites has an entry for each record, in the order given.
	Sites []Site
	// Regional is the average of the sites' ratios, weighted by the lengths of their records.
	Regional Ratios
	// Minima is true under the option [Minima]. Every L-skewness is then that of the negated values,
	// so that it can be drawn against [Family.Kurtosis] as it stands.
	Minima bool
	// RatioScale is true where no value is below zero. Otherwise a ratio to the mean has no meaning,
	// and the L-CVs, Growth, H1 and H2 do not apply.
	RatioScale bool
	// Growth is the regional growth curve: the GEV of a value divided by its site's mean, or under
	// Minima of the negative of that. Hosking and Wallis's k is −Growth.Shape.
	Growth gev.Dist
	// H1, H2 and H3 measure heterogeneity: in L-CV; in L-CV and L-skewness; and in L-skewness and
	// L-kurtosis. A region is acceptably homogeneous if H1 is below 1, possibly heterogeneous from
	// 1 to 2, and definitely heterogeneous beyond.
	H1, H2, H3 float64
	// Fits has an entry for each of [Families], in that order.
	Fits []Fit
	// LogisticFallback is true where no kappa distribution has the regional ratios, so that the
	// regions were simulated from the generalised logistic.
	LogisticFallback bool
}

// Fit is the goodness of fit of one family to a region.
type Fit struct {
	Family Family
	// Kurtosis is the family's L-kurtosis at the regional L-skewness.
	Kurtosis float64
	// Z is about standard normal if the family is the true one, and the sites are alike and independent.
	Z float64
}

// Acceptable reports whether |Z| ≤ 1.64, which is a test at the 10% level.
func (f Fit) Acceptable() bool { return math.Abs(f.Z) <= 1.64 }

// Analyse makes the analysis of one record for each site, with the gaps taken out. The same records
// and seed give the same result; only H and Z depend on the seed. If ctx ends first, the error is its own.
func Analyse(ctx context.Context, records [][]float64, seed uint64, options ...Option) (*Analysis, error) {
	return analyse(ctx, records, slices.Contains(options, Minima), Simulations, rand.New(rand.NewPCG(seed, 0)))
}

func analyse(ctx context.Context, records [][]float64, minima bool, simulations int, rng *rand.Rand) (*Analysis, error) {
	a, err := describe(records, minima)
	if err != nil {
		return nil, err
	}
	observed := regionOf(a.Sites)
	if len(observed) < 2 {
		return nil, ErrTooFewSites
	}
	a.Regional = observed.average()
	if math.Abs(a.Regional.Skewness) > maxSkewness {
		return nil, ErrDegenerate
	}

	moments := a.regionalMoments()
	parent, found := fitKappa(moments)
	if !found {
		parent = logistic(moments)
		a.LogisticFallback = true
	}
	simulated, err := simulate(ctx, parent, observed, simulations, rng)
	if err != nil {
		return nil, err
	}

	h := simulated.heterogeneity(observed)
	a.H3 = h[2]
	if a.RatioScale {
		a.H1, a.H2 = h[0], h[1]
		a.Growth = moments.WithShape(-kappaShape(moments.Skewness, 0))
	}
	for _, family := range Families() {
		kurtosis := family.Kurtosis(a.Regional.Skewness)
		z := simulated.goodnessOfFit(kurtosis, a.Regional.Kurtosis)
		a.Fits = append(a.Fits, Fit{Family: family, Kurtosis: kurtosis, Z: z})
	}
	return a, nil
}

// regionalMoments returns the L-moments of a value divided by its site's mean, negated for minima.
// Off a ratio scale any mean and L-scale will do, since L-skewness and L-kurtosis depend on neither.
func (a *Analysis) regionalMoments() gev.LMoments {
	l := gev.LMoments{Mean: 1, Scale: a.Regional.CV, Skewness: a.Regional.Skewness, Kurtosis: a.Regional.Kurtosis}
	if !a.RatioScale {
		l.Scale = 1
	}
	if a.Minima {
		l.Mean = -1
	}
	return l
}

// Fit returns the goodness of fit of one of [Families]. For any other, its numbers are NaN.
func (a *Analysis) Fit(family Family) Fit {
	for _, fit := range a.Fits {
		if fit.Family == family {
			return fit
		}
	}
	return Fit{Family: family, Kurtosis: math.NaN(), Z: math.NaN()}
}

// GrowthFactor returns the multiple of a site's mean that is exceeded, or for minima undercut, with
// probability 1/period in a year. It is held at 0 where the GEV runs below that, and is NaN off a
// ratio scale.
func (a *Analysis) GrowthFactor(period float64) float64 {
	if !a.RatioScale {
		return math.NaN()
	}
	factor := a.Growth.ReturnLevel(period)
	if a.Minima {
		factor = -factor
	}
	return max(0, factor)
}

// Level returns the index-flood return level at a site: its mean times [Analysis.GrowthFactor].
// It is NaN off a ratio scale, and at a site that was left out.
func (a *Analysis) Level(site int, period float64) float64 {
	if a.Sites[site].LeftOut {
		return math.NaN()
	}
	return a.Sites[site].Mean * a.GrowthFactor(period)
}
