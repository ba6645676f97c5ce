// Package dataset turns users' files into a [Dataset], with notes on all that was assumed.
package dataset

import (
	"cmp"
	"math"
)

// Dataset is a network of stations and their annual maxima.
//
// It is stored with encoding/gob: add fields freely, but never rename or retype one.
type Dataset struct {
	Stations []Station
	// Geographic is true where X and Y are longitude and latitude in degrees.
	Geographic bool
	// Covariates are the numeric station columns other than the coordinates.
	Covariates []Covariate
	// Years lists, ascending, each year in which some station has a value.
	Years []int
	// Values[s][t] is the maximum at station s in Years[t], or NaN in a gap.
	Values [][]float64
	// Notes are sentences on what was assumed or left out in reading.
	Notes []string
	// Minima is true where Values are annual minima. They are on the user's own scale, not negated.
	Minima bool
	// Unit is that of Values, where the files give one.
	Unit string
	// DistanceUnit is that of projected coordinates, where the user names one.
	DistanceUnit string
}

// Station is a gauge, with its coordinates as the user gave them.
type Station struct {
	ID   string
	Name string // may be empty
	X, Y float64
	// Flags are short phrases on what the reader found doubtful here. Each is also in the notes.
	Flags []string
}

// Covariate is a numeric station column.
type Covariate struct {
	// Name can stand in a formula: lower-case letters, digits and underscores, a letter first.
	Name string
	// Values has one entry a station, NaN where the file has none.
	Values []float64
}

// Axes returns the names of the coordinates as terms of a formula.
func (d *Dataset) Axes() (x, y string) {
	if d.Geographic {
		return "lon", "lat"
	}
	return "x", "y"
}

// Record returns the years in which station s has a value, and those values.
func (d *Dataset) Record(s int) (years []int, values []float64) {
	for t, v := range d.Values[s] {
		if !math.IsNaN(v) {
			years = append(years, d.Years[t])
			values = append(values, v)
		}
	}
	return years, values
}

// UnnamedDistance stands for the unit of projected coordinates that the user has not named.
const UnnamedDistance = "coordinate units"

// DistanceName names the unit of the distances between the stations.
func (d *Dataset) DistanceName() string {
	if d.Geographic {
		return "km"
	}
	return cmp.Or(d.DistanceUnit, UnnamedDistance)
}
