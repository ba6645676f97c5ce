package question

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/paulmach/orb"
	"github.com/paulmach/orb/project"

	"spate/internal/analysis/overview"
	"spate/internal/analysis/result"
	"spate/internal/analysis/spec"
	"spate/internal/geo"
	"spate/internal/phrase"
	"spate/internal/report"
	"spate/internal/report/answer"
	"spate/internal/report/artifact"
	"spate/internal/report/plots"
)

var atlasFields = []Field{
	{Name: "catchments", Label: "Catchments", Kind: File, Help: "GeoJSON polygons to draw, in the stations' own coordinates."},
	{Name: "contours", Label: "Contours", Kind: Choice, Default: "yes", Advanced: true, Help: "Labelled lines between the colours.",
		Choices: []spec.Choice{{Value: "yes", Label: "Yes", Help: "Draw them."}, {Value: "no", Label: "No", Help: "Colours alone."}}},
	{Name: "cell", Label: "Cell size", Kind: Number, Advanced: true, Help: "The side of a cell of the exported grids, in the stations' own coordinates. By default a round size near a hundredth of the map."},
}

var levelMap = Question{
	Name:  "map",
	Title: "Maps of a return level",
	Help:  "The level for any return period, with its lower and upper bounds and their width, as maps and as grids for a GIS.",
	Fields: slices.Concat([]Field{
		{Name: "period", Label: "Return period", Kind: Number, Default: "100", Help: "In years."},
		trendYearField,
		{Name: "grid", Label: "Grid of a covariate", Kind: File,
			Help: "Elevation or another covariate of the model, as ESRI ASCII or as CSV (x,y,elevation), in the stations' own coordinates. Without one, it is interpolated between the stations."},
		{Name: "covariate", Label: "Covariate in the grid", Advanced: true, Help: "Which covariate an ESRI grid holds, if the model has several."},
	}, atlasFields),
	Available: needsNetwork,
	Ask:       askLevelMap,
}

var dependenceMap = Question{
	Name:      "dependence",
	Title:     "Dependence around a station",
	Help:      "A map of how closely each place's extremes go with those of one station.",
	Fields:    append([]Field{{Name: "station", Label: "Station", Kind: Station, Help: "By default the one with the longest record."}}, atlasFields...),
	Available: needsNetwork,
	Ask:       askDependenceMap,
}

// maxGridCells bounds an exported grid.
const maxGridCells = 250_000

// atlas reads [atlasFields], and returns the cells of the grids to export.
func (e *entryReader) atlas(r *result.Result, name string, a *Answer) (answer.Atlas, geo.Grid) {
	atlas := answer.Atlas{Result: r, Name: name, Contours: e.Get("contours") != "no"}
	ground := atlas.Extent()
	if file, ok := e.Files["catchments"]; ok {
		areas, err := geo.ReadPolygons(file.Name, file.Data)
		e.blame("catchments", err)
		off := 0
		for _, area := range areas {
			if b := area.Shape.Bound(); !b.Intersects(movedNear(r, ground, b.Center()[0])) {
				off++
			}
		}
		if off > 0 && off == len(areas) {
			e.refuse("catchments", "%s", offTheMap(r, file.Name, areas[0].Shape.Bound()))
		} else if off > 0 {
			a.Warnings = append(a.Warnings, fmt.Sprintf("Of the %d catchments, %d lie beyond the network. Check their coordinates.", len(areas), off))
		}
		atlas.Catchments = areas
	}
	size := e.number("cell")
	if math.IsNaN(size) {
		size = roundSize(max(ground.Right()-ground.Left(), ground.Top()-ground.Bottom()) / 100)
	}
	west, south := math.Floor(ground.Left()/size), math.Floor(ground.Bottom()/size)
	columns, rows := math.Ceil(ground.Right()/size)-west, math.Ceil(ground.Top()/size)-south
	if !(size > 0 && min(columns, rows) > 2 && columns*rows <= maxGridCells) {
		e.refuse("cell", "%g will not do for a map %.3g across. Give a size that makes at least 3 cells each way and at most %d in all, or leave it out.", size, ground.Right()-ground.Left(), maxGridCells)
	}
	return atlas, geo.Grid{Corner: orb.Point{west * size, south * size}, DX: size, DY: size, Columns: int(columns), Rows: int(rows)}
}

// roundSize returns the largest of 1, 2 or 5 times a power of ten that is at most x.
func roundSize(x float64) float64 {
	power := math.Pow10(int(math.Floor(math.Log10(x))))
	for _, k := range []float64{5, 2} {
		if k*power <= x {
			return k * power
		}
	}
	return power
}

// movedNear turns a box of longitudes round the globe, to count them as a file does that has x.
func movedNear(r *result.Result, b orb.Bound, x float64) orb.Bound {
	if r.Data.Geographic && math.Abs(x) <= 360 {
		turn := 360 * math.Round((x-b.Center()[0])/360)
		b.Min[0], b.Max[0] = b.Min[0]+turn, b.Max[0]+turn
	}
	return b
}

func offTheMap(r *result.Result, file string, b orb.Bound) string {
	x, y := r.Data.Axes()
	s := r.Data.Stations[0]
	return fmt.Sprintf("%s does not reach the stations: it lies around %.6g, %.6g, and station %s is at %g, %g. Give it in the stations' own coordinates and units, %s and then %s.",
		file, b.Center()[0], b.Center()[1], s.ID, s.X, s.Y, x, y)
}

func coordinateWords(r *result.Result) string {
	if r.Data.Geographic {
		return "The files for a GIS are in longitude and latitude, taken to be WGS 84."
	}
	return "The files for a GIS are in the stations' own coordinates, whose system Spate does not know: set it on each layer in QGIS."
}

func askLevelMap(_ context.Context, r *result.Result, in Input, _ func(float64)) (*Answer, error) {
	e, a := &entryReader{Input: in}, &Answer{}
	period, err := spec.ParsePeriod(e.Get("period"))
	e.blame("period", err)
	year := e.year(r)
	atlas, cells := e.atlas(r, "level", a)
	grids := e.covariateGrids(r, atlas, a)
	if e.err != nil {
		return nil, e.err
	}
	q := result.Quantity{Kind: result.Level, Period: period}
	name := phrase.Exact(period) + "-year level" + plots.InYear(r, year)
	x, y := r.Data.Axes()
	table := artifact.Table{Name: "level-stations", Title: "The " + name + " at each station",
		Columns: intervalColumns(plots.WithUnit("Level", r.Data), artifact.Column{Name: "station", Label: "Station"}, artifact.Column{Name: x}, artifact.Column{Name: y})}
	for s, station := range r.Data.Stations {
		m := r.StationMargin(s, year)
		if !m.Usable() {
			e.refuse("year", "by %d the trend leaves station %s no positive scale. Keep nearer the record, or fit again with a log link for the scale.", year, station.ID)
			return nil, e.err
		}
		atlas.Stations = append(atlas.Stations, m.Summary(q).Interval())
		table.Rows = append(table.Rows, intervalCells(atlas.Stations[s], artifact.NumberCell, artifact.TextCell(station.ID), artifact.ExactCell(station.X), artifact.ExactCell(station.Y)))
	}
	markMissed(&table, r, func(row int) int { return row })
	byMedian := func(a, b result.Interval) int { return cmp.Compare(a.Median, b.Median) }
	a.Words = []string{fmt.Sprintf("At the stations, the %s runs from %s to %s, %s.", name,
		withInterval(r, slices.MinFunc(atlas.Stations, byMedian), phrase.Number), withInterval(r, slices.MaxFunc(atlas.Stations, byMedian), phrase.Number), plots.UnitPhrase(r.Data))}
	ungridded := slices.DeleteFunc(r.Covariates(), func(name string) bool { _, given := grids[name]; return given })
	if atlas.DotsOnly = report.WhyDotsOnly(r, ungridded); !r.Traits().BetweenGauges {
		a.Words = append(a.Words, "This run gives each station its own GEV, so there are no values between the gauges, and no grids. For those, fit again with "+spec.RecommendedMargins().Offer()+" or response surfaces.")
	} else if atlas.DotsOnly != "" {
		a.Words = append(a.Words, "The level depends on a site’s own "+phrase.List(r.SiteSpecific())+", which cannot be interpolated, so only the gauges are mapped. Ask for design values at an ungauged site, or give a grid of it.")
	} else {
		atlas.At = func(places []orb.Point, work int) []result.Interval {
			return r.Intervals(grids.points(r, places), q, year, work)
		}
		atlas.NonSmooth = len(r.Covariates()) > 0 || r.HasField(result.Level)
		if guessed := slices.DeleteFunc(r.Interpolated(), func(name string) bool { _, given := grids[name]; return given }); len(guessed) > 0 {
			atlas.Notes = append(atlas.Notes, report.InterpolationNote(guessed))
			a.Warnings = append(a.Warnings, report.InterpolationNote(guessed)+" So do the grids. Give a grid of the true values.")
		}
		if len(grids) > 0 {
			atlas.Notes = append(atlas.Notes, "Between stations this map rests on the given grid of "+grids.names()+".")
		}
		a.Files = atlas.GridExports(cells)
	}
	shared := map[string]float64{"period": period}
	if r.HasTrend() {
		shared["year"] = float64(year)
	}
	a.Words, a.Warnings = append(a.Words, coordinateWords(r)), append(a.Warnings, e.trendWarnings(r, year, year)...)
	a.Figures, a.Tables, a.Files = atlas.LevelMaps(period, year), []artifact.Table{table}, append(a.Files, atlas.StationsExport(shared))
	return a, nil
}

func askDependenceMap(_ context.Context, r *result.Result, in Input, _ func(float64)) (*Answer, error) {
	e, a := &entryReader{Input: in}, &Answer{}
	d := r.Data
	s, err := knownStation(d, "station", cmp.Or(e.Get("station"), report.DefaultView(r).Station))
	e.blame("station", err)
	atlas, cells := e.atlas(r, "dependence", a)
	if e.err != nil {
		return nil, e.err
	}
	projection, gauges := d.Projection(), d.Points()
	pairsWith := func(plane []orb.Point) []overview.Pair {
		pairs := make([]overview.Pair, len(plane))
		for i, p := range plane {
			dx, dy := p[0]-gauges[s][0], p[1]-gauges[s][1]
			pairs[i] = overview.Pair{DX: dx, DY: dy, Distance: math.Hypot(dx, dy)}
		}
		return pairs
	}
	atlas.At = func(places []orb.Point, _ int) []result.Interval {
		return r.PairCoefficients(pairsWith(project.MultiPoint(slices.Clone(places), projection.Forward)))
	}
	pairs := pairsWith(gauges)
	atlas.Stations = r.PairCoefficients(pairs)
	estimates := slices.Repeat([]float64{math.NaN()}, len(gauges))
	estimates[s], atlas.Stations[s] = 1, result.Interval{Lower: 1, Median: 1, Upper: 1}
	for _, p := range r.Pairs() {
		if p.I == s || p.J == s {
			estimates[p.I+p.J-s] = p.Estimate
		}
	}
	others := slices.Delete(everyStation(d), s, s+1)
	slices.SortStableFunc(others, func(i, j int) int { return cmp.Compare(pairs[i].Distance, pairs[j].Distance) })
	table := artifact.Table{Name: "dependence-stations", Title: "Extremal coefficients with station " + d.Stations[s].ID, Columns: intervalColumns("Model",
		artifact.Column{Name: "station", Label: "Station"}, artifact.Column{Name: "distance", Label: "Distance (" + plots.DistanceUnit(d) + ")"}, artifact.Column{Name: "estimate", Label: "From the two records"})}
	for _, i := range others {
		table.Rows = append(table.Rows, intervalCells(atlas.Stations[i], artifact.NumberCell, artifact.TextCell(d.Stations[i].ID), artifact.NumberCell(pairs[i].Distance), artifact.NumberCell(estimates[i])))
	}
	near, far := others[0], others[len(others)-1]
	a.Words = []string{
		fmt.Sprintf("The extremal coefficient of station %s is %s with the nearest station, %s, and %s with the farthest, %s.", d.Stations[s].ID,
			withInterval(r, atlas.Stations[near], phrase.Number), d.Stations[near].ID, phrase.Number(atlas.Stations[far].Median), d.Stations[far].ID),
		"It runs from 1, for complete dependence, to 2, for none. Given a rare extreme at one of two places, the chance of one as rare at the other in the same year is about 2 less the coefficient.",
		coordinateWords(r),
	}
	a.Figures, a.Tables = []artifact.Figure{atlas.DependenceMap(s, estimates)}, []artifact.Table{table}
	a.Files = append(atlas.GridExports(cells), atlas.StationsExport(nil))
	return a, nil
}
