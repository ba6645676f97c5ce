package terms

import (
	"maps"
	"math"
	"slices"

	"github.com/paulmach/orb"

	"spate/internal/analysis/spec"
	"spate/internal/dataset"
	"spate/internal/fault"
	"spate/internal/geo"
	"spate/internal/phrase"
	"spate/internal/seq"
)

// ReadPoints reads a file laid out like d's stations. Its errors are about the field "at".
func ReadPoints(d *dataset.Dataset, file dataset.File) ([]spec.Point, error) {
	places, err := d.ReadPlaces(file)
	if problem, ok := fault.AsInput(err); ok {
		return nil, fault.Inputf("at", "%s", problem.Message)
	} else if err != nil {
		return nil, err
	}
	known := VariablesOf(d)
	points := make([]spec.Point, len(places.Stations))
	for i, s := range places.Stations {
		points[i] = spec.Point{ID: s.ID, X: s.X, Y: s.Y, Covariates: map[string]float64{}}
		for _, c := range places.Covariates {
			if known[c.Name] != nil && !math.IsNaN(c.Values[i]) {
				points[i].Covariates[c.Name] = c.Values[i]
			}
		}
	}
	return points, nil
}

// CheckPoints refuses, as a [fault.Input] about field, points that cannot be meant for this network:
// those off the globe or in other coordinates, and those with a covariate that the stations lack.
func CheckPoints(d *dataset.Dataset, field string, points []spec.Point) error {
	gauges, projection := d.Points(), d.Projection()
	box := orb.MultiPoint(gauges).Bound()
	// No surface means anything at ten times the network's size.
	limit := 10 * max(box.Right()-box.Left(), box.Top()-box.Bottom())
	for _, p := range points {
		offGlobe := d.Geographic && (math.Abs(p.Y) > 90 || math.Abs(p.X) > 360)
		if x, y := d.Axes(); offGlobe || geo.Nearest(gauges, projection.Forward(orb.Point{p.X, p.Y})) > limit {
			s := d.Stations[0]
			return fault.Inputf(field, "%s: %s, at %s %g and %s %g, is nowhere near the network (station %s is at %g, %g). Check the order, the signs and the units of its coordinates.",
				field, p.ID, x, p.X, y, p.Y, s.ID, s.X, s.Y)
		}
		for _, name := range slices.Sorted(maps.Keys(p.Covariates)) {
			if !slices.ContainsFunc(d.Covariates, func(c dataset.Covariate) bool { return c.Name == name }) {
				return fault.Inputf(field, "%s: %s has a value for %q, which is not a further column of the stations. %s", field, p.ID, name, columnsOnOffer(d))
			}
		}
	}
	return nil
}

// StationPoint returns station s as a point, with the covariates that it has.
func StationPoint(d *dataset.Dataset, s int) spec.Point {
	station := d.Stations[s]
	p := spec.Point{ID: station.ID, X: station.X, Y: station.Y, Covariates: map[string]float64{}}
	for _, c := range d.Covariates {
		if !math.IsNaN(c.Values[s]) {
			p.Covariates[c.Name] = c.Values[s]
		}
	}
	return p
}

func columnsOnOffer(d *dataset.Dataset) string {
	if len(d.Covariates) == 0 {
		return "They have none, so leave it out."
	}
	return "Check its spelling: they have " + phrase.List(seq.Map(d.Covariates, func(c dataset.Covariate) string { return c.Name })) + "."
}
