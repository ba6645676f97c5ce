// Package regionaltest makes networks whose true margins are known, for studies of coverage.
//
// The truths are not drawn from the regional model's prior. They are set on the median, the ratio of
// scale to median and the shape, where that model works on L-moments. They bend with their covariates,
// jump across a divide, and vary in patches that are not Gaussian. Sites' own effects have heavy
// tails, and the shape goes with the scale. Gauges cluster, and records start and end at different times.
package regionaltest

import (
	"math"
	"math/rand/v2"

	"github.com/paulmach/orb"

	"spate/internal/extremes/gev"
	"spate/internal/extremes/regional"
)

const (
	// Side is that of the square in which the sites lie, in kilometres.
	Side = 200.0
	// UngaugedSites is how many sites of each network have no record.
	UngaugedSites = 20

	fewestStations, mostStations = 20, 60
	fewestYears, mostYears       = 25, 60
	shortestRecord               = 10
	firstYear                    = 1961
	// gapChance is that of a missing year within a record.
	gapChance = 0.04
)

// Kind is a kind of network.
type Kind int

const (
	// Rain varies by a factor of about two, with the column elevation.
	Rain Kind = iota
	// River varies over three orders of magnitude, with the columns elevation and area_km2.
	River
)

// Storms returns a complete data set on the standard Gumbel scale, indexed by point and then by year.
type Storms func(points []orb.Point, years int) ([][]float64, error)

// Site is a place and its true distribution.
type Site struct {
	Point orb.Point
	// Columns has a value for each of [Truth.Columns].
	Columns []float64
	Dist    gev.Dist
}

// Truth is a simulated network.
type Truth struct {
	// Columns names the station table's columns, which are all positive.
	Columns          []string
	Gauged, Ungauged []Site
	Years            []int
	// Values[s][t] is the maximum at Gauged[s] in Years[t], or NaN in a gap. The rare value that the
	// GEV puts below zero is zero.
	Values [][]float64
}

// Generate returns the network of a seed. Its error is that of storms.
func Generate(kind Kind, seed uint64, storms Storms) (*Truth, error) {
	rng := rand.New(rand.NewPCG(seed, uint64(kind)+1))
	land := newLandscape(rng, kind)
	truth := &Truth{Columns: []string{"elevation"}}
	if kind == River {
		truth.Columns = append(truth.Columns, "area_km2")
	}
	var points []orb.Point
	for range fewestStations + rng.IntN(mostStations-fewestStations+1) {
		points = append(points, place(rng, points))
		truth.Gauged = append(truth.Gauged, land.site(rng, points[len(points)-1]))
	}
	for range UngaugedSites {
		truth.Ungauged = append(truth.Ungauged, land.site(rng, place(rng, points)))
	}
	for t := range fewestYears + rng.IntN(mostYears-fewestYears+1) {
		truth.Years = append(truth.Years, firstYear+t)
	}
	z, err := storms(points, len(truth.Years))
	if err != nil {
		return nil, err
	}
	for s, site := range truth.Gauged {
		// The first record is complete, so that every year has a value.
		truth.Values = append(truth.Values, record(rng, site.Dist, z[s], s == 0))
	}
	return truth, nil
}

// place returns a point anywhere or, one time in four, a few kilometres from one of the others.
func place(rng *rand.Rand, others []orb.Point) orb.Point {
	if len(others) > 0 && rng.IntN(4) == 0 {
		near := others[rng.IntN(len(others))]
		return orb.Point{near[0] + 4*rng.NormFloat64(), near[1] + 4*rng.NormFloat64()}
	}
	return orb.Point{Side * rng.Float64(), Side * rng.Float64()}
}

// record leaves half of the records their full span, and cuts the rest.
func record(rng *rand.Rand, d gev.Dist, z []float64, complete bool) []float64 {
	length := len(z)
	if !complete && rng.IntN(2) == 0 {
		length = shortestRecord + rng.IntN(len(z)-shortestRecord+1)
	}
	from := rng.IntN(len(z) - length + 1)
	values := make([]float64, len(z))
	for t, u := range z {
		values[t] = max(0, d.FromGumbel(u))
		if t < from || t >= from+length || !complete && rng.Float64() < gapChance {
			values[t] = math.NaN()
		}
	}
	return values
}

// Network returns the gauges as input to a fit. Its terms are those of [Site.Terms].
func (t *Truth) Network() regional.Network {
	terms := []regional.Term{{Name: "x"}, {Name: "y"}}
	for _, name := range t.Columns {
		terms = append(terms, regional.Term{Name: "log(" + name + ")"})
	}
	net := regional.Network{Values: t.Values, Years: t.Years}
	for _, site := range t.Gauged {
		net.Points = append(net.Points, site.Point)
		for j, x := range site.Terms()[regional.Index] {
			terms[j].Values = append(terms[j].Values, x)
		}
	}
	net.Terms = regional.DefaultTerms(terms[:2], terms[2:])
	return net
}

// Terms returns the default terms of each summary, from the site's coordinates and the logarithms of its columns.
func (s Site) Terms() [3][]float64 {
	terms := []float64{s.Point[0], s.Point[1]}
	for _, x := range s.Columns {
		terms = append(terms, math.Log(x))
	}
	return regional.DefaultTerms(terms[:2], terms[2:])
}
