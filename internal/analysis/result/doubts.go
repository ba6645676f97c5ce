package result

import (
	"fmt"
	"slices"
	"strconv"

	"github.com/paulmach/orb"

	"spate/internal/analysis/spec"
	"spate/internal/analysis/terms"
	"spate/internal/dataset"
	"spate/internal/geo"
	"spate/internal/phrase"
)

// Doubts returns warnings about the points whose levels rest on more than the gauges can tell.
func (r *Result) Doubts(points []spec.Point) (warnings []string) {
	if len(points) == 0 {
		return nil
	}
	points, warnings = r.besideGauges(points)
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
	used := r.Covariates()
	for _, c := range r.Data.Covariates {
		given := func(p spec.Point) bool { _, has := p.Covariates[c.Name]; return has }
		if !slices.Contains(used, c.Name) {
			warn(given, fmt.Sprintf("%s was given, but this run does not use it, so it has no effect on the levels. If it matters, fit again with it among the terms.", c.Name))
			continue
		}
		values := dataset.WithoutGaps(c.Values)
		lo, hi := slices.Min(values), slices.Max(values)
		warn(func(p spec.Point) bool { return given(p) && (p.Covariates[c.Name] < lo || p.Covariates[c.Name] > hi) },
			fmt.Sprintf("%s lies outside the stations' range of %g to %g, so its effect is extrapolated. Check its unit, and treat the levels as rough.", c.Name, lo, hi))
		if slices.Contains(r.Interpolated(), c.Name) {
			var guess string
			if len(points) == 1 {
				guess = " (as " + phrase.Number(terms.NewLocator(r.Data, []string{c.Name}).Locate(points[0]).Covariate(c.Name)) + ")"
			}
			warn(func(p spec.Point) bool { return !given(p) },
				fmt.Sprintf("%s is interpolated between the stations%s, and the intervals are widened by the error of that. To narrow them give its true value, measured as in the station table.", c.Name, guess))
		}
	}
	return warnings
}

// besideGauges names the points at or near a gauge, and returns all but those at one.
func (r *Result) besideGauges(points []spec.Point) (ungauged []spec.Point, warnings []string) {
	m, ok := r.MarginModel().(SiteModel)
	if !ok {
		return points, nil
	}
	var at, near []string
	for _, p := range points {
		s, same := m.Gauge(p)
		if same {
			at = append(at, fmt.Sprintf("%q (station %s)", p.ID, r.Data.Stations[s].ID))
			continue
		}
		if ungauged = append(ungauged, p); s >= 0 {
			near = append(near, fmt.Sprintf("%q (station %s)", p.ID, r.Data.Stations[s].ID))
		}
	}
	if at != nil {
		warnings = append(warnings, fmt.Sprintf("At %s, which is a gauge's own site, the levels are that gauge's.", phrase.SomeOf("place", at)))
	}
	if near != nil {
		warnings = append(warnings, fmt.Sprintf("At %s, a gauge is very near, but the place is taken to be a site of its own. If the two are alike, as on one stretch of a river, that gauge's levels are the better guide.", phrase.SomeOf("place", near)))
	}
	return ungauged, warnings
}
