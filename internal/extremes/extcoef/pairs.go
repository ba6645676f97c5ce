package extcoef

import "math"

// Pair is the estimate of the extremal coefficient of two stations.
type Pair struct {
	First, Second int
	// Years is the number of years that the stations share.
	Years int
	// Estimate is 1 for complete dependence and near 2 for independence; chance can take it above 2.
	Estimate float64
}

// Estimator estimates pairs' extremal coefficients by the F-madogram (Cooley, Naveau and Poncet 2006,
// "Variograms for spatial max-stable random fields"):
//
//	ν = mean|F₁ − F₂|/2,  θ = (1 + 2ν)/(1 − 2ν).
//
// F is rank/(n + 1), taken afresh within the n years that each pair shares. An Estimator belongs to
// one goroutine.
type Estimator struct {
	values [][]float64
	order  [][]int // each station's years, by value

	shared []int
	f      [2][]float64
}

// NewEstimator returns an estimator for the stations of values, whose records have one length.
func NewEstimator(values [][]float64) *Estimator {
	e := &Estimator{values: values}
	years := 0
	for _, record := range values {
		e.order = append(e.order, ascending(record))
		years = len(record)
	}
	e.f = [2][]float64{make([]float64, years), make([]float64, years)}
	return e
}

// Pair returns the estimate for two stations, or false if they share fewer than two years.
func (e *Estimator) Pair(first, second int) (Pair, bool) {
	stations := [2]int{first, second}
	for k, s := range stations {
		other := e.values[stations[1-k]]
		e.shared = e.shared[:0]
		for _, t := range e.order[s] {
			if !math.IsNaN(other[t]) {
				e.shared = append(e.shared, t)
			}
		}
		positions(e.f[k], e.values[s], e.shared)
	}
	pair := Pair{First: first, Second: second, Years: len(e.shared)}
	if pair.Years < 2 {
		return pair, false
	}
	gap := 0.0
	for _, t := range e.shared {
		gap += math.Abs(e.f[0][t] - e.f[1][t])
	}
	gap /= float64(pair.Years)
	pair.Estimate = (1 + gap) / (1 - gap)
	return pair, true
}

// Pairs returns the estimate for every pair that shares at least minYears years, and at least two.
func Pairs(values [][]float64, minYears int) []Pair {
	e := NewEstimator(values)
	var pairs []Pair
	for i := range values {
		for j := i + 1; j < len(values); j++ {
			if pair, ok := e.Pair(i, j); ok && pair.Years >= minYears {
				pairs = append(pairs, pair)
			}
		}
	}
	return pairs
}
