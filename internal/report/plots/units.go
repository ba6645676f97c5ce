package plots

import (
	"cmp"
	"strings"

	"spate/internal/analysis/result"
	"spate/internal/dataset"
	"spate/internal/report/chart"
)

// WithUnit adds the unit of d's values, where it is known, to the label of an axis or a column.
func WithUnit(label string, d *dataset.Dataset) string {
	switch {
	case d.Unit == "":
		return label
	case chart.CanDraw(d.Unit):
		return label + " (" + d.Unit + ")"
	}
	return label + " (units of the data)"
}

// UnitPhrase says what the levels are measured in.
func UnitPhrase(d *dataset.Dataset) string { return "in " + cmp.Or(d.Unit, "the units of the data") }

// DistanceUnit names the unit of the distances between d's stations.
func DistanceUnit(d *dataset.Dataset) string {
	if name := d.DistanceName(); chart.CanDraw(name) {
		return name
	}
	return dataset.UnnamedDistance
}

// ParameterLabel adds to a parameter's name its unit, where that is a known one. A slope's depends on
// that of its term.
func ParameterLabel(r *result.Result, name string) string {
	length := DistanceUnit(r.Data)
	switch {
	case name == "loc.intercept" && r.Spec.LocLink != "log", name == "scale.intercept" && r.Spec.ScaleLink != "log":
		return WithUnit(name, r.Data)
	case length == dataset.UnnamedDistance:
	case name == "range", strings.HasSuffix(name, ".range") && r.Traits().RandomFields:
		return name + " (" + length + ")"
	case strings.HasPrefix(name, "cov"):
		return name + " (" + length + "²)"
	}
	return name
}
