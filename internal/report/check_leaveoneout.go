package report

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"spate/internal/analysis/result"
	"spate/internal/phrase"
	"spate/internal/report/artifact"
	"spate/internal/report/chart"
	"spate/internal/report/plots"
	"spate/internal/seq"
)

const leaveOneOutName = "leave-one-out"

// validatedPanel plots each station's own number against its prediction, with the interval that should hold it.
func validatedPanel(r *result.Result, title string, of func(result.Predicted) result.Comparison) chart.Panel {
	return chart.NewPlot(checkHeight+30, func(p *chart.Plot) {
		all := slices.DeleteFunc(seq.Map(r.CrossValidation.Stations, of), func(c result.Comparison) bool { return !c.Known() })
		if p.Title = title; len(all) == 0 {
			p.Message = "No record is long enough."
			return
		}
		var span []float64
		for _, c := range all {
			span = append(span, c.Own, c.Record.Lower, c.Record.Upper)
		}
		log := plots.SpansDecades(span)
		p.X = chart.Axis{Label: plots.WithUnit("Predicted from the other stations", r.Data), Log: log}
		p.Y = chart.Axis{Label: plots.WithUnit("The station’s own record", r.Data), Log: log}
		predicted := seq.Map(all, func(c result.Comparison) float64 { return c.Record.Median })
		ends := []float64{slices.Min(predicted), slices.Max(predicted)}
		for _, c := range all {
			p.Line([]float64{c.Record.Median, c.Record.Median}, []float64{c.Record.Lower, c.Record.Upper}, predictionStyle)
		}
		p.Line(ends, ends, referenceStyle)
		for covered, style := range []chart.Style{strayStyle, plots.ObservedStyle} {
			some := slices.DeleteFunc(slices.Clone(all), func(c result.Comparison) bool { return c.Covered() != (covered == 1) })
			if len(all) > 150 {
				style.Radius *= 0.6
			}
			p.Points(seq.Map(some, func(c result.Comparison) float64 { return c.Record.Median }), seq.Map(some, func(c result.Comparison) float64 { return c.Own }), style)
		}
	})
}

var predictionStyle = chart.Style{Stroke: chart.Tint(chart.Blue, 0.35), Width: 2}

func meanName(r *result.Result) string { return "Mean annual " + plots.TailOf(r.Data).Extreme }

func leaveOneOutFigure(r *result.Result) artifact.Figure {
	return artifact.Figure{
		Title: "Each station against what the others predict",
		Caption: "Each station was left out in turn. The nearer the dots lie to the dashed line, the better an ungauged site can be predicted. " +
			"About one in twenty should fall outside its interval, which allows for the station’s short record and for the storms that it shared with its neighbours.",
		Alt: "Two scatter plots of each station’s own mean and level against their predictions from the other stations, with 95% intervals.",
		Sheet: chart.Sheet{
			Columns: 2,
			Key: []chart.Entry{
				{Label: "A station", Style: plots.ObservedStyle}, {Label: "Its 95% interval", Style: predictionStyle},
				{Label: "Outside it", Style: strayStyle}, {Label: "Agreement", Style: referenceStyle},
			},
			Panels: []chart.Panel{
				validatedPanel(r, meanName(r), func(p result.Predicted) result.Comparison { return p.Mean }),
				validatedPanel(r, plots.LevelName(r.CrossValidation.Period), func(p result.Predicted) result.Comparison { return p.Level }),
			},
		},
	}
}

// LeaveOneOut is leave-one-out.csv.
func LeaveOneOut(r *result.Result) artifact.Table {
	t := artifact.Table{
		Name: leaveOneOutName, Title: "Each station predicted from the others",
		Columns: artifact.Named("station", "quantity", "own", "q2.5", "q50", "q97.5", "ungauged_q2.5", "ungauged_q50", "ungauged_q97.5", "outlier"),
	}
	for s, station := range r.CrossValidation.Stations {
		for k, c := range []result.Comparison{station.Mean, station.Level} {
			quantity := []string{"mean", "level" + phrase.Exact(r.CrossValidation.Period)}[k]
			numbers := []float64{c.Own, c.Record.Lower, c.Record.Median, c.Record.Upper, c.Ungauged.Lower, c.Ungauged.Median, c.Ungauged.Upper}
			t.Rows = append(t.Rows, slices.Concat(
				[]artifact.Cell{artifact.StationCell(r.Data.Stations[s]), artifact.TextCell(quantity)},
				seq.Map(numbers, artifact.NumberCell), []artifact.Cell{artifact.TextCell(strconv.FormatBool(station.Outlier))}))
		}
	}
	return t
}

// validationWords says how well an ungauged site can be predicted, or is empty.
func validationWords(r *result.Result) string {
	if r.CrossValidation == nil {
		return ""
	}
	var misses []float64
	var outliers []int
	covered, relative := 0, r.Floor() == 0
	for s, station := range r.CrossValidation.Stations {
		c := station.Mean
		if !c.Known() {
			continue
		}
		miss := math.Abs(c.Ungauged.Median - c.Own)
		if relative {
			miss /= c.Own
		}
		misses = append(misses, miss)
		if c.Covered() {
			covered++
		}
		if station.Outlier {
			outliers = append(outliers, s)
		}
	}
	if misses == nil {
		return ""
	}
	typical := slices.Sorted(slices.Values(misses))[len(misses)/2]
	size := strings.TrimSpace(phrase.Number(typical) + " " + r.Data.Unit)
	if relative {
		size = fmt.Sprintf("%.0f%%", math.Ceil(100*typical))
	}
	text := fmt.Sprintf("Predicted as if it had no gauge, a station’s mean is within %s of its own record at half of the stations, and the 95%% interval holds it at %d of the %d.", size, covered, len(misses))
	if outliers != nil {
		text += " The record of " + phrase.SomeOf("station", r.Data.IDs(outliers)) + " is far from what the others predict: check its unit and its row of the station table."
	}
	return text
}
