package regional

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"
)

// DefaultTerms returns the terms of each summary, given the two coordinates and the station table's
// columns, each already in logarithms where [BetterInLogs]. The index takes them all. The L-CV takes
// the columns, and the L-skewness none: there, a slope in a coordinate mostly follows the few great
// storms, and the process carries what is real.
func DefaultTerms[T any](coordinates, columns []T) [3][]T {
	return [3][]T{Index: slices.Concat(coordinates, columns), LCV: slices.Clone(columns)}
}

// BetterInLogs reports whether a station column is positive, and less skewed in logarithms.
// NaN values are passed over.
func BetterInLogs(column []float64) bool {
	values := observed(column)
	if len(values) < 2 || values[0] <= 0 {
		return false
	}
	// A column that spans an order of magnitude is a size, and too few stations show no skewness.
	const fewStations, sizeRatio = 8, 10
	if len(values) < fewStations {
		return slices.Max(values) >= sizeRatio*values[0]
	}
	logs := make([]float64, len(values))
	for i, x := range values {
		logs[i] = math.Log(x)
	}
	return math.Abs(stat.Skew(logs, nil)) < math.Abs(stat.Skew(values, nil))-1e-9
}

// meanAndSD describes the known values of a term. The deviation is zero if they are constant but
// for rounding, and both are if none is known.
func (t Term) meanAndSD() (mean, sd float64) {
	values := observed(t.Values)
	if len(values) == 0 {
		return 0, 0
	}
	mean, sd = stat.MeanStdDev(values, nil)
	if !(sd > 1e-10*math.Abs(mean)) {
		return mean, 0
	}
	return mean, sd
}
