// Package report turns a data set or a finished run into figures, tables and words.
package report

import (
	"fmt"
	"slices"
	"strings"

	"spate/internal/analysis/overview"
	"spate/internal/analysis/result"
	"spate/internal/dataset"
	"spate/internal/phrase"
	"spate/internal/report/artifact"
)

// View is the reader's choice among the figures of a run.
type View struct {
	// Period is the return period that is mapped, in years.
	Period float64
	// Station is the ID of the station whose return levels are drawn.
	Station string
}

// DefaultView returns the 100-year level if the run has that period, or else its longest, and the
// station with the longest record.
func DefaultView(r *result.Result) View {
	v := View{Period: 100}
	if periods := r.Spec.Periods; len(periods) > 0 && !slices.Contains(periods, v.Period) {
		v.Period = slices.Max(periods)
	}
	lengths := recordLengths(r.Data)
	v.Station = r.Data.Stations[slices.Index(lengths, slices.Max(lengths))].ID
	return v
}

// resolve returns the period and the index of the station. What makes no sense takes its default.
func (v View) resolve(r *result.Result) (period float64, station int) {
	find := func(id string) int {
		return slices.IndexFunc(r.Data.Stations, func(s dataset.Station) bool { return s.ID == id })
	}
	period, station = v.Period, find(v.Station)
	if !artifact.Finite(period) || period <= 1 {
		period = DefaultView(r).Period
	}
	if station < 0 {
		station = find(DefaultView(r).Station)
	}
	return period, station
}

// DataFigures lists the figures of a data set.
func DataFigures(o *overview.Overview) []artifact.Figure {
	if len(o.Data.Stations) == 1 {
		return []artifact.Figure{seriesFigure(o.Data), siteCurveFigure(o)}
	}
	return []artifact.Figure{StationMap(o.Data), recordChart(o.Data), siteFitMaps(o), pairFigure(o)}
}

// The figures that only some runs have.
const (
	correlationName = "correlation"
	marginalsName   = "posteriors"
	jointName       = "joint-posterior"
)

// RunFigures lists the figures of a run.
func RunFigures(r *result.Result, v View) []artifact.Figure {
	period, station := v.resolve(r)
	figures := layoutOf(r).figures(r, period, station)
	for i := range figures {
		figures[i].Sheet.Warning = caution(r)
	}
	for _, c := range r.Checks.List {
		figures = append(figures, CheckFigures(r, v, c)...)
	}
	return figures
}

func (networkLayout) figures(r *result.Result, period float64, station int) []artifact.Figure {
	figures := append(runMaps(r, period), coefficientFigure(r))
	if r.HasCorrelation() {
		figures = append(figures, correlationFigure(r))
	}
	figures = append(figures, usedPairsFigures(r)...)
	var free, dependence []int
	for j, p := range r.Parameters {
		if !p.Fixed {
			free = append(free, j)
		}
		if !p.Fixed && p.Dependence {
			dependence = append(dependence, j)
		}
	}
	if len(free) > 0 {
		figures = append(figures, marginalsFigure(r, free))
	}
	if len(dependence) > 1 {
		figures = append(figures, jointFigure(r, dependence))
	}
	figures = append(figures, levelCurveFigure(r, station, period))
	return append(figures, indexFloodFigures(r, period)...)
}

// Cautioned returns a figure of an answer with a footnote on the run's warnings and the answer's,
// unless it has a warning of its own.
func Cautioned(f artifact.Figure, r *result.Result, warnings []string) artifact.Figure {
	own := caution(r)
	if len(warnings) > 0 {
		counts := phrase.Count(len(warnings), "warning")
		if own != "" {
			counts += ", and its run has " + phrase.Count(len(r.Warnings), "warning")
		}
		if r.Condemned() == "" {
			own = fmt.Sprintf("Caution: this answer has %s. Read its text before relying on this figure.", counts)
		}
	}
	f.Sheet.Warning = strings.TrimSpace(f.Sheet.Warning + " " + own)
	return f
}

// caution returns the footnote of a run that has warnings.
func caution(r *result.Result) string {
	if r.Condemned() != "" {
		return result.DoNotUse + ": the fit misses most stations. Read the run’s summary."
	}
	if len(r.Warnings) == 0 {
		return ""
	}
	return fmt.Sprintf("Caution: this run has %s. Read the run’s summary before relying on this figure.", phrase.Count(len(r.Warnings), "warning"))
}
