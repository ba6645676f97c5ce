package terms

import (
	"net/url"
	"strings"

	"spate/internal/analysis/spec"
	"spate/internal/dataset"
	"spate/internal/extremes/surface"
)

// Recommended returns the settings of the recommended run for the same task as another: the same
// part of the data, places, periods and units, and a trend where that has one.
func Recommended(d *dataset.Dataset, like spec.Spec) url.Values {
	values, theirs := spec.Recommended(), like.Values()
	for _, name := range []string{"periods", "year", "unit", "distance-unit", "point", "exclude-stations", "exclude-years", "hold-out", "hold-out-random", "seed"} {
		if theirs.Has(name) {
			values[name] = theirs[name]
		}
	}
	for _, field := range []string{"loc", "scale"} {
		if f, err := surface.Parse(theirs.Get(field)); err == nil && f.ByYear() {
			values.Set(field, strings.Join(append(DefaultTerms(d, spec.RecommendedMargins(), field), surface.Year), "+"))
		}
	}
	return values
}
