package dataset

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"spate/internal/seq"
	"spate/internal/weighted"
)

// MinYears is the shortest record that can be fitted.
const MinYears = 5

// Sign is −1 for minima and 1 for maxima.
func (d *Dataset) Sign() float64 {
	if d.Minima {
		return -1
	}
	return 1
}

// Maxima returns the values as maxima, which for minima means their negatives.
func (d *Dataset) Maxima() [][]float64 {
	if !d.Minima {
		return d.Values
	}
	return seq.Map(d.Values, func(series []float64) []float64 { return floats.ScaleTo(make([]float64, len(series)), -1, series) })
}

// WithoutGaps returns a copy of a series with only its values.
func WithoutGaps(series []float64) []float64 {
	return slices.DeleteFunc(slices.Clone(series), math.IsNaN)
}

// IDs returns those of some stations.
func (d *Dataset) IDs(stations []int) []string {
	return seq.Map(stations, func(s int) string { return d.Stations[s].ID })
}

// OfStations returns the data of some stations, over all the years.
func (d *Dataset) OfStations(stations []int) *Dataset {
	part := *d
	part.Stations = seq.Pick(d.Stations, stations)
	part.Values = seq.Pick(d.Values, stations)
	part.Covariates = nil
	for _, c := range d.Covariates {
		part.Covariates = append(part.Covariates, Covariate{Name: c.Name, Values: seq.Pick(c.Values, stations)})
	}
	return &part
}

// OfYears returns the data of the years whose index passes.
func (d *Dataset) OfYears(keep func(t int) bool) *Dataset {
	kept := slices.DeleteFunc(seq.Indices(len(d.Years)), func(t int) bool { return !keep(t) })
	part := *d
	part.Years = seq.Pick(d.Years, kept)
	part.Values = seq.Map(d.Values, func(series []float64) []float64 { return seq.Pick(series, kept) })
	return &part
}

// WithoutStations returns the data less some stations, and less the years that only they had.
func (d *Dataset) WithoutStations(out []int) *Dataset {
	part := d.OfStations(slices.DeleteFunc(seq.Indices(len(d.Stations)), func(s int) bool { return slices.Contains(out, s) }))
	return part.OfYears(func(t int) bool {
		return slices.ContainsFunc(part.Values, func(series []float64) bool { return !math.IsNaN(series[t]) })
	})
}

// Differs says how another data set differs from d, or returns "" if they hold the same values.
func (d *Dataset) Differs(other *Dataset) string {
	sameStation := func(a, b Station) bool { return a.ID == b.ID && a.X == b.X && a.Y == b.Y }
	sameSeries := func(a, b []float64) bool {
		return slices.EqualFunc(a, b, func(x, y float64) bool { return x == y || math.IsNaN(x) && math.IsNaN(y) })
	}
	switch {
	case !slices.EqualFunc(d.Stations, other.Stations, sameStation):
		return "other stations"
	case !slices.Equal(d.Years, other.Years):
		return "other years"
	case d.Minima != other.Minima || !slices.EqualFunc(d.Values, other.Values, sameSeries):
		return "other values"
	}
	return ""
}

// EffectiveYears counts the years, allowing for those with few stations telling less.
func (d *Dataset) EffectiveYears() float64 {
	counts := make([]float64, len(d.Years))
	for _, series := range d.Values {
		for t, y := range series {
			if !math.IsNaN(y) {
				counts[t]++
			}
		}
	}
	for t, n := range counts {
		counts[t] = n * (n - 1)
	}
	return weighted.ESS(counts)
}
