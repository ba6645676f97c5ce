// Package overview works out what a data set shows before any model is chosen.
package overview

import (
	"math"

	"spate/internal/dataset"
	"spate/internal/extremes/extcoef"
	"spate/internal/extremes/gev"
	"spate/internal/extremes/pairwise"
)

// Overview is what a data set shows before any model is chosen.
type Overview struct {
	Data *dataset.Dataset
	// Fits has one entry a station.
	Fits  []SiteFit
	Pairs []Pair
}

// SiteFit is a station's own GEV, by maximum likelihood.
type SiteFit struct {
	Years int
	// OK is false where there is no fit, for the Reason given.
	OK                          bool
	Reason                      string
	Loc, Scale, Shape, Level100 float64
}

// Pair is two stations and the extremal coefficient that their ranks show.
type Pair struct {
	I, J int
	// DX, DY and Distance are in the plane of [dataset.Dataset.Points].
	DX, DY, Distance float64
	// Years counts the years that the stations share.
	Years    int
	Estimate float64
}

// Of fits each station alone, and estimates the extremal coefficient of each pair that
// shares at least five years.
func Of(d *dataset.Dataset) *Overview {
	maxima, sign := d.Maxima(), d.Sign()
	o := &Overview{Data: d, Fits: make([]SiteFit, len(d.Stations)), Pairs: PairsOf(d, maxima)}
	for s := range d.Stations {
		values := dataset.WithoutGaps(maxima[s])
		dist, _, err := gev.Fit(values)
		if err != nil {
			o.Fits[s] = SiteFit{Years: len(values), Reason: err.Error()}
			continue
		}
		o.Fits[s] = SiteFit{Years: len(values), OK: true, Loc: sign * dist.Loc, Scale: dist.Scale, Shape: dist.Shape, Level100: sign * dist.ReturnLevel(100)}
	}
	return o
}

// maxListedPairs bounds the pairs in figures and tables. Beyond it, they are chosen as for a fit.
const maxListedPairs = 100_000

// SomePairsListed reports whether a network is too large for [Overview.Pairs] and [result.Result.Pairs] to list all its pairs.
func SomePairsListed(d *dataset.Dataset) bool {
	return len(d.Stations)*(len(d.Stations)-1)/2 > maxListedPairs
}

func PairsOf(d *dataset.Dataset, values [][]float64) []Pair {
	points := d.Points()
	var estimates []extcoef.Pair
	if SomePairsListed(d) {
		estimator := extcoef.NewEstimator(values)
		for _, p := range pairwise.Choose(points, values, maxListedPairs/len(points)) {
			if e, ok := estimator.Pair(p.I, p.J); ok && e.Years >= dataset.MinYears {
				estimates = append(estimates, e)
			}
		}
	} else {
		estimates = extcoef.Pairs(values, dataset.MinYears)
	}
	pairs := make([]Pair, len(estimates))
	for i, e := range estimates {
		dx, dy := points[e.Second][0]-points[e.First][0], points[e.Second][1]-points[e.First][1]
		pairs[i] = Pair{I: e.First, J: e.Second, DX: dx, DY: dy, Distance: math.Hypot(dx, dy), Years: e.Years, Estimate: e.Estimate}
	}
	return pairs
}
