package main

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"

	"github.com/paulmach/orb"
	"github.com/paulmach/orb/planar"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat/distmv"

	"spate/internal/dataset"
	"spate/internal/extremes/gev"
	"spate/internal/extremes/maxstable"
	"spate/internal/extremes/simulate"
)

// The domain, in km, and the storms are those of the Swiss network, so dependence has its strength.
const width, height = 120.0, 80.0

var trueStorms = maxstable.Smith{Cov11: 325, Cov12: 70, Cov22: 180}

// process is a Gaussian process around a plane, which has the value centre in the middle of the domain.
type process struct{ centre, east, north, sd float64 }

func (p process) at(place orb.Point, standard float64) float64 {
	return p.centre + p.east*(place[0]-width/2) + p.north*(place[1]-height/2) + p.sd*standard
}

// The planes are the Swiss ones. The processes make stations' own estimates scatter about them as the Swiss do.
var (
	trueLoc      = process{27, 0.06, -0.15, 4}
	trueLogScale = process{math.Log(9.5), 0.003, -0.005, 0.1}
	trueShape    = process{centre: 0.17, sd: 0.04}
)

// trueRange is that of all three processes, in km.
const trueRange = 25.0

// swissCorrelation is that between the processes of the location and the log scale at one place, as in
// the Swiss rainfall. The paper makes them dependent too, but does not say how much.
const swissCorrelation = 0.9

// network is a simulated data set, the margins from which it was made, and a seed for fitting it.
type network struct {
	data    *dataset.Dataset
	margins []gev.Dist
	seed    uint64
}

// newNetwork returns data set i, whose stations and processes are its own. Those of the location and
// the log scale have the correlation together.
func newNetwork(i, stations, years int, together float64) (network, error) {
	rng, d := rand.New(rand.NewPCG(1, uint64(i))), &dataset.Dataset{}
	for s := range stations {
		d.Stations = append(d.Stations, dataset.Station{ID: fmt.Sprint("S", s+1), X: width * rng.Float64(), Y: height * rng.Float64()})
	}
	for t := range years {
		d.Years = append(d.Years, 1961+t)
	}
	points, correlation := d.Points(), mat.NewSymDense(stations, nil)
	for a, p := range points {
		for b, q := range points[:a+1] {
			correlation.SetSym(a, b, math.Exp(-planar.Distance(p, q)/trueRange))
		}
	}
	standard, ok := distmv.NewNormal(make([]float64, stations), correlation, rng)
	if !ok {
		return network{}, errors.New("two stations fell in one place")
	}
	loc, own, shape := standard.Rand(nil), standard.Rand(nil), standard.Rand(nil)
	var err error
	if d.Values, err = simulate.Fields(trueStorms, points, years, rng.Uint64()); err != nil {
		return network{}, err
	}
	n := network{data: d, seed: rng.Uint64()}
	for s, p := range points {
		scale := together*loc[s] + math.Sqrt(1-together*together)*own[s]
		dist := gev.Dist{Loc: trueLoc.at(p, loc[s]), Scale: math.Exp(trueLogScale.at(p, scale)), Shape: trueShape.at(p, shape[s])}
		for t, u := range d.Values[s] {
			d.Values[s][t] = dist.FromGumbel(u)
		}
		n.margins = append(n.margins, dist)
	}
	return n, nil
}
