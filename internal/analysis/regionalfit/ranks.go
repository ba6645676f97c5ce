package regionalfit

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"spate/internal/analysis/model"
	"spate/internal/analysis/plan"
	"spate/internal/dataset"
	"spate/internal/extremes/extcoef"
	"spate/internal/extremes/pairwise"
	"spate/internal/phrase"
	"spate/internal/seq"
)

// rankMargins puts each record on the Gumbel scale by its ranks, u = −log(−log(rank/(n + 1))). Under a
// trend each record's own straight line is taken out first, as a shared trend would pass for shared storms.
func rankMargins(d *dataset.Dataset, trend bool) *model.Margins {
	values := d.Maxima()
	if trend {
		values = seq.Map(values, func(series []float64) []float64 { return detrended(series, d.Years) })
	}
	scores := extcoef.Ranks(values)
	for s, series := range scores {
		for t, e := range series {
			series[t] = -math.Log(e)
			if math.IsNaN(values[s][t]) {
				series[t] = math.NaN()
			}
		}
	}
	return model.GumbelMargins(scores)
}

func detrended(series []float64, years []int) []float64 {
	var x, y []float64
	for t, v := range series {
		if !math.IsNaN(v) {
			x = append(x, float64(years[t]-years[0]))
			y = append(y, v)
		}
	}
	if len(y) < dataset.MinYears {
		return series
	}
	_, slope := stat.LinearRegression(x, y, nil, false)
	return seq.Map(seq.Indices(len(series)), func(t int) float64 { return series[t] - slope*float64(years[t]-years[0]) })
}

// leaveOutUnranked takes from the likelihood the pairs of the stations whose ranks say nothing of storms.
func leaveOutUnranked(p *plan.Plan) {
	unranked := seq.Map(p.Data.Values, func(series []float64) bool {
		values := dataset.WithoutGaps(series)
		return len(values) < dataset.MinYears || len(slices.Compact(slices.Sorted(slices.Values(values)))) < 3
	})
	stations := slices.DeleteFunc(seq.Indices(len(unranked)), func(s int) bool { return !unranked[s] })
	if len(stations) == 0 {
		return
	}
	before := len(p.Pairs)
	p.LeaveOutPairs(func(pair pairwise.Pair) bool { return unranked[pair.I] || unranked[pair.J] })
	if len(p.Pairs) < before {
		p.Notef("With under five years or three different values, the record of %s counts towards the levels but not the dependence.", phrase.SomeOf("station", p.Data.IDs(stations)))
	}
}
