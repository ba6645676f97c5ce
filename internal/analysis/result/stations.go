package result

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"spate/internal/dataset"
	"spate/internal/extremes/gev"
	"spate/internal/weighted"
)

// Kind is a sort of [Quantity].
type Kind int

// The kinds of quantity.
const (
	Location Kind = iota
	Scale
	Shape
	Level
)

// Quantity is a number that a GEV distribution has.
type Quantity struct {
	Kind Kind
	// Period is the return period of a Level, in years. A level of minima is one that they fall below.
	Period float64
}

// Reader returns the function that takes the quantity, on the user's scale, from a distribution of maxima.
func (q Quantity) Reader(sign float64) func(gev.Dist) float64 {
	if q.Kind != Level {
		return func(d gev.Dist) float64 { return [3]float64{sign * d.Loc, d.Scale, d.Shape}[q.Kind] }
	}
	u := gev.GumbelLevel(q.Period)
	return func(d gev.Dist) float64 { return sign * d.FromGumbel(u) }
}

// reader is [Quantity.Reader] for the run, with levels held at its [Result.Floor].
func (r *Result) reader(q Quantity) func(gev.Dist) float64 {
	read, floor := q.Reader(r.Sign()), r.Floor()
	if q.Kind != Level || math.IsInf(floor, -1) {
		return read
	}
	return func(d gev.Dist) float64 { return max(floor, read(d)) }
}

// ParameterDraws returns the draws of Parameters[j].
func (r *Result) ParameterDraws(j int) weighted.Sample { return Column(r.Draws, r.Weights, j) }

// Residuals returns the values of station s on the standard Gumbel scale of its fitted GEV, for a
// QQ plot. Those of minima are their negatives'. One outside the support is put far out.
func (r *Result) Residuals(s int) []float64 { return dataset.WithoutGaps(r.ResidualsByYear(s)) }

// Observations returns the values of station s. Under a trend, each is moved to the value that
// would be as rare in the year Spec.Year.
func (r *Result) Observations(s int) []float64 {
	values := dataset.WithoutGaps(r.Detrended(s))
	floats.Scale(r.Data.Sign(), values)
	return values
}

// AtStation describes a quantity at station s, in the year Spec.Year.
func (r *Result) AtStation(s int, q Quantity) Summary {
	m := r.StationMargin(s, r.Spec.Year)
	summary := m.Summary(q)
	if q.Kind != Level && m.Linear[q.Kind] && r.Traits().PointEstimate {
		// The interval of a linear function of normal estimates is known without Monte Carlo error.
		summary.Lower = summary.Mean - Z975*summary.SD
		summary.Upper = summary.Mean + Z975*summary.SD
	}
	return summary
}

// StationDraws returns the draws of a quantity at station s, in the year Spec.Year.
func (r *Result) StationDraws(s int, q Quantity) weighted.Sample {
	return r.MarginModel().AtStation(s, r.Spec.Year).sample(nil, r.reader(q))
}

// ResidualsByYear is [Result.Residuals] with the gaps in place.
func (r *Result) ResidualsByYear(s int) []float64 {
	const lowest, highest = -5, 20
	typical, sign := r.MarginModel().Typical(s), r.Sign()
	dist := typical(r.Spec.Year)
	u := make([]float64, len(r.Data.Years))
	for t, y := range r.Data.Values[s] {
		if r.HasTrend() {
			dist = typical(r.Data.Years[t])
		}
		u[t] = max(lowest, min(highest, dist.ToGumbel(sign*y)))
	}
	return u
}

// Detrended is [Result.Observations] as maxima, with the gaps in place.
func (r *Result) Detrended(s int) []float64 {
	values := slices.Clone(r.Data.Values[s])
	floats.Scale(r.Sign(), values)
	if !r.HasTrend() {
		return values
	}
	typical := r.MarginModel().Typical(s)
	to := typical(r.Spec.Year)
	for t, y := range values {
		from := typical(r.Data.Years[t])
		if u := from.ToGumbel(y); !math.IsInf(u, 0) {
			values[t] = to.FromGumbel(u)
		} else {
			values[t] = to.Loc + to.Scale*(y-from.Loc)/from.Scale
		}
	}
	return values
}
