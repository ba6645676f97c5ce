package result

import (
	"fmt"
	"slices"
	"strconv"

	"github.com/paulmach/orb"

	"spate/internal/analysis/spec"
	"spate/internal/analysis/terms"
	"spate/internal/geo"
	"spate/internal/phrase"
)

// Doubts returns warnings about the points whose levels rest on more than the gauges can tell.
func (r *Result) Doubts(points []spec.Point) (warnings []string) {
	if len(points) == 0 {
		return nil
	}
	warn := func(doubtful func(spec.Point) bool, sentence string) {
		var ids []string
		for _, p := range points {
			if doubtful(p) {
				ids = append(ids, strconv.Quote(p.ID))
			}
		}
		if ids != nil {
			warnings = append(warnings, fmt.Sprintf("At %s, %s", phrase.SomeOf("place", ids), sentence))
		}
	}
	gauges, projection := r.Data.Points(), r.Data.Projection()
	plane, far := func(p spec.Point) orb.Point { return projection.Forward(orb.Point{p.X, p.Y}) }, geo.Far(gauges)
	outside := "The intervals do not allow for that"
	if r.Traits().RandomFields {
		outside = "The intervals widen, but take the ground there to vary as it does among the gauges"
	}
	warn(func(p spec.Point) bool { return !geo.Among(gauges, plane(p)) },
		"outside the network, the surfaces are extrapolated. "+outside+": compare with the nearest gauges.")
	warn(func(p spec.Point) bool { return geo.Among(gauges, plane(p)) && geo.Nearest(gauges, plane(p)) > far },
		"far from any gauge, no record can confirm the surfaces. Treat the levels as rough.")
	for _, name := range r.Interpolated() {
		values := terms.VariablesOf(r.Data)[name]
		lo, hi := slices.Min(values), slices.Max(values)
		warn(func(p spec.Point) bool { x, known := p.Covariates[name]; return known && (x < lo || x > hi) },
			fmt.Sprintf("%s lies outside the stations' range of %g to %g, so its effect is extrapolated. Check its unit, and treat the levels as rough.", name, lo, hi))
		warn(func(p spec.Point) bool { _, known := p.Covariates[name]; return !known },
			fmt.Sprintf("%s is interpolated between the stations, and may be far from the truth. Give its true value.", name))
	}
	return warnings
}
