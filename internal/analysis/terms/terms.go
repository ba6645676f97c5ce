// Package terms gives the terms of formulas their values, at stations and at ungauged points.
package terms

import (
	"math"
	"slices"
	"strings"

	"spate/internal/analysis/spec"
	"spate/internal/dataset"
	"spate/internal/extremes/surface"
	"spate/internal/fault"
)

// Variables holds each station column by name.
type Variables map[string][]float64

func VariablesOf(d *dataset.Dataset) Variables {
	xName, yName := d.Axes()
	v := Variables{}
	for _, c := range d.Covariates {
		v[c.Name] = c.Values
	}
	v[xName], v[yName] = make([]float64, len(d.Stations)), make([]float64, len(d.Stations))
	longitude := longitudeOf(d)
	for s, station := range d.Stations {
		v[xName][s], v[yName][s] = longitude(station.X), station.Y
	}
	return v
}

// longitudeOf returns the function that makes a term of an x coordinate. It is the user's own
// number, except where the network's longitudes jump by 360°.
func longitudeOf(d *dataset.Dataset) func(x float64) float64 {
	p := d.Projection()
	first := d.Stations[0].X
	shift := first - p.Unwrap(first)
	return func(x float64) float64 { return x + 360*math.Round((p.Unwrap(x)+shift-x)/360) }
}

// Row returns the terms of a formula at a station in a year.
func (v Variables) Row(f surface.Formula, s, year int) []float64 {
	return f.Row(func(name string) float64 {
		if name == surface.Year {
			return float64(year)
		}
		return v[name][s]
	})
}

// Terms lists the plain terms that a surface can have on this data: the coordinates, the station
// columns that are complete and vary, and the year.
func Terms(d *dataset.Dataset) []string {
	x, y := d.Axes()
	names := []string{x, y}
	for _, c := range d.Covariates {
		names = append(names, c.Name)
	}
	v := VariablesOf(d)
	names = slices.DeleteFunc(names, func(name string) bool { return !(slices.Min(v[name]) < slices.Max(v[name])) })
	return append(names, surface.Year)
}

// DefaultTerms lists the terms that the field "loc", "scale" or "shape" has by default. Unless the kind of
// margins has its own, they are both coordinates for the first two, or as many of them as the stations can tell apart.
func DefaultTerms(d *dataset.Dataset, kind spec.MarginInfo, field string) []string {
	if kind.DefaultTerms != nil {
		return kind.DefaultTerms(d, field)
	}
	if field == "shape" {
		return nil
	}
	v := VariablesOf(d)
	x, y := d.Axes()
	var terms []string
	columns := [][]float64{slices.Repeat([]float64{1}, len(d.Stations))}
	for _, name := range []string{x, y} {
		if _, err := surface.Basis(append(columns, v[name])); err == nil {
			terms, columns = append(terms, name), append(columns, v[name])
		}
	}
	return terms
}

// FormulasOf reads the three formulas of a spec, and checks that the data can give each term a value.
func FormulasOf(d *dataset.Dataset, s spec.Spec) (formulas [3]surface.Formula, err error) {
	v := VariablesOf(d)
	for k, text := range [3]string{s.Loc, s.Scale, s.Shape} {
		field := spec.SurfaceNames[k]
		if text == "" {
			text = strings.Join(DefaultTerms(d, s.MarginInfo(), field), "+")
		}
		f, err := surface.Parse(text)
		if err != nil {
			return formulas, fault.Inputf(field, "%s: %v.", field, err)
		}
		for _, name := range f.Variables() {
			if v[name] == nil && name != surface.Year {
				return formulas, fault.Inputf(field, "%s: the term %q is not known. This data set has %s.", field, name, strings.Join(Terms(d), ", "))
			}
		}
		if !s.MarginInfo().BetweenGauges {
			// A station's own intercept takes the place of every term that describes the station.
			f = slices.DeleteFunc(f, func(t surface.Term) bool {
				return slices.ContainsFunc(t, func(f surface.Factor) bool { return f.Variable != surface.Year })
			})
		}
		if err := checkValues(d, v, f, field, s.MarginInfo().PartialCovariates); err != nil {
			return formulas, err
		}
		formulas[k] = f
	}
	return formulas, nil
}

// checkValues refuses a term that has no value at some station or, if it may be partial, at all but two.
func checkValues(d *dataset.Dataset, v Variables, f surface.Formula, field string, partial bool) error {
	if partial {
		return checkPartialValues(d, v, f, field)
	}
	for s, station := range d.Stations {
		for _, name := range f.Variables() {
			if name != surface.Year && math.IsNaN(v[name][s]) {
				return fault.Inputf(field, "%s: station %s has no %s. Give it one in the station file, or leave that term out.", field, station.ID, name)
			}
		}
		for j, x := range v.Row(f, s, d.Years[0]) {
			if !(math.Abs(x) < 1e100) {
				return fault.Inputf(field, "%s: the term %s has no value at station %s. A logarithm needs a column that is positive at every station; use the column itself instead.", field, f[j], station.ID)
			}
		}
	}
	return nil
}

func CoefficientName(k int, t surface.Term) string { return spec.SurfaceNames[k] + "." + t.String() }

func checkPartialValues(d *dataset.Dataset, v Variables, f surface.Formula, field string) error {
	known := make([]int, len(f))
	for s := range d.Stations {
		for j, x := range v.Row(f, s, d.Years[0]) {
			if math.Abs(x) < 1e100 {
				known[j]++
			}
		}
	}
	if j := slices.IndexFunc(known, func(n int) bool { return n < min(2, len(d.Stations)) }); j >= 0 {
		return fault.Inputf(field, "%s: the term %s has a value at fewer than two stations. A logarithm needs positive values. Fill the column in, or leave that term out.", field, f[j])
	}
	return nil
}
