package question

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/paulmach/orb"
	"github.com/paulmach/orb/planar"

	"spate/internal/analysis/hazard"
	"spate/internal/analysis/result"
	"spate/internal/analysis/spec"
	"spate/internal/extremes/risk"
	"spate/internal/fault"
	"spate/internal/geo"
	"spate/internal/phrase"
	"spate/internal/report/plots"
)

// regionFields name a disc or a catchment.
var regionFields = []Field{
	{Name: "centre", Label: "Centre of a disc", Kind: Point, Help: "As x,y in the stations’ coordinates, longitude first, or a station’s id. By default the middle of the network."},
	{Name: "radius", Label: "Radius", Kind: Number, Help: "In km for longitude and latitude, and otherwise in the coordinates’ units. By default about a twentieth of the network’s width."},
	{Name: "catchment", Label: "Or a catchment", Kind: File, Help: "GeoJSON polygons in the stations’ coordinates. They take the place of the disc."},
	{Name: "feature", Label: "Name of the catchment", Advanced: true, Help: "Which of the file’s features to use. By default all of them, as one area."},
}

func needsSurfaces(r *result.Result) string {
	switch {
	case !r.Traits().Network:
		return needsNetwork(r)
	case len(r.SiteSpecific()) > 0:
		return "This run’s levels depend on a site’s own " + phrase.List(r.SiteSpecific()) + ", which the points of an area do not have. Ask for design values at a site, or about a set of stations."
	case r.Traits().BetweenGauges:
		return ""
	}
	return "This run gives each station its own GEV, so it has no values between the gauges. For areas, fit again with " + spec.RecommendedMargins().Offer() + " or response surfaces (--margins surface)."
}

// needsDependence is [needsSurfaces] for the extreme over an area, which independent places do not have.
func needsDependence(r *result.Result) string {
	if reason := needsSurfaces(r); reason != "" || !r.Spec.Independent() {
		return reason
	}
	return "This run takes places to be independent, so the extreme over an area grows without bound as points are added, and has no return level. Fit again with a dependence model, or ask about a set of stations."
}

// region is an area in the plane.
type region struct {
	shape orb.MultiPolygon
	// words follow "over".
	words string
}

func readRegion(r *result.Result, in Input) (region, error) {
	network := orb.MultiPoint(r.Data.Points()).Bound()
	width := planar.Distance(network.Min, network.Max)
	read, field := readDisc, "centre"
	if _, ok := in.Files["catchment"]; ok {
		read, field = readCatchment, "catchment"
	}
	g, err := read(r, in, network)
	if err != nil {
		return g, err
	}
	b := g.shape.Bound()
	if near := network.Pad(3 * width); !near.Contains(b.Min) || !near.Contains(b.Max) {
		x, y := r.Data.Axes()
		first := r.Data.Stations[0]
		return g, fault.Inputf(field, "%s: the area reaches far beyond the stations. Its coordinates must be like theirs, %s and then %s, as in %s,%s.", field, x, y, phrase.Exact(first.X), phrase.Exact(first.Y))
	}
	if !(planar.Distance(b.Min, b.Max) > 1e-9*width) {
		return g, fault.Inputf(field, "%s: the area has no size. For one place, ask for its design values.", field)
	}
	return g, nil
}

func readDisc(r *result.Result, in Input, network orb.Bound) (g region, err error) {
	width, centre, about := planar.Distance(network.Min, network.Max), network.Center(), "the middle of the network"
	if text := in.Get("centre"); stationIndex(r.Data, text) >= 0 {
		centre, about = r.Data.Points()[stationIndex(r.Data, text)], "station "+r.Data.Stations[stationIndex(r.Data, text)].ID
	} else if text != "" {
		x, y, _ := strings.Cut(text, ",")
		limit := [2]float64{1e12, 1e12}
		if r.Data.Geographic {
			limit = [2]float64{360, 90}
		}
		for k, part := range []string{x, y} {
			if centre[k], err = numberWithin("centre", part, -limit[k], limit[k]); err != nil {
				return g, fault.Inputf("centre", "centre: %q is neither a station nor a point such as %s,%s, with any longitude first.", text, phrase.Exact(r.Data.Stations[0].X), phrase.Exact(r.Data.Stations[0].Y))
			}
		}
		centre, about = r.Data.Projection().Forward(centre), "("+phrase.Exact(centre[0])+", "+phrase.Exact(centre[1])+")"
	}
	unit := math.Pow10(int(math.Floor(math.Log10(width / 20))))
	radius := unit * math.Round(width/20/unit)
	if text := in.Get("radius"); text != "" {
		if radius, err = numberWithin("radius", text, unit/1e6, unit*100); err != nil {
			return g, err
		}
	}
	return region{risk.Disc(centre, radius), fmt.Sprintf("a disc of radius %.6g %s around %s", radius, plots.DistanceUnit(r.Data), about)}, nil
}

func readCatchment(r *result.Result, in Input, _ orb.Bound) (g region, err error) {
	file, wanted := in.Files["catchment"], in.Get("feature")
	areas, err := geo.ReadPolygons(file.Name, file.Data)
	if mend, ok := fault.AsInput(err); ok {
		return g, fault.Inputf("catchment", "%s", mend.Message)
	} else if err != nil {
		return g, err
	}
	first := areas[0].Name
	if wanted != "" {
		areas = slices.DeleteFunc(areas, func(a geo.Area) bool { return a.Name != wanted })
	}
	if len(areas) == 0 {
		return g, fault.Inputf("feature", "feature: %s has no polygon named %q. Its first is %q.", file.Name, wanted, first)
	}
	g.words = areas[0].Name
	if len(areas) > 1 {
		g.words = fmt.Sprintf("the %d areas together", len(areas))
	}
	for _, a := range areas {
		g.shape = append(g.shape, a.Shape...)
	}
	if b := g.shape.Bound(); r.Data.Geographic && max(-b.Min[1], b.Max[1]) > 90 {
		return g, fault.Inputf("catchment", "%s is not in longitude and latitude, as the stations are. Export it in WGS 84 (EPSG:4326), with longitude first.", file.Name)
	}
	projection := r.Data.Projection()
	for _, polygon := range g.shape {
		for _, ring := range polygon {
			for i, p := range ring {
				ring[i] = projection.Forward(p)
			}
		}
	}
	return g, nil
}

// warnOfRegion says where an area's margins or its grid are in doubt.
func (s simulation) warnOfRegion(r *result.Result, grid risk.Grid, p hazard.Places) {
	stations, outside := r.Data.Points(), 0
	for _, point := range grid.Points {
		if !geo.Among(stations, point) {
			outside++
		}
	}
	if outside > 0 {
		caveat := "do not cover that risk"
		if r.Traits().RandomFields {
			caveat = "take the ground to vary as it does among the gauges"
		}
		s.warnf("About %.0f%% of the area’s points lie outside the network, where the surfaces are extrapolated and the intervals %s.", math.Ceil(100*float64(outside)/float64(len(grid.Points))), caveat)
	}
	if names := result.InterpolatedIn(p.Margins); len(names) > 0 {
		s.warnf("Between stations this rests on interpolated values of %s, which miss the peaks and hollows that have no gauge. The intervals are widened for their error, but only as a whole.", strings.Join(names, " and "))
	}
	if hasNugget(r) {
		s.warnf("The model has a nugget, so points differ however close they are: the level grows with every point added, and does not fall to a point’s as the area shrinks. It holds for this grid alone. Fit again without a nugget for an answer that belongs to the area.")
	}
}
