package terms

import (
	"slices"

	"github.com/paulmach/orb"

	"spate/internal/analysis/spec"
	"spate/internal/dataset"
	"spate/internal/extremes/surface"
)

// inverseDistance interpolates with weights of distance⁻⁴, which keeps to the stations' own range
// and, in two dimensions, lets the near ones outweigh any number of far ones.
func inverseDistance(stations []orb.Point, values []float64, at orb.Point) float64 {
	var sum, total float64
	for s, p := range stations {
		square := (p[0]-at[0])*(p[0]-at[0]) + (p[1]-at[1])*(p[1]-at[1])
		if square == 0 {
			return values[s]
		}
		w := 1 / (square * square)
		sum += w * values[s]
		total += w
	}
	return sum / total
}

// CovariatesAmong returns, once each, those of some variables that are neither a coordinate nor the year.
func CovariatesAmong(d *dataset.Dataset, variables []string) (names []string) {
	x, y := d.Axes()
	for _, name := range variables {
		if name != x && name != y && name != surface.Year && !slices.Contains(names, name) {
			names = append(names, name)
		}
	}
	return names
}

// Locator gives variables their values at points that need not have a gauge. It is safe for concurrent use.
type Locator struct {
	stations     []orb.Point
	projection   dataset.Projection
	longitude    func(float64) float64
	xName, yName string
	columns      Variables
	covariates   []string
}

// NewLocator returns the locator of some variables on a network.
func NewLocator(d *dataset.Dataset, names []string) *Locator {
	l := &Locator{stations: d.Points(), projection: d.Projection(), longitude: longitudeOf(d), columns: VariablesOf(d), covariates: CovariatesAmong(d, names)}
	l.xName, l.yName = d.Axes()
	return l
}

// Located is a point with a value for each variable.
type Located struct {
	// Plane is where it lies in the plane of [dataset.Dataset.Points].
	Plane orb.Point
	// Interpolated lists the covariates that the point did not bring with it.
	Interpolated []string

	locator    *Locator
	x, y       float64
	covariates []float64
}

// Locate interpolates the covariates that a point lacks.
func (l *Locator) Locate(p spec.Point) Located {
	at := Located{Plane: l.projection.Forward(orb.Point{p.X, p.Y}), locator: l, x: l.longitude(p.X), y: p.Y}
	for _, name := range l.covariates {
		v, known := p.Covariates[name]
		if !known {
			v = inverseDistance(l.stations, l.columns[name], at.Plane)
			at.Interpolated = append(at.Interpolated, name)
		}
		at.covariates = append(at.covariates, v)
	}
	return at
}

// Row returns the terms of a formula at the point in a year.
func (at Located) Row(f surface.Formula, year int) []float64 {
	return f.Row(func(name string) float64 {
		switch name {
		case surface.Year:
			return float64(year)
		case at.locator.xName:
			return at.x
		case at.locator.yName:
			return at.y
		}
		return at.covariates[slices.Index(at.locator.covariates, name)]
	})
}
