package main

import (
	"context"
	"fmt"
	"io"
	"slices"

	"github.com/paulmach/orb"
	"github.com/paulmach/orb/planar"

	"spate/internal/analysis/hazard"
	"spate/internal/analysis/result"
	"spate/internal/extremes/risk"
	"spate/internal/report/chart"
	"spate/internal/study"
)

const (
	// discRadius is the paper's, in km, and discPoints about how many points stand for the disc.
	discRadius, discPoints = 6, 200
	tabledPeriod           = 100
)

var periods = []float64{1.02, 1.05, 1.1, 1.25, 1.5, 2, 3, 5, 10, 20, 50, tabledPeriod}

// areas holds each fit's return levels at a held-out station, and over a disc around it.
type areas struct {
	fits []fit
	// station is an id, and record its values in ascending order.
	station string
	record  []float64
	grid    risk.Grid
	// point has a row of levels for each fit, and disc one for each fit and each of the grid's sizes.
	point [][]result.Interval
	disc  [][][]result.Interval
}

// areasOf works at the held-out station nearest to the middle of the network.
func areasOf(ctx context.Context, fits []fit) (*areas, error) {
	out, middle := fits[0].Checks.HeldOut.Data, orb.MultiPoint(fits[0].Data.Points()).Bound().Center()
	var s int
	points := out.Points()
	for k, p := range points {
		if planar.Distance(p, middle) < planar.Distance(points[s], middle) {
			s = k
		}
	}
	a := &areas{fits: fits, station: out.Stations[s].ID, grid: risk.NewGrid(risk.Disc(points[s], discRadius), discPoints)}
	_, a.record = out.Record(s)
	slices.Sort(a.record)
	for _, f := range fits {
		disc, point, err := a.levels(ctx, f, points[s])
		if err != nil {
			return nil, fmt.Errorf("%s: %w", f.name, err)
		}
		a.disc, a.point = append(a.disc, disc), append(a.point, point)
	}
	return a, nil
}

func (a *areas) levels(ctx context.Context, f fit, centre orb.Point) (disc [][]result.Interval, point []result.Interval, err error) {
	places, err := hazard.PlanePlaces(f.Result, a.grid.Points, f.Spec.Year)
	if err != nil {
		return nil, nil, err
	}
	levels, err := hazard.LevelsOver(ctx, f.Result, simulationFor(f), places, a.grid.Sizes[:], periods)
	if err != nil {
		return nil, nil, err
	}
	disc = make([][]result.Interval, len(levels.Levels))
	for g, row := range levels.Levels {
		for _, e := range row {
			disc[g] = append(disc[g], e.Interval)
		}
	}
	if places, err = hazard.PlanePlaces(f.Result, []orb.Point{centre}, f.Spec.Year); err != nil {
		return nil, nil, err
	}
	for _, period := range periods {
		point = append(point, places.Margins[0].Summary(result.Quantity{Kind: result.Level, Period: period}).Interval())
	}
	return disc, point, nil
}

func (a *areas) write(w io.Writer) {
	t := study.Table{{fmt.Sprintf("%d-year level (mm)", tabledPeriod), "At " + a.station}}
	for _, size := range a.grid.Sizes {
		t[0] = append(t[0], fmt.Sprintf("Within %d km, %d points", discRadius, size))
	}
	for i, f := range a.fits {
		row := []string{f.String()}
		for _, levels := range append([][]result.Interval{a.point[i]}, a.disc[i]...) {
			v := levels[slices.Index(periods, tabledPeriod)]
			row = append(row, fmt.Sprintf("%.0f (%.0f to %.0f)", v.Median, v.Lower, v.Upper))
		}
		t = append(t, row)
	}
	fmt.Fprintln(w, t)
}

func curvesOf(levels []result.Interval) (lower, median, upper []float64) {
	for _, v := range levels {
		lower, median, upper = append(lower, v.Lower), append(median, v.Median), append(upper, v.Upper)
	}
	return lower, median, upper
}

func (a *areas) sheet() chart.Sheet {
	point, disc, unbounded, dot := chart.Curve(chart.Blue), chart.Curve(chart.Orange), chart.Dashed(chart.Orange), chart.Dot(chart.Ink, 2)
	// Weibull's plotting positions.
	seen, n := make([]float64, len(a.record)), float64(len(a.record))
	for k := range seen {
		seen[k] = (n + 1) / (n - float64(k))
	}
	finest, shown := len(a.grid.Sizes)-1, slices.Clone(a.record)
	for i := range a.fits {
		_, median, upper := curvesOf(a.disc[i][finest])
		if a.fits[i].Spec.Independent() {
			upper = median
		}
		shown = append(shown, upper...)
	}
	sheet := sideBySide(fmt.Sprintf("Return levels at held-out station %s, and within %d km of it", a.station, discRadius), a.fits, func(i int) chart.Panel {
		return chart.NewPlot(panelHeight, func(p *chart.Plot) {
			p.Title = a.fits[i].String()
			p.X, p.Y = chart.Axis{Label: "Return period (years)", Log: true}, chart.Axis{Label: "Level (mm)", Log: true}
			p.Y.Fix(0.9*slices.Min(shown), 1.1*slices.Max(shown))
			draw := func(levels []result.Interval, style chart.Style) {
				lower, median, upper := curvesOf(levels)
				p.Band(periods, lower, upper, bandOf(style))
				p.Line(periods, median, style)
			}
			if a.fits[i].Spec.Independent() {
				for _, levels := range a.disc[i] {
					_, median, _ := curvesOf(levels)
					p.Line(periods, median, unbounded)
				}
			} else {
				draw(a.disc[i][finest], disc)
			}
			draw(a.point[i], point)
			p.Points(seen, a.record, dot)
		})
	})
	sheet.Key = []chart.Entry{{Label: "Observed", Style: dot}, {Label: "At the station", Style: point}, {Label: "Greatest in the disc", Style: disc}}
	sheet.Notes = []string{"Bands are 95% intervals."}
	if slices.ContainsFunc(a.fits, func(f fit) bool { return f.Spec.Independent() }) {
		sizes := a.grid.Sizes
		sheet.Notes = append(sheet.Notes, fmt.Sprintf("Under independence the disc has no level: the dashed curves are for %d, %d and %d points in it, and rise without bound with more.", sizes[0], sizes[1], sizes[2]))
	}
	return sheet
}
