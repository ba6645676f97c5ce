package question

import (
	"context"
	"fmt"
	"math"
	"slices"

	"spate/internal/analysis/hazard"
	"spate/internal/analysis/result"
	"spate/internal/extremes/risk"
	"spate/internal/phrase"
	"spate/internal/report/answer"
	"spate/internal/report/artifact"
	"spate/internal/report/plots"
)

var area = Question{
	Name: "area", Title: "How bad does it get anywhere in an area?",
	Help: "The return levels of the most extreme point value within a disc or a catchment.",
	Fields: slices.Concat(regionFields, []Field{
		{Name: "periods", Label: "Return periods", Help: "In years, separated by commas. By default the run’s."},
		{Name: "points", Label: "Grid points", Kind: Number, Advanced: true, Help: "About how many points stand for the area, from 50 to 1600. By default as many as resolve the dependence, up to 400."},
		trendYearField, effortField,
	}),
	Available: needsDependence,
	Ask:       askArea,
}

func askArea(ctx context.Context, r *result.Result, in Input, progress func(float64)) (*Answer, error) {
	s := newSimulation(r, in, progress)
	periods, points := s.periods(r, 1e6, 30), s.whole("points", 50, 1600, 0)
	if s.err != nil {
		return nil, s.err
	}
	g, err := readRegion(r, in)
	if err != nil {
		return nil, err
	}
	grid := hazard.AreaGrid(r, g.shape)
	if points > 0 {
		grid = risk.NewGrid(g.shape, points)
	}
	places, err := hazard.PlanePlaces(r, grid.Points, s.Year)
	if err != nil {
		return nil, err
	}
	levels, err := hazard.LevelsOver(ctx, r, s.Simulation, places, grid.Sizes[:], curvePeriods(periods))
	if err != nil {
		return nil, err
	}
	shown, gridErrors := *levels, []float64(nil)
	shown.Levels = levels.Levels[2:]
	if f, ok := newRefinement(r, grid.Spacing); ok {
		limits := make([]hazard.Estimate, len(levels.Periods))
		gridErrors = make([]float64, len(limits))
		for t := range limits {
			limits[t], gridErrors[t] = f.limit(levels.Levels[0][t], levels.Levels[1][t], levels.Levels[2][t], r.Sign())
		}
		shown.Levels = [][]hazard.Estimate{levels.Levels[2], limits}
	}
	period, apart := headline(periods), phrase.Number(grid.Spacing)+" "+plots.DistanceUnit(r.Data)
	t := slices.Index(levels.Periods, period)
	coarse, middle, fine, level := levels.Levels[0][t].Median, levels.Levels[1][t].Median, levels.Levels[2][t].Median, shown.Levels[len(shown.Levels)-1][t]
	if gridErrors == nil {
		g.words += ", counting only points " + apart + " apart"
	}
	s.sayf("Over %s, the %s-year level of the %s%s is %s, %s. At the worst single point it is %s.",
		g.words, phrase.Exact(period), plots.TailOf(r.Data).Extreme, s.when, estimateWords(level), plots.UnitPhrase(r.Data), estimateWords(levels.Point[t]))
	s.sayf("This is the most extreme point value within the area. It is not the mean over the area, which is less extreme than a point’s.")
	s.sayf("The area is simulated at %d points, %s apart, with %d storms under each of %d draws of the parameters. As the spacing is halved from four times that, the level on the grid goes from %s to %s to %s.",
		len(grid.Points), apart, levels.Storms, levels.Draws, phrase.Number(coarse), phrase.Number(middle), phrase.Number(fine))
	if r.HasField(result.Level) {
		s.sayf("The margins’ random fields are drawn at all these points together, given the gauges. Their own peaks between the points count only as far as the three grids show them.")
	}
	s.warnOfRegion(r, grid, places)
	// Changes are set against the level's rise over the curve, since its zero may be arbitrary.
	rise := math.Abs(levels.Levels[2][slices.Index(levels.Periods, 100)].Median - levels.Levels[2][slices.Index(levels.Periods, 2)].Median)
	table := areaTable(r, "area-levels", "over the area", &shown, periods)
	table.Columns = append(table.Columns, artifact.Column{Name: "grid_error"})
	for i, period := range periods {
		table.Rows[i] = append(table.Rows[i], artifact.Cell{})
		if gridErrors != nil {
			table.Rows[i][len(table.Columns)-1] = artifact.NumberCell(gridErrors[slices.Index(levels.Periods, period)])
		}
	}
	switch gain := math.Abs(level.Median - fine); {
	case gridErrors != nil:
		s.sayf("The answer carries that on to a spacing of zero, at the rate that the field’s roughness sets. The coarser and the finer two grids agree on the limit to within %s.", phrase.Number(gridErrors[t]))
		if gridErrors[t] > 0.05*rise {
			s.warnf("The level is not stable as the grid is refined: the grids put its limit %s apart, which the interval does not cover. Ask for more grid points, or a smaller area.", phrase.Number(gridErrors[t]))
		}
		if gain > 0.05*rise {
			s.warnf("The fitted field is rough, and %s of this level comes from peaks between points %s apart. The gauges say little of roughness at distances below their own spacing: compare with a run of a smoother model.", phrase.Number(gain), apart)
		}
	case !hasNugget(r):
		s.warnf("The grid is too coarse for the level to settle: neighbouring points have an extremal coefficient of %.2f. This level holds for points %s apart, and that of the whole area is more extreme. Ask for more grid points, or a smaller area.", hazard.Neighbours(r, grid.Spacing), apart)
	}
	s.answer.Figures = []artifact.Figure{answer.AreaFigure(r, "area-levels", "over the area"+s.when, &shown, nil)}
	s.answer.Tables = []artifact.Table{table, refinementTable(r, grid, levels, periods)}
	return s.answer, nil
}

func areaTable(r *result.Result, name, where string, a *hazard.AreaLevels, periods []float64) artifact.Table {
	table := artifact.Table{
		Name: name, Title: plots.WithUnit(fmt.Sprintf("Return levels of the %s %s", plots.TailOf(r.Data).Extreme, where), r.Data), Caption: estimateCaption,
		Columns: slices.Concat([]artifact.Column{{Name: "period", Label: "Return period"}}, estimateColumns("", "Level"), medianColumns("point_", "Worst single point")),
	}
	for _, period := range periods {
		t := slices.Index(a.Periods, period)
		table.Rows = append(table.Rows, slices.Concat([]artifact.Cell{artifact.ExactCell(period)}, estimateCells(a.Levels[len(a.Levels)-1][t]), estimateCells(a.Point[t])))
	}
	return table
}

func refinementTable(r *result.Result, grid risk.Grid, a *hazard.AreaLevels, periods []float64) artifact.Table {
	table := artifact.Table{
		Name: "area-refinement", Title: plots.WithUnit("The levels on each grid, before any extrapolation", r.Data),
		Caption: "The grids share their storms and draws, so the differences between them are much surer than the levels.",
		Columns: slices.Concat([]artifact.Column{{Name: "period", Label: "Return period"}, {Name: "points", Label: "Points"}, {Name: "spacing", Label: "Spacing (" + plots.DistanceUnit(r.Data) + ")"}}, estimateColumns("", "Level")),
	}
	for _, period := range periods {
		for g, size := range grid.Sizes {
			row := []artifact.Cell{artifact.ExactCell(period), artifact.ExactCell(float64(size)), artifact.NumberCell(grid.Spacing * float64(int(4)>>g))}
			table.Rows = append(table.Rows, append(row, estimateCells(a.Levels[g][slices.Index(a.Periods, period)])...))
		}
	}
	return table
}
