package diagnose

import (
	"cmp"
	"math"
	"slices"
	"sort"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"spate/internal/analysis/plan"
	"spate/internal/analysis/result"
	"spate/internal/analysis/spec"
	"spate/internal/analysis/terms"
	"spate/internal/dataset"
	"spate/internal/extremes/gev"
	"spate/internal/extremes/surface"
	"spate/internal/phrase"
	"spate/internal/weighted"
)

// marginStatistics describes how values on the Gumbel scale depart from the standard Gumbel distribution.
type marginStatistics struct {
	// absorbed is an orthonormal basis of the patterns over stations that a change of the surfaces'
	// coefficients would make. The fit has taken those out of the data, so they are taken out of
	// every data set. It is nil where each station was fitted alone.
	absorbed [][]float64
	// chances are the probabilities of the pooled quantiles.
	chances []float64
}

// effects holds how the two [departures] of a Gumbel sample change with its location, scale and
// shape. They are integrals of u^k·exp(−u)·F(u)^j over the Gumbel distribution.
var effects = [3][2]float64{{0.866, -0.373}, {0.234, 1.108}, {0.311, 0.437}}

func newMarginStatistics(c *plan.Fitted, u [][]float64) *marginStatistics {
	st := &marginStatistics{}
	var count float64
	for _, series := range u {
		count += float64(len(dataset.WithoutGaps(series)))
	}
	for _, x := range floats.Span(make([]float64, 24), -math.Log(math.Log(count+1)), gev.GumbelLevel(count+1)) {
		st.chances = append(st.chances, math.Exp(-math.Exp(-x)))
	}
	if !c.Result.Traits().BetweenGauges {
		return st
	}
	m, fit := c.Model.Margins, c.Model.MarginsMode
	st.absorbed = [][]float64{}
	for k := range m.Designs {
		for j := range m.Designs[k].Len() {
			pattern := make([]float64, 2*len(u))
			for s := range u {
				row, dist := m.Row(k, s, m.Years/2), m.At(fit, s, m.Years/2)
				slope := m.Designs[k].Rows[row][j] * math.Sqrt(float64(len(dataset.WithoutGaps(u[s]))))
				if m.Designs[k].Log {
					slope *= m.Designs[k].Value(row, m.Split(fit)[k])
				}
				if k < 2 {
					slope /= dist.Scale
				}
				for half := range 2 {
					// The shape bends the effect of the location towards that of the scale, and so on.
					effect := effects[k][half]
					if k < 2 {
						effect -= dist.Shape * effects[k+1][half]
					}
					pattern[half*len(u)+s] = slope * effect
				}
			}
			size := floats.Norm(pattern, 2)
			st.absorb(pattern)
			if left := floats.Norm(pattern, 2); left > 1e-6*size {
				floats.Scale(1/left, pattern)
				st.absorbed = append(st.absorbed, pattern)
			}
		}
	}
	return st
}

func (st *marginStatistics) absorb(pattern []float64) {
	for _, b := range st.absorbed {
		floats.AddScaled(pattern, -floats.Dot(b, pattern), b)
	}
}

func (st *marginStatistics) take(u [][]float64, f *TestStatistics) {
	n := len(u)
	f.stations = make([]float64, 2*n)
	var pooled []float64
	for s, series := range u {
		shift, spread, count := departures(series)
		f.stations[s], f.stations[n+s] = shift*math.Sqrt(count), spread*math.Sqrt(count)
		pooled = append(pooled, series...)
	}
	st.absorb(f.stations)
	if st.absorbed == nil {
		f.stations = nil
	}
	// Each quantile is sought only among the values above the last, which keeps this linear.
	sample := make(weighted.Sample, 0, len(pooled))
	for _, v := range pooled {
		if !math.IsNaN(v) {
			sample = append(sample, weighted.Value{X: v, Weight: 1})
		}
	}
	total := float64(len(sample))
	for _, p := range st.chances {
		rank := max(1, min(total, math.Round(p*(total+1)))) - (total - float64(len(sample)))
		q := sample.Quantile((rank - 0.5) / float64(len(sample)))
		f.quantiles = append(f.quantiles, q)
		sample = slices.DeleteFunc(sample, func(v weighted.Value) bool { return v.X < q })
	}
}

// departures returns how far the mean and the spread of a series' probabilities lie from those of
// a uniform sample, in standard deviations of one value.
// Probabilities are bounded, so that no single value can decide either.
func departures(series []float64) (shift, spread, count float64) {
	for _, u := range series {
		if !math.IsNaN(u) {
			p := math.Exp(-math.Exp(-u)) - 0.5
			shift += p
			spread += p*p - 1.0/12
			count++
		}
	}
	return shift / count * math.Sqrt(12), spread / count * math.Sqrt(180), count
}

func judgeStations(c *plan.Fitted, observed *TestStatistics, replicates []*TestStatistics) {
	if observed.stations == nil {
		return
	}
	r := c.Result
	subject, fields := r.Spec.MarginInfo().Noun, r.Traits().RandomFields
	title := phrase.Capital(subject) + " at each station"
	remedy := "Use " + spec.RecommendedMargins().Offer() + ", which follow each gauge, or add terms such as elevation."
	if fields {
		remedy = "Look for faulty readings in the data set's screening, add terms such as elevation, or use at-site margins for levels at the gauges."
	}
	simulated := gather(replicates, func(f *TestStatistics) []float64 { return f.stations })
	z, greatest := simulated.standardise(observed.stations)
	n := len(r.Data.Stations)
	var missed []int
	for s := range n {
		check := result.StationCheck{Shift: r.Data.Sign() * z[s], Spread: z[n+s]}
		if check.Missed = PValue(size(check), greatest) <= alpha; check.Missed {
			missed = append(missed, s)
		}
		r.Checks.Stations = append(r.Checks.Stations, check)
	}
	totals := make([]float64, len(simulated))
	for i, row := range simulated {
		totals[i] = floats.Norm(row, 2)
	}
	slices.Sort(totals)
	if term := missingTerm(c, observed.stations, simulated); len(missed) == 0 && term != "" {
		c.Fail(result.CheckStations, title, "Add "+term+" to the location.", "The stations' values change with %s in a way that the %s miss, so levels are off towards either end.", term, subject)
		return
	}
	if len(missed) == 0 && PValue(floats.Norm(observed.stations, 2), totals) <= alpha {
		c.Fail(result.CheckStations, title, remedy, "No one station stands out, but together they lie further from the %s than chance allows, so intervals at any one place are too narrow.", subject)
		return
	}
	if len(missed) == 0 && fields {
		c.Pass(result.CheckStations, title, "No station's record lies further from its fitted GEV than chance allows. The fields were fitted to these same records, so only stations that are left out can test the places between.")
		return
	}
	if len(missed) == 0 {
		c.Pass(result.CheckStations, title, "No station's record lies further from the %s than chance allows.", subject)
		return
	}
	slices.SortStableFunc(missed, func(a, b int) int { return cmp.Compare(size(r.Checks.Stations[b]), size(r.Checks.Stations[a])) })
	c.Fail(result.CheckStations, title, remedy,
		"The %s miss %s by more than chance allows, so levels there are off, and intervals at any one place are too narrow.", subject, phrase.SomeOf("station", r.Data.IDs(missed)))
}

// missingTerm returns a station column that the location lacks and that the stations' shifts follow
// by more than chance allows, if there is one. Such a slope shows in many stations together before
// it does in any one.
func missingTerm(c *plan.Fitted, observed []float64, simulated ensemble) string {
	d := c.Result.Data
	names := slices.DeleteFunc(terms.Terms(d), func(name string) bool {
		return name == surface.Year || slices.Contains(c.Plan.Formulas[0].Variables(), name)
	})
	if len(names) == 0 {
		return ""
	}
	v := terms.VariablesOf(d)
	slopes := func(stations []float64) []float64 {
		s := make([]float64, len(names))
		for k, name := range names {
			s[k] = stat.Covariance(v[name], stations[:len(d.Stations)], nil) / stat.StdDev(v[name], nil)
		}
		return s
	}
	var e ensemble
	for _, row := range simulated {
		e = append(e, slopes(row))
	}
	if z, greatest := e.standardise(slopes(observed)); PValue(z[farthest(z)], greatest) <= alpha {
		return names[farthest(z)]
	}
	return ""
}

func size(s result.StationCheck) float64 { return max(math.Abs(s.Shift), math.Abs(s.Spread)) }

func judgeMargins(c *plan.Fitted, st *marginStatistics, observed *TestStatistics, replicates []*TestStatistics) {
	const title = "GEV distribution"
	x := make([]float64, len(st.chances))
	for k, p := range st.chances {
		x[k] = -math.Log(-math.Log(p))
	}
	env := gather(replicates, func(f *TestStatistics) []float64 { return f.quantiles }).envelope(x, observed.quantiles)
	c.Result.Checks.Margins = env
	if env.P > alpha {
		c.Pass(result.CheckMargins, title, "Taken together, the values follow the fitted GEV distributions, out to the most extreme on record.")
		return
	}
	// The mild tail of a GEV is so thin that one low reading falls outside it. That can steer a likelihood,
	// but hardly the L-moments, so under those the rest is judged alone.
	const mild = 0.05
	from := sort.SearchFloat64s(st.chances, mild)
	rest := gather(replicates, func(f *TestStatistics) []float64 { return f.quantiles[from:] })
	byMoments := c.Result.Spec.MarginInfo().ByMoments
	if byMoments && rest.envelope(x[from:], observed.quantiles[from:]).P > alpha {
		c.Pass(result.CheckMargins, title, "The values follow the fitted GEV distributions out to the most extreme on record, but the mildest 5%% do not. "+
			"Those have little pull on a fit by L-moments. They may be faulty readings or incomplete years: see the data set's screening.")
		return
	}
	remedy := "and try other terms or links."
	if byMoments {
		remedy = "and compare the levels with the stations' own most extreme years."
	}
	c.Fail(result.CheckMargins, title, "Look for faulty readings in the data set's screening, "+remedy,
		"Taken together, the values do not follow the fitted GEV distributions, so long return periods in particular may be wrong.")
}
