package analysis

import (
	"encoding/csv"
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/paulmach/orb"

	"spate/internal/dataset"
	"spate/internal/fault"
	"spate/internal/geo"
	"spate/internal/phrase"
)

const maxPoints = 5000

// ParsePoints reads a point from each line of a field, as in "8.5,47.3,Dam,elevation=520". The name
// and the covariates may be left out.
func ParsePoints(field, text string) ([]Point, error) {
	var points []Point
	for line := range strings.FieldsFuncSeq(text, func(r rune) bool { return r == '\n' || r == '\r' }) {
		if line = strings.TrimSpace(line); line == "" {
			continue
		}
		p, ok := parsePoint(line)
		if !ok {
			return nil, fault.Inputf(field, "%s: %.60q is not a point. Give x,y (longitude first) with decimal points, then a name and covariates if you like, as in 8.5,47.3,Dam,elevation=520.", field, line)
		}
		if len(points) == maxPoints {
			return nil, fault.Inputf(field, "%s: there are more than %d points. Give fewer.", field, maxPoints)
		}
		if p.ID == "" {
			p.ID = "point " + strconv.Itoa(len(points)+1)
		}
		points = append(points, p)
	}
	return points, nil
}

func parsePoint(line string) (p Point, ok bool) {
	in := csv.NewReader(strings.NewReader(line))
	in.TrimLeadingSpace = true
	cells, err := in.Read()
	if len(cells) == 1 {
		cells = strings.Fields(cells[0])
	}
	if ok = err == nil && len(cells) >= 2; !ok {
		return p, false
	}
	number := func(text string) float64 {
		x, err := strconv.ParseFloat(strings.TrimSpace(text), 64)
		ok = ok && err == nil && math.Abs(x) < 1e100
		return x
	}
	p.X, p.Y = number(cells[0]), number(cells[1])
	for i, cell := range cells[2:] {
		name, value, assigns := strings.Cut(cell, "=")
		switch {
		// Quotes mark a name, whatever it holds.
		case i == 0 && (!assigns || strings.Contains(line, `"`)):
			p.ID = strings.TrimSpace(cell)
		case p.Covariates == nil:
			p.Covariates = map[string]float64{}
			fallthrough
		default:
			p.Covariates[strings.ToLower(strings.TrimSpace(name))] = number(value)
		}
	}
	return p, ok
}

// String returns the line from which [ParsePoints] makes p again.
func (p Point) String() string {
	name := strings.Join(strings.Fields(p.ID), " ")
	if strings.ContainsAny(name, `,="`) {
		name = `"` + strings.ReplaceAll(name, `"`, `""`) + `"`
	}
	cells := []string{phrase.Exact(p.X), phrase.Exact(p.Y), name}
	for _, c := range slices.Sorted(maps.Keys(p.Covariates)) {
		cells = append(cells, c+"="+phrase.Exact(p.Covariates[c]))
	}
	return strings.Join(cells, ",")
}

// ReadPoints reads a file laid out like d's stations. Its errors are about the field "at".
func ReadPoints(d *dataset.Dataset, file dataset.File) ([]Point, error) {
	places, err := d.ReadPlaces(file)
	if problem, ok := fault.AsInput(err); ok {
		return nil, fault.Inputf("at", "%s", problem.Message)
	} else if err != nil {
		return nil, err
	}
	known := variablesOf(d)
	points := make([]Point, len(places.Stations))
	for i, s := range places.Stations {
		points[i] = Point{ID: s.ID, X: s.X, Y: s.Y, Covariates: map[string]float64{}}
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
func CheckPoints(d *dataset.Dataset, field string, points []Point) error {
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
				return fault.Inputf(field, "%s: %s has a value for %q, which is not a further column of the stations. Check its spelling, or leave it out.", field, p.ID, name)
			}
		}
	}
	return nil
}

// checkPoints refuses ungauged points that the run could give no levels for.
func (p *plan) checkPoints() error {
	if len(p.spec.Points) == 0 {
		return nil
	}
	if p.spec.Margins == AtSiteMargins {
		return fault.Inputf("at", "at: at-site margins give each station its own GEV, so there are no values between the gauges. Use %s or response surfaces (--margins surface), or leave the points out.", latentOffer)
	}
	return CheckPoints(p.data, "at", p.spec.Points)
}

// Doubts returns warnings about the points whose levels rest on more than the gauges can tell.
func (r *Result) Doubts(points []Point) (warnings []string) {
	if len(points) == 0 {
		return nil
	}
	warn := func(doubtful func(Point) bool, sentence string) {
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
	plane, far := func(p Point) orb.Point { return projection.Forward(orb.Point{p.X, p.Y}) }, geo.Far(gauges)
	outside := "The intervals do not allow for that"
	if r.Latent != nil {
		outside = "The intervals widen, but take the ground there to vary as it does among the gauges"
	}
	warn(func(p Point) bool { return !geo.Among(gauges, plane(p)) },
		"outside the network, the surfaces are extrapolated. "+outside+": compare with the nearest gauges.")
	warn(func(p Point) bool { return geo.Among(gauges, plane(p)) && geo.Nearest(gauges, plane(p)) > far },
		"far from any gauge, no record can confirm the surfaces. Treat the levels as rough.")
	for _, name := range r.Interpolated() {
		values := r.margins().variables[name]
		lo, hi := slices.Min(values), slices.Max(values)
		warn(func(p Point) bool { x, known := p.Covariates[name]; return known && (x < lo || x > hi) },
			fmt.Sprintf("%s lies outside the stations' range of %g to %g, so its effect is extrapolated. Check its unit, and treat the levels as rough.", name, lo, hi))
		warn(func(p Point) bool { _, known := p.Covariates[name]; return !known },
			fmt.Sprintf("%s is interpolated between the stations, and may be far from the truth. Give its true value.", name))
	}
	return warnings
}

// warnOfPoints adds the doubts about the run's own ungauged points.
func (p *plan) warnOfPoints(r *Result) {
	p.warnings = append(p.warnings, r.Doubts(r.Spec.Points)...)
	if len(r.Spec.Points) > 0 {
		if _, err := r.Margins(r.Spec.Points, r.Spec.Year); err != nil {
			p.warnf("%v Such places have empty cells in return-levels.csv.", err)
		}
	}
}
