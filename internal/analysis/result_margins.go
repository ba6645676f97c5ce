package analysis

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"spate/internal/dataset"
	"spate/internal/extremes/gev"
	"spate/internal/extremes/surface"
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

// reader returns the function that takes the quantity, on the user's scale, from a distribution of maxima.
func (q Quantity) reader(sign float64) func(gev.Dist) float64 {
	if q.Kind != Level {
		return func(d gev.Dist) float64 { return [3]float64{sign * d.Loc, d.Scale, d.Shape}[q.Kind] }
	}
	u := gev.GumbelLevel(q.Period)
	return func(d gev.Dist) float64 { return sign * d.FromGumbel(u) }
}

// fittedMargins reads GEV distributions from coefficients on the user's scale.
type fittedMargins struct {
	formulas  [3]surface.Formula
	logs      [3]bool
	sign      float64
	variables variables
	// surfaces holds the coefficients of the response surfaces, if there are any.
	surfaces coefficientDraws
	// kriging is nil unless the margins are latent.
	kriging func() *kriging
}

// coefficientDraws is the estimate and the draws of the coefficients of a GEV.
type coefficientDraws struct {
	estimate []float64
	draws    [][]float64
	// weights is nil where they are equal.
	weights []float64
	// shifts gives the latent fields at the place, for each draw. It is nil where there are none.
	shifts func() []shift
}

// gevDraw is what, with the terms of a place, makes a distribution.
type gevDraw struct {
	coefficients []float64
	shift        shift
}

func (c coefficientDraws) atEstimate() gevDraw { return gevDraw{coefficients: c.estimate} }

// place holds the terms of the three formulas at one point in one year.
type place [3][]float64

func (r *Result) margins() *fittedMargins {
	r.derived.marginsOnce.Do(func() {
		m := &fittedMargins{logs: logLinks(r.Spec), sign: r.Data.Sign(), variables: variablesOf(r.Data)}
		for k, text := range [3]string{r.Spec.Loc, r.Spec.Scale, r.Spec.Shape} {
			m.formulas[k], _ = surface.Parse(text) // A result holds only formulas that have parsed.
		}
		if first := slices.IndexFunc(r.Parameters, func(p Parameter) bool { return !p.Dependence }); first >= 0 {
			m.surfaces.weights = r.Weights
			for _, p := range r.Parameters[first:] {
				m.surfaces.estimate = append(m.surfaces.estimate, p.Estimate)
			}
			for _, theta := range r.Draws {
				m.surfaces.draws = append(m.surfaces.draws, theta[first:])
			}
		}
		if r.Latent != nil {
			m.kriging = r.lazyKriging()
		}
		r.derived.margins = m
	})
	return r.derived.margins
}

func (m *fittedMargins) station(s, year int) place { return m.placeOf(m.variables, s, year) }

// placeOf returns the terms at entry s of some station columns.
func (m *fittedMargins) placeOf(v variables, s, year int) (p place) {
	for k, f := range m.formulas {
		p[k] = v.row(f, s, year)
	}
	return p
}

// dist returns the distribution of the maxima (see [dataset.Dataset.Maxima]) at a place.
// Beyond the data a scale can fall below 0, and is held there.
func (m *fittedMargins) dist(p *place, draw gevDraw) gev.Dist {
	v, coefficients := draw.shift, draw.coefficients
	for k, row := range p {
		for j, x := range row {
			v[k] += x * coefficients[j]
		}
		if m.logs[k] {
			v[k] = math.Exp(min(v[k], 100))
		}
		coefficients = coefficients[len(row):]
	}
	return gev.Dist{Loc: m.sign * v[0], Scale: max(v[1], 0), Shape: max(-10, min(10, v[2]))}
}

// coefficients returns those of station s's GEV.
func (r *Result) coefficients(s int) coefficientDraws {
	if len(r.Sites) > 0 {
		return coefficientDraws{estimate: r.Sites[s].Estimate, draws: r.Sites[s].Draws}
	}
	c := r.margins().surfaces
	if r.Latent != nil {
		c.shifts = func() []shift {
			shifts := make([]shift, len(r.Draws))
			for i := range shifts {
				shifts[i] = r.Latent.atStation(s, i)
			}
			return shifts
		}
	}
	return c
}

// sample is [coefficientDraws.sampleDraws] for a function of the coefficients alone.
func (c coefficientDraws) sample(scratch weighted.Sample, f func(coefficients []float64) float64) weighted.Sample {
	return c.sampleDraws(scratch, func(draw gevDraw) float64 { return f(draw.coefficients) })
}

// sampleDraws returns f of each draw, in the memory of scratch if it has enough.
func (c coefficientDraws) sampleDraws(scratch weighted.Sample, f func(gevDraw) float64) weighted.Sample {
	sample := slices.Grow(scratch[:0], len(c.draws))[:len(c.draws)]
	var shifts []shift
	if c.shifts != nil {
		shifts = c.shifts()
	}
	for i, coefficients := range c.draws {
		draw := gevDraw{coefficients: coefficients}
		if shifts != nil {
			draw.shift = shifts[i]
		}
		sample[i] = weighted.Value{X: f(draw), Weight: 1}
		if c.weights != nil {
			sample[i].Weight = c.weights[i]
		}
	}
	return sample
}

// summariseAround describes a sample, centred for the pairwise method on the value at the estimate.
func (r *Result) summariseAround(sample weighted.Sample, estimate float64) Summary {
	s := summarise(sample)
	if r.Spec.Method == Pairwise {
		s = Summary{Mean: estimate, SD: s.SD, Lower: min(s.Lower, estimate), Median: estimate, Upper: max(s.Upper, estimate)}
	}
	return s
}

// HasTrend reports whether the margins change with the year.
func (r *Result) HasTrend() bool {
	return slices.ContainsFunc(r.margins().formulas[:], surface.Formula.ByYear)
}

// AtStation describes a quantity at station s, in the year Spec.Year.
func (r *Result) AtStation(s int, q Quantity) Summary {
	summary := r.summariseAround(r.StationDraws(s, q), r.stationValue(s, q)(r.coefficients(s).atEstimate()))
	if r.Spec.Method == Pairwise && q.Kind != Level && !r.margins().logs[q.Kind] {
		// The quantity is linear in the coefficients, so its interval is known without Monte Carlo error.
		summary.Lower, summary.Upper = summary.Mean-z975*summary.SD, summary.Mean+z975*summary.SD
	}
	return summary
}

// StationDraws returns the draws of a quantity at station s, in the year Spec.Year.
func (r *Result) StationDraws(s int, q Quantity) weighted.Sample {
	return r.coefficients(s).sampleDraws(nil, r.stationValue(s, q))
}

// stationValue returns the function that takes a quantity at station s from its coefficients.
func (r *Result) stationValue(s int, q Quantity) func(gevDraw) float64 {
	m, read := r.margins(), q.reader(r.Data.Sign())
	p := m.station(s, r.Spec.Year)
	return func(c gevDraw) float64 { return read(m.dist(&p, c)) }
}

// ParameterDraws returns the draws of Parameters[j].
func (r *Result) ParameterDraws(j int) weighted.Sample { return column(r.Draws, r.Weights, j) }

// typicalSurfaces is [Result.typical] of the response surfaces alone.
func (r *Result) typicalSurfaces() gevDraw { return gevDraw{coefficients: r.typical(0).coefficients} }

// typical returns what stands for all the draws at station s: their mean, or the pairwise estimate.
func (r *Result) typical(s int) gevDraw {
	c := r.coefficients(s)
	if r.Spec.Method == Pairwise {
		return c.atEstimate()
	}
	mean := gevDraw{coefficients: make([]float64, len(c.estimate))}
	for i, draw := range c.draws {
		weight := 1 / float64(len(c.draws))
		if c.weights != nil {
			weight = c.weights[i]
		}
		floats.AddScaled(mean.coefficients, weight, draw)
		if r.Latent != nil {
			fields := r.Latent.atStation(s, i)
			floats.AddScaled(mean.shift[:], weight, fields[:])
		}
	}
	return mean
}

// Residuals returns the values of station s on the standard Gumbel scale of its fitted GEV, for a
// QQ plot. Those of minima are their negatives'. One outside the support is put far out.
func (r *Result) Residuals(s int) []float64 { return dataset.WithoutGaps(r.residuals(s)) }

// residuals is [Result.Residuals] with the gaps in place.
func (r *Result) residuals(s int) []float64 {
	const lowest, highest = -5, 20
	m, typical := r.margins(), r.typical(s)
	p, trend := m.station(s, r.Spec.Year), r.HasTrend()
	u := make([]float64, len(r.Data.Years))
	for t, y := range r.Data.Values[s] {
		if trend {
			p = m.station(s, r.Data.Years[t])
		}
		u[t] = max(lowest, min(highest, m.dist(&p, typical).ToGumbel(m.sign*y)))
	}
	return u
}

// Observations returns the values of station s. Under a trend, each is moved to the value that
// would be as rare in the year Spec.Year.
func (r *Result) Observations(s int) []float64 {
	values := dataset.WithoutGaps(r.detrended(s))
	floats.Scale(r.Data.Sign(), values)
	return values
}

// detrended is [Result.Observations] as maxima, with the gaps in place.
func (r *Result) detrended(s int) []float64 {
	values := slices.Clone(r.Data.Values[s])
	floats.Scale(r.Data.Sign(), values)
	if !r.HasTrend() {
		return values
	}
	m, typical := r.margins(), r.typical(s)
	p := m.station(s, r.Spec.Year)
	to := m.dist(&p, typical)
	for t, y := range values {
		p := m.station(s, r.Data.Years[t])
		from := m.dist(&p, typical)
		if u := from.ToGumbel(y); !math.IsInf(u, 0) {
			values[t] = to.FromGumbel(u)
		} else {
			values[t] = to.Loc + to.Scale*(y-from.Loc)/from.Scale
		}
	}
	return values
}
