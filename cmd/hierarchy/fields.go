package main

import (
	"context"
	"fmt"
	"math"

	"github.com/paulmach/orb"

	"spate/internal/analysis/hazard"
	"spate/internal/dataset"
	"spate/internal/phrase"
	"spate/internal/report/answer"
	"spate/internal/report/chart"
)

// fieldColumns is the count of cells from west to east.
const fieldColumns = 48

// fieldsSheet maps one simulated year of each fit over the whole network d. Cells are not
// interpolated, which would lend the independent model a smoothness that it lacks.
func fieldsSheet(ctx context.Context, fits []fit, d *dataset.Dataset) (chart.Sheet, error) {
	region := chart.Region{Points: d.Points(), Unit: "km"}
	bound := region.Outline().Bound()
	spacing := (bound.Right() - bound.Left()) / (fieldColumns - 1)
	lattice := answer.Lattice{Origin: bound.Min, Spacing: spacing, Columns: fieldColumns, Rows: int((bound.Top()-bound.Bottom())/spacing) + 2}
	cell := func(p orb.Point) [2]int {
		return [2]int{int(math.Round((p[0] - bound.Left()) / spacing)), int(math.Round((p[1] - bound.Bottom()) / spacing))}
	}
	fields, covers := make([]map[[2]int]float64, len(fits)), region.Covers()
	var shown []float64
	for i, f := range fits {
		places, _ := hazard.LoosePlaces(f.Result, lattice.Points(), f.Spec.Year)
		years, err := hazard.SimulateYears(ctx, f.Result, simulationFor(f), places, 1, 1)
		if err != nil {
			return chart.Sheet{}, fmt.Errorf("%s: %w", f.name, err)
		}
		fields[i] = map[[2]int]float64{}
		for k, p := range places.Points {
			if fields[i][cell(p)] = years[0].Values[k]; covers(p) {
				shown = append(shown, years[0].Values[k])
			}
		}
	}
	sheet := sideBySide("One simulated summer’s maxima", fits, func(i int) chart.Panel {
		return chart.NewMap(region, fits[i].String()+" (mm)", func(m *chart.Map) {
			m.Span(shown)
			m.Surface(8*fieldColumns, func(points []orb.Point) []float64 {
				values := make([]float64, len(points))
				for k, p := range points {
					var ok bool
					if values[k], ok = fields[i][cell(p)]; !ok {
						values[k] = math.NaN()
					}
				}
				return values
			})
			m.Points(fits[i].Data.Points(), chart.Style{Fill: chart.White, Stroke: chart.Ink, Width: 0.5, Radius: 1.2})
		})
	})
	sheet.Notes = []string{fmt.Sprintf("Every model has the same seed and colour scale. Cells are %s km wide, and dots are the fitted stations.", phrase.Number(spacing))}
	return sheet, nil
}
