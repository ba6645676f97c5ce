// Package frequency is the frequency analysis of one record: fits by moments with their intervals,
// intervals from a likelihood, and a statistic of fit.
package frequency

import (
	"errors"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"spate/internal/extremes/gev"
)

// Errors of [Family.Fit].
var (
	ErrTooFew      = errors.New("it needs five values, of which three differ")
	ErrNotPositive = errors.New("it takes logarithms, and some values are zero or negative")
)

// Parameters place a distribution within its [Family]. Those of [LogPearson] are the mean, standard
// deviation and skew of the logarithms to base 10.
type Parameters struct {
	Loc, Scale, Shape float64
}

// moments are a sample's centre and scale, and a skewness that depends on neither.
type moments struct {
	centre, scale, skew float64
}

// Family is a distribution together with the moments by which it is fitted.
type Family struct {
	logs bool
	// standard is the quantile, at location 0 and scale 1, that has the Gumbel variate u below it.
	standard func(shape, u float64) float64
	// quick, if not nil, makes an approximation to standard that is cheap to call.
	tabulated func() func(shape, u float64) float64
	// measure takes the moments of ascending values, and estimate the parameters from them.
	measure  func(sorted []float64) moments
	estimate func(moments) Parameters
	// maxShape bounds the size of the shapes that an interval considers.
	maxShape float64
}

// The families.
var (
	// GEV is fitted by L-moments (Hosking 1990, Journal of the Royal Statistical Society B). The shape
	// ξ solves t₃ = 2(3^ξ − 1)/(2^ξ − 1) − 3 at the L-skewness t₃, and [gev.LMoments.WithShape] gives
	// the rest.
	GEV = Family{standard: standardGEV, measure: lMoments, estimate: gevOf, maxShape: 2}
	// Gumbel is fitted by the mean m and the standard deviation s: σ = s√6/π and μ = m − 0.5772σ.
	Gumbel = Family{standard: standardGEV, measure: productMoments, estimate: gumbelOf}
	// LogPearson is the log-Pearson type III, fitted by the mean m, standard deviation s and skew G of
	// the logarithms. Its quantile is log₁₀ Q = m + K(G, p)·s, with K the frequency factor. This is
	// the plain method of moments with the station's own skew, without the expected moments,
	// low-outlier test or regional skew of Bulletin 17C (England and others 2018).
	LogPearson = Family{
		logs: true, standard: frequencyFactor, tabulated: tabulatedFactors, measure: productMoments, maxShape: maxSkew,
		estimate: func(m moments) Parameters { return Parameters{m.centre, m.scale, m.skew} },
	}
)

func standardGEV(shape, u float64) float64 { return gev.Dist{Scale: 1, Shape: shape}.FromGumbel(u) }

func lMoments(sorted []float64) moments {
	l := gev.SampleLMoments(sorted)
	return moments{l.Mean, l.Scale, l.Skewness}
}

// productMoments has the usual corrections for a small sample.
func productMoments(sorted []float64) moments {
	mean, sd := stat.MeanStdDev(sorted, nil)
	return moments{mean, sd, stat.Skew(sorted, nil)}
}

// gevOf solves for the shape, since Hosking's approximation drifts for the heaviest tails.
func gevOf(m moments) Parameters {
	shape := bisect(-10, 0.9999, 50, func(shape float64) bool {
		return 2*math.Expm1(shape*math.Log(3))/math.Expm1(shape*math.Ln2)-3 < m.skew
	})
	return Parameters(gev.LMoments{Mean: m.centre, Scale: m.scale}.WithShape(shape))
}

func gumbelOf(m moments) Parameters {
	scale := m.scale * math.Sqrt(6) / math.Pi
	return Parameters{Loc: m.centre - distuv.GumbelRight{Beta: scale}.Mean(), Scale: scale}
}

// bisect returns the point between lo and hi at which below turns false, or the nearer end.
func bisect(lo, hi float64, steps int, below func(float64) bool) float64 {
	for range steps {
		if middle := (lo + hi) / 2; below(middle) {
			lo = middle
		} else {
			hi = middle
		}
	}
	return (lo + hi) / 2
}

func (f Family) momentsOf(values []float64) (moments, error) {
	sorted := slices.Sorted(slices.Values(values))
	if len(sorted) < 5 || len(slices.Compact(slices.Clone(sorted))) < 3 {
		return moments{}, ErrTooFew
	}
	if f.logs {
		if sorted[0] <= 0 {
			return moments{}, ErrNotPositive
		}
		for i, v := range sorted {
			sorted[i] = math.Log10(v)
		}
	}
	return f.measure(sorted), nil
}

// Fit returns the estimate from some values.
func (f Family) Fit(values []float64) (Parameters, error) {
	m, err := f.momentsOf(values)
	if err != nil {
		return Parameters{}, err
	}
	return f.estimate(m), nil
}

// Quantile returns the value that has the chance p below it.
func (f Family) Quantile(at Parameters, p float64) float64 {
	v := at.Loc + at.Scale*f.standard(at.Shape, -math.Log(-math.Log(p)))
	if f.logs {
		return math.Pow(10, min(v, 300))
	}
	return v
}

// PivotalDraws returns n sets of parameters whose quantiles give confidence intervals, by generalised
// pivots: each set is the one under which a fresh sample of random numbers has exactly the moments
// of the values. The intervals are exact for [Gumbel]. For the others they allow for the error in
// the shape, which a bootstrap at the estimate does not do in full.
//
// The pivots are those of Weerahandi (1993), "Generalized confidence intervals".
func (f Family) PivotalDraws(values []float64, n int, rng *rand.Rand) ([]Parameters, error) {
	observed, err := f.momentsOf(values)
	if err != nil {
		return nil, err
	}
	standard := f.standard
	if f.tabulated != nil {
		standard = f.tabulated()
	}
	sets, u, sample := make([]Parameters, n), make([]float64, len(values)), make([]float64, len(values))
	at := func(shape float64) moments {
		for i := range u {
			sample[i] = standard(shape, u[i])
		}
		return f.measure(sample)
	}
	for k := range sets {
		for i := range u {
			u[i] = -math.Log(rng.ExpFloat64())
		}
		slices.Sort(u)
		var shape float64
		if f.maxShape > 0 {
			shape = bisect(-f.maxShape, f.maxShape, 12, func(shape float64) bool { return at(shape).skew < observed.skew })
		}
		m := at(shape)
		scale := observed.scale / m.scale
		sets[k] = Parameters{observed.centre - scale*m.centre, scale, shape}
	}
	return sets, nil
}
