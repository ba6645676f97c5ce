package hazard

import (
	"context"

	"github.com/paulmach/orb"

	"spate/internal/analysis/result"
	"spate/internal/analysis/spec"
	"spate/internal/extremes/gev"
	"spate/internal/fault"
	"spate/internal/seq"
)

func givenPoints(r *result.Result, plane []orb.Point) []spec.Point {
	points, projection := make([]spec.Point, len(plane)), r.Data.Projection()
	for i, p := range plane {
		q := projection.Inverse(p)
		points[i] = spec.Point{ID: "a point of the area", X: q[0], Y: q[1]}
	}
	return points
}

// mostPlaces bounds the stations in one simulation, whose set-up grows as their cube.
const mostPlaces = 1000

// Places is some points of the plane with their margins in one year.
type Places struct {
	Points  []orb.Point
	Margins []result.Margin

	// ungauged has the points in the stations' own coordinates. It is nil where they are stations.
	ungauged []spec.Point
	year     int
}

// StationPlaces returns some stations in a year.
func StationPlaces(r *result.Result, stations []int, year int) (Places, error) {
	if len(stations) > mostPlaces {
		return Places{}, fault.Inputf("", "At most %d stations can be simulated together, not %d. Choose fewer.", mostPlaces, len(stations))
	}
	margins := seq.Map(stations, func(s int) result.Margin { return r.StationMargin(s, year) })
	return Places{Points: seq.Pick(r.Data.Points(), stations), Margins: margins, year: year}, nil
}

// PlanePlaces returns some points of the plane in a year. It fails as [result.Result.Margins] does.
func PlanePlaces(r *result.Result, points []orb.Point, year int) (Places, error) {
	given := givenPoints(r, points)
	margins, err := r.Margins(given, year)
	return Places{points, margins, given, year}, err
}

// LoosePlaces is [PlanePlaces] without the points at which the run gives no
// distribution. It also returns the indices of those that it keeps.
func LoosePlaces(r *result.Result, points []orb.Point, year int) (p Places, kept []int) {
	p.year = year
	marginAt, err := r.MarginFinder(year)
	if err != nil {
		return p, nil
	}
	for i, point := range givenPoints(r, points) {
		if m := marginAt(point); m.Usable() {
			p.Points = append(p.Points, points[i])
			p.Margins = append(p.Margins, m)
			p.ungauged = append(p.ungauged, point)
			kept = append(kept, i)
		}
	}
	return p, kept
}

// jointDists returns the function that gives the places' distributions under any of some draws.
func jointDists(ctx context.Context, r *result.Result, p Places, draws []int) (func(draw int) []gev.Dist, error) {
	if p.ungauged == nil || !r.HasField(result.Level) {
		return p.dists, nil
	}
	joint, err := r.JointMargins(ctx, p.ungauged, result.Grid, draws)
	if err != nil {
		return nil, err
	}
	return joint(p.year), nil
}

// dists returns the distributions of stations under a draw.
func (p Places) dists(draw int) []gev.Dist { return result.DistsOf(p.Margins, draw) }
