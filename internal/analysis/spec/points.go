package spec

import (
	"encoding/csv"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"

	"spate/internal/fault"
	"spate/internal/phrase"
)

// Point is a place that need not have a gauge.
//
// It is stored with encoding/gob: add fields freely, but never rename or retype one.
type Point struct {
	ID string `json:"id"`
	// X and Y are in the stations' own coordinates.
	X float64 `json:"x"`
	Y float64 `json:"y"`
	// Covariates holds those that are known here. The others are interpolated between the stations.
	Covariates map[string]float64 `json:"covariates,omitempty"`
}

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
