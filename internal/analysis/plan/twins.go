package plan

import (
	"fmt"
	"math"
	"slices"

	"github.com/paulmach/orb"
	"github.com/paulmach/orb/planar"

	"spate/internal/dataset"
	"spate/internal/extremes/extcoef"
	"spate/internal/extremes/pairwise"
	"spate/internal/phrase"
	"spate/internal/seq"
)

// Two gauges are twins if they are nearer than twinShare of the network's spacing, and their records differ
// twinExcess times more than that distance can explain. Within sureShare they are twins whatever their records say.
const twinShare, twinExcess, sureShare = 0.15, 5, 0.02

// leaveOutTwins takes from the likelihood the pairs of gauges that all but share a place. A model without
// a nugget has their records agree almost exactly, so the noise between two instruments would outweigh
// every other pair, and pass for tiny or very rough storms.
func (p *Plan) leaveOutTwins() {
	points := p.Data.Points()
	const fewestStations = 5
	if len(points) < fewestStations {
		return
	}
	nearest, spacing := neighbours(points)
	isClose := func(pair pairwise.Pair) bool { return pair.Distance() < twinShare*spacing }
	if !slices.ContainsFunc(p.Pairs, isClose) {
		return
	}
	estimator := extcoef.NewEstimator(p.Data.Maxima())
	// slope is how fast the extremal coefficient leaves 1. No model is smoother than one in which that is constant.
	slope := func(i, j int) float64 {
		pair, ok := estimator.Pair(i, j)
		if !ok || pair.Years < dataset.MinYears {
			return math.Inf(1)
		}
		return (pair.Estimate - 1) / planar.Distance(points[i], points[j])
	}
	var slopes []float64
	for s, others := range nearest {
		k := slices.IndexFunc(others, func(j int) bool { return planar.Distance(points[s], points[j]) >= twinShare*spacing })
		if k >= 0 && !math.IsInf(slope(s, others[k]), 0) {
			slopes = append(slopes, slope(s, others[k]))
		}
	}
	var usual float64
	if slopes != nil {
		usual = seq.Median(slopes)
	}
	var names []string
	p.LeaveOutPairs(func(pair pairwise.Pair) bool {
		twins := isClose(pair) && (pair.Distance() < sureShare*spacing || slope(pair.I, pair.J) > twinExcess*usual)
		if twins {
			names = append(names, fmt.Sprintf("%s with %s (%s %s apart)", p.Data.Stations[pair.I].ID, p.Data.Stations[pair.J].ID, phrase.Number(pair.Distance()), p.Data.DistanceName()))
		}
		return twins
	})
	if names != nil {
		p.Warnf("Some gauges all but share a place, where differences between instruments would pass for tiny storms. So the dependence was fitted without the %s. Both records count in all else: if one is a copy of the other, leave it out.", phrase.SomeOf("pair", names))
	}
}

// neighbours returns each point's few nearest others, nearest first, and the network's spacing: the
// median distance to the nearest or, lest many twins shrink that, half of that to the third nearest.
func neighbours(points []orb.Point) (nearest [][]int, spacing float64) {
	const few = 3
	var firsts, lasts []float64
	for _, at := range points {
		var indices []int
		var distances []float64
		for j, other := range points {
			d := planar.DistanceSquared(at, other)
			if d == 0 || len(distances) == few && d >= distances[few-1] {
				continue
			}
			k, _ := slices.BinarySearch(distances, d)
			kept := min(few, len(distances)+1)
			distances = slices.Insert(distances, k, d)[:kept]
			indices = slices.Insert(indices, k, j)[:kept]
		}
		nearest = append(nearest, indices)
		firsts = append(firsts, math.Sqrt(distances[0]))
		lasts = append(lasts, math.Sqrt(distances[len(distances)-1]))
	}
	return nearest, max(seq.Median(firsts), seq.Median(lasts)/2)
}
