package question

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/paulmach/orb"

	"spate/internal/analysis/result"
	"spate/internal/analysis/spec"
	"spate/internal/dataset"
	"spate/internal/geo"
	"spate/internal/phrase"
	"spate/internal/report/answer"
)

// gridSet holds the grid of each covariate that has one.
type gridSet map[string]geo.Grid

func (set gridSet) names() string { return strings.Join(slices.Sorted(maps.Keys(set)), " and ") }

// gridValue reads a grid at a place, however the two count their longitudes.
func gridValue(r *result.Result, g geo.Grid, p orb.Point) float64 {
	return g.At(movedNear(r, p.Bound(), g.Bound().Center()[0]).Min)
}

// points gives places their covariates. Where a grid has no value, a point has no distribution.
func (set gridSet) points(r *result.Result, places []orb.Point) []spec.Point {
	points := make([]spec.Point, len(places))
	for i, p := range places {
		points[i] = spec.Point{X: p[0], Y: p[1], Covariates: make(map[string]float64, len(set))}
		for name, g := range set {
			points[i].Covariates[name] = gridValue(r, g, p)
		}
	}
	return points
}

// covariateGrids reads the field "grid", and adds its doubts to an answer.
func (e *entryReader) covariateGrids(r *result.Result, atlas answer.Atlas, a *Answer) gridSet {
	file, given := e.Files["grid"]
	if !given {
		return nil
	}
	used := r.Covariates()
	if len(used) == 0 {
		e.refuse("grid", "this run has no response surface with a covariate, so a grid would change nothing. Leave it out, or fit again with that term.")
		return nil
	}
	grids, err := geo.ReadGrids(file.Name, file.Data)
	if err != nil {
		e.blame("grid", err)
		return nil
	}
	if len(grids) == 1 {
		grids[0].Name = cmp.Or(strings.ToLower(e.Get("covariate")), grids[0].Name)
		if grids[0].Name == "" && len(used) == 1 {
			grids[0].Name = used[0]
		}
	}
	set := gridSet{}
	for _, g := range grids {
		if slices.Contains(used, g.Name) {
			set[g.Name] = g
			a.Warnings = append(a.Warnings, e.gridDoubts(r, atlas, file.Name, g)...)
		}
	}
	if len(set) == 0 {
		e.refuse("covariate", "%s does not say which covariate it holds. This run uses %s: give that name here, or head the file's column with it.", file.Name, strings.Join(used, ", "))
	}
	return set
}

// gridDoubts compares a grid with the stations' own values.
func (e *entryReader) gridDoubts(r *result.Result, atlas answer.Atlas, file string, g geo.Grid) (warnings []string) {
	own := r.Data.Covariates[slices.IndexFunc(r.Data.Covariates, func(c dataset.Covariate) bool { return c.Name == g.Name })].Values
	lo, hi := slices.Min(dataset.WithoutGaps(own)), slices.Max(dataset.WithoutGaps(own))
	var gaps []float64
	for s, station := range r.Data.Stations {
		if v := gridValue(r, g, orb.Point{station.X, station.Y}); !math.IsNaN(v + own[s]) {
			gaps = append(gaps, math.Abs(v-own[s]))
		}
	}
	ground := movedNear(r, atlas.Extent(), g.Bound().Center()[0])
	if !ground.Intersects(g.Bound()) {
		e.refuse("grid", "%s", offTheMap(r, file, g.Bound()))
		return nil
	}
	if slices.Sort(gaps); len(gaps) > 0 && gaps[len(gaps)/2] > (hi-lo)/10 {
		warnings = append(warnings, fmt.Sprintf("At the stations, the grid typically differs from their own %s by %s, against a range of %g to %g. Check its unit and its coordinates.",
			g.Name, phrase.Number(gaps[len(gaps)/2]), lo, hi))
	}
	const side = 100
	probes := geo.Grid{Corner: ground.Min, DX: (ground.Right() - ground.Left()) / side, DY: (ground.Top() - ground.Bottom()) / side, Columns: side, Rows: side}
	covers := atlas.Contains()
	var all, absent, beyond float64
	for _, p := range probes.Centres() {
		if !covers(p) {
			continue
		}
		all++
		if v := g.At(p); math.IsNaN(v) {
			absent++
		} else if v < lo || v > hi {
			beyond++
		}
	}
	if absent > 0 {
		warnings = append(warnings, fmt.Sprintf("The grid has no %s on about %.0f%% of the map, which is left grey. Give one that covers the network.", g.Name, math.Ceil(100*absent/all)))
	}
	if beyond > 0 {
		warnings = append(warnings, fmt.Sprintf("On about %.0f%% of the map, %s lies outside the stations' range of %g to %g, so its effect is extrapolated. Treat the levels there as rough.", math.Ceil(100*beyond/all), g.Name, lo, hi))
	}
	return warnings
}
